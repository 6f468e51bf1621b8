package compare

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Outcome says whether the real-time choice beat the benchmark's best cell.
type Outcome string

// The outcomes.
const (
	Supported Outcome = "supported" // the one-sided cosine test rejects at VerdictLevel
	Unclear   Outcome = "unclear"   // a gain that the test does not support
	NoGain    Outcome = "no gain"
	TooShort  Outcome = "too short" // there are too few origins for the test, or nothing to compare
)

// VerdictLevel is the p-value below which a gain is supported.
const VerdictLevel = 0.05

// Verdict says what a sweep was worth, on the origins that have a choice and a realized value.
type Verdict struct {
	Group // without a Pair for several pairs together
	N     int
	// The benchmark's best entry, the best of all, and the leader at the newest origin. Each is nil where
	// there is none, and for several pairs together.
	Reference, Hindsight, Next *Entry
	// PassedOver has a better score than Next, but its newest forecast was filtered. It is mostly nil.
	PassedOver *Entry
	// The mean losses of Hindsight and of the choice over that of Reference; for several pairs, their medians.
	HindsightRatio, RealtimeRatio float64
	// Result is the one-sided cosine test that the choice is better. Its Note says why there is none.
	eval.Result
	Outcome    Outcome
	Influences []Influence // on the losses of Reference, Hindsight and the choice
	Caveat     string      // for several pairs: why the ratio and the test may disagree, and the pairs that they lack
}

func newVerdict(g Group, n int) Verdict {
	return Verdict{Group: g, N: n, HindsightRatio: math.NaN(), RealtimeRatio: math.NaN(), Result: eval.Undefined("")}
}

// Remark joins the note, the caveat and the influences.
func (v *Verdict) Remark() string {
	return joinNotes(append([]string{v.Note, v.Caveat}, lists.Map(v.Influences, Influence.String)...)...)
}

// decide sets the outcome from the ratio and the test.
func (v *Verdict) decide(overlap int) {
	switch {
	case v.N < eval.CosineOrigins(overlap) || math.IsNaN(v.HindsightRatio):
		v.Outcome = TooShort
	case v.PValue < VerdictLevel:
		v.Outcome = Supported
	case v.RealtimeRatio < 1 && v.Note != noteChoiceIdentical:
		v.Outcome = Unclear
	default:
		v.Outcome = NoGain
	}
}

const noteChoiceIdentical = "the choice was the benchmark's best cell throughout"

// judge returns the choices of a batch, and sets the verdicts. It reads the two cells that each rests on again.
func (p *pass) judge(ctx context.Context, batch []*groupStream) ([]*Choice, error) {
	var places []groupEntry
	references, hindsights := make([]int, len(batch)), make([]int, len(batch))
	forecasts := map[groupEntry]*[]float64{}
	for k, t := range batch {
		mean := func(i int) float64 { return t.chooser.means[i] }
		references[k] = p.Study.reference(t.Entries, mean)
		hindsights[k] = slices.MinFunc(allRows(len(t.Entries)), func(i, j int) int { return ByLoss(mean(i), mean(j)) })
		for _, i := range []int{references[k], hindsights[k]} {
			if at := (groupEntry{t, i}); i != NoBenchmark && !math.IsNaN(mean(i)) && forecasts[at] == nil {
				places = append(places, at)
				forecasts[at] = new([]float64)
			}
		}
	}
	err := p.scan(ctx, places, forecastColumns, func(at groupEntry, rows *store.Forecasts) {
		*forecasts[at] = at.chosen.align(nil, at.entry, rows, at.factor(at.entry))
	})
	if err != nil {
		return nil, err
	}
	choices := make([]*Choice, len(batch))
	for k, t := range batch {
		series := func(i int) *verdictEntry {
			if forecast := forecasts[groupEntry{t, i}]; forecast != nil {
				return &verdictEntry{&t.Entries[i], *forecast, t.chooser.pastLosses(nil, *forecast)}
			}
			return nil
		}
		choices[k] = t.chooser.judge(series(references[k]), series(hindsights[k]))
		if t.Verdict.Reference == nil {
			t.Verdict.Note = t.chooser.whyNoVerdict(references[k], p.Study)
		}
	}
	return choices, nil
}

