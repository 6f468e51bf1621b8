package compare

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// GroupSummary is what was found for one pair and horizon. Losses are numbered as in Summary.Losses.
type GroupSummary struct {
	Group
	Entries []Entry // without their forecasts and twins
	// References are, by loss, the benchmark's best entry, which is the denominator of Relative, or NoBenchmark.
	References []int
	// Denominators are, by loss, the entry of Across.Denominator, or NoBenchmark.
	Denominators []int
	ShortenedBy  string // names the cells that shortened the common sample; empty if none did
	Longest      int    // the most origins that a cell has, but for the live ones
	Verdict      Verdict
	Absurd       Absurd
	Warnings     []string // sentences on outside forecasts and combinations

	losses     []eval.Loss
	metrics    []store.Metric // by entry and loss
	influences [][]Influence  // the same; mostly nil
	origins    [][]store.Date // by loss, until the second pass is over
	overlap    int            // of those origins
	pooled     []*pooledPart  // by entry and loss
}

// Metric returns an entry's row for a loss.
func (g *GroupSummary) Metric(entry, loss int) *store.Metric {
	return &g.metrics[entry*len(g.losses)+loss]
}

// Ranking returns the entries by a loss: the best first, undefined losses last.
func (g *GroupSummary) Ranking(loss int) []int {
	ranking := allRows(len(g.Entries))
	slices.SortStableFunc(ranking, func(i, j int) int { return ByLoss(g.Metric(i, loss).Mean, g.Metric(j, loss).Mean) })
	return ranking
}

// record writes an entry's rows, but for the figures against the reference.
func (v *entryStream) record(s *Study) {
	e := &v.Entries[v.entry]
	var against *store.Cell
	benchmark := &v.own
	if e.Benchmark != NoBenchmark {
		against = v.Entries[e.Benchmark].Cell
		if e.Benchmark != v.entry {
			benchmark = v.held[groupEntry{v.groupStream, e.Benchmark}]
		}
	}
	identical := benchmark != &v.own && eval.Identical(v.own.forecast, benchmark.forecast)
	caveat := caveats(e.Cell, against, v.Entries[0].Cell)
	for k, scorer := range v.scorers {
		own, theirs := v.own.scores[k], benchmark.scores[k]
		dm := eval.Undefined("")
		switch {
		case math.IsNaN(own.mean):
			dm.Note = scorer.whyUndefined(v.own.forecast)
		case against == nil:
			dm.Note = noteNoBenchmark(s.baselineOf(e.Cell))
		case math.IsNaN(theirs.mean):
			dm.Note = noteBenchmarkUndefined
		case identical:
			dm.Note = NoteIdentical
		case e.Benchmark != v.entry:
			dm = eval.DieboldMariano(v.gains(k, e.Benchmark), scorer.dm)
		}
		row := v.Metric(v.entry, k)
		*row = store.Metric{
			Axes: e.Cell.Axes, Label: e.Label, Loss: string(scorer.loss), N: len(scorer.Origins),
			Mean: scorer.loss.Report(own.mean), Ratio: math.NaN(), DM: dm.Statistic, PValue: dm.PValue,
			Relative: math.NaN(), EWC: math.NaN(), EWCPValue: math.NaN(), Note: joinNotes(dm.Note, scorer.note, caveat),
		}
		if against != nil {
			row.Ratio = ratio(row.Mean, scorer.loss.Report(theirs.mean))
			row.Benchmark = against.Cell
		}
		v.influences[v.entry*len(v.scorers)+k] = scorer.findInfluence(v.Group, e.Label, 0, own.losses)
	}
}

// conclude finds the references once every mean is known, and keeps what the second pass needs.
func (t *groupStream) conclude(s *Study) {
	t.ShortenedBy = t.shortenedBy(&t.scored)
	t.overlap = t.scorers[0].dm.Overlap
	t.pooled = make([]*pooledPart, len(t.metrics))
	for k, scorer := range t.scorers {
		t.origins = append(t.origins, scorer.Origins)
		reference := s.reference(t.Entries, func(i int) float64 { return t.Metric(i, k).Mean })
		t.References = append(t.References, reference)
		for i, e := range t.Entries {
			row := t.Metric(i, k)
			if reference != NoBenchmark {
				row.Relative = ratio(row.Mean, t.Metric(reference, k).Mean)
			}
			if t.ShortenedBy != "" &&
				(t.scored.lacking != nil || e.Cell.Origins != t.Entries[t.scored.shortest].Cell.Origins) {
				row.Note = joinNotes(row.Note, noteShortened+t.ShortenedBy)
			}
		}
	}
}

// noteShortened starts the note of a cell that lost origins.
const noteShortened = "sample shortened by "

// shortenedBy names the cells that cost the others origins: the shortest, and those as short or with gaps.
func (t *groupStream) shortenedBy(c *commonOrigins) string {
	least := &t.Entries[c.shortest]
	switch {
	case least.Cell.Origins == t.Entries[t.longest].Cell.Origins && c.lacking == nil:
		return ""
	case least.Cell.Origins == t.Entries[t.longest].Cell.Origins:
		return t.Entries[c.firstLacking].Label
	case c.lacking != nil:
		return least.Label + " and " + t.Entries[c.firstLacking].Label
	}
	asShort := rowsWhere(len(t.Entries), func(i int) bool { return t.Entries[i].Cell.Origins == least.Cell.Origins })
	if len(asShort) == 1 {
		return least.Label
	}
	return least.Label + " and " + words.Count(len(asShort)-1, "other cell")
}
