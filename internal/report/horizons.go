package report

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// horizonView compares the horizons of one pair.
func (b *builder) horizonView(results []*groupResult) *view {
	if results = withRivals(results); len(results) < 2 {
		return nil
	}
	slices.SortFunc(results, func(a, b *groupResult) int { return cmp.Compare(a.Horizon, b.Horizon) })
	pair, loss := results[0].Pair, present.LossName(b.Loss)
	v := &view{
		Pair: pair, Title: pair + ", all horizons", benchmark: b.eachBestBenchmark("horizon"),
		topic: settingsTopic, name: pair, simulated: results[0].simulated,
	}
	drawn := &chart.Chart{
		X: chart.Axis{Label: "horizon (days)", Ordered: true}, Y: chart.Axis{Label: "relative " + loss},
		Guides: []chart.Guide{{Name: "benchmark", At: 1}},
	}
	for _, o := range results {
		drawn.X.Names = append(drawn.X.Names, strconv.Itoa(o.Horizon))
	}
	rivals := leadingRivals(results)
	var pens penSet
	var all []float64
	for _, m := range firstOf(rivals, chart.Pens) {
		s := chart.Series{Name: m.name, Kind: chart.Joined, Pen: pens.take(m.place, false), X: indices(len(results))}
		for _, o := range results {
			best := o.bestOf(m.name)
			s.Y = append(s.Y, best.ratio)
			s.Tips = append(s.Tips, best.tip)
		}
		drawn.Series = append(drawn.Series, s)
		all = append(all, s.Y...)
	}
	drawn.Y.Most = wildLimit(all, 1)
	caption := "The loss of each model's best cell divided by the benchmark's. Below 1 is better."
	if len(rivals) > chart.Pens {
		caption += fmt.Sprintf(" These are the best %d of %s.", chart.Pens, words.Count(len(rivals), "rival"))
	}
	v.add("by-horizon", "Relative "+loss+" by horizon", caption, drawn)
	v.Tables = append(v.Tables, horizonTable(rivals, results, loss))
	return v
}

func horizonTable(rivals []modelBest, results []*groupResult, loss string) *pageTable {
	const mostRows = 10
	t := newPageTable("Gain by horizon, with the burn-in",
		"How much lower the "+loss+" of each model's best cell is than the benchmark's.", "Model")
	for _, o := range results {
		t.Header = append(t.Header, words.Count(o.Horizon, "day"))
	}
	for _, m := range firstOf(rivals, mostRows) {
		row := table.Strings(m.name)
		for _, o := range results {
			row = append(row, gainValue(gainOf(o.bestOf(m.name).ratio)))
		}
		t.Add(row...)
	}
	if len(rivals) > mostRows {
		t.Caption += fmt.Sprintf(" These are the best %d.", mostRows)
	}
	return t
}
