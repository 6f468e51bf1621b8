package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// eachKernel visits the generic kernel, and then the others that can run here.
func eachKernel(visit func()) {
	best := kernel
	defer func() { kernel = best }()
	names := []string{"generic", "avx2", "avx512"}
	for _, kernel = range names[:1+max(0, slices.Index(names, best))] {
		visit()
	}
}

func TestKernelsEqualTheirTwins(t *testing.T) {
	for n := 1; n < 70; n++ {
		var want []float64
		eachKernel(func() {
			got := runKernels(n)
			if want == nil {
				want = got
			}
			if len(got) != len(want) || !floats.EqualApprox(got, want, 1e-12) {
				t.Errorf("%s, %d rows: got %v, want %v", kernel, n, got, want)
			}
		})
	}
}

// runKernels returns all that they compute, and the values around their outputs.
func runKernels(n int) (results []float64) {
	rng := rand.New(rand.NewPCG(uint64(n), 1))
	var buffers [][]float64
	column := func() []float64 {
		buffer := make([]float64, n+10)
		for i := range buffer {
			buffer[i] = math.Exp(rng.NormFloat64())
		}
		buffers = append(buffers, buffer)
		return buffer[1+n%3:][:n]
	}
	four := &[4][]float64{column(), column(), column(), column()}
	rescale(column(), four[0], 0.3, 7)
	addColumns(column(), column(), four, &[4]float64{1, 2, 3, 0.5})
	sums := crossProducts(four, column(), column(), column())
	results = slices.Concat(sums[0][:], sums[1][:])
	for j, row := range blockProducts(four, column(), column()) {
		results = append(results, row[:min(j+1, len(row))]...)
	}

	newRows := func() *rows { return &rows{four[0], four[1], column(), column()} }
	results = append(results, measureQLIKE(newRows(), 0), measureQLIKE(newRows(), 1))
	results = append(results, measureHuber(newRows(), 0.7, 0.01))
	for _, bad := range []float64{0, -1, math.NaN()} {
		r := &rows{four[0], slices.Clone(four[1]), make([]float64, n), make([]float64, n)}
		if r.fitted[n/2] = bad; finite(measureQLIKE(r, 1)) {
			results = append(results, math.NaN())
		}
	}
	for _, absolute := range []bool{false, true} {
		v := view{four[2], 1, absolute}
		below, inside := v.between(make([]int, n), min(v.at(0), 0.3), max(v.at(0), 0.3))
		results = append(results, float64(below), float64(v.below(0.5)))
		for _, row := range inside {
			results = append(results, float64(row))
		}
	}
	return append(results, slices.Concat(buffers...)...)
}

func TestAMedianDoesNotDependOnTheGuess(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var m medians
	var last guess
	eachKernel(func() {
		for range 500 {
			v := view{make([]float64, 1+rng.IntN(300)), rng.Float64(), rng.IntN(2) == 0}
			tick := math.Pow(10, -float64(rng.IntN(5)))
			for i := range v.values {
				v.values[i] = tick * math.Round(math.Exp(2*rng.NormFloat64())/tick)
			}
			sorted := make([]float64, len(v.values))
			for i := range sorted {
				sorted[i] = v.at(i)
			}
			slices.Sort(sorted)
			skip := rng.IntN(2) * rng.IntN(len(sorted))
			want := median(sorted[skip:])
			for _, g := range []*guess{{}, &last, {want, 1e-9}, {1e9, 1}, {math.NaN(), math.Inf(1)}} {
				if got := m.find(v, skip, g); got != want {
					t.Fatalf("%s: got %v, want %v", kernel, got, want)
				}
			}
		}
	})
}
