package solvers

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// guarded returns n random values at a given misalignment, between NaN
// sentinels, and a function that reports whether those are intact.
func guarded(rng *rand.Rand, n, misalign int) (v []float64, intact func() bool) {
	whole := aligned(nil, n+3*lanes)
	for i := range whole {
		whole[i] = math.NaN()
	}
	start := lanes + misalign
	v = whole[start : start+n : start+n]
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v, func() bool {
		for i, x := range whole {
			if (i < start || i >= start+n) && !math.IsNaN(x) {
				return false
			}
		}
		return true
	}
}

func TestCombine(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 1))
		for n := lanes; n <= 42*lanes; n += lanes {
			for trial := range 8 {
				dst, intact := guarded(rng, n, trial)
				start, _ := guarded(rng, n, rng.IntN(lanes))
				scale, _ := guarded(rng, n, rng.IntN(lanes))
				columns, _ := guarded(rng, 3*n, rng.IntN(lanes))
				weights, _ := guarded(rng, trial, 0)
				offsets := make([]int, trial)
				for i := range offsets {
					offsets[i] = rng.IntN(2*n + 1)
				}
				if trial%2 == 0 {
					scale = nil
				}
				if trial%3 == 0 {
					start = dst
				}
				want := make([]float64, n)
				for j := range want {
					want[j] = 0.5 * start[j]
					for i, offset := range offsets {
						want[j] += weights[i] * columns[offset+j]
					}
					if scale != nil {
						want[j] *= scale[j]
					}
				}
				combine(dst, 0.5, start, columns, offsets, weights, scale)
				for j := range want {
					if !near(dst[j], want[j], 1e-14) {
						t.Fatalf("length %d, %d columns: element %d is %v, want %v", n, trial, j, dst[j], want[j])
					}
				}
				if !intact() {
					t.Fatalf("length %d, %d columns: wrote outside the result", n, trial)
				}
			}
		}
	})
}

// randomBounds returns bounds from 1 to 2, some barred. Every other lower is nil.
func randomBounds(rng *rand.Rand, n, trial int) (upper, lower []float64) {
	upper, _ = guarded(rng, n, rng.IntN(lanes))
	lower, _ = guarded(rng, n, rng.IntN(lanes))
	for j := range upper {
		if upper[j], lower[j] = 1+rng.Float64(), 1+rng.Float64(); rng.IntN(5) == 0 {
			upper[j], lower[j] = barred, barred
		}
	}
	if trial%2 == 0 {
		lower = nil
	}
	return upper, lower
}

func TestWorstExcess(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(2, 2))
		for n := lanes; n <= 20*lanes; n += lanes {
			for trial := range 16 {
				gradient, _ := guarded(rng, n, trial%lanes)
				upper, lower := randomBounds(rng, n, trial)
				penalty := 3 * rng.Float64()
				wantTerm, want := 0, 0.0
				for j, g := range gradient {
					excess := g - penalty*upper[j]
					if lower != nil {
						excess = max(excess, -g-penalty*lower[j])
					}
					if excess > want {
						wantTerm, want = j, excess
					}
				}
				// The position takes the place of the last 16 bits.
				term, excess := worstExcess(gradient, upper, lower, penalty)
				if !near(excess, want, 0x1p-35) || want > 0 && term != wantTerm {
					t.Fatalf("length %d: got %v at %d, want %v at %d", n, excess, term, want, wantTerm)
				}
			}
		}
	})
}

func TestClosingRate(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 3))
		const penalty, slack = 6, 1e-3
		for n := lanes; n <= 20*lanes; n += lanes {
			for trial := range 16 {
				gradient, _ := guarded(rng, n, trial%lanes)
				drift, _ := guarded(rng, n, rng.IntN(lanes))
				upper, lower := randomBounds(rng, n, trial)
				want := 0.0
				for j, g := range gradient {
					want = max(want, (upper[j]-drift[j])/(penalty*upper[j]+slack-g))
					if lower != nil {
						want = max(want, (lower[j]+drift[j])/(penalty*lower[j]+slack+g))
					}
				}
				if got := closingRate(gradient, drift, upper, lower, penalty, slack); !near(got, want, 1e-14) {
					t.Fatalf("length %d: got %v, want %v", n, got, want)
				}
			}
		}
	})
}

