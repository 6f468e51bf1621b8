package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Limits on the figures of one pair and horizon.
const (
	mostProfiles = 8
	mostHeatMaps = 6
	mostNames    = 24 // rows of a chart that each need a name
)

const (
	modelKey  = "model"
	windowKey = "window"
	kappaKey  = "kappa"
	expanding = "expanding"
)

// settingsView shows how the loss depends on the model and on each swept setting.
func (c *comparison) settingsView() *view {
	v, loss := c.newView(settingsTopic), present.LossName(c.Loss)
	if len(c.scored) < 2 {
		return v
	}
	v.add("models", words.Capital(loss)+" by model", "Each model's best cell. Further left is better.", c.modelChart(v))
	swept, keys := c.sweptKeys()
	for _, key := range firstOf(keys, mostProfiles) {
		v.add("by-"+key, words.Capital(loss)+" against "+key,
			"Each point is the model's best cell at that value, whatever its other settings. Where the losses are "+
				"alike, the choice hardly matters.",
			c.profile(key, swept, v))
	}
	if len(keys) > mostProfiles {
		v.note("Left out: the figures for %s.", words.Some(keys[mostProfiles:], mostNames, ", "))
	}
	c.addHeatMaps(v, swept)
	return v
}

// sweptKeys returns each model's swept keys, and all of them: window and kappa first.
func (c *comparison) sweptKeys() (byModel map[*modelCells][]string, all []string) {
	cells := map[string][]store.Cell{}
	for _, e := range c.entries {
		cells[e.Cell.Model] = append(cells[e.Cell.Model], *e.Cell)
	}
	order := func(a, b string) int {
		first := []string{kappaKey, windowKey}
		return cmp.Compare(slices.Index(first, b), slices.Index(first, a))
	}
	byModel = map[*modelCells][]string{}
	for _, f := range c.models {
		keys := compare.Swept(cells[f.model])
		kin := slices.DeleteFunc(slices.Clone(c.models), func(g *modelCells) bool { return g.model != f.model })
		slices.SortStableFunc(keys, order)
		for _, key := range keys {
			follows := func(earlier string) bool { return moveTogether(cells[f.model], earlier, key) }
			if len(c.levelsOf(key, kin...).names) > 1 && !slices.ContainsFunc(byModel[f], follows) {
				byModel[f] = append(byModel[f], key)
				all = append(all, key)
			}
		}
	}
	slices.SortStableFunc(all, order)
	return byModel, lists.Unique(all)
}

// moveTogether reports whether two keys sort cells alike, as a penalty and its default min_ratio do.
func moveTogether(cells []store.Cell, a, b string) bool {
	kinds := func(a, b string) int {
		return len(distinct(cells,
			func(c store.Cell) [2]string { return [2]string{compare.Value(&c, a), compare.Value(&c, b)} }))
	}
	return kinds(a, b) == kinds(a, a) && kinds(a, b) == kinds(b, b)
}

func (c *comparison) lossAxis(losses []float64) chart.Axis {
	benchmark := 0.0
	if c.hasReference() {
		benchmark = c.Means[c.Reference]
	}
	return chart.Axis{Label: "mean " + present.LossName(c.Loss), Most: wildLimit(losses, benchmark)}
}

// wildFactor is how many times the usual loss a wild cell has.
const wildFactor = 1.25

// wildLimit returns where an axis of losses, or of their ratios, ends so that wild cells do not
// flatten the others: a little beyond the worst of those. It is 0 where no cell is wild.
func wildLimit(losses []float64, benchmark float64) float64 {
	sorted := slices.Sorted(slices.Values(numbers(losses)))
	if len(sorted) == 0 {
		return 0
	}
	usual := max(sorted[(len(sorted)-1)/2], benchmark)
	tame := where(sorted, func(loss float64) bool { return loss <= wildFactor*usual })
	worst := max(tame[len(tame)-1], benchmark)
	if len(tame) == len(sorted) || worst == tame[0] {
		return 0
	}
	return worst + (worst-tame[0])/4
}

