// Command asmgen writes the solver's AVX2 and AVX-512 kernels. It is a module
// of its own, so that volgrid's users do not download avo.
package main

import (
	"fmt"
	"log"
	"math"

	"github.com/mmcloughlin/avo/attr"
	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is what differs between the two instruction sets.
type isa struct {
	name   string
	lanes  int // float64 values in a register
	widest int // registers that hold a strip of a column
	vector func() reg.VecVirtual

	productStrips []int // the widths, in registers, of addProduct's strips
}

// padding is the multiple to which every vector's length is padded.
const padding = 8

// indexBits is how many low bits of a float64 carry its position in a scan.
const indexBits = 16

// blockRows and leastSpeed are those of package solvers.
const (
	blockRows  = 4
	leastSpeed = 1e-100
)

func main() {
	b.ConstraintExpr("amd64,!noasm")
	positions := b.GLOBL("positions", attr.RODATA|attr.NOPTR)
	for i := range padding {
		b.DATA(8*i, op.U64(i))
	}
	for _, set := range []isa{{"AVX2", 4, 14, b.YMM, []int{2}}, {"AVX512", 8, 16, b.ZMM, []int{4, 2, 1}}} {
		set.combine()
		set.worstExcess(positions)
		set.closingRate()
		set.nextKnot(positions)
		set.addProduct()
		set.innerProduct()
	}
	b.Generate()
}

func param(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// broadcastParam reads the argument from memory. avo's Load would emit a legacy
// SSE move, which among AVX instructions stalls some processors for 100 ns.
func (s isa) broadcastParam(name string) reg.VecVirtual {
	argument, err := b.Param(name).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	v := s.vector()
	b.VBROADCASTSD(argument.Addr, v)
	return v
}

func (s isa) broadcastBits(bits uint64) reg.VecVirtual {
	r := b.GP64()
	x := b.XMM()
	v := s.vector()
	b.MOVQ(op.U64(bits), r)
	b.VMOVQ(r, x)
	b.VPBROADCASTQ(x, v)
	return v
}

// at addresses the ith register's worth of a vector.
func (s isa) at(base reg.Register, i int) op.Mem {
	return op.Mem{Base: base, Disp: 8 * s.lanes * i}
}

func jumpIfNil(pointer reg.Register, label string) {
	b.TESTQ(pointer, pointer)
	b.JZ(op.LabelRef(label))
}

// combine holds a strip of the result in registers while it walks the columns.
// There is one body per strip width, so that no width needs a slow remainder.
func (s isa) combine() {
	b.TEXT("combine"+s.name, attr.NOSPLIT,
		"func(dst, start, scale, columns *float64, offsets *int, weights *float64, keep float64, count, n int)")
	b.Pragma("noescape")
	dst := param("dst")
	start := param("start")
	scale := param("scale")
	columns := param("columns")
	offsets := param("offsets")
	weights := param("weights")
	count := param("count")
	n := param("n")

	step := padding / s.lanes
	var dispatch func(least, most int)
	dispatch = func(least, most int) {
		if least == most {
			b.JMP(op.LabelRef(fmt.Sprint("strip", least)))
			return
		}
		middle := (least + most) / 2 / step * step
		wider := fmt.Sprint("over", middle)
		b.CMPQ(n, op.U32(middle*s.lanes))
		b.JG(op.LabelRef(wider))
		dispatch(least, middle)
		b.Label(wider)
		dispatch(middle+step, most)
	}
	b.Label("next")
	dispatch(step, s.widest)

	for width := step; width <= s.widest; width += step {
		label := func(name string) string { return fmt.Sprint(name, width) }
		b.Label(label("strip"))
		sums := make([]reg.VecVirtual, width)
		keep := s.broadcastParam("keep")
		for i := range sums {
			sums[i] = s.vector()
			b.VMULPD(s.at(start, i), keep, sums[i])
		}
		term := b.GP64()
		column := b.GP64()
		weight := s.vector()
		b.XORQ(term, term)
		jumpIfNil(count, label("scale"))
		b.Label(label("term"))
		b.MOVQ(op.Mem{Base: offsets, Index: term, Scale: 8}, column)
		b.LEAQ(op.Mem{Base: columns, Index: column, Scale: 8}, column)
		b.VBROADCASTSD(op.Mem{Base: weights, Index: term, Scale: 8}, weight)
		for i, sum := range sums {
			b.VFMADD231PD(s.at(column, i), weight, sum)
		}
		b.INCQ(term)
		b.CMPQ(term, count)
		b.JL(op.LabelRef(label("term")))

		b.Label(label("scale"))
		jumpIfNil(scale, label("store"))
		for i, sum := range sums {
			b.VMULPD(s.at(scale, i), sum, sum)
		}
		if width == s.widest {
			b.ADDQ(op.U32(8*s.lanes*width), scale)
		}
		b.Label(label("store"))
		for i, sum := range sums {
			b.VMOVUPD(sum, s.at(dst, i))
		}
		if width == s.widest {
			for _, pointer := range []reg.Register{dst, start, columns} {
				b.ADDQ(op.U32(8*s.lanes*width), pointer)
			}
			b.SUBQ(op.U32(s.lanes*width), n)
			b.JG(op.LabelRef("next"))
		}
		b.VZEROUPPER()
		b.RET()
	}
}

// scan emits a loop over n values twice, without and with the lower bounds,
// and returns the largest of what value leaves in its registers.
func (s isa) scan(n, lower reg.Register, value func(at func(reg.Register) op.Mem, twoSided bool) reg.VecVirtual) {
	best, i := s.broadcastBits(0), b.GP64()
	at := func(base reg.Register) op.Mem { return op.Mem{Base: base, Index: i, Scale: 8} }
	b.XORQ(i, i)
	jumpIfNil(lower, "upper")
	for _, loop := range []string{"both", "upper"} {
		b.Label(loop)
		b.VMAXPD(best, value(at, loop == "both"), best)
		b.ADDQ(op.U8(s.lanes), i)
		b.CMPQ(i, n)
		b.JL(op.LabelRef(loop))
		b.JMP(op.LabelRef("reduce"))
	}
	b.Label("reduce")
	s.returnReduced(best, b.VMAXPD)
}

// returnReduced folds a register's values into one, and returns it.
func (s isa) returnReduced(v reg.VecVirtual, fold func(...op.Op)) {
	if s.lanes == 8 {
		half := b.YMM()
		b.VEXTRACTF64X4(op.U8(1), v, half)
		fold(half, v.AsY(), v.AsY())
	}
	other := b.XMM()
	b.VEXTRACTF128(op.U8(1), v.AsY(), other)
	fold(other, v.AsX(), v.AsX())
	b.VPERMILPD(op.U8(1), v.AsX(), other)
	fold(other, v.AsX(), other)
	b.VZEROUPPER()
	b.Store(other, b.ReturnIndex(0))
	b.RET()
}

// worstExcess writes each position into the low bits of its excess, so that
// one maximum finds both.
func (s isa) worstExcess(positions op.Mem) {
	b.TEXT("worstExcess"+s.name, attr.NOSPLIT, "func(gradient, upper, lower *float64, penalty float64, n int) float64")
	b.Pragma("noescape")
	gradient := param("gradient")
	upper := param("upper")
	lower := param("lower")
	n := param("n")
	penalty := s.broadcastParam("penalty")
	mask := s.broadcastBits(1<<64 - 1<<indexBits)
	stride := s.broadcastBits(uint64(s.lanes))
	position := s.vector()
	b.VMOVUPD(positions, position)
	s.scan(n, lower, func(at func(reg.Register) op.Mem, twoSided bool) reg.VecVirtual {
		excess := s.vector()
		b.VMOVUPD(at(gradient), excess)
		b.VFNMADD231PD(at(upper), penalty, excess)
		if twoSided {
			below := s.vector()
			b.VMOVUPD(at(gradient), below)
			b.VFNMSUB231PD(at(lower), penalty, below)
			b.VMAXPD(below, excess, excess)
		}
		b.VANDPD(mask, excess, excess)
		b.VORPD(position, excess, excess)
		b.VPADDQ(stride, position, position)
		return excess
	})
}

func (s isa) closingRate() {
	b.TEXT("closingRate"+s.name, attr.NOSPLIT,
		"func(gradient, drift, upper, lower *float64, penalty, slack float64, n int) float64")
	b.Pragma("noescape")
	gradient := param("gradient")
	drift := param("drift")
	upper := param("upper")
	lower := param("lower")
	n := param("n")
	penalty, slack := s.broadcastParam("penalty"), s.broadcastParam("slack")
	s.scan(n, lower, func(at func(reg.Register) op.Mem, twoSided bool) reg.VecVirtual {
		side := func(bounds reg.Register, apply func(...op.Op)) reg.VecVirtual {
			speed, room := s.vector(), s.vector()
			b.VMOVUPD(at(bounds), speed)
			apply(at(gradient), slack, room)
			b.VFMADD231PD(speed, penalty, room)
			apply(at(drift), speed, speed)
			b.VDIVPD(room, speed, speed)
			return speed
		}
		rate := side(upper, b.VSUBPD)
		if twoSided {
			b.VMAXPD(side(lower, b.VADDPD), rate, rate)
		}
		return rate
	})
}

// nextKnot, like worstExcess, carries each position in the low bits of its value.
func (s isa) nextKnot(positions op.Mem) {
	b.TEXT("nextKnot"+s.name, attr.NOSPLIT,
		"func(level, drift, sweep, upper, lower *float64, toLevel, toDrift, slack float64, n int) float64")
	b.Pragma("noescape")
	levels := param("level")
	drifts := param("drift")
	sweep := param("sweep")
	upper := param("upper")
	lower := param("lower")
	n := param("n")
	toLevel := s.broadcastParam("toLevel")
	toDrift := s.broadcastParam("toDrift")
	slack := s.broadcastParam("slack")
	mask := s.broadcastBits(1<<64 - 1<<indexBits)
	stride := s.broadcastBits(uint64(s.lanes))
	position := s.vector()
	least, signBit := s.broadcastBits(math.Float64bits(leastSpeed)), s.broadcastBits(1<<63)
	b.VMOVUPD(positions, position)
	s.scan(n, lower, func(at func(reg.Register) op.Mem, twoSided bool) reg.VecVirtual {
		level := s.vector()
		drift := s.vector()
		speed := s.vector()
		b.VMOVUPD(at(sweep), level)
		b.VMOVAPD(level, drift)
		b.VFMADD213PD(at(levels), toLevel, level)
		b.VFMADD213PD(at(drifts), toDrift, drift)
		b.VMOVUPD(level, at(levels))
		b.VMOVUPD(drift, at(drifts))
		b.VMOVUPD(at(upper), speed)
		if twoSided { // mirror the terms that head for the lower bound
			sign := s.vector()
			s.replaceWhereNegative(speed, at(lower), level)
			b.VANDPD(signBit, level, sign)
			b.VXORPD(sign, level, level)
			b.VXORPD(sign, drift, drift)
		}
		b.VSUBPD(drift, speed, speed)
		b.VMAXPD(least, speed, speed)
		b.VSUBPD(slack, level, level)
		b.VDIVPD(speed, level, level)
		b.VANDPD(mask, level, level)
		b.VORPD(position, level, level)
		b.VPADDQ(stride, position, position)
		return level
	})
}

func (s isa) replaceWhereNegative(dst reg.VecVirtual, replacement op.Mem, test reg.VecVirtual) {
	if s.lanes == 4 {
		b.VBLENDVPD(test, replacement, dst, dst)
		return
	}
	negative := b.K()
	b.VPMOVQ2M(test, negative)
	b.VBLENDMPD(replacement, dst, negative, dst)
}

// addProduct holds a strip of blockRows rows of the result in registers, so that
// each value loaded from right serves all of them.
func (s isa) addProduct() {
	b.TEXT("addProduct"+s.name, attr.NOSPLIT,
		"func(dst, left, right *float64, rows, inner, width, stride, leftRow, leftInner int)")
	b.Pragma("noescape")
	dst, left := param("dst"), param("left")
	stride := param("stride")
	leftRow := param("leftRow")
	leftInner := param("leftInner")
	for _, step := range []reg.Register{stride, leftRow, leftInner} {
		b.SHLQ(op.U8(3), step)
	}
	rows, done := param("rows"), b.GP64()
	// row addresses one of four rows, given pointers to the first and the third.
	row := func(r int, first, third, step reg.Register) op.Mem {
		address := op.Mem{Base: []reg.Register{first, third}[r/2]}
		if r%2 == 1 {
			address.Index, address.Scale = step, 1
		}
		return address
	}
	eachSum := func(sums [][blockRows]reg.VecVirtual, move func(sum reg.VecVirtual, address op.Mem)) {
		first, third := b.GP64(), b.GP64()
		b.LEAQ(op.Mem{Base: dst, Index: done, Scale: 8}, first)
		b.LEAQ(op.Mem{Base: first, Index: stride, Scale: 2}, third)
		for r := range blockRows {
			for i := range sums {
				move(sums[i][r], row(r, first, third, stride).Offset(8*s.lanes*i))
			}
		}
	}

	b.Label("block")
	b.XORQ(done, done)
	for _, width := range s.productStrips {
		label := func(name string) string { return fmt.Sprint(name, width) }
		b.Label(label("strip"))
		rest := param("width")
		b.SUBQ(done, rest)
		b.CMPQ(rest, op.U32(width*s.lanes))
		b.JL(op.LabelRef(label("narrower")))
		sums := make([][blockRows]reg.VecVirtual, width)
		for i := range sums {
			for r := range blockRows {
				sums[i][r] = s.vector()
			}
		}
		eachSum(sums, func(sum reg.VecVirtual, address op.Mem) { b.VMOVUPD(address, sum) })
		count := param("inner")
		right := param("right")
		first := b.GP64()
		third := b.GP64()
		b.LEAQ(op.Mem{Base: right, Index: done, Scale: 8}, right)
		b.MOVQ(left, first)
		b.LEAQ(op.Mem{Base: left, Index: leftRow, Scale: 2}, third)
		b.Label(label("term"))
		values := make([]reg.VecVirtual, width)
		for i := range values {
			values[i] = s.vector()
			b.VMOVUPD(s.at(right, i), values[i])
		}
		for r := range blockRows {
			weight := s.vector()
			b.VBROADCASTSD(row(r, first, third, leftRow), weight)
			for i, value := range values {
				b.VFMADD231PD(value, weight, sums[i][r])
			}
		}
		b.ADDQ(stride, right)
		b.ADDQ(leftInner, first)
		b.ADDQ(leftInner, third)
		b.DECQ(count)
		b.JG(op.LabelRef(label("term")))
		eachSum(sums, func(sum reg.VecVirtual, address op.Mem) { b.VMOVUPD(sum, address) })
		b.ADDQ(op.U32(width*s.lanes), done)
		b.JMP(op.LabelRef(label("strip")))
		b.Label(label("narrower"))
	}
	b.LEAQ(op.Mem{Base: dst, Index: stride, Scale: blockRows}, dst)
	b.LEAQ(op.Mem{Base: left, Index: leftRow, Scale: blockRows}, left)
	b.SUBQ(op.U8(blockRows), rows)
	b.JG(op.LabelRef("block"))
	b.VZEROUPPER()
	b.RET()
}

func (s isa) innerProduct() {
	b.TEXT("innerProduct"+s.name, attr.NOSPLIT, "func(x, y *float64, n int) float64")
	b.Pragma("noescape")
	x := param("x")
	y := param("y")
	n := param("n")
	i := b.GP64()
	sum, product := s.broadcastBits(0), s.vector()
	b.XORQ(i, i)
	b.Label("next")
	b.VMOVUPD(op.Mem{Base: x, Index: i, Scale: 8}, product)
	b.VMULPD(op.Mem{Base: y, Index: i, Scale: 8}, product, product)
	b.VADDPD(product, sum, sum) // a shorter chain than fused additions make
	b.ADDQ(op.U8(s.lanes), i)
	b.CMPQ(i, n)
	b.JL(op.LabelRef("next"))
	s.returnReduced(sum, b.VADDPD)
}
