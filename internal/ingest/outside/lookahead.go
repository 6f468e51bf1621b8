package outside

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// LookAhead returns a sentence on forecasts that seem to know what came after their origin, or "".
// The slices are by origin, and consecutive says whether those are successive trading days.
//
// A forecast is revised in step with the surprise of the last day that it knows. In an honest one that
// is the origin; in one dated by the day that it forecasts, the day after.
func (k Key) LookAhead(forecasts, realized []float64, consecutive bool) string {
	const (
		significant = 5    // standard errors
		some        = 0.25 // as much as calendars or option prices may know
		most        = 0.75
		nearlyAll   = 0.95
		week        = 5
	)
	h := k.Horizon
	f, y := logs(forecasts), logs(realized)
	// withDay correlates the revision with the surprise in the target that ends so many days after the origin.
	withDay := func(after int) (correlation, rows float64) {
		lag := h - after
		known := []lagged{{f, 1}}
		for _, more := range slices.Compact(slices.Sorted(slices.Values([]int{1, 2, 3, 5, 7, h, h + 1}))) {
			known = append(known, lagged{y, lag + more})
		}
		return partialCorrelation(lagged{f, 0}, lagged{y, lag}, known)
	}
	isSure := func(correlation, rows float64) bool {
		return math.Atanh(min(correlation, 1))*math.Sqrt(rows) > significant
	}
	if consecutive {
		next, rows := withDay(1)
		last, _ := withDay(0)
		if isSure(next, rows) && (next > most || next > some && next > 2*math.Abs(last)) {
			return fmt.Sprintf("The dates of %s seem shifted: its forecasts move with the surprise of the day after "+
				"their origin (correlation %.2f), which no forecast can know. An origin is the last day known, "+
				"not the day forecast.", k.Name, next)
		}
		for after := 2; after <= week; after++ {
			if later, rows := withDay(after); isSure(later, rows) && later > 2*some && later > 2*math.Abs(last) {
				return fmt.Sprintf("The dates of %s seem shifted: its forecasts move with the surprise of %d days "+
					"after their origin (correlation %.2f), which no forecast can know.", k.Name, after, later)
			}
		}
	}
	whole, rows := partialCorrelation(lagged{f, 0}, lagged{y, 0}, []lagged{{y, h}, {y, h + 1}})
	if isSure(whole, rows/float64(h)) && (whole > nearlyAll || consecutive && whole > most) {
		return fmt.Sprintf("The forecasts of %s seem to know their own target: they move with its surprise "+
			"(correlation %.2f). Their dates may be shifted: an origin is the last day known.", k.Name, whole)
	}
	return ""
}

// logs gives NaN for what has no log.
func logs(values []float64) []float64 {
	result := make([]float64, len(values))
	for i, x := range values {
		if result[i] = math.Log(x); math.IsInf(result[i], 0) {
			result[i] = math.NaN()
		}
	}
	return result
}

type lagged struct {
	values []float64
	lag    int
}

// partialCorrelation returns the correlation of a and b given the others, over the complete rows, and
// its degrees of freedom. It is 0 where the others explain either in full.
func partialCorrelation(a, b lagged, others []lagged) (correlation, freedom float64) {
	const fewest, ridge, explained = 10, 1e-10, 1e6
	columns := append([]lagged{a, b}, others...)
	var data []float64
	row := make([]float64, len(columns))
	for t := range a.values {
		for j, c := range columns {
			if row[j] = math.NaN(); t >= c.lag && t-c.lag < len(c.values) {
				row[j] = c.values[t-c.lag]
			}
		}
		if !slices.ContainsFunc(row, math.IsNaN) {
			data = append(data, row...)
		}
	}
	rows := len(data) / len(columns)
	if rows < len(columns)+fewest {
		return 0, 0
	}
	var correlations, inverse mat.SymDense
	stat.CorrelationMatrix(&correlations, mat.NewDense(rows, len(columns), data), nil)
	for j := range columns {
		correlations.SetSym(j, j, 1+ridge)
	}
	var factor mat.Cholesky
	if !factor.Factorize(&correlations) || factor.InverseTo(&inverse) != nil {
		return 0, 0
	}
	correlation = -inverse.At(0, 1) / math.Sqrt(inverse.At(0, 0)*inverse.At(1, 1))
	if math.IsNaN(correlation) || correlation < 0.999 && max(inverse.At(0, 0), inverse.At(1, 1)) > explained {
		return 0, 0
	}
	return correlation, float64(rows - len(columns) - 1)
}
