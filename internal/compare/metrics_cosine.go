package compare

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
)

// denominators returns the entries that the second pass tests against.
func (t *groupStream) denominators() []int {
	entries := lists.Unique(slices.Concat(t.References, t.Denominators))
	return slices.DeleteFunc(entries, func(i int) bool { return i == NoBenchmark })
}

// test runs an entry's cosine tests against the references, and computes its part in the tests across pairs.
func (v *entryStream) test() {
	v.summed = v.summed[:0]
	for k, reference := range v.References {
		row := v.Metric(v.entry, k)
		if !math.IsNaN(row.Relative) && v.differs(reference) {
			test := v.cosineSums(k, reference, nil).Test(row.N, v.overlap, false)
			row.EWC, row.EWCPValue = test.Statistic, test.PValue
			if test.Note != "" {
				row.Note = joinNotes(row.Note, "ewc: "+test.Note)
			}
		}
		against := v.Denominators[k]
		for part := v.pooled[v.entry*len(v.losses)+k]; part != nil && v.differs(against); part = part.next {
			mean := v.held[groupEntry{v.groupStream, against}].scores[k].mean
			part.sums = v.cosineSums(k, against, part.calendar).Times(1 / mean)
		}
	}
}

// differs reports whether the visited forecasts are not those of a held entry.
func (v *entryStream) differs(against int) bool {
	return slices.ContainsFunc(v.summed, func(s summed) bool { return s.against == against }) ||
		!eval.Identical(v.own.forecast, v.held[groupEntry{v.groupStream, against}].forecast)
}

// summed is what cosineSums has computed for the visited entry. Most of its calls repeat an earlier one.
type summed struct {
	loss, against int
	calendar      *pooledDates
	sums          eval.CosineSums
}

// cosineSums returns those of the gains over a held entry: on the group's origins or, if there is a calendar,
// spread over its dates and divided by the pairs that have each.
func (v *entryStream) cosineSums(loss, against int, on *pooledDates) eval.CosineSums {
	switch {
	case v.repeats(loss):
		return v.cosineSums(loss-1, against, on)
	case on != nil && on.shared:
		return v.cosineSums(loss, against, nil).Times(on.weights[0])
	}
	for _, s := range v.summed {
		if s.loss == loss && s.against == against && s.calendar == on {
			return s.sums
		}
	}
	gains := v.gains(loss, against)
	if on != nil {
		gains = on.spread(v.scratch(1, len(on.dates)), v.origins[loss], gains)
	}
	v.summed = append(v.summed, summed{loss, against, on, eval.SumCosines(gains)})
	return v.summed[len(v.summed)-1].sums
}

// repeats reports whether a loss is at each origin the same as the one before it.
func (g *GroupSummary) repeats(loss int) bool {
	return loss > 0 && g.losses[loss] == eval.RMSE && g.losses[loss-1] == eval.MSE
}
