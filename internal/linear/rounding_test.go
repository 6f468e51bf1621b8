package linear_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/solvers"
)

// A block's first window sets the levels about which moments are summed. When a
// spike fills that window's long means, later windows lie far from those levels.
func TestAForecastDoesNotDependOnWhereItsBlockBegins(t *testing.T) {
	panel := modeltest.Altered(modeltest.Simulated(400), func(column string, day int, x float64) float64 {
		if column == series.RV && day == 60 {
			return 1e7 * x
		}
		return x
	})
	setup := modeltest.Setup(t, "har", modeltest.Values{"components": "[1, 5, 66]"}, 1, 40)
	all := modeltest.Run(t, setup, panel, modeltest.NoRule)[0]
	setup.Start = panel[0].Dates[200]
	for _, want := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
		if got := modeltest.At(all, want.Origin); !modeltest.Near(got.Raw, want.Raw, 1e-10) {
			t.Fatalf("origin %s: got %v, want %v", want.Origin, got.Raw, want.Raw)
		}
	}
}

// At a small kappa the late spans are equal but for rounding.
func TestTheSignedLassoConvergesOnIndistinguishableSpans(t *testing.T) {
	panel := modeltest.Simulated(900)
	for _, kappa := range []string{"0.3", "0.5", "0.8"} {
		setup := modeltest.Setup(t, "lasso-hexp",
			modeltest.Values{"kappa": kappa, "positive": "false", "min_ratio": "1e-5"}, 1, 250)
		setup.Step = 25
		for _, got := range modeltest.Run(t, setup, panel, modeltest.TSCV)[0] {
			if !got.Converged || !(got.KKT <= solvers.Tolerance) {
				t.Errorf("kappa %s, origin %s: converged %v, kkt %g", kappa, got.Origin, got.Converged, got.KKT)
			}
		}
	}
}

// One day's spike makes RS+ and RS- collinear to 14 digits of their moments.
func TestLeastSquaresBesideASpikeMatchesQR(t *testing.T) {
	const window = 200
	panel := modeltest.Altered(modeltest.Simulated(260), func(_ string, day int, x float64) float64 {
		if day == 100 {
			return 1e8 * x
		}
		return x
	})
	columns := panel[0].Columns
	for _, weights := range []string{"none", "inverse-rv"} {
		setup := modeltest.Setup(t, "linear", modeltest.Values{"terms": "[RS+, RS-]", "weights": weights}, 1, window)
		for first, got := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
			row := func(day int) *mat.VecDense {
				return mat.NewVecDense(3, []float64{1e-4, columns[series.RSPos][day], columns[series.RSNeg][day]})
			}
			x, y := mat.NewDense(window, 3, nil), mat.NewVecDense(window, nil)
			for i := range window {
				root, values := 1.0, row(first+i)
				if weights != "none" {
					root = 1 / math.Sqrt(columns[series.RV][first+i])
				}
				values.ScaleVec(root, values)
				x.SetRow(i, values.RawVector().Data)
				y.SetVec(i, root*columns[series.RV][first+i+1])
			}
			var b mat.VecDense
			if err := b.SolveVec(x, y); err != nil {
				t.Fatal(err)
			}
			if want := mat.Dot(&b, row(first+window)); !modeltest.Near(got.Raw, want, 1e-6) {
				t.Fatalf("weights %s, origin %s: got %v, want %v", weights, got.Origin, got.Raw, want)
			}
		}
	}
}

func TestATermThatRepeatsOthersToAFilesDigitsIsLeftOut(t *testing.T) {
	panel := modeltest.Altered(modeltest.Simulated(260), func(_ string, _ int, x float64) float64 {
		return float64(float32(x))
	})
	setup := modeltest.Setup(t, "linear", modeltest.Values{"terms": "[RS+, RS-, A(1)]"}, 1, 200)
	for _, got := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
		if got.Active != 2 {
			t.Fatalf("origin %s: got %v", got.Origin, got.Coefficients)
		}
	}
}
