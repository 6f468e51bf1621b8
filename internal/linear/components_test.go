package linear

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

func TestLanczosMatchesAFullDecomposition(t *testing.T) {
	const wanted = 4
	random := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		pairs, days int
		change      func(day int, row []float64)
		iterates    bool
	}{
		"one factor and noise":  {60, 300, func(int, []float64) {}, true},
		"few pairs":             {16, 300, func(int, []float64) {}, true},
		"tiny units":            {60, 300, func(_ int, row []float64) { floats.Scale(1e-12, row) }, true},
		"twins and constants":   {40, 300, func(_ int, row []float64) { row[1], row[2], row[3] = row[0], 0, 0 }, false},
		"fewer days than pairs": {60, 10, func(int, []float64) {}, false},
		"a spike": {60, 300, func(day int, row []float64) {
			if day == 7 {
				row[5] *= 1e3
			}
		}, false},
	} {
		x := mat.NewDense(c.days, c.pairs, nil)
		for day := range c.days {
			common, row := random.NormFloat64(), x.RawRowView(day)
			for j := range row {
				row[j] = math.Exp(0.5 * (common + random.NormFloat64()))
			}
			c.change(day, row)
		}
		var covariance mat.SymDense
		stat.CovarianceMatrix(&covariance, x, nil)
		var got, want components
		for _, one := range []*components{&got, &want} {
			one.reset(c.pairs, wanted)
			copy(one.matrix, mat.DenseCopyOf(&covariance).RawMatrix().Data)
		}
		if !got.find() || !want.decompose() || c.iterates && got.steps == 0 {
			t.Fatalf("%s: no convergence after %d steps", name, got.steps)
		}
		for k := range wanted {
			floats.Scale(math.Copysign(1, floats.Dot(got.vector(k), want.vector(k))), got.vector(k))
			if distance := floats.Distance(got.vector(k), want.vector(k), 2); !(distance < 1e-10) {
				t.Errorf("%s: vector %d is off by %g", name, k, distance)
			}
		}
	}
}
