package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// Bar is the places of four prices among some columns.
type Bar struct{ Open, High, Low, Close int }

// enclosedShare returns the share of the complete rows in which a price lies between high and low.
func enclosedShare(price, high, low []float64) float64 {
	const rounding = 1e-6
	rows, enclosed := 0.0, 0.0
	for i, p := range price {
		if p > 0 && high[i] > 0 && low[i] > 0 {
			rows++
			if p <= high[i]*(1+rounding) && p >= low[i]*(1-rounding) {
				enclosed++
			}
		}
	}
	return enclosed / rows
}

// orderedShare returns the share of the rows in which two columns are in their more frequent order.
func orderedShare(a, b []float64) float64 { return max(enclosedShare(a, b, a), enclosedShare(b, a, b)) }

// Encloses reports whether high and low enclose open and close on most rows. Vendors' own files,
// above all of exchange rates, miss by a little on some.
func Encloses(open, high, low, closing []float64) bool {
	const most = 0.7
	return enclosedShare(open, high, low) >= most && enclosedShare(closing, high, low) >= most
}

// logRatios returns |log(a[i] / b[i-lag])|, or NaN where either is no price.
func logRatios(a, b []float64, lag int) []float64 {
	ratios := make([]float64, 0, len(a))
	for i := lag; i < len(a); i++ {
		if a[i] > 0 && b[i-lag] > 0 {
			ratios = append(ratios, math.Abs(math.Log(a[i]/b[i-lag])))
		}
	}
	return ratios
}

// FindBar looks for open, high, low and close among columns of equal length, which may be nil.
//
// High and low are the narrowest pair that encloses two others. The prices of four instruments can
// enclose each other too, but lie many steps apart. Of the two, the open follows the last row's close.
func FindBar(columns [][]float64) (Bar, bool) {
	const fewestRows, mostPrices, nearlyAll, widestInSteps, largestStep = 4, 24, 0.9, 12, 0.12
	var prices []int
	steps := make([]float64, len(columns))
	for j, values := range columns {
		p := ProfileOf(values)
		if steps[j] = p.Step; p.N >= fewestRows && p.Negative < 0.05 && p.Step < largestStep &&
			len(prices) < mostPrices {
			prices = append(prices, j)
		}
	}
	var best Bar
	narrowest := math.Inf(1)
	for _, h := range prices {
		for _, l := range prices {
			high, low := columns[h], columns[l]
			if h == l || enclosedShare(high, high, low) < nearlyAll {
				continue
			}
			ranges := slices.DeleteFunc(logRatios(high, low, 0), func(r float64) bool { return r == 0 })
			width := Median(ranges)
			if !(width < narrowest && width < widestInSteps*max(steps[h], steps[l])) {
				continue
			}
			inside := slices.DeleteFunc(slices.Clone(prices), func(j int) bool {
				return j == h || j == l || !(enclosedShare(columns[j], high, low) >= nearlyAll)
			})
			open, closing, ok := openAndClose(columns, inside)
			ok = ok && !AreApart(columns[open], columns[closing]) &&
				!isAverage(columns[open], high, low, columns[closing])
			// A close lies now above its open and now below. Two columns that keep their order are more
			// likely a bid and an ask, so any other bar comes first.
			if ok && orderedShare(columns[open], columns[closing]) > 0.85 {
				width *= 10
			}
			if ok && width < narrowest {
				best = Bar{open, h, l, closing}
				narrowest = width
			}
		}
	}
	return best, !math.IsInf(narrowest, 1)
}

// AreTied reports whether two columns are prices of one instrument, such as a bid and an ask or a high
// and a low: they lie a few steps apart, and move together.
func AreTied(a, b []float64) bool {
	const nearInSteps, near, many = 10, 0.002, 30
	var x, y []float64
	for i := 1; i < len(a); i++ {
		if min(a[i-1], a[i], b[i-1], b[i]) > 0 && (a[i] != a[i-1] || b[i] != b[i-1]) {
			x = append(x, math.Log(a[i]/a[i-1]))
			y = append(y, math.Log(b[i]/b[i-1]))
		}
	}
	gap := Median(logRatios(a, b, 0))
	if len(x) < 3 {
		return gap < near
	}
	together := min(max(2.3/math.Sqrt(float64(len(x))), 0.5), 0.9) // beyond chance
	// Quotes may change one side at a time, but never cross.
	neverCross := len(x) > many && gap < near && orderedShare(a, b) > 0.98
	return gap < nearInSteps*ProfileOf(a).Step && stat.Correlation(x, y, nil) > together || neverCross
}

// meanGap sums up how far each open lies from the close before it. It is a mean of roots, so that
// neither a split nor many ties decide it.
func meanGap(open, closing []float64) float64 {
	ratios, sum := logRatios(open, closing, 1), 0.0
	for _, ratio := range ratios {
		sum += math.Sqrt(ratio)
	}
	return math.Pow(sum/float64(len(ratios)), 2)
}

// AreApart reports whether two columns are too far apart for an open and a close. Of those, one
// follows the other's last row at least as closely as it follows its own.
func AreApart(a, b []float64) bool {
	const fewest, clearly = 20, 2
	return len(a) >= fewest && min(meanGap(a, b), meanGap(b, a)) > clearly*max(meanGap(a, a), meanGap(b, b))
}

// isAverage tells a midpoint or a volume-weighted price from an open. It keeps to the middle of the
// range, and is well on its way from the last close to the next.
func isAverage(price, high, low, closing []float64) bool {
	const fewest, central, onItsWay = 20, 0.15, 0.4
	var offCenter []float64
	for i, p := range price {
		if high[i] > low[i] {
			offCenter = append(offCenter, math.Abs((p-low[i])/(high[i]-low[i])-0.5))
		}
	}
	return len(offCenter) >= fewest && Median(offCenter) < central &&
		meanGap(price, closing) > onItsWay*meanGap(closing, closing)
}

// OpenFollowsClose reports whether two columns are beyond doubt an open and a close, in that order.
func OpenFollowsClose(open, closing []float64) bool {
	gap := meanGap(open, closing)
	return (len(open) >= 8 || len(open) >= 4 && gap == 0) && meanGap(closing, open) > 2*gap
}

// openAndClose returns the two columns with the smallest gaps from one's last row to the other's
// next, if those are clearly smaller than the other way round.
func openAndClose(columns [][]float64, among []int) (open, closing int, ok bool) {
	const clearly = 1.25
	gap := func(o, c int) float64 { return meanGap(columns[o], columns[c]) }
	least := math.Inf(1)
	for _, o := range among {
		for _, c := range among {
			if g := gap(o, c); o != c && g < least {
				open, closing = o, c
				least = g
			}
		}
	}
	return open, closing, !math.IsInf(least, 1) && gap(closing, open) > clearly*least
}

// IsAdjusted reports whether a column is a close adjusted for splits and dividends: its ratio to the
// close seldom changes, and ends near 1.
func IsAdjusted(adjusted, closing []float64) bool {
	var factors []float64
	for i := range closing {
		if adjusted[i] > 0 && closing[i] > 0 {
			factors = append(factors, adjusted[i]/closing[i])
		}
	}
	return len(factors) > 2 && factors[len(factors)-1] > 0.2 && factors[len(factors)-1] < 1.001 &&
		Median(logRatios(factors, factors, 1)) < 0.1*ProfileOf(closing).Step
}
