package linear_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model/modeltest"
)

// simulateLogHAR returns a variance whose log follows a HAR, plus a weight on lag 40.
func simulateLogHAR(seed uint64, days int, lag40 float64) []float64 {
	const burnIn = 300
	rng, x := rand.New(rand.NewPCG(seed, 0)), make([]float64, burnIn+days)
	for t := 40; t < len(x); t++ {
		x[t] = 0.35*x[t-1] + 0.3*floats.Sum(x[t-5:t])/5 + 0.15*floats.Sum(x[t-22:t])/22 + lag40*x[t-40] + 0.5*rng.NormFloat64()
	}
	for t := range x {
		x[t] = math.Exp(x[t])
	}
	return x[burnIn:]
}

// Run it with -v to see the rates.
func TestLagTestsHoldTheirSize(t *testing.T) {
	const samples = 200
	setup := modeltest.Setup(t, "adaptive-lasso-ar", modeltest.Values{"lags": "50", "transform": "log"}, 1, 1000)
	rates := func(rule backtest.Rule, lag40 float64, samples uint64) (perLag, single, holm float64) {
		for seed := range samples {
			s, err := linear.FitAll(t.Context(), backtest.Cell{Setup: setup, Rule: rule},
				modeltest.PanelOfRV(simulateLogHAR(seed, 1050, lag40)...))
			if err != nil {
				t.Fatal(err)
			}
			for _, tStat := range s.TStats[linear.HARLags:] {
				perLag += float64(lists.OneIf(math.Abs(tStat) > 1.96)) / (50 - linear.HARLags)
			}
			single, holm = single+s.Diagnostics[linear.LaterLagSignificant],
				holm+s.Diagnostics[linear.LaterLagSignificantHolm]
		}
		n := float64(samples)
		t.Logf("%s, lag 40 at %v: per lag %.3f, any later lag %.3f, by Holm %.3f", rule.Kind, lag40, perLag/n,
			single/n, holm/n)
		return perLag / n, single / n, holm / n
	}
	for _, rule := range []backtest.Rule{{Kind: backtest.KFold1SE, Folds: 10}, {Kind: backtest.BIC}} {
		if perLag, single, holm := rates(rule, 0, samples); perLag > linear.TestLevel || holm > linear.TestLevel ||
			single < holm {
			t.Errorf("%s rejects a true HAR too often", rule.Kind)
		}
	}
	if _, _, holm := rates(backtest.Rule{Kind: backtest.BIC}, -0.25, 20); holm < 0.9 {
		t.Error("the test misses a strong later lag")
	}
}

func TestTStatisticsUseTheFullModelsStandardErrors(t *testing.T) {
	const p = 8
	setup := modeltest.Setup(t, "adaptive-lasso-ar", modeltest.Values{"lags": "8", "transform": "log"}, 1, 100)
	s, err := linear.FitAll(t.Context(), backtest.Cell{Setup: setup, Rule: backtest.Rule{Kind: backtest.AIC}},
		modeltest.PanelOfRV(simulateLogHAR(1, 400, 0)...))
	if err != nil {
		t.Fatal(err)
	}
	n := len(s.Y)
	var x, products, inverse mat.Dense
	x.Augment(mat.NewDense(n, p, s.X), mat.NewDense(n, 1, slices.Repeat([]float64{1}, n)))
	products.Mul(x.T(), &x)
	var slopes, residuals mat.VecDense
	y := mat.NewVecDense(n, s.Y)
	if inverse.Inverse(&products) != nil || slopes.SolveVec(&x, y) != nil {
		t.Fatal("singular")
	}
	residuals.MulVec(&x, &slopes)
	residuals.SubVec(y, &residuals)
	noise := mat.Dot(&residuals, &residuals) / float64(n-p-1)
	for j, b := range s.Coefficients {
		if want := b / math.Sqrt(noise*inverse.At(j, j)); !modeltest.Near(s.TStats[j], want, 1e-9) || s.TStats[0] == 0 {
			t.Errorf("lag %d: got %v, want %v", j+1, s.TStats[j], want)
		}
	}
}
