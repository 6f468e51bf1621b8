package solvers

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

func randomVector(rng *rand.Rand, n int) []float64 {
	v := aligned(nil, n)
	for i := range v {
		v[i] = rng.Float64()
	}
	return v
}

func BenchmarkCombine(b *testing.B) {
	const n = 104 // 100 terms, padded
	rng := rand.New(rand.NewPCG(1, 1))
	for _, count := range []int{2, 4, 24} {
		dst, start, columns, weights := randomVector(rng, n), randomVector(rng, n), randomVector(rng, count*n), randomVector(rng, count)
		offsets := make([]int, count)
		for i := range offsets {
			offsets[i] = i * n
		}
		b.Run(fmt.Sprint("columns=", count), func(b *testing.B) {
			eachKernel(b, func(b *testing.B) {
				for b.Loop() {
					combine(dst, 1, start, columns, offsets, weights, nil)
				}
				b.ReportMetric(float64(2*n*count*b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
			})
		})
	}
}

func BenchmarkScans(b *testing.B) {
	const n = 104
	rng := rand.New(rand.NewPCG(2, 2))
	gradient, drift, upper := randomVector(rng, n), randomVector(rng, n), randomVector(rng, n)
	b.Run("worstExcess", func(b *testing.B) {
		eachKernel(b, func(b *testing.B) {
			for b.Loop() {
				worstExcess(gradient, upper, nil, 1)
			}
		})
	})
	b.Run("closingRate", func(b *testing.B) {
		eachKernel(b, func(b *testing.B) {
			for b.Loop() {
				closingRate(gradient, drift, upper, nil, 1, 1)
			}
		})
	})
	b.Run("nextKnot", func(b *testing.B) {
		eachKernel(b, func(b *testing.B) {
			for b.Loop() {
				nextKnot(gradient, drift, upper, upper, nil, 0, 0, 0)
			}
		})
	})
	b.Run("innerProduct", func(b *testing.B) {
		eachKernel(b, func(b *testing.B) {
			for b.Loop() {
				innerProduct(gradient, drift)
			}
		})
	})
}

func BenchmarkAddProduct(b *testing.B) {
	const rows, n = 100, 104
	rng := rand.New(rand.NewPCG(4, 4))
	dst, left, right := randomVector(rng, rows*n), randomVector(rng, rows*n), randomVector(rng, rows*n)
	offsets := multiples(nil, rows, n)
	for _, c := range []struct {
		name     string
		multiply func()
	}{
		{"by=addProduct", func() { addProduct(dst, left, right, rows, rows, n, n, n, 1) }},
		{"by=combine", func() {
			for _, at := range offsets {
				combine(dst[at:at+n], 1, dst[at:], right, offsets, left[at:], nil)
			}
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			eachKernel(b, func(b *testing.B) {
				for b.Loop() {
					c.multiply()
				}
				b.ReportMetric(float64(2*rows*rows*n*b.N)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
			})
		})
	}
}

// BenchmarkPath times 100 penalties of the non-negative lasso on 100 spans, and
// shows what warm starts and the exact finish each buy.
func BenchmarkPath(b *testing.B) {
	const terms = 100
	g, slopes := spanTable(rand.New(rand.NewPCG(3, 3)), 1000, terms).gram(true), make([]float64, terms)
	var s Solver
	var path Path
	s.SetPenalty(terms, Penalty{Positive: allTrue(terms)})
	grid := logGrid(s.MaxPenalty(g), 1e-3, 100)
	descend := func(tolerance float64, warm bool) func() {
		return func() {
			for i, lambda := range grid {
				if i == 0 || !warm {
					clear(slopes)
				}
				if !s.descend(g, lambda, slopes, tolerance*grid[0], 100*descentSweeps) {
					b.Fatal("descent gave up")
				}
			}
		}
	}
	for _, c := range []struct {
		name string
		fit  func()
	}{
		{"finish=exact/start=warm", func() { s.Fit(g, grid, &path) }},
		{"finish=exact/start=cold", func() {
			for i := range grid {
				s.Fit(g, grid[i:i+1], &path)
			}
		}},
		{"finish=plain-1e-4/start=warm", descend(1e-4, true)},
		{"finish=plain-1e-9/start=warm", descend(Tolerance, true)},
		{"finish=plain-1e-9/start=cold", descend(Tolerance, false)},
	} {
		b.Run(c.name, func(b *testing.B) {
			eachKernel(b, func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					c.fit()
				}
			})
		})
	}
}

// BenchmarkClock gives the core's speed under boost, from a chain of multiplications of three cycles each.
func BenchmarkClock(b *testing.B) {
	const chain = 10_000
	x := uint64(3)
	for b.Loop() {
		x = squareOften(x, chain)
	}
	b.ReportMetric(float64(3*chain*b.N)/b.Elapsed().Seconds()/1e9, "GHz")
}

//go:noinline
func squareOften(x uint64, times int) uint64 {
	for range times {
		x *= x
	}
	return x
}
