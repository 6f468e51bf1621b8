package compare

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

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
	Shortener    string // names the cells that shortened the common sample; empty if none did
	Longest      int    // the most origins that a cell has, but for the live ones
	Verdict      Verdict
	Absurd       Absurd

	losses     []eval.Loss
	metrics    []store.Metric   // by entry and loss
	influences []eval.Influence // the same, with a date for First
	origins    [][]store.Date   // by loss, until the second pass is over
	overlap    int              // of those origins
	pooled     []*pooledPart    // by entry and loss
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

// Influence is an origin, or a run of origins, that makes over a quarter of a mean loss.
type Influence struct {
	Group
	Label   string // of the cell; empty for the real-time choice
	Loss    eval.Loss
	First   store.Date
	Origins int
	Share   float64
}

// String says what the influence is, without its group.
func (in Influence) String() string {
	subject := fmt.Sprintf("the origin %s makes", in.First)
	if in.Origins > 1 {
		subject = fmt.Sprintf("the %d origins from %s make", in.Origins, in.First)
	}
	return fmt.Sprintf("%s %.0f%% of the %s of %s",
		subject, 100*in.Share, strings.ToUpper(string(in.Loss)), cmp.Or(in.Label, "the real-time choice"))
}

// Influences returns those on the losses of some entries, of which NoBenchmark has none.
func (g *GroupSummary) Influences(loss int, entries ...int) (found []Influence) {
	for _, i := range entries {
		if row := i*len(g.losses) + loss; i != NoBenchmark && g.influences[row].Origins > 0 {
			in := g.influences[row]
			found = append(found, Influence{g.Group, g.Entries[i].Label, g.losses[loss], store.Date(in.First), in.Origins, in.Share})
		}
	}
	return found
}

// AbsurdFactor is how many times the largest realized value a forecast must be to be called absurd.
const AbsurdFactor = 10

// Absurd counts a group's entries with an absurd forecast, and describes the largest of those forecasts.
type Absurd struct {
	Entries int
	Entry   int
	Origin  store.Date
	Factor  float64 // over the largest realized value
}

func (v *visit) findAbsurd() {
	at, forecast := largestOf(v.rows.Forecast)
	factor := forecast * v.factor(v.entry) / v.largest
	if !(v.largest > 0 && factor > AbsurdFactor) {
		return
	}
	v.mutex.Lock()
	defer v.mutex.Unlock()
	a := &v.Absurd
	if a.Entries++; factor > a.Factor || factor == a.Factor && v.entry < a.Entry {
		*a = Absurd{Entries: a.Entries, Entry: v.entry, Origin: v.rows.Origin[at], Factor: factor}
	}
}

// largestOf passes over NaN, and is 0 if no value is above that.
func largestOf(x []float64) (at int, largest float64) {
	for t, value := range x {
		if value > largest {
			at, largest = t, value
		}
	}
	return at, largest
}

// record writes an entry's rows, but for the figures against the reference.
func (v *visit) record(s *Study) {
	e := &v.Entries[v.entry]
	var against *store.Cell
	benchmark := &v.own
	if e.Benchmark != NoBenchmark {
		against = v.Entries[e.Benchmark].Cell
		if e.Benchmark != v.entry {
			benchmark = v.held[place{v.tally, e.Benchmark}]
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
		if in := eval.FindInfluence(own.losses, scorer.dm.Overlap); in.Origins > 0 {
			in.First = int(scorer.Origins[in.First])
			v.influences[v.entry*len(v.scorers)+k] = in
		}
	}
}

// conclude finds the references once every mean is known, and keeps what the second pass needs.
func (t *tally) conclude(s *Study) {
	t.Shortener = t.shortener(&t.scored)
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
			if t.Shortener != "" && (t.scored.lacking != nil || e.Cell.Origins != t.Entries[t.scored.shortest].Cell.Origins) {
				row.Note = joinNotes(row.Note, shortenedBy+t.Shortener)
			}
		}
	}
}

// shortenedBy starts the note of a cell that lost origins.
const shortenedBy = "sample shortened by "

// shortener names the cells that cost the others origins: the shortest, and those as short or with gaps.
func (t *tally) shortener(c *commonOrigins) string {
	least := &t.Entries[c.shortest]
	switch {
	case least.Cell.Origins == t.Entries[t.longest].Cell.Origins && c.lacking == nil:
		return ""
	case least.Cell.Origins == t.Entries[t.longest].Cell.Origins:
		return t.Entries[c.lacker].Label
	case c.lacking != nil:
		return least.Label + " and " + t.Entries[c.lacker].Label
	}
	asShort := rowsWhere(len(t.Entries), func(i int) bool { return t.Entries[i].Cell.Origins == least.Cell.Origins })
	if len(asShort) == 1 {
		return least.Label
	}
	return least.Label + " and " + words.Count(len(asShort)-1, "other cell")
}

// denominators returns the entries that the second pass tests against.
func (t *tally) denominators() []int {
	entries := distinct(slices.Concat(t.References, t.Denominators), func(i int) int { return i })
	return slices.DeleteFunc(entries, func(i int) bool { return i == NoBenchmark })
}

// test runs an entry's cosine tests against the references, and computes its part in the tests across pairs.
func (v *visit) test() {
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
			mean := v.held[place{v.tally, against}].scores[k].mean
			part.sums = v.cosineSums(k, against, part.calendar).Times(1 / mean)
		}
	}
}

// differs reports whether the visited forecasts are not those of a held entry.
func (v *visit) differs(against int) bool {
	return slices.ContainsFunc(v.summed, func(s summed) bool { return s.against == against }) ||
		!eval.Identical(v.own.forecast, v.held[place{v.tally, against}].forecast)
}

// summed is what cosineSums has computed for the visited entry. Most of its calls repeat an earlier one.
type summed struct {
	loss, against int
	calendar      *calendar
	sums          eval.CosineSums
}

// cosineSums returns those of the gains over a held entry: on the group's origins or, if there is a calendar,
// spread over its dates and divided by the pairs that have each.
func (v *visit) cosineSums(loss, against int, on *calendar) eval.CosineSums {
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

func noteNoBenchmark(baseline string) string {
	return "its benchmark " + baseline + " is not among the finished cells"
}

// caveats returns what a reader of a cell's figures must know. first is the cell
// whose target the group is scored on; benchmark may be nil.
func caveats(c, benchmark, first *store.Cell) string {
	note := ""
	switch {
	case c.LookAhead:
		note = "look-ahead"
	case benchmark != nil && benchmark.LookAhead:
		note = "its benchmark looks ahead"
	}
	if benchmark != nil && benchmark.Window != c.Window && min(benchmark.Window, c.Window) != noWindow {
		note = joinNotes(note, "its benchmark has window "+Value(benchmark, keyWindow))
	}
	if targetFactor(c, first) != 1 {
		note = joinNotes(note, "rescaled to target "+Value(first, keyTarget))
	}
	return note
}
