package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/words"
)

// addAcrossPairs adds, for each horizon, the figures that compare or pool pairs.
func (b *builder) addAcrossPairs(ctx context.Context) error {
	for _, pool := range b.summary.Pools {
		results := where(b.results, func(o *groupResult) bool {
			return o.Horizon == pool.Horizon && (pool.Pairs == nil || slices.Contains(pool.Pairs, o.Pair))
		})
		if len(results) > 1 {
			if err := b.gallery.add(b.acrossView(pool, results)); err != nil {
				return err
			}
		}
		// Where the pairs are put in groups, those are pooled instead of all.
		if pool.Pairs != nil || len(b.PairSets) == 0 && len(results) > 1 {
			if err := cmp.Or(ctx.Err(), b.addPooledLagMaps(poolName(pool), results)); err != nil {
				return err
			}
		}
	}
	return nil
}

func poolName(pool *compare.Pool) string { return cmp.Or(pool.Name, "All pairs") }

// eachBestBenchmark names a denominator that may be another cell for each pair or horizon.
func (b *builder) eachBestBenchmark(of string) string {
	return "the best cell of " + b.study.Benchmark() + " for each " + of
}

func (b *builder) acrossView(pool *compare.Pool, results []*groupResult) *view {
	v := &view{
		Horizon: pool.Horizon, Title: fmt.Sprintf("%s, horizon %d", poolName(pool), pool.Horizon),
		topic:     acrossTopic,
		name:      fmt.Sprintf("%s-h%d", cmp.Or(pool.Name, compare.AllPairs), pool.Horizon),
		simulated: slices.ContainsFunc(results, func(o *groupResult) bool { return o.simulated }),
	}
	if across := &pool.Across[0]; across.Denominator != nil {
		v.benchmark = across.Denominator.Title()
		caption := fmt.Sprintf("The %s of the best configurations over that of %s: a dot for each pair, "+
			"and their median. Left of the line is better.", present.LossName(b.Loss), v.benchmark)
		v.add("ratios", "Ratios across pairs", caption, b.ratioChart(across))
	}
	v.benchmark = b.eachBestBenchmark("pair")
	const caption = "A dot for each pair, after the burn-in. Its distance below the diagonal is the cost of not " +
		"knowing the winner, and below zero the sweep did worse than the benchmark."
	v.add("real-time", "Real-time against hindsight gain", caption, b.gainScatter(pool))
	b.addModelMap(v, withRivals(results))
	v.markForPaper("ratios", "real-time", "pairs")
	return v
}

// ratioChart has the configurations of least median ratio.
func (b *builder) ratioChart(across *compare.Across) *chart.Chart {
	const mostRows = 12
	const longestInHalf = 28 // a longer name would lose its middle, where sweeps differ
	rows := where(across.Rows, func(r compare.AcrossRow) bool {
		return r.Pairs > 0 && !across.IsDenominator(&r)
	})
	if len(rows) == 0 {
		return nil
	}
	slices.SortStableFunc(rows, func(p, q compare.AcrossRow) int {
		return cmp.Compare(p.MedianRatio, q.MedianRatio)
	})
	pairs := chart.Series{Name: "a pair", Kind: chart.Markers, Pen: chart.Grey}
	medians := chart.Series{Name: "median", Kind: chart.Markers, Pen: 1}
	y := chart.Axis{Reversed: true}
	for place, r := range firstOf(rows, mostRows) {
		title := r.Members[0].Entry().Title()
		y.Names = append(y.Names, title)
		for _, m := range firstOf(r.Members, mostDots) {
			pairs.X = append(pairs.X, m.Ratio(0))
			pairs.Y = append(pairs.Y, float64(place))
			pairs.Tips = append(pairs.Tips,
				fmt.Sprintf("%s, %s: ratio %.4f to %s", m.Pair, title, m.Ratio(0), across.Denominator.Title()))
		}
		medians.X = append(medians.X, r.MedianRatio)
		medians.Y = append(medians.Y, float64(place))
		medians.Tips = append(medians.Tips, fmt.Sprintf("%s: median %.4f, below 1 on %d of %s",
			title, r.MedianRatio, r.Wins, words.Count(r.Pairs, "pair")))
	}
	return &chart.Chart{
		X: chart.Axis{Label: "relative " + present.LossName(b.Loss), Most: wildLimit(pairs.X, 1)}, Y: y,
		Wide:   slices.ContainsFunc(y.Names, func(name string) bool { return len(name) > longestInHalf }),
		Series: []chart.Series{pairs, medians}, Guides: []chart.Guide{{At: 1, Vertical: true}},
	}
}

