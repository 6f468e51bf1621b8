package main

import (
	"log"
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The kernels of package estimate, whose twins in kernels.go there say what they compute.
// In each, n is a positive multiple of eight.

// number broadcasts an argument from memory. avo's Load would emit a legacy SSE move.
func (s isa) number(param string) reg.VecVirtual {
	argument, err := b.Param(param).Resolve()
	if err != nil {
		log.Fatal(err)
	}
	return s.broadcast(argument.Addr)
}

// pointers loads the first values of count slices, given the address of the first slice.
func pointers(param string, count int) []reg.Register {
	const sliceBytes = 24
	slices, list := integer(param), make([]reg.Register, count)
	for i := range list {
		list[i] = b.GP64()
		b.MOVQ(op.Mem{Base: slices, Disp: sliceBytes * i}, list[i])
	}
	return list
}

// A cursor is the position in a loop over rows.
type cursor struct{ row reg.Register }

func (c cursor) of(values reg.Register) op.Mem { return op.Mem{Base: values, Index: c.row, Scale: 8} }

func (s isa) eachVector(body func(at cursor)) {
	n, at := integer("n"), cursor{b.GP64()}
	b.XORQ(at.row, at.row)
	b.Label("rows")
	body(at)
	b.ADDQ(op.U8(s.lanes), at.row)
	b.CMPQ(at.row, n)
	b.JL(op.LabelRef("rows"))
}

// reduce combines the lanes of v, and stores the result at an index of out.
func (s isa) reduce(instruction func(...op.Op), v reg.VecVirtual, out reg.Register, index int) {
	if s.lanes == 8 {
		half := b.YMM()
		b.VEXTRACTF64X4(op.U8(1), v, half)
		instruction(half, v.AsY(), v.AsY())
	}
	other := b.XMM()
	b.VEXTRACTF128(op.U8(1), v.AsY(), other)
	instruction(other, v.AsX(), v.AsX())
	b.VPERMILPD(op.U8(1), v.AsX(), other)
	instruction(other, v.AsX(), other)
	b.VMOVSD(other, op.Mem{Base: out, Disp: 8 * index})
}

func (s isa) zero() reg.VecVirtual {
	v := s.vector()
	b.VXORPD(v, v, v)
	return v
}

func (s isa) rescale() {
	s.function("rescale", "func(dst, v *float64, level, unit float64, n int)")
	dst := integer("dst")
	v := integer("v")
	level := s.number("level")
	unit := s.number("unit")
	s.eachVector(func(at cursor) {
		b.VMOVUPD(s.apply(b.VDIVPD, s.apply(b.VSUBPD, s.load(at.of(v)), level), unit), at.of(dst))
	})
	finish()
}

func (s isa) addColumns() {
	s.function("addColumns", "func(dst, start *float64, columns *[4][]float64, factors *[4]float64, n int)")
	dst := integer("dst")
	start := integer("start")
	columns := pointers("columns", 4)
	first := integer("factors")
	factors := make([]reg.VecVirtual, len(columns))
	for j := range factors {
		factors[j] = s.broadcast(op.Mem{Base: first, Disp: 8 * j})
	}
	s.eachVector(func(at cursor) {
		sum := s.load(at.of(start))
		for j, column := range columns {
			b.VFMADD231PD(at.of(column), factors[j], sum)
		}
		b.VMOVUPD(sum, at.of(dst))
	})
	finish()
}

func (s isa) blockProducts() {
	s.function("blockProducts", "func(sums *[5][4]float64, columns *[4][]float64, weights, scores *float64, n int)")
	columns := pointers("columns", 4)
	weights := integer("weights")
	scores := integer("scores")
	var sums [5][]reg.VecVirtual
	for j := range sums {
		for range min(j+1, len(columns)) {
			sums[j] = append(sums[j], s.zero())
		}
	}
	s.eachVector(func(at cursor) {
		// AVX2 has too few registers for the columns, which it then reads again.
		values := make([]op.Op, len(columns))
		for k, column := range columns {
			if values[k] = at.of(column); s.lanes == 8 {
				values[k] = s.load(values[k])
			}
		}
		weight := s.load(at.of(weights))
		for j, row := range sums {
			var factor reg.VecVirtual
			if j < len(columns) {
				factor = s.apply(b.VMULPD, weight, values[j])
			} else {
				factor = s.load(at.of(scores))
			}
			for k, sum := range row {
				b.VFMADD231PD(values[k], factor, sum)
			}
		}
	})
	out := integer("sums")
	for j, row := range sums {
		for k, sum := range row {
			s.reduce(b.VADDPD, sum, out, j*len(columns)+k)
		}
	}
	finish()
}

func (s isa) crossProducts() {
	s.function("crossProducts", "func(sums *[2][4]float64, columns *[4][]float64, weights, x, y *float64, n int)")
	columns := pointers("columns", 4)
	weights := integer("weights")
	x := integer("x")
	y := integer("y")
	sums := make([]reg.VecVirtual, 2*len(columns))
	for i := range sums {
		sums[i] = s.zero()
	}
	s.eachVector(func(at cursor) {
		weight := s.load(at.of(weights))
		upper, lower := s.apply(b.VMULPD, weight, at.of(x)), s.apply(b.VMULPD, weight, at.of(y))
		for k, column := range columns {
			value := s.load(at.of(column))
			b.VFMADD231PD(value, upper, sums[k])
			b.VFMADD231PD(value, lower, sums[len(columns)+k])
		}
	})
	out := integer("sums")
	for i, sum := range sums {
		s.reduce(b.VADDPD, sum, out, i)
	}
	finish()
}

func (s isa) qlike() {
	s.function("qlike", "func(sums *[4]float64, y, fitted, first, second *float64, exact float64, n int)")
	y := integer("y")
	fitted := integer("fitted")
	first := integer("first")
	second := integer("second")
	one := s.constant(1)
	mantissa := s.bits(1<<mantissaBits - 1)
	exact := s.number("exact")
	ratios := s.zero()
	least := s.load(one)
	product := s.load(one)
	exponents := s.zero()
	b.VADDPD(exact, exact, exact)
	s.eachVector(func(at cursor) {
		f := s.load(at.of(fitted))
		b.VMINPD(f, least, least)
		b.VMULPD(f, product, product)
		s.splitExponent(product, exponents, mantissa, one)
		inverse := s.apply(b.VDIVPD, one, f)
		ratio := s.apply(b.VMULPD, inverse, at.of(y))
		b.VADDPD(ratio, ratios, ratios)
		score := s.apply(b.VMULPD, s.apply(b.VSUBPD, one, ratio), inverse)
		b.VMOVUPD(score, at.of(first))
		b.VFNMADD213PD(inverse, exact, score)
		b.VMOVUPD(s.apply(b.VMULPD, score, inverse), at.of(second))
	})
	out := integer("sums")
	s.reduce(b.VADDPD, ratios, out, 0)
	s.reduce(b.VMINPD, least, out, 1)
	s.reduce(b.VMULPD, product, out, 2)
	s.reduce(b.VPADDQ, exponents, out, 3)
	finish()
}

// Predicates of VCMPPD.
const (
	lessThan    = 0x11
	lessOrEqual = 0x12
)

func (s isa) huber() {
	s.function("huber", "func(sum, y, fitted, first, second *float64, threshold, trace float64, n int)")
	y := integer("y")
	fitted := integer("fitted")
	first := integer("first")
	second := integer("second")
	upper := s.number("threshold")
	trace := s.number("trace")
	one := s.constant(1)
	half := s.constant(0.5)
	sum := s.zero()
	lower := s.apply(b.VSUBPD, s.zero(), upper)
	s.eachVector(func(at cursor) {
		excess := s.apply(b.VSUBPD, s.load(at.of(fitted)), at.of(y))
		clipped := s.apply(b.VMAXPD, s.apply(b.VMINPD, excess, upper), lower)
		b.VMOVUPD(clipped, at.of(first))
		const equal = 0
		curvature := s.vector()
		if s.lanes == 8 {
			inside := b.K()
			b.VCMPPD(op.U8(equal), clipped, excess, inside)
			b.VBLENDMPD(one, trace, inside, curvature)
		} else {
			b.VCMPPD(op.U8(equal), clipped, excess, curvature)
			b.VBLENDVPD(curvature, one, trace, curvature)
		}
		b.VMOVUPD(curvature, at.of(second))
		b.VFNMADD231PD(half, clipped, excess)
		b.VFMADD231PD(clipped, excess, sum)
	})
	s.reduce(b.VADDPD, sum, integer("sum"), 0)
	finish()
}

// compare returns a bit for each lane in which x and y meet a predicate.
func (s isa) compare(predicate uint8, x, y reg.VecVirtual) reg.GPVirtual {
	bits := b.GP64()
	if s.lanes == 8 {
		mask := b.K()
		b.VCMPPD(op.U8(predicate), y, x, mask)
		b.KMOVB(mask, bits.As32())
		return bits
	}
	mask := s.vector()
	b.VCMPPD(op.U8(predicate), y, x, mask)
	b.VMOVMSKPD(mask, bits.As32())
	return bits
}

func (s isa) between() {
	s.function("between", "func(rows *int, v *float64, centre, low, high float64, absolute, n int) (below, inside int)")
	rows := integer("rows")
	v := integer("v")
	centre := s.number("centre")
	low := s.number("low")
	high := s.number("high")
	kept := s.bits(math.MaxUint64)
	below := b.GP64()
	inside := b.GP64()
	b.VPSRLQ(shiftBy(integer("absolute")), kept, kept) // clears the sign if absolute is 1
	b.XORQ(below, below)
	b.XORQ(inside, inside)
	s.eachVector(func(at cursor) {
		x := s.apply(b.VANDPD, s.apply(b.VSUBPD, s.load(at.of(v)), centre), kept)
		under := s.compare(lessThan, x, low)
		found := s.compare(lessOrEqual, x, high)
		count := b.GP64()
		b.POPCNTQ(under, count)
		b.ADDQ(count, below)
		b.NOTQ(under)
		b.ANDQ(under, found)
		b.JZ(op.LabelRef("none"))
		b.Label("found")
		row, rest := b.GP64(), b.GP64()
		b.TZCNTQ(found, row)
		b.ADDQ(at.row, row)
		b.MOVQ(row, op.Mem{Base: rows, Index: inside, Scale: 8})
		b.INCQ(inside)
		b.LEAQ(op.Mem{Base: found, Disp: -1}, rest)
		b.ANDQ(rest, found)
		b.JNZ(op.LabelRef("found"))
		b.Label("none")
	})
	b.Store(below, b.Return("below"))
	b.Store(inside, b.Return("inside"))
	finish()
}

func shiftBy(count reg.Register) reg.VecVirtual {
	x := b.XMM()
	b.VMOVQ(count, x)
	return x
}
