// Command rows writes the AVX2 and AVX-512 kernels of the fits that walk a window's
// rows: those of package garch or estimate, as -pkg says. Each has a twin in Go there.
package main

import (
	"flag"
	"log"
	"math"

	b "github.com/mmcloughlin/avo/build"
	op "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// isa is what differs between the two instruction sets.
type isa struct {
	name   string
	lanes  int // float64 values in a register
	vector func() reg.VecVirtual
}

func main() {
	flag.Parse()
	b.ConstraintExpr("amd64,!noasm")
	for _, set := range []isa{{"AVX2", 4, b.YMM}, {"AVX512", 8, b.ZMM}} {
		switch name := flag.Lookup("pkg").Value.String(); name {
		case "garch":
			set.recursion("advance", false, true)
			set.recursion("measure", true, true)
			set.recursion("measureSymmetric", true, false)
		case "estimate":
			set.rescale()
			set.addColumns()
			set.blockProducts()
			set.crossProducts()
			set.qlike()
			set.huber()
			set.between()
		default:
			log.Fatalf("package %q has no kernels", name)
		}
	}
	b.Generate()
}

// function begins a kernel, whose name ends in that of the instruction set.
func (s isa) function(name, signature string) {
	b.TEXT(name+s.name, 0, signature)
	b.Pragma("noescape")
}

func integer(param string) reg.Register { return b.Load(b.Param(param), b.GP64()) }

func (s isa) broadcast(from op.Mem) reg.VecVirtual {
	v := s.vector()
	b.VBROADCASTSD(from, v)
	return v
}

func (s isa) bits(pattern uint64) reg.VecVirtual {
	r := b.GP64()
	x := b.XMM()
	v := s.vector()
	b.MOVQ(op.U64(pattern), r)
	b.VMOVQ(r, x)
	b.VPBROADCASTQ(x, v)
	return v
}

func (s isa) constant(x float64) reg.VecVirtual { return s.bits(math.Float64bits(x)) }

func (s isa) load(from op.Op) reg.VecVirtual {
	v := s.vector()
	b.VMOVUPD(from, v)
	return v
}

// apply returns a new register that holds x combined with y, as in apply(b.VSUBPD, x, y) = x - y.
func (s isa) apply(instruction func(...op.Op), x reg.VecVirtual, y op.Op) reg.VecVirtual {
	v := s.vector()
	instruction(y, x, v)
	return v
}

const mantissaBits = 52

// A sum of logarithms is kept as a product. Before that can overflow, splitExponent adds its biased
// binary exponent to an integer total, and leaves a product in [1, 2). mantissa masks those bits.
func (s isa) splitExponent(product, exponents, mantissa reg.VecVirtual, one op.Op) {
	exponent := s.vector()
	b.VPSRLQ(op.U8(mantissaBits), product, exponent)
	b.VPADDQ(exponent, exponents, exponents)
	b.VANDPD(mantissa, product, product)
	b.VORPD(one, product, product)
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}
