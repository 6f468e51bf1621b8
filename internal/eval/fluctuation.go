package eval

import (
	"fmt"
	"math"
)

// fluctuationCritical are the two-sided 5% values for windows of 0.1, ..., 0.9 of the sample (Giacomini
// and Rossi 2010, Table 1).
var fluctuationCritical = [...]float64{3.393, 3.179, 3.012, 2.890, 2.779, 2.634, 2.560, 2.433, 2.248}

// DefaultFluctuationShare is the part of the sample in the fluctuation test's window.
const DefaultFluctuationShare = 0.3

// Fluctuation is the test of whether two forecasts were equally good at all times. It has no p-value: its
// Statistic is the largest absolute value of the Path, and its Note gives the outcome.
type Fluctuation struct {
	Result
	Window   int       // m, in origins
	Path     []float64 // Path[t] is of the origins t to t+m-1; nil if the test cannot be made
	Critical float64   // at 5%, two-sided
}

// Rejects reports whether the path leaves the band at 5%.
func (f Fluctuation) Rejects() bool { return f.Statistic > f.Critical }

// FluctuationTest returns sqrt(m) times the rolling mean of m loss differences, over their Newey-West
// deviation in the whole sample (Giacomini and Rossi 2010). A window below 1 is a share of the sample, and 0
// the default share.
func FluctuationTest(d []float64, window float64, lags int) Fluctuation {
	n := len(d)
	if window == 0 {
		window = DefaultFluctuationShare
	}
	if window < 1 {
		window *= float64(n)
	}
	m := int(math.Round(window))
	f := Fluctuation{Window: m, Critical: math.NaN()}
	if need := max(MinOrigins, lags+1); n < need {
		f.Result = Undefined(tooFew(need, n))
		return f
	}
	if tenth := float64(n) / 10; float64(m) < math.Floor(tenth) || float64(m) > math.Ceil(9*tenth) {
		f.Result = Undefined(fmt.Sprintf("the window of %d origins is not 10%% to 90%% of the %d", m, n))
		return f
	}
	centre := Mean(d)
	deviation := math.Sqrt(longRunVariance(d, centre, lags))
	if !(deviation > rounding*math.Abs(centre)) || math.IsInf(deviation, 0) {
		f.Result = Undefined(noteNoVariation)
		return f
	}
	f.Path = movingSums(make([]float64, n), d, m)[m-1:]
	for t := range f.Path {
		f.Path[t] /= deviation * math.Sqrt(float64(m))
		f.Statistic = max(f.Statistic, math.Abs(f.Path[t]))
	}
	place := min(max(10*float64(m)/float64(n)-1, 0), 8)
	below := min(int(place), 7)
	step := fluctuationCritical[below+1] - fluctuationCritical[below]
	f.Critical = fluctuationCritical[below] + (place-float64(below))*step
	f.PValue = math.NaN()
	f.Note = fmt.Sprintf("not rejected at 5%%: below the critical value %.3f", f.Critical)
	if f.Rejects() {
		f.Note = fmt.Sprintf("rejected at 5%%: above the critical value %.3f", f.Critical)
	}
	return f
}
