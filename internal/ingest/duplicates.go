package ingest

import (
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
)

// dropDuplicates leaves each group one row for each date that the entry keeps.
func (l *layout) dropDuplicates() error {
	groups, dates := l.groups, l.dates
	var columns [][]float64
	for _, values := range l.numbers {
		if values != nil {
			columns = append(columns, values)
		}
	}
	var copies, overruled []string
	for i := range groups {
		g := &groups[i]
		kept := g.rows[:0]
		for _, row := range g.rows {
			last := len(kept) - 1
			switch {
			case last < 0 || dates[kept[last]] != dates[row]:
				kept = append(kept, row)
			case !l.entry.keeps(dates[row]):
			case !slices.ContainsFunc(columns, func(c []float64) bool { return !sameValue(c[row], c[kept[last]]) }):
				copies = append(copies, l.Place(row))
			case l.entry.duplicates == "first":
				overruled = append(overruled, l.Place(row))
			case l.entry.duplicates == "last":
				overruled = append(overruled, l.Place(kept[last]))
				kept[last] = row
			default:
				subject := dates[row].String()
				if len(groups) > 1 {
					subject = fmt.Sprintf("%s on %s", g.pair, dates[row])
				}
				return l.RowError(row, "there are two different rows for %s, here and on %s; %s",
					subject, l.Place(kept[last]), l.adviceOnTwo(row, kept[last]))
			}
		}
		g.rows = kept
	}
	if len(copies) > 0 {
		l.Warnf("dropped %s that only repeated another: %s", words.Count(len(copies), "row"), tabular.Some(copies))
	}
	if len(overruled) > 0 {
		l.Notef("`duplicates: %s` dropped %s: %s", l.entry.duplicates,
			words.Count(len(overruled), "row"), tabular.Some(overruled))
	}
	return nil
}

func sameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// adviceOnTwo says what to do about two rows for one day. They may be of two instruments.
func (l *layout) adviceOnTwo(a, b int) string {
	advice := "remove one, or set `duplicates: first` or `duplicates: last`"
	for j := range l.Columns {
		c := &l.Columns[j]
		if c != l.pair && holdsNames(c) && tabular.CellText(c, a) != tabular.CellText(c, b) {
			return fmt.Sprintf("if column %s tells two instruments apart, set %s; else %s",
				tabular.Quote(c.Name), l.hint(pairKey, j), advice)
		}
	}
	return advice
}
