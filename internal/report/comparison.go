package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/table"
)

// A comparison is the cells of one pair and horizon, scored and tested on some of their origins.
type comparison struct {
	compare.Group
	*compare.Scores
	entries []compare.Entry
	scored  []int // the entries that have a loss, best first
	models  []*modelCells
	second  *compare.Scores // by another loss
	set     *compare.ConfidenceSet
}

// modelCells are one model's cells. Those that look ahead count as a model of their own.
type modelCells struct {
	name    string
	model   string
	members []int // best first
	place   int   // among the models, in spec order
}

func newComparison(ctx context.Context, sample *compare.Sample, loss eval.Loss) (c *comparison, err error) {
	c = &comparison{Group: sample.Group, entries: sample.Entries}
	if c.Scores, err = sample.Score(ctx, loss); err != nil {
		return nil, err
	}
	if c.second, err = sample.Score(ctx, secondLoss(loss)); err != nil {
		return nil, err
	}
	if c.set, err = c.ConfidenceSet(ctx); err != nil {
		return nil, err
	}
	c.scored = slices.DeleteFunc(slices.Clone(c.Ranking), func(i int) bool { return math.IsNaN(c.Means[i]) })
	c.sortIntoModels()
	return c, nil
}

func secondLoss(first eval.Loss) eval.Loss {
	if first == eval.QLIKE {
		return eval.RMSE
	}
	return eval.QLIKE
}

// sortIntoModels orders the models by their best cell.
func (c *comparison) sortIntoModels() {
	byName, of := map[string]*modelCells{}, make([]*modelCells, len(c.entries))
	for i, e := range c.entries {
		name := (&compare.Entry{Cell: e.Cell, Label: e.Cell.Model}).Title()
		if byName[name] == nil {
			byName[name] = &modelCells{name: name, model: e.Cell.Model, place: len(byName)}
		}
		of[i] = byName[name]
	}
	for _, i := range c.Ranking {
		if of[i].members == nil {
			c.models = append(c.models, of[i])
		}
		of[i].members = append(of[i].members, i)
	}
}

// indexOf finds the entry of a summary among the comparison's.
func (c *comparison) indexOf(entry *compare.Entry) int {
	return slices.IndexFunc(c.entries, func(e compare.Entry) bool { return e.Cell.Cell == entry.Cell.Cell })
}

// hasReference reports whether there is a benchmark with a loss to compare with.
func (c *comparison) hasReference() bool {
	return c.Reference != compare.NoBenchmark && !math.IsNaN(c.Means[c.Reference])
}

// gain is the percentage by which an entry's loss is below that of the benchmark's best cell.
func (c *comparison) gain(i int) float64 { return gainOf(c.Ratio(i, c.Reference)) }

// setP is an entry's confidence set p-value, which says nothing where it has no rival.
func (c *comparison) setP(i int) float64 {
	if len(c.scored) < 2 {
		return math.NaN()
	}
	return c.set.Results[i].PValue
}

// unlabelled spells those of an entry's axes that its label leaves out, since they were not swept.
func (c *comparison) unlabelled(i int) string {
	var settings []string
	for _, key := range []string{kappaKey, windowKey, "rule"} {
		if value := compare.Value(c.entries[i].Cell, key); value != "" &&
			!strings.Contains(c.entries[i].Label, " "+key+"=") {
			settings = append(settings, key+"="+value)
		}
	}
	return strings.Join(settings, " ")
}

// tip is what the page says of an entry under the pointer.
func (c *comparison) tip(i int) string {
	name := strings.TrimSpace(c.entries[i].Title() + " " + c.unlabelled(i))
	text := fmt.Sprintf("%s: %s %s", name, present.LossName(c.Loss),
		cmp.Or(table.Significant(c.Means[i], 6).String(), "undefined"))
	if gain := spellGain(c.gain(i)); gain != "" {
		text += ", gain " + gain + " with the burn-in"
	}
	return text
}

func newView(g compare.Group, t topic, simulated bool) *view {
	return &view{
		Pair: g.Pair, Horizon: g.Horizon, Title: g.String(),
		topic: t, name: fmt.Sprintf("%s-h%d", g.Pair, g.Horizon), simulated: simulated,
	}
}

func (c *comparison) newView(t topic) *view {
	v := newView(c.Group, t, c.entries[0].Cell.Simulated)
	if c.hasReference() {
		v.benchmark = c.entries[c.Reference].Title()
	}
	return v
}

func (c *comparison) holdsReference(f *modelCells) bool {
	return slices.Contains(f.members, c.Reference)
}

// A penSet gives each model of a chart the pen that it has in the others, where
// that is free. The benchmark is always in ink.
type penSet [chart.Pens]bool

func (used *penSet) take(place int, benchmark bool) chart.Pen {
	if benchmark {
		return chart.Ink
	}
	// The first model is mostly the benchmark, so the second gets the first pen.
	pen := (place + chart.Pens - 1) % chart.Pens
	for range used {
		if used[pen] {
			pen = (pen + 1) % chart.Pens
		}
	}
	used[pen] = true
	return chart.Pen(pen)
}
