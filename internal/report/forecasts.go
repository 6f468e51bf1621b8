package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/live"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

func (b *builder) forecastView(ctx context.Context, c *comparison, choice *compare.Choice) (*view, error) {
	v := c.newView(forecastsTopic)
	if len(c.scored) > 0 {
		leading := c.leadingCells(b.mostLeading(len(c.Sample.Origins)))
		v.add("forecasts", "Forecast against realized variance",
			"Forecasts and what came to pass, each at the origin from which it was forecast.", c.forecastChart(leading))
		if c.hasReference() {
			caption := fmt.Sprintf("The benchmark's %s less that of each cell, summed over time. The cells are the "+
				"best in hindsight. A steady climb is a lasting edge; a single step is a few days.", summedLoss(c.Loss))
			v.add("cumulative", "Cumulative gain over the benchmark", caption, c.cumulativeChart(leading))
		}
		v.add("calibration", "Calibration", "Origins in ten groups by the size of the best cell's forecast. "+
			"Points above the diagonal are forecasts that were too low on average.", c.calibrationChart())
		v.markForPaper("forecasts", "cumulative")
	}
	newest, err := live.ReadGroup(ctx, b.study, choice, risk.DefaultInterval)
	if err == nil && len(newest.Cells) > 0 {
		v.Tables = append(v.Tables, liveTable(newest))
	}
	return v, err
}

// mostLeading is the number of cells whose every forecast the page holds, beside the benchmark's.
// That is most of a large page.
func (b *builder) mostLeading(origins int) int {
	const forecastsInAll = 900_000
	return min(max(forecastsInAll/len(b.study.Groups())/origins, 2), chart.Pens)
}

// A leadingCell is one that the reader can pick in the charts over time.
type leadingCell struct {
	entry     int
	pen       chart.Pen
	bestOfOwn bool // it is its model's best
}

// leadingCells returns, best first and without the benchmark, the best cell of each model and then the best others.
func (c *comparison) leadingCells(most int) (leading []leadingCell) {
	var pens penSet
	take := func(i, place int, bestOfOwn bool) {
		isTaken := func(l leadingCell) bool { return l.entry == i }
		if len(leading) < most && i != c.Reference && !math.IsNaN(c.Means[i]) &&
			!slices.ContainsFunc(leading, isTaken) {
			leading = append(leading, leadingCell{i, pens.take(place, false), bestOfOwn})
		}
	}
	const mostModels = 4
	for _, f := range firstOf(c.models, mostModels+1) {
		take(f.members[0], f.place, true)
	}
	for _, i := range firstOf(c.scored, most+1) {
		take(i, 1, false)
	}
	slices.SortStableFunc(leading,
		func(a, b leadingCell) int { return cmp.Compare(c.Means[a.entry], c.Means[b.entry]) })
	return leading
}

func days(dates []store.Date) []float64 {
	return lists.Map(dates, func(date store.Date) float64 { return float64(date) })
}

func originAxis() chart.Axis { return chart.Axis{Label: "origin", Scale: chart.Dates} }

const logSuffix = " (log scale)"

// varianceAxis is logarithmic unless that would hide values.
func varianceAxis(label string, series ...[]float64) chart.Axis {
	if slices.ContainsFunc(slices.Concat(series...), func(x float64) bool { return x <= 0 }) {
		return chart.Axis{Label: label}
	}
	return chart.Axis{Label: label + logSuffix, Scale: chart.Log}
}

// forecastChart shows the best cell until the reader picks others.
func (c *comparison) forecastChart(leading []leadingCell) *chart.Chart {
	origins := days(c.Sample.Origins)
	realized := c.Sample.Realized
	label := "variance"
	if c.Horizon > 1 {
		label = fmt.Sprintf("%d-day variance", c.Horizon)
	}
	drawn := &chart.Chart{
		Wide: true, X: originAxis(), Y: chart.Axis{Label: label},
		Series: []chart.Series{{Name: "realized", Kind: chart.Trace, Pen: chart.Grey, X: origins, Y: realized}},
	}
	// A value of zero or less leaves a gap, and an absurd forecast is drawn at the edge.
	if positive := where(realized, func(y float64) bool { return y > 0 }); len(positive) > 0 {
		const margin = 4
		drawn.Y = chart.Axis{
			Label: label + logSuffix, Scale: chart.Log, Least: slices.Min(positive) / margin,
			Most: slices.Max(positive) * margin,
		}
	}
	if c.hasReference() {
		leading = append(slices.Clip(leading), leadingCell{entry: c.Reference, pen: chart.Ink})
	}
	for _, l := range leading {
		e := &c.entries[l.entry]
		drawn.Series = append(drawn.Series, chart.Series{
			Name: e.Title(), Kind: chart.Trace, Pen: l.pen, X: origins, Y: e.Forecast, Optional: l.entry != c.scored[0],
		})
	}
	return drawn
}

