package simulate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/summary"
)

func logs(values []float64) []float64 {
	result := make([]float64, len(values))
	for i, x := range values {
		result[i] = math.Log(x)
	}
	return result
}

func TestSimulationLooksLikeAMarket(t *testing.T) {
	for seed := range uint64(3) {
		panel := Panel(Options{Pairs: 2, Days: 3000, Seed: seed})
		c, other := panel[0].Columns, panel[1].Columns
		rv, ret, days := c[series.RV], c[series.Ret], len(panel[0].Dates)
		logRV := summary.Of(logs(rv), []int{1, 22})
		jumpDays := 0.0
		for day := range rv {
			if c[series.BPV][day] < 0.6*rv[day] { // over five standard errors, were there no jumps
				jumpDays++
			}
		}
		total := floats.Sum(rv)
		properties := []struct {
			name             string
			got, least, most float64
		}{
			{"annual volatility", math.Sqrt(252 * total / float64(days)), 0.07, 0.3},
			{"persistence over a day", logRV.Autocorrelations[0], 0.65, 0.92},
			{"persistence over a month", logRV.Autocorrelations[1], 0.2, 0.7},
			{"p-value of a unit root", logRV.ADF.PValue, 0, 0.01},
			{"kurtosis of returns", summary.Of(ret, nil).Kurtosis, 3.5, 12},
			{"share of days with a large jump", jumpDays / float64(days), 0.01, 0.05},
			{"share of variance without jumps", floats.Sum(c[series.BPV]) / total, 0.9, 0.98},
			{"squared returns over variance", floats.Dot(ret, ret) / total, 0.88, 1.12},
			{"kernel over variance", floats.Sum(c[series.RK]) / total, 0.97, 1.03},
			{"two-scale over variance", floats.Sum(c[series.TSRV]) / total, 0.93, 1.03},
			{"correlation of log variances", stat.Correlation(logs(rv), logs(other[series.RV]), nil), 0.3, 0.8},
			{"correlation of returns", stat.Correlation(ret, other[series.Ret], nil), 0.1, 0.55},
			{"leverage", stat.Correlation(ret[:days-1], logs(rv[1:]), nil), -0.4, -0.05},
		}
		for _, p := range properties {
			if !(p.got >= p.least && p.got <= p.most) {
				t.Errorf("seed %d: %s is %.3f, want %g to %g", seed, p.name, p.got, p.least, p.most)
			}
		}
	}
}

func TestSimulationDependsOnTheSeedAlone(t *testing.T) {
	small := Panel(Options{Pairs: 1, Days: 50, Seed: 7})[0]
	large := Panel(Options{Pairs: 4, Days: 90, Seed: 7})[0]
	for name, values := range small.Columns {
		if !slices.Equal(values, large.Columns[name][:50]) {
			t.Errorf("more pairs and days change %s", name)
		}
	}
	if other := Panel(Options{Pairs: 1, Days: 50, Seed: 8})[0]; other.Columns[series.RV][0] == small.Columns[series.RV][0] {
		t.Error("another seed gives the same data")
	}
}