func TestNextKnot(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(4, 4))
		const toLevel, toDrift, slack = 0.5, -0.01, 1e-3
		for n := lanes; n <= 20*lanes; n += lanes {
			for trial := range 16 {
				level, levelIntact := guarded(rng, n, trial%lanes)
				drift, driftIntact := guarded(rng, n, rng.IntN(lanes))
				sweep, _ := guarded(rng, n, rng.IntN(lanes))
				upper, lower := randomBounds(rng, n, trial)
				floats.Scale(0.1, drift)
				wantLevel := floats.AddScaledTo(make([]float64, n), level, toLevel, sweep)
				wantDrift := floats.AddScaledTo(make([]float64, n), drift, toDrift, sweep)
				wantTerm, want := 0, 0.0
				for j := range level {
					knot := (wantLevel[j] - slack) / (upper[j] - wantDrift[j])
					if lower != nil {
						knot = max(knot, (-wantLevel[j]-slack)/(lower[j]+wantDrift[j]))
					}
					if knot > want {
						wantTerm, want = j, knot
					}
				}
				term, knot := nextKnot(level, drift, sweep, upper, lower, toLevel, toDrift, slack)
				if !near(knot, want, 0x1p-35) || want > 0 && term != wantTerm {
					t.Fatalf("length %d: got %v at %d, want %v at %d", n, knot, term, want, wantTerm)
				}
				if !floats.EqualApprox(level, wantLevel, 1e-14) || !floats.EqualApprox(drift, wantDrift, 1e-14) ||
					!levelIntact() || !driftIntact() {
					t.Fatalf("length %d: the lines are wrong", n)
				}
			}
		}
	})
}

func TestAddProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(5, 5))
		for width := lanes; width <= 15*lanes; width += lanes {
			for trial := range 8 {
				rows, inner, stride := 1+rng.IntN(13), 1+rng.IntN(9), width+rng.IntN(lanes)
				leftRow, leftInner := inner, 1
				if trial%2 == 0 {
					leftRow, leftInner = 1, wholeBlocks(rows)
				}
				dst, intact := guarded(rng, wholeBlocks(rows)*stride, trial)
				left, _ := guarded(rng, wholeBlocks(rows)*inner, 0)
				right, _ := guarded(rng, inner*stride, rng.IntN(lanes))
				want := slices.Clone(dst)
				for r := range wholeBlocks(rows) {
					for i := range inner {
						floats.AddScaled(want[r*stride:][:width], left[r*leftRow+i*leftInner], right[i*stride:][:width])
					}
				}
				addProduct(dst, left, right, rows, inner, width, stride, leftRow, leftInner)
				if !floats.EqualApprox(dst, want, 1e-13) || !intact() {
					t.Fatalf("%d by %d by %d: wrong product", rows, inner, width)
				}
			}
		}
	})
}

func TestInnerProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(6, 6))
		for n := lanes; n <= 20*lanes; n += lanes {
			x, _ := guarded(rng, n, rng.IntN(lanes))
			y, _ := guarded(rng, n, rng.IntN(lanes))
			if got, want := innerProduct(x, y), floats.Dot(x, y); !near(got, want, 1e-13) {
				t.Fatalf("length %d: got %v, want %v", n, got, want)
			}
		}
	})
}

func TestChooseKernel(t *testing.T) {
	intel, arm := []kernelKind{generic, avx2, avx512}, []kernelKind{generic, neon}
	for _, c := range []struct {
		wanted    string
		offered   []kernelKind
		want      kernelKind
		complaint string
	}{
		{"", intel, avx512, ""},
		{"", arm, neon, ""},
		{"AVX2", intel, avx2, ""},
		{"generic", arm, generic, ""},
		{"avx512", intel[:2], avx2, "offer generic, avx2"},
		{"avx2", arm, neon, "offer generic, neon"},
		{"sse", intel[:2], avx2, "choose from generic, avx2, avx512, neon"},
	} {
		got, err := chooseKernel(c.wanted, c.offered)
		if got != c.want || (err == nil) != (c.complaint == "") ||
			err != nil && !strings.Contains(err.Error(), c.complaint) {
			t.Errorf("%q among %v: got %s, %v", c.wanted, c.offered, kernelNames[got], err)
		}
	}
}
