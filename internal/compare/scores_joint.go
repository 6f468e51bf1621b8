package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
)

// DefaultSetCells bounds a confidence set, whose time grows with the square of its cells.
const DefaultSetCells = 2000

// BootstrapWarning is a sentence that must go with ConfidenceSet and SPA on a short sample, and else empty.
func (sc *Scores) BootstrapWarning() string {
	const few = 100
	if n := len(sc.Frame.Origins); n >= eval.MinOrigins && n < few {
		return fmt.Sprintf("On only %d origins the bootstrap's p-values tend to be too low.", n)
	}
	return ""
}

// ConfidenceSet is the model confidence set of a sample.
type ConfidenceSet struct {
	// Results are by entry. The set at level alpha is those with a p-value of at least alpha.
	Results []eval.Result
	// Note is a sentence on a set that could not be made, or that only the best entries entered.
	Note string
}

// Size counts the entries in the set at level alpha.
func (c *ConfidenceSet) Size(alpha float64) int {
	return len(rowsWhere(len(c.Results), func(i int) bool { return c.Results[i].PValue >= alpha }))
}

// Tested counts the entries that have a p-value.
func (c *ConfidenceSet) Tested() int { return c.Size(0) }

// ConfidenceSet computes the set. Beyond Options.SetCells different forecasts,
// only the best of them and the Reference enter, and the others get a note.
func (sc *Scores) ConfidenceSet(ctx context.Context) (*ConfidenceSet, error) {
	entries, o := sc.Sample.Entries, &sc.Sample.study.options
	set := &ConfidenceSet{Results: make([]eval.Result, len(entries))}
	most := cmp.Or(o.SetCells, DefaultSetCells)
	var entrants []int
	for _, i := range sc.Ranking {
		switch {
		case math.IsNaN(sc.Means[i]):
			set.Results[i] = eval.Undefined(sc.WhyUndefined(i))
		case entries[i].Twin != i:
		case len(entrants) < most || sc.Reference != NoBenchmark && i == entries[sc.Reference].Twin:
			entrants = append(entrants, i)
		default:
			set.Results[i] = eval.Undefined(fmt.Sprintf("not among the %d best, which alone entered the set", most))
			set.Note = fmt.Sprintf("Only the %d best cells and the benchmark's best entered the "+
				"confidence set, so it does not allow for the others.", most)
		}
	}
	slices.Sort(entrants)
	losses := make([][]float64, len(entrants))
	for k, i := range entrants {
		losses[k] = sc.scorer.score(nil, entries[i].Forecast).losses
	}
	results, err := eval.ConfidenceSet(ctx, losses, o.SetStatistic, o.bootstrap())
	if err != nil {
		return nil, err
	}
	for k, i := range entrants {
		if set.Results[i] = results[k]; results[k].Note != "" {
			set.Note = "There is no confidence set: " + results[k].Note + "."
		}
	}
	for i, e := range entries {
		if e.Twin != i && !math.IsNaN(sc.Means[i]) {
			set.Results[i] = set.Results[e.Twin]
			set.Results[i].Note = joinNotes(set.Results[i].Note, "identical to "+entries[e.Twin].Label)
		}
	}
	return set, nil
}

// SPA tests whether any entry beats the Reference. Its Rivals are by entry, with
// the test itself in the place of the Reference.
func (sc *Scores) SPA(ctx context.Context) (eval.Superiority, error) {
	entries := sc.Sample.Entries
	if sc.Reference == NoBenchmark {
		note := noteNoBenchmark(sc.Sample.study.Benchmark())
		return untested(note, slices.Repeat([]eval.Result{eval.Undefined(note)}, len(entries))), nil
	}
	byEntry := make([]eval.Result, len(entries))
	var rivals []int
	for i := range entries {
		if reason, found := sc.whyUntestable(i, sc.Reference); found {
			byEntry[i] = eval.Undefined(reason)
		} else {
			rivals = append(rivals, i)
		}
	}
	if len(rivals) == 0 {
		byEntry[sc.Reference].Note = cmp.Or(byEntry[sc.Reference].Note,
			"no other forecast differs from it and has a loss")
		return untested(byEntry[sc.Reference].Note, byEntry), nil
	}
	reference := sc.scorer.score(nil, entries[sc.Reference].Forecast)
	spa, err := eval.SPA(ctx, len(sc.Frame.Origins), len(rivals), func(k int, dst []float64) {
		gains(sc.scorer.score(dst, entries[rivals[k]].Forecast), reference)
	}, sc.Sample.study.options.bootstrap())
	if err != nil {
		return spa, err
	}
	for k, i := range rivals {
		byEntry[i] = spa.Rivals[k]
	}
	byEntry[sc.Reference], spa.Rivals = spa.Result, byEntry
	return spa, nil
}

func untested(why string, rivals []eval.Result) eval.Superiority {
	return eval.Superiority{Result: eval.Undefined(why), Lower: math.NaN(), Upper: math.NaN(), Rivals: rivals}
}
