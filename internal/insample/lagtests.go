package insample

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/store"
)

// harLags is how far back HAR reaches. Holm's correction is over the later lags.
const harLags = 22

// lagConclusions are the lag tests' conclusions, by their names in a run's diagnostics.
var lagConclusions = [...]struct{ name, title string }{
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
	for j, term := range m.Terms {
		if s.Coefficients[j] != 0 {
			tests = append(tests, LagTest{Term: term.Name(), T: s.TStats[j]})
		}
	}
	completeTests(tests, laterLags(m))

	found = map[string]bool{}
	for _, v := range lagConclusions {
		if value, made := s.Diagnostics[v.name]; made {
			found[v.name] = value == 1
		}
	}
	return tests, found
}

// laterLags returns the names of a model's lags beyond harLags.
func laterLags(m *linear.Model) map[string]bool {
	names := map[string]bool{}
	for _, term := range m.Terms {
		if term.Kind == linear.Lag && term.OwnHistory() && term.Days > harLags {
			names[term.Name()] = true
		}
	}
	return names
}

// completeTests sets the p-values of the selected terms' tests.
func completeTests(tests []LagTest, later map[string]bool) {
	var family []*LagTest
	for i := range tests {
		test := &tests[i]
		test.PValue = twoSided(test.T)
		test.Holm = math.NaN()
		if later[test.Term] && !math.IsNaN(test.T) {
			family = append(family, test)
		}
	}
	// The lags that were not selected have p = 1, and so come last.
	slices.SortFunc(family, func(a, b *LagTest) int { return cmp.Compare(a.PValue, b.PValue) })
	adjusted := 0.0
	for rank, test := range family {
		adjusted = max(adjusted, min(1, float64(len(later)-rank)*test.PValue))
		test.Holm = adjusted
	}
}

// SignificantByHolm reports which of an adaptive lasso's stored coefficients are significant at 5%:
// lags beyond 22 after Holm's correction for all such lags of the model, and the others singly.
// That is Figure 8 of Audrino, Camponovo and Roth (2017). It is nil if the model has no such lags.
func SignificantByHolm(m *linear.Model, c *store.Coefficients) []bool {
	const level = 0.05
	later := laterLags(m)
	if len(later) == 0 {
		return nil
	}
	significant := make([]bool, 0, len(c.Origin))
	var tests []LagTest // of one origin
	for row, origin := range c.Origin {
		tests = append(tests, LagTest{Term: c.Terms[c.Term[row]].Name, T: c.TStat[row]})
		if row+1 < len(c.Origin) && c.Origin[row+1] == origin {
			continue
		}
		completeTests(tests, later)
		for _, test := range tests {
			significant = append(significant, test.Holm < level || !later[test.Term] && test.PValue < level)
		}
		tests = tests[:0]
	}
	return significant
}

func twoSided(t float64) float64 { return 2 * distuv.UnitNormal.CDF(-math.Abs(t)) }
