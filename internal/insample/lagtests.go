package insample

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/linear"
)

// harLags is how far back HAR reaches. Holm's correction is over the later lags.
const harLags = 22

// verdicts are the lag tests' conclusions, by their names in a run's diagnostics.
var verdicts = [...]struct{ name, title string }{
	{linear.AllHARLagsSignificant, "lags 1-22 all significant"},
	{linear.LaterLagSignificant, "a later lag significant"},
	{linear.LaterLagSignificantHolm, "a later lag, by Holm"},
}

// A LagTest divides an adaptive lasso's slope by its standard error in the full
// least-squares model (Audrino, Camponovo and Roth, 2017).
type LagTest struct {
	Term      string
	T, PValue float64
	Holm      float64 // the adjusted p-value; NaN up to harLags
}

func testLags(m *linear.Model, s *linear.Sample) (tests []LagTest, found map[string]bool) {
	// An exact fit has standard errors of zero.
	if s.TStats == nil || slices.ContainsFunc(s.TStats, func(t float64) bool { return math.IsInf(t, 0) }) {
		return nil, nil
	}
	var later []int // positions in tests
	hypotheses := 0
	for j, term := range m.Terms {
		isLater := term.Kind == linear.Lag && term.OwnHistory() && term.Days > harLags
		if isLater {
			hypotheses++
		}
		if s.Coefficients[j] == 0 {
			continue
		}
		if isLater {
			later = append(later, len(tests))
		}
		t := s.TStats[j]
		tests = append(tests, LagTest{Term: term.Name(), T: t, PValue: twoSided(t), Holm: math.NaN()})
	}
	// The lags that were not selected have p = 1, and so come last.
	slices.SortFunc(later, func(a, b int) int { return cmp.Compare(tests[a].PValue, tests[b].PValue) })
	adjusted := 0.0
	for rank, i := range later {
		adjusted = max(adjusted, min(1, float64(hypotheses-rank)*tests[i].PValue))
		tests[i].Holm = adjusted
	}

	found = map[string]bool{}
	for _, v := range verdicts {
		if value, made := s.Diagnostics[v.name]; made {
			found[v.name] = value == 1
		}
	}
	return tests, found
}

func twoSided(t float64) float64 { return 2 * distuv.UnitNormal.CDF(-math.Abs(t)) }
