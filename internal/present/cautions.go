package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// VerdictInfluences returns the influences on the losses that the verdicts rest on.
func VerdictInfluences(s *compare.Summary) (found []compare.Influence) {
	for _, g := range s.Groups {
		found = append(found, g.Verdict.Influences...)
	}
	return found
}

// InfluenceNotes names each episode of a pair once. Single origins come first, since they may be faults of
// the data, and then the larger shares. The first few get a sentence each, and the others a list.
func InfluenceNotes(influences []compare.Influence) (notes []string) {
	const mostListed = 12
	influences = slices.Clone(influences)
	slices.SortStableFunc(influences, func(a, b compare.Influence) int {
		return cmp.Or(min(a.Origins, 2)-min(b.Origins, 2), cmp.Compare(b.Share, a.Share))
	})
	named := map[string][]store.Date{} // by pair
	var others []string
	for _, in := range influences {
		reach := store.Date(2 * in.Horizon) // in calendar days, within which targets overlap
		if slices.ContainsFunc(named[in.Pair],
			func(day store.Date) bool { return max(day-in.First, in.First-day) < reach }) {
			continue
		}
		named[in.Pair] = append(named[in.Pair], in.First)
		if len(notes) < mostNotes {
			notes = append(notes, fmt.Sprintf("Influence: in %s, %s.", in.Group, in))
		} else {
			others = append(others, in.Pair+" "+in.First.String())
		}
	}
	if len(others) > 0 {
		notes = append(notes, "Over a quarter of a loss also comes from the origins at or just after "+
			words.Some(others, mostListed, ", ")+".")
	}
	return notes
}

// AbsurdNotes names the largest absurd forecasts, one for each pair.
func AbsurdNotes(s *compare.Summary) (notes []string) {
	groups := slices.DeleteFunc(slices.Clone(s.Groups), func(g *compare.GroupSummary) bool {
		return g.Absurd.Entries == 0
	})
	slices.SortStableFunc(groups, func(a, b *compare.GroupSummary) int {
		return cmp.Compare(b.Absurd.Factor, a.Absurd.Factor)
	})
	cells, seen := 0, map[string]bool{}
	var others []string
	for _, g := range groups {
		a := g.Absurd
		if cells += a.Entries; seen[g.Pair] {
			continue
		}
		seen[g.Pair] = true
		if len(notes) < mostNotes {
			notes = append(notes,
				fmt.Sprintf("Absurd forecast: at origin %s, %s (%s) forecasts %s times the largest realized value.",
					a.Origin, g.Entries[a.Entry].Label, g.Group, roughly(a.Factor)))
		} else {
			others = append(others, g.Pair+" "+a.Origin.String())
		}
	}
	if len(notes) == 0 {
		return nil
	}
	last := &notes[len(notes)-1]
	if len(others) > 0 {
		*last += " Also: " + words.Some(others, 6, ", ") + "."
	}
	if cells > len(notes) {
		*last += fmt.Sprintf(" In all, %s exceed it %d times over.", words.Count(cells, "cell"), compare.AbsurdFactor)
	}
	*last += " `filter: range` replaces such forecasts."
	return notes
}

// roughly keeps two digits of a number above 10.
func roughly(x float64) string {
	if x >= 1e12 {
		return table.Significant(x, 2).String()
	}
	unit := math.Pow(10, math.Floor(math.Log10(x))-1)
	return words.Grouped(int64(math.Round(x/unit) * unit))
}

// Cautions are the notes that could change an answer: on outside forecasts, on these influences, and on
// absurd forecasts.
func Cautions(s *compare.Summary, influences []compare.Influence) []string {
	var warnings []string
	for _, g := range s.Groups {
		for _, warning := range g.Warnings {
			warnings = append(warnings, g.String()+": "+warning)
		}
	}
	warnings = atMost(warnings, mostNotes, "more such: see `volgrid eval --details`.")
	return slices.Concat(warnings, InfluenceNotes(influences), AbsurdNotes(s))
}

func verdictCautions(s *compare.Summary) []string {
	return append(Cautions(s, VerdictInfluences(s)), Notes(s.Study)...)
}

func acrossCautions(s *compare.Summary, influences []compare.Influence) []string {
	return slices.Concat(Cautions(s, influences), sampleNotes(s, 0), Notes(s.Study))
}