// verdictEntry is an entry that a verdict rests on.
type verdictEntry struct {
	entry    *Entry
	forecast []float64 // at the frame's origins
	losses   []float64 // at the past ones
}

// judge sets the group's verdict. reference and hindsight are nil if there is no such entry with a loss.
func (c *chooser) judge(reference, hindsight *verdictEntry) *Choice {
	choice, losses := c.choice()
	v, loss := &c.Verdict, c.past.loss
	*v = newVerdict(c.Group, c.to-c.from)
	defer v.decide(choice.overlap)
	if n := len(choice.Members); n > 0 {
		v.Next = &c.Entries[choice.Members[n-1][0]]
		v.PassedOver = c.passedOver(choice.Members[n-1][0])
	}
	if hindsight != nil {
		v.Hindsight = hindsight.entry
	}
	if reference == nil {
		return choice
	}
	v.Reference = reference.entry
	choice.referenceMean = c.verdictMean(reference.losses)
	v.HindsightRatio = ratio(loss.Report(c.verdictMean(hindsight.losses)), loss.Report(choice.referenceMean))
	v.RealtimeRatio = ratio(loss.Report(c.verdictMean(losses)), loss.Report(choice.referenceMean))
	c.findInfluence(reference.entry.Label, reference.losses)
	if hindsight.entry != reference.entry {
		c.findInfluence(hindsight.entry.Label, hindsight.losses)
	}
	if math.IsNaN(v.RealtimeRatio) {
		v.Note = "the choice's loss is undefined, as for a forecast <= 0"
		return choice
	}
	choice.GainOrigins = c.past.Origins[c.from:c.to]
	choice.Gains = make([]float64, v.N)
	from, to := c.pastRows[c.from], c.pastRows[c.to-1]+1
	if eval.Identical(choice.Forecast[from-c.first:to-c.first], reference.forecast[from:to]) {
		v.Note = noteChoiceIdentical
		return choice
	}
	c.findInfluence("", losses)
	for t := range choice.Gains {
		choice.Gains[t] = reference.losses[c.from+t] - losses[c.from+t]
	}
	v.Result = eval.CosineTest(choice.Gains, choice.overlap, true)
	if name := c.shortenedBy(&c.chosen); name != "" && v.N < eval.CosineOrigins(choice.overlap) {
		v.Note = joinNotes(v.Note, noteShortened+name)
	}
	return choice
}

func (c *chooser) findInfluence(label string, pastLosses []float64) {
	found := c.past.findInfluence(c.Group, label, c.from, pastLosses[c.from:c.to])
	c.Verdict.Influences = append(c.Verdict.Influences, found...)
}

// whyNoVerdict explains a verdict without a reference.
func (c *chooser) whyNoVerdict(reference int, s *Study) string {
	benchmark := s.Benchmark()
	switch {
	case s.filtersOutBenchmark:
		return "the filters leave out the benchmark " + benchmark
	case c.Entries[c.chosen.shortest].Cell.LookAhead:
		return "every cell looks ahead"
	case c.to == c.from && len(c.pastRows) > 0 && c.first <= c.pastRows[len(c.pastRows)-1]:
		return "no origin with a choice lies in the period"
	case c.to == c.from:
		note := fmt.Sprintf("the cells share %s with a loss, and the burn-in takes %s",
			words.Count(len(c.pastRows), "origin"), words.Count(c.settings.BurnIn, "day"))
		if name := c.shortenedBy(&c.chosen); name != "" {
			note = joinNotes(note, noteShortened+name)
		}
		return note
	case reference == NoBenchmark:
		return "the benchmark " + benchmark + " is not among the finished cells"
	case c.Entries[reference].Cell.LookAhead:
		return "the benchmark " + benchmark + " looks ahead"
	default:
		return "the benchmark's loss is undefined"
	}
}
