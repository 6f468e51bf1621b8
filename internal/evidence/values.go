// Package evidence says what a column holds by its values, whatever its header. Every function takes
// the values of one instrument in the order of time, with NaN for a missing one.
package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/lists"
)

// Median is lists.Median for a column that must keep its order.
func Median(values []float64) float64 { return lists.Median(slices.Clone(values)) }

// Profile sums up a column. It leaves out zeros, which often stand for days before a listing.
type Profile struct {
	N        int
	Negative float64 // the share of values
	Flips    float64 // the share of values whose sign is not the last one's
	Whole    bool    // no value has a fraction
	Least    float64
	Level    float64 // the median of the absolute values

	// Of the logs of the absolute values:
	Spread float64 // their standard deviation
	Step   float64 // the median size of a change, if there is one, from a row to the next
	// Roughness is von Neumann's ratio, the mean squared change over the variance. It is 2 for
	// independent values and near 0 for a random walk.
	Roughness float64
}

// ProfileOf returns the profile of a column, or of its last thousand values.
func ProfileOf(values []float64) Profile {
	const most = 1000
	p := Profile{Whole: true, Least: math.Inf(1)}
	var logs, steps []float64
	squares, next := 0.0, 0.0
	for i := len(values) - 1; i >= 0 && len(logs) < most; i-- {
		x := values[i]
		if x == 0 || math.IsNaN(x) {
			continue
		}
		if x < 0 {
			p.Negative++
		}
		if x*next < 0 {
			p.Flips++
		}
		next = x
		p.Whole = p.Whole && x == math.Trunc(x)
		p.Least = min(p.Least, x)
		logs = append(logs, math.Log(math.Abs(x)))
		if n := len(logs); n > 1 && logs[n-1] != logs[n-2] {
			step := logs[n-1] - logs[n-2]
			steps = append(steps, math.Abs(step))
			squares += step * step
		}
	}
	p.N = len(logs)
	p.Negative /= float64(max(p.N, 1))
	p.Flips /= float64(max(p.N, 1))
	p.Level = math.Exp(Median(logs))
	p.Spread = stat.StdDev(logs, nil)
	p.Step = Median(steps)
	p.Roughness = squares / float64(p.N-1) / (p.Spread * p.Spread)
	return p
}

// A daily variance changes by about 40% from one day to the next, and its square root by 20%. An
// implied volatility changes by 4%, a share's price by 1% and an exchange rate by less.
const (
	roughStep = 0.08
	priceStep = 0.025
)

// cheapest is about the yen in dollars. Daily variances are smaller still, unless they are in percent.
const cheapest = 0.005

// Wanders reports whether the values move as a level does: by small steps that add up.
func (p Profile) Wanders() bool {
	isLongWalk := p.N >= 100 && p.Step < 1.5*roughStep && p.Roughness < 0.1 // as of a penny stock
	return p.N >= 10 && p.Negative < 0.01 && (p.Step < roughStep && p.Roughness < 1 || isLongWalk)
}

// IsPrice reports whether the values can hardly be anything but a price or an index level. The
// larger they are, the fewer it takes: a variance of 20 is a volatility of 4.5% a day.
func (p Profile) IsPrice() bool {
	switch {
	case p.Negative >= 0.01, p.N >= 20 && p.Roughness > 1.5:
		return false
	case p.Level >= 500 && p.N >= 3 && p.Step < priceStep, p.Level >= 20 && p.N >= 8 && p.Step < priceStep:
		return true
	case p.Level >= 200:
		return p.Wanders()
	}
	return p.Level >= cheapest && p.N >= 20 && p.Step < priceStep && p.Wanders()
}

// MayBePrice reports whether the steps are a price's, though the values be too few to be sure.
func (p Profile) MayBePrice() bool {
	return p.Negative == 0 && p.Step < priceStep && (p.Level >= 20 || p.Level >= cheapest && p.N >= 5)
}

// IsSigned reports whether too many values are negative for a variance. A kernel or a two-scale
// estimate has a few.
func (p Profile) IsSigned() bool {
	return p.N >= 5 && p.Negative >= 0.2 && p.Negative*float64(p.N) >= 2
}

// IsReturn reports whether values are of either sign, and one's sign says little of the next one's.
// The log of a variance may be of either sign too, but keeps it for weeks.
func (p Profile) IsReturn() bool {
	return p.IsSigned() && p.Negative <= 0.8 && (p.N < 30 || p.Flips > 0.28)
}

// IsCount reports whether the values are large whole numbers, as volumes are.
func (p Profile) IsCount() bool { return p.N >= 10 && p.Whole && p.Level >= 100 }

// IsVariance reports whether the values are positive and rough, as daily variances and volatilities are.
func (p Profile) IsVariance() bool {
	return p.N >= 8 && !p.IsSigned() && !p.Whole && p.Step >= roughStep
}

// IsDeviation reports whether the values look like daily standard deviations. As variances they would
// be volatilities of over 5% a day, or annualized, and either way their logs would vary twice as much.
// At larger sizes, as annualized or in percent, it takes a year of persistent values in a narrower band.
// Of 1,000 days of an index or an exchange rate, that holds for 98% of volatilities and 2% of variances.
func (p Profile) IsDeviation() bool {
	isDaily := p.N >= 20 && p.Level > 0.003 && p.Level < 0.05 && p.Spread < 0.6 && (p.Step < 0.27 || p.Spread < 0.38)
	isNarrow := p.Spread < 0.45 || p.Spread < 0.6 && p.Step < 0.25
	isAnnual := p.N >= 250 && p.Level >= 0.05 && p.Level < 100 && isNarrow && p.Roughness < 1.2
	return p.IsVariance() && (isDaily || isAnnual)
}

// IsKurtosis reports whether the values could be a realized kurtosis, which is 3 or somewhat more.
func (p Profile) IsKurtosis() bool {
	return p.N >= 5 && p.Least >= 1 && p.Level > 2 && p.Level < 30 && p.Spread < 0.8
}

// LogCorrelation returns the correlation of the logs of two columns, over the rows where both are positive.
func LogCorrelation(a, b []float64) float64 {
	var x, y []float64
	for i := range a {
		if a[i] > 0 && b[i] > 0 {
			x = append(x, math.Log(a[i]))
			y = append(y, math.Log(b[i]))
		}
	}
	return stat.Correlation(x, y, nil)
}

// Alternates reports whether prices keep leaping between far levels and back, as when the rows of
// several instruments are mixed.
func Alternates(prices []float64) bool {
	const fewest, smallest, timesUsual = 30, 0.02, 20
	steps := slices.DeleteFunc(logRatios(prices, prices, 1), func(step float64) bool { return step == 0 })
	if len(steps) < fewest {
		return false
	}
	slices.Sort(steps)
	return steps[len(steps)*4/5] > max(smallest, timesUsual*steps[len(steps)/5]) && ProfileOf(prices).Roughness > 0.5
}
