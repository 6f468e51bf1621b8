package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/words"
)

// A groupResult is what remains of a comparison once its forecasts have left memory.
type groupResult struct {
	compare.Group
	models    []modelBest // best first
	penalized []penalizedCell
	notes     []string
	simulated bool
}

// modelBest is a model's best cell against the benchmark's.
type modelBest struct {
	name      string
	place     int // in spec order
	ratio     float64
	tip       string
	benchmark bool
}

func (c *comparison) result(verdict *compare.Verdict) *groupResult {
	o := &groupResult{
		Group: c.Group, penalized: c.penalizedCells(), notes: slices.Clone(c.Sample.Notes),
		simulated: c.entries[0].Cell.Simulated,
	}
	for _, note := range []string{c.Note, c.set.Note} {
		if note != "" && len(c.scored) > 1 {
			o.notes = append(o.notes, words.Capital(note))
		}
	}
	if verdict.Outcome == compare.TooShort && verdict.Note != "" {
		o.notes = append(o.notes, "The verdict has no test: "+verdict.Note)
	}
	if len(c.scored) < len(c.entries) {
		o.notes = append(o.notes, "Some cells have no "+present.LossName(c.Loss)+": "+
			c.WhyUndefined(c.Ranking[len(c.scored)]))
	}
	for _, f := range c.models {
		best := f.members[0]
		if ratio := c.Ratio(best, c.Reference); !math.IsNaN(ratio) {
			o.models = append(o.models, modelBest{f.name, f.place, ratio, c.tip(best), best == c.Reference})
		}
	}
	return o
}

// bestOf has a ratio of NaN for a model that the group lacks.
func (o *groupResult) bestOf(model string) modelBest {
	if at := slices.IndexFunc(o.models, func(m modelBest) bool { return m.name == model }); at >= 0 {
		return o.models[at]
	}
	return modelBest{ratio: math.NaN()}
}

func withRivals(results []*groupResult) []*groupResult {
	return where(results, func(o *groupResult) bool { return len(o.models) > 1 })
}

// leadingRivals returns the models of some results by their mean place, best
// first, but for one that is always the benchmark.
func leadingRivals(results []*groupResult) []modelBest {
	var models []modelBest
	places := map[string]int{}
	counts := map[string]int{}
	listed := map[string]bool{}
	for _, o := range results {
		for place, m := range o.models {
			places[m.name] += place
			counts[m.name]++
			if !m.benchmark && !listed[m.name] {
				listed[m.name] = true
				models = append(models, m)
			}
		}
	}
	slices.SortStableFunc(models, func(a, b modelBest) int {
		return cmp.Compare(places[a.name]*counts[b.name], places[b.name]*counts[a.name])
	})
	return models
}