func (c *comparison) benchmarkGuide(vertical bool) []chart.Guide {
	if !c.hasReference() {
		return nil
	}
	return []chart.Guide{{Name: "benchmark: " + c.entries[c.Reference].Title(), At: c.Means[c.Reference],
		Vertical: vertical}}
}

func (c *comparison) modelChart(v *view) *chart.Chart {
	var names, tips []string
	var losses []float64
	for _, f := range c.models {
		if loss := c.Means[f.members[0]]; !math.IsNaN(loss) {
			names = append(names, f.name)
			losses = append(losses, loss)
			tips = append(tips, c.tip(f.members[0]))
		}
	}
	if len(names) < 2 {
		return nil
	}
	if len(names) > mostNames {
		v.note("The figure by model has the best %d of %s.", mostNames, words.Count(len(names), "model"))
		names, losses = names[:mostNames], losses[:mostNames]
	}
	return &chart.Chart{
		X: c.lossAxis(losses), Y: chart.Axis{Names: names, Reversed: true}, Guides: c.benchmarkGuide(true),
		Series: []chart.Series{{Kind: chart.Markers, X: losses, Y: indices(len(names)), Tips: tips[:len(names)]}},
	}
}

// profile draws each model's least loss at each level of a key.
func (c *comparison) profile(key string, swept map[*modelCells][]string, v *view) *chart.Chart {
	models := slices.DeleteFunc(slices.Clone(c.models),
		func(f *modelCells) bool { return !slices.Contains(swept[f], key) })
	if len(models) > chart.Pens {
		v.note("The figure against %s has the best %d of %s.", key, chart.Pens, words.Count(len(models), "model"))
		models = models[:chart.Pens]
	}
	l := c.levelsOf(key, models...)
	if l.numbers == nil && len(l.names) > mostNames {
		v.note("The figure against %s has the best %d of its %s.", key, mostNames, words.Count(len(l.names), "value"))
		l.names = l.names[:mostNames]
	}
	axis, places := l.namedAxis(), indices(len(l.names))
	if l.numbers != nil {
		axis, places = l.numericAxis()
	}
	var pens penSet
	var all []float64
	drawn := &chart.Chart{Guides: c.benchmarkGuide(l.numbers == nil)}
	for _, f := range models {
		s := chart.Series{Name: f.name, Kind: chart.Joined, Pen: pens.take(f.place, c.holdsReference(f))}
		best := c.bestByLevel(f, &l)
		for level, place := range places {
			if i, found := best[level]; found {
				s.X = append(s.X, place)
				s.Y = append(s.Y, c.Means[i])
				s.Tips = append(s.Tips, c.tip(i))
			}
		}
		all = append(all, s.Y...)
		if l.numbers == nil {
			s.Kind, s.X, s.Y = chart.Markers, s.Y, s.X
		}
		drawn.Series = append(drawn.Series, s)
		if last := len(s.X) - 1; axis.Beyond != "" && last > 0 && s.X[last] == places[len(places)-1] {
			line := &drawn.Series[len(drawn.Series)-1]
			line.X = s.X[:last]
			line.Tips = s.Tips[:last]
			drawn.Series = append(drawn.Series,
				chart.Series{Kind: chart.Markers, Pen: s.Pen, X: s.X[last:], Y: s.Y[last:], Tips: s.Tips[last:]})
		}
	}
	if drawn.X, drawn.Y = axis, c.lossAxis(all); l.numbers == nil {
		axis.Reversed = true
		drawn.X, drawn.Y = drawn.Y, axis
	}
	return drawn
}

// bestByLevel returns a model's best entry at each level that has one with a loss.
func (c *comparison) bestByLevel(f *modelCells, l *levels) map[int]int {
	best := map[int]int{}
	for _, i := range slices.Backward(f.members) {
		if level, found := l.of(c.entries[i].Cell); found && !math.IsNaN(c.Means[i]) {
			best[level] = i
		}
	}
	return best
}
