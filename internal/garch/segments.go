package garch

import (
	"math"
	"math/bits"

	"github.com/volgrid/volgrid/solvers"
)

//go:generate go run -C ../../solvers/asmgen ./rows -out ../../internal/garch/kernels_amd64.s -stubs ../../internal/garch/kernels_stubs_amd64.go -pkg garch

const (
	generic = "generic"
	avx2    = "avx2"
	avx512  = "avx512"
)

// kernel follows the solvers' choice, and so VOLGRID_KERNEL.
var kernel = func() string {
	if name, _ := solvers.Kernel(); name == avx2 || name == avx512 { // names the one in use even with an error
		return name
	}
	return generic
}()

// lanes is the number of segments.
const lanes = 8

type row = [lanes]float64

// segments is what the vector kernels work on, a lane for each segment of the window.
// The generator in solvers/asmgen/rows knows its layout.
type segments struct {
	x                 [parameterCount]row
	share, exact, one row
	segmentStates
	segmentSums
}

type segmentStates struct {
	m             row
	first, second [parameterCount]row
}

type segmentSums struct {
	ratio     row
	gradient  [parameterCount]row
	hessian   [parameterCount * (parameterCount + 1) / 2]row
	product   row // of the variances, less the powers of two in exponents
	exponents [lanes]int64
}

func repeat(x float64) row { return row{x, x, x, x, x, x, x, x} }

func total(r *row) float64 {
	return ((r[0] + r[1]) + (r[2] + r[3])) + ((r[4] + r[5]) + (r[6] + r[7]))
}

// walk is point.walk for days in segments. The recursion is linear in its state, so a first
// pass from zero tells where each segment starts, and a second one measures them all at once.
func (s *segments) walk(p *point, body []float64, share float64) {
	steps := len(body) / (2 * lanes)
	for j := range s.x {
		s.x[j] = repeat(p.x[j])
	}
	s.share = repeat(share)
	s.one = repeat(1)
	s.exact = row{}
	if p.exact {
		s.exact = s.one
	}
	s.segmentStates = segmentStates{}
	s.advance(body, steps)
	s.chain(&p.next, p.x[beta], steps)
	s.segmentSums = segmentSums{product: s.one}
	s.measure(body, steps, share < 1)

	const bias, splitEvery = 1023, 16
	product, exponent := 1.0, int64(-lanes*bias*((steps+splitEvery-1)/splitEvery))
	for lane := range lanes {
		product *= s.product[lane]
		exponent += s.exponents[lane]
	}
	p.loss += total(&s.ratio) + math.Log(product) + math.Ln2*float64(exponent)
	at := 0
	for j := range parameterCount {
		p.gradient[j] += total(&s.gradient[j])
		for k := range j + 1 {
			p.hessian[j][k] += total(&s.hessian[at])
			at++
		}
	}
}

// chain replaces the state in which each segment ends from zero by the one in which it truly
// starts, and moves next from the start of the first to the end of the last.
func (s *segments) chain(next *state, memory float64, steps int) {
	// What remains of a starting variance is memory^steps. These are it and its two derivatives.
	kept := 1.0
	slope := 0.0
	curve := 0.0
	for bit := 1 << (bits.Len(uint(steps)) - 1); bit > 0; bit >>= 1 {
		curve = 2 * (slope*slope + kept*curve)
		slope = 2 * kept * slope
		kept *= kept
		if steps&bit != 0 {
			curve = 2*slope + memory*curve
			slope = kept + memory*slope
			kept *= memory
		}
	}
	for lane := range lanes {
		start := *next
		next.m = s.m[lane] + kept*start.m
		s.m[lane] = start.m
		for j := range parameterCount {
			next.first[j] = s.first[j][lane] + kept*start.first[j]
			next.second[j] = s.second[j][lane] + kept*start.second[j] + slope*start.first[j]
			s.first[j][lane] = start.first[j]
			s.second[j][lane] = start.second[j]
		}
		next.first[beta] += slope * start.m
		next.second[beta] += slope*start.first[beta] + curve*start.m
	}
}