// mostDots is the number of pairs in a row of dots.
const mostDots = 200

func (b *builder) gainScatter(pool *compare.Pool) *chart.Chart {
	supported := chart.Series{Name: string(compare.Supported), Kind: chart.Markers}
	others := chart.Series{Name: "not " + string(compare.Supported), Kind: chart.Markers, Pen: 1}
	var ratios []float64
	widest := 0.0
	for _, g := range pool.Groups {
		verdict := &g.Verdict
		if math.IsNaN(verdict.RealtimeRatio) {
			continue
		}
		s := &others
		if verdict.Outcome == compare.Supported {
			s = &supported
		}
		hindsight := gainOf(verdict.HindsightRatio)
		realTime := gainOf(verdict.RealtimeRatio)
		s.X = append(s.X, hindsight)
		s.Y = append(s.Y, realTime)
		s.Tips = append(s.Tips, fmt.Sprintf("%s, after the burn-in: %s in real time, %s in hindsight; %s",
			g.Pair, spellGain(realTime), spellGain(hindsight), verdict.Outcome))
		ratios = append(ratios, verdict.RealtimeRatio)
		widest = max(widest, hindsight)
	}
	if len(ratios) == 0 {
		return nil
	}
	diagonal := []float64{0, widest}
	drawn := &chart.Chart{
		X:      chart.Axis{Label: "gain in hindsight", Scale: chart.Percent},
		Y:      chart.Axis{Label: "gain in real time", Scale: chart.Percent},
		Series: []chart.Series{{Pen: chart.Grey, X: diagonal, Y: diagonal}, supported, others},
		Guides: []chart.Guide{{At: 0}},
	}
	if limit := wildLimit(ratios, 1); limit != 0 {
		drawn.Y.Least = gainOf(limit)
	}
	return drawn
}

// addModelMap crosses the pairs of one horizon with the models.
func (b *builder) addModelMap(v *view, results []*groupResult) {
	const mostPairs, mostModels, mostInHalf = 60, 9, 4
	if len(results) < 2 {
		return
	}
	models := leadingRivals(results)
	if len(results) > mostPairs || len(models) > mostModels {
		v.note("The map has the first %d of %s and the best %d of %s.",
			min(len(results), mostPairs), words.Count(len(results), "pair"),
			min(len(models), mostModels), words.Count(len(models), "rival"))
		results = firstOf(results, mostPairs)
		models = firstOf(models, mostModels)
	}
	x, y := chart.Axis{Label: "model"}, chart.Axis{Reversed: true}
	for _, m := range models {
		x.Names = append(x.Names, m.name)
	}
	for _, o := range results {
		y.Names = append(y.Names, o.Pair)
	}
	drawn := gainMap(x, y, b.Loss)
	drawn.Wide = len(models) > mostInHalf
	drawn.Heat.RowNames = y.Names
	for row, o := range results {
		for column, m := range models {
			best := o.bestOf(m.name)
			drawn.Heat.Values[row][column] = gainOf(best.ratio)
			drawn.Heat.Tips[row][column] = best.tip
		}
	}
	caption := fmt.Sprintf("Percent by which the %s of each model's best cell in hindsight is below that of the "+
		"benchmark's, with the burn-in. A blue column is a model that gains on every pair.", present.LossName(b.Loss))
	v.add("pairs", "Models across pairs", caption, drawn)
}