func (c *comparison) calibrationChart() *chart.Chart {
	const groups, leastInGroup = 10, 5
	best, realized := &c.entries[c.scored[0]], c.Sample.Realized
	if len(realized) < groups*leastInGroup {
		return nil
	}
	order := make([]int, len(realized))
	for t := range order {
		order[t] = t
	}
	slices.SortStableFunc(order, func(s, t int) int { return cmp.Compare(best.Forecast[s], best.Forecast[t]) })
	points := chart.Series{
		Name: best.Title(), Kind: chart.Markers, Pen: new(penSet).take(c.models[0].place, c.scored[0] == c.Reference),
		X: make([]float64, groups), Y: make([]float64, groups),
	}
	for g := range groups {
		rows := order[g*len(order)/groups : (g+1)*len(order)/groups]
		for _, t := range rows {
			points.X[g] += best.Forecast[t] / float64(len(rows))
			points.Y[g] += realized[t] / float64(len(rows))
		}
		points.Tips = append(points.Tips, fmt.Sprintf("forecast %s, realized %s", spellLoss(points.X[g]),
			spellLoss(points.Y[g])))
	}
	ends := []float64{points.X[0], points.X[groups-1]}
	return &chart.Chart{
		X: varianceAxis("mean forecast", points.X, points.Y), Y: varianceAxis("mean realized", points.X, points.Y),
		Series: []chart.Series{{Name: "unbiased", Pen: chart.Grey, X: ends, Y: ends}, points},
	}
}

// summedLoss names what is added up origin by origin.
func summedLoss(loss eval.Loss) string {
	if loss == eval.RMSE {
		return present.LossName(eval.MSE)
	}
	return present.LossName(loss)
}

func cumulativeAxes(loss eval.Loss, benchmark string) *chart.Chart {
	return &chart.Chart{
		Wide: true, X: originAxis(), Y: chart.Axis{Label: "cumulative " + summedLoss(loss) + " difference"},
		Guides: []chart.Guide{{Name: "benchmark: " + benchmark}},
	}
}

func cumulative(gains []float64) []float64 { return floats.CumSum(make([]float64, len(gains)), gains) }

// cumulativeChart starts with the best cell, and the best of each other model unless that loses so much
// that it would flatten the first line.
func (c *comparison) cumulativeChart(leading []leadingCell) *chart.Chart {
	if len(leading) == 0 {
		return nil
	}
	drawn := cumulativeAxes(c.Loss, c.entries[c.Reference].Title())
	const leastReach = 0.1
	worst := 1 + max(leastReach, 3*math.Abs(1-c.Ratio(leading[0].entry, c.Reference)))
	for place, l := range leading {
		drawn.Series = append(drawn.Series, chart.Series{
			Name: c.entries[l.entry].Title(), Pen: l.pen, X: days(c.Frame.Origins),
			Y:        cumulative(c.Gains(l.entry, c.Reference)),
			Optional: place > 0 && (!l.bestOfOwn || c.Ratio(l.entry, c.Reference) > worst),
		})
	}
	return drawn
}

func liveTable(g *live.Group) *pageTable {
	const mostRows = 5
	caption := fmt.Sprintf("The newest forecasts of variance, in the data's units, with their %g%% intervals. "+
		"The real-time leader comes first. volgrid forecast has every cell's.", 100*risk.DefaultInterval)
	t := newPageTable("Live forecasts", caption, "Cell", "Origin", "Forecast", "Lower", "Upper")
	shown := firstOf(g.Cells, mostRows)
	if g.Blend != nil {
		shown = append([]live.Forecast{*g.Blend}, shown...)
	}
	for _, f := range shown {
		name := risk.ChoiceName
		if f.Entry != nil {
			name = f.Entry.Title()
		}
		if remarks := present.LiveRemarks(&f); remarks != "" {
			name += " (" + remarks + ")"
		}
		t.Add(table.String(name), table.String(f.Origin.String()),
			table.Significant(f.Value, 4), table.Significant(f.Lower, 4), table.Significant(f.Upper, 4))
	}
	return t
}
