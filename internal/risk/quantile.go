// Package risk turns variance forecasts into intervals, value at risk and expected shortfall, and
// backtests them. All come from the quantiles of a forecast's own past errors, so they serve
// every model: for returns that is filtered historical simulation.
package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// The days of past errors that a quantile uses by default, and the fewest that it accepts.
const (
	DefaultMemory = 500
	LeastMemory   = 250
)

// Series is the forecasts of one cell, or of the real-time choice, in order of origin.
// What is not known, or not yet, is NaN.
type Series struct {
	Origins    []store.Date
	TargetEnds []store.Date // store.NoDate for a live forecast
	Forecast   []float64    // of the sum or the mean of the target's days: the factor cancels
	Realized   []float64
	Returns    []float64 // summed over those days
	Horizon    int       // trading days in a target
	Step       int       // trading days between origins
}

// origins converts a number of days, rounding up.
func (s *Series) origins(days int) int { return (days + s.Step - 1) / s.Step }

// rollErrors calls visit at each origin from first on that has a positive forecast and enough past errors.
// It passes the errors of the newest targets that are complete by then, sorted. Those that are NaN do not count.
func (s *Series) rollErrors(errors []float64, memory, first int, visit func(t int, sorted []float64)) {
	most := s.origins(memory)
	least := s.origins(min(memory, LeastMemory))
	var past, sorted []float64
	complete := 0
	for t, origin := range s.Origins {
		for ; complete < t && s.TargetEnds[complete] != store.NoDate && s.TargetEnds[complete] <= origin; complete++ {
			if e := errors[complete]; s.Forecast[complete] > 0 && !math.IsNaN(e) {
				past = append(past, e)
				if t > first {
					sorted = slide(sorted, past, most)
				}
			}
		}
		if t == first {
			sorted = slices.Sorted(slices.Values(past[max(0, len(past)-most):]))
		}
		if len(sorted) >= least && s.Forecast[t] > 0 {
			visit(t, sorted)
		}
	}
}

// slide keeps sorted equal to the last most values of past, which has just grown by one.
func slide(sorted, past []float64, most int) []float64 {
	last := len(past) - 1
	if last >= most {
		at, _ := slices.BinarySearch(sorted, past[last-most])
		sorted = slices.Delete(sorted, at, at+1)
	}
	at, _ := slices.BinarySearch(sorted, past[last])
	return slices.Insert(sorted, at, past[last])
}

// tail returns the ceil(a m) smallest of m sorted values. The last of them is the a-quantile.
func tail(sorted []float64, a float64) []float64 {
	const drift = 1e-9 // 0.07 * 100 is a little over 7
	return sorted[:max(1, int(math.Ceil(a*float64(len(sorted))-drift)))]
}

func quantile(sorted []float64, a float64) float64 { return sorted[len(tail(sorted, a))-1] }

// DefaultInterval is the usual level of an interval.
const DefaultInterval = 0.9

// Intervals are ranges for the realized variance, by origin. Their ends are NaN where there are too few past errors.
type Intervals struct{ Lower, Upper []float64 }

// Intervals returns each forecast times the quantiles (1 - level)/2 and (1 + level)/2 of
// realized / forecast over the last memory days.
func (s *Series) Intervals(level float64, memory int) Intervals {
	return s.intervalsFrom(0, level, memory)
}

// NewestInterval is the last of the Intervals.
func (s *Series) NewestInterval(level float64, memory int) (lower, upper float64) {
	newest := s.intervalsFrom(len(s.Origins)-1, level, memory)
	return newest.Lower[0], newest.Upper[0]
}

func (s *Series) intervalsFrom(first int, level float64, memory int) Intervals {
	ratios := make([]float64, len(s.Origins))
	for t, f := range s.Forecast {
		ratios[t] = s.Realized[t] / f
	}
	intervals := Intervals{lists.NaNs(len(ratios) - first), lists.NaNs(len(ratios) - first)}
	s.rollErrors(ratios, memory, first, func(t int, sorted []float64) {
		intervals.Lower[t-first] = s.Forecast[t] * quantile(sorted, (1-level)/2)
		intervals.Upper[t-first] = s.Forecast[t] * quantile(sorted, (1+level)/2)
	})
	return intervals
}

// Measures are the value at risk and the expected shortfall at one level, by origin. Both are
// returns, so negative, and NaN where there are too few past errors.
type Measures struct {
	Level       float64
	ValueAtRisk []float64
	Shortfall   []float64
}

// Measure scales the tail of the last memory days' z = return / sqrt(forecast) by each origin's sqrt(forecast).
// The value at risk takes the level's quantile of z, and the shortfall the mean of z up to it.
func (s *Series) Measure(level float64, memory int) Measures {
	z := make([]float64, len(s.Origins))
	for t, f := range s.Forecast {
		z[t] = s.Returns[t] / math.Sqrt(f)
	}
	m := Measures{Level: level, ValueAtRisk: lists.NaNs(len(z)), Shortfall: lists.NaNs(len(z))}
	s.rollErrors(z, memory, 0, func(t int, sorted []float64) {
		volatility := math.Sqrt(s.Forecast[t])
		m.ValueAtRisk[t] = volatility * quantile(sorted, level)
		m.Shortfall[t] = volatility * stat.Mean(tail(sorted, level), nil)
	})
	return m
}
