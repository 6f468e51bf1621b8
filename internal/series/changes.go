package series

import (
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/store"
)

// A Change is the first day on which two versions of a pair's data differ.
type Change struct {
	Pair string
	Date store.Date
	// Revised is whether the earlier version reached that day. If not, days were only added.
	Revised bool
	// Column is the first whose value differs. It is empty if one version lacks the day.
	Column string
}

// FirstChanges compares the pairs that both panels have, in the columns that both have.
func FirstChanges(before, after Panel) (changes []Change) {
	earlier := make(map[string]*Series, len(before))
	for _, s := range before {
		earlier[s.Pair] = s
	}
	for _, s := range after {
		if old := earlier[s.Pair]; old != nil {
			if change, changed := firstChange(old, s); changed {
				changes = append(changes, change)
			}
		}
	}
	return changes
}

func firstChange(before, after *Series) (Change, bool) {
	same := 0 // days
	for same < min(len(before.Dates), len(after.Dates)) && before.Dates[same] == after.Dates[same] {
		same++
	}
	change := Change{Pair: after.Pair}
	for _, name := range append([]string{RV}, slices.Sorted(maps.Keys(after.Columns))...) {
		old, values := before.Columns[name], after.Columns[name]
		for day := 0; day < min(same, len(old)); day++ {
			if old[day] != values[day] && (!math.IsNaN(old[day]) || !math.IsNaN(values[day])) {
				same = day
				change.Column = name
			}
		}
	}
	var dates []store.Date
	for _, s := range []*Series{before, after} {
		if same < len(s.Dates) {
			dates = append(dates, s.Dates[same])
		}
	}
	if len(dates) == 0 {
		return Change{}, false
	}
	change.Date = slices.Min(dates)
	change.Revised = same < len(before.Dates)
	return change, true
}
