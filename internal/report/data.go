package report

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/summary"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

const dailySuffix = ", daily data"

func (b *builder) dataView(pair string, simulated bool) *view {
	s := b.panel.Find(pair)
	if s == nil || b.gallery.skips(pair, pair+dailySuffix) {
		return nil
	}
	v := &view{Pair: pair, Title: pair + dailySuffix, topic: dataTopic, name: pair, simulated: simulated}
	rv, returns := s.Columns[series.RV], returnsOf(s)
	logs := numbers(lists.Map(rv, math.Log))
	variance := dailyChart(s.Dates, rv, chart.Axis{Label: "realized variance (log scale)", Scale: chart.Log})
	variance.Wide = true
	v.add("rv", "Realized variance",
		fmt.Sprintf("All %s that the run was given, in the data's units.", words.Count(len(rv), "day")), variance)
	v.add("density", "Density of realized variance",
		"On the log scale, beside a normal with the same mean and variance.", densityChart(logs))
	v.add("autocorrelations", "Autocorrelations",
		"A slow decay is the long memory that HAR models imitate. The dashed lines hold 95% of the values of white "+
			"noise.", autocorrelationChart(rv, logs, returns))
	v.add("price", "Price", "The last price of each day.",
		dailyChart(s.Dates, s.Columns[series.Close], chart.Axis{Label: "close"}))
	v.add("returns", "Returns", "The return of each day. Wide stretches are the clusters of high variance.",
		dailyChart(s.Dates, returns, chart.Axis{Label: "return"}))
	v.Tables = statisticsTables(rv, logs, numbers(returns))
	v.markForPaper("rv")
	if n := len(rv) - len(logs); n > 0 {
		v.note("The log scale cannot show the %s with a variance of zero or less.", words.Count(n, "day"))
	}
	return v
}

// returnsOf falls back on the log differences of the closing prices.
func returnsOf(s *series.Series) []float64 {
	prices := s.Columns[series.Close]
	if returns := s.Columns[series.Ret]; returns != nil || prices == nil {
		return returns
	}
	returns := lists.NaNs(len(prices))
	for t := 1; t < len(prices); t++ {
		returns[t] = math.Log(prices[t] / prices[t-1])
	}
	return returns
}

// dailyChart breaks its line where the data have a hole.
func dailyChart(dates []store.Date, values []float64, y chart.Axis) *chart.Chart {
	const holeDays = 45
	if values == nil {
		return nil
	}
	line := chart.Series{Kind: chart.Trace}
	for t, date := range dates {
		if t > 0 && date-dates[t-1] > holeDays {
			line.X = append(line.X, float64(date-1))
			line.Y = append(line.Y, math.NaN())
		}
		if isNumber(values[t]) {
			line.X = append(line.X, float64(date))
			line.Y = append(line.Y, values[t])
		}
	}
	return &chart.Chart{X: chart.Axis{Label: "date", Scale: chart.Dates}, Y: y, Series: []chart.Series{line}}
}

func densityChart(logs []float64) *chart.Chart {
	const mostBins = 50
	if len(logs) < 2 || slices.Min(logs) == slices.Max(logs) {
		return nil
	}
	bins, low := min(mostBins, 1+int(math.Sqrt(float64(len(logs))))), slices.Min(logs)
	width := (slices.Max(logs) - low) / float64(bins)
	middles := lists.Map(indices(bins), func(bin float64) float64 { return low + (bin+0.5)*width })
	density := make([]float64, bins)
	for _, x := range logs {
		density[min(int((x-low)/width), bins-1)] += 1 / (width * float64(len(logs)))
	}
	var normal distuv.Normal
	normal.Mu, normal.Sigma = stat.MeanStdDev(logs, nil)
	xs := lists.Map(middles, math.Exp)
	return &chart.Chart{
		X: chart.Axis{Label: "realized variance (log scale)", Scale: chart.Log},
		Y: chart.Axis{Label: "density of its logarithm"},
		Series: []chart.Series{{Name: "days", Kind: chart.Bars, Pen: chart.Grey, X: xs, Y: density},
			{Name: "normal", X: xs, Y: lists.Map(middles, normal.Prob)}},
	}
}

func autocorrelationChart(rv, logs, returns []float64) *chart.Chart {
	const mostLags = 100
	lags, bound := min(mostLags, len(rv)/4), 1.96/math.Sqrt(float64(len(rv)))
	drawn := &chart.Chart{X: lagAxis(), Y: chart.Axis{Label: "autocorrelation"},
		Guides: []chart.Guide{{At: bound}, {At: -bound}}}
	for i, values := range [][]float64{rv, logs, numbers(returns)} {
		if len(values) <= lags {
			continue
		}
		if rho := summary.Autocorrelations(values, lags); slices.ContainsFunc(rho, isNumber) {
			drawn.Series = append(drawn.Series,
				chart.Series{Name: describedSeries[i], Pen: chart.Pen(i), X: indices(lags + 1)[1:], Y: rho})
		}
	}
	if len(drawn.Series) == 0 {
		return nil
	}
	return drawn
}
