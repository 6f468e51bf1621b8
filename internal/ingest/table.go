package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// part is what one file holds for one pair. Its variance may have missing
// values, and a table of regressors has none at all. Regressors for every
// pair have no Pair.
type part struct {
	series.Series
	entry *Source
	// guessed is the name of a column that was taken for the variance only for want of another.
	guessed string
	// noVariance says why a table of regressors is nothing more.
	noVariance error
}

// tableReader turns one daily table into parts.
type tableReader struct {
	*tabular.Table
	entry *Source
	parts []*part
}

// group is the rows of a table that belong to one pair.
type group struct {
	pair string
	rows []int
}

// interpret turns a table into parts.
func (r *tableReader) interpret() error {
	if r.Rows() == 0 {
		return r.Errorf("the table has a header but no rows")
	}
	l, err := r.layoutOf()
	if err != nil {
		return err
	}
	dates, err := r.Dates(l.date)
	if err != nil {
		return err
	}
	columns, err := r.readValues(l)
	if err != nil {
		return err
	}
	groups, err := r.groupRows(l)
	if err != nil {
		return err
	}
	wide := make([][]float64, len(l.wide))
	for i, j := range l.wide {
		if wide[i], err = r.Numbers(&r.Columns[j]); err != nil {
			return err
		}
	}
	r.Notes = slices.Insert(r.Notes, 0, r.Path+": "+l.describe())
	r.warnOfVolatilities(l)
	if err := r.orderRows(groups, dates, append(slices.Collect(maps.Values(columns)), wide...)); err != nil {
		return err
	}
	for _, g := range groups {
		r.parts = append(r.parts, r.newPart(l, g, dates, columns))
	}
	if l.wide != nil {
		return r.spread(l, r.parts[0], groups[0].rows, wide)
	}
	return nil
}

func (r *tableReader) readValues(l *layout) (map[string][]float64, error) {
	columns := map[string][]float64{}
	byPosition := map[int][]float64{}
	for _, v := range l.values {
		values, done := byPosition[v.column]
		if !done {
			var err error
			values, err = r.Numbers(&l.Columns[v.column])
			switch {
			case err != nil && !v.optional:
				return nil, err
			case err != nil:
				r.Warnings = append(r.Warnings, err.Error()+"; the column is not used")
			}
			byPosition[v.column] = values
		}
		if values != nil {
			columns[v.name] = values
		}
	}
	return columns, nil
}

// groupRows splits a long table by pair, whatever the letter case.
func (r *tableReader) groupRows(l *layout) ([]group, error) {
	if l.pair == nil {
		all := group{rows: make([]int, l.Rows())}
		for row := range all.rows {
			all.rows[row] = row
		}
		if l.variance == nil {
			all.pair = cmp.Or(r.entry.pair, r.Name)
		}
		return []group{all}, nil
	}
	var groups []group
	spelled, folded := map[string]int{}, map[string]int{}
	for row := range l.Rows() {
		name := tabular.CellText(l.pair, row)
		at, ok := spelled[name]
		if !ok {
			if name == "" {
				return nil, r.RowError(row, "the row has no pair in column %s", tabular.Quote(l.pair.Name))
			}
			if at, ok = folded[fold(name)]; ok {
				r.Warnf("%s is taken to be %s", name, groups[at].pair)
			} else {
				at, groups = len(groups), append(groups, group{pair: strings.Clone(name)})
			}
			spelled[name], folded[fold(name)] = at, at
		}
		groups[at].rows = append(groups[at].rows, row)
	}
	r.warnOfStrays(groups)
	return groups, nil
}

// warnOfStrays points out names that are so rare that they may be slips of the pen.
func (r *tableReader) warnOfStrays(groups []group) {
	const rare, common = 2, 20
	if !slices.ContainsFunc(groups, func(g group) bool { return len(g.rows) >= common }) {
		return
	}
	var strays []string
	for _, g := range groups {
		if len(g.rows) <= rare {
			strays = append(strays, tabular.Quote(g.pair)+" on "+r.Place(g.rows[0]))
		}
	}
	if len(strays) > 0 {
		r.Warnf("a pair with hardly any rows may be another one misspelled: %s", tabular.Some(strays))
	}
}

// orderRows sorts each group by date, and leaves it one row for each date that the entry keeps.
func (r *tableReader) orderRows(groups []group, dates []store.Date, columns [][]float64) error {
	var copies, overruled []string
	for i := range groups {
		g := &groups[i]
		byDate := func(a, b int) int { return cmp.Compare(dates[a], dates[b]) }
		if !slices.IsSortedFunc(g.rows, byDate) {
			slices.SortStableFunc(g.rows, byDate)
		}
		kept := g.rows[:0]
		for _, row := range g.rows {
			last := len(kept) - 1
			switch {
			case last < 0 || dates[kept[last]] != dates[row]:
				kept = append(kept, row)
			case !r.entry.keeps(dates[row]):
			case !slices.ContainsFunc(columns, func(c []float64) bool { return !sameValue(c[row], c[kept[last]]) }):
				copies = append(copies, r.Place(row))
			case r.entry.duplicates == "first":
				overruled = append(overruled, r.Place(row))
			case r.entry.duplicates == "last":
				overruled = append(overruled, r.Place(kept[last]))
				kept[last] = row
			default:
				subject := dates[row].String()
				if len(groups) > 1 {
					subject = fmt.Sprintf("%s on %s", g.pair, dates[row])
				}
				return r.RowError(row, "there are two different rows for %s, here and on %s; remove one, or set `duplicates: first` or `duplicates: last`",
					subject, r.Place(kept[last]))
			}
		}
		g.rows = kept
	}
	if len(copies) > 0 {
		r.Warnf("dropped %s that only repeated another: %s", words.Count(len(copies), "row"), tabular.Some(copies))
	}
	if len(overruled) > 0 {
		r.Notef("`duplicates: %s` dropped %s: %s", r.entry.duplicates, words.Count(len(overruled), "row"), tabular.Some(overruled))
	}
	return nil
}

func sameValue(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func (r *tableReader) newPart(l *layout, g group, dates []store.Date, columns map[string][]float64) *part {
	p := &part{entry: r.entry, Series: series.Series{Pair: g.pair, Dates: pick(dates, g.rows), Columns: map[string][]float64{}, Source: r.Path}}
	for name, values := range columns {
		p.Columns[name] = pick(values, g.rows)
	}
	if l.variance != nil {
		p.noVariance = l.Errorf("%w", l.variance)
	}
	if l.guessed {
		at := slices.IndexFunc(l.values, func(v value) bool { return v.name == series.RV })
		p.guessed = strings.ToLower(l.Columns[l.values[at].column].Name)
	}
	return p
}

// spread makes a part of each column of a wide table, with the columns that all share.
func (r *tableReader) spread(l *layout, shared *part, rows []int, variances [][]float64) error {
	r.parts = nil
	seen := map[string]bool{}
	for i, j := range l.wide {
		p := *shared
		switch name := l.Columns[j].Name; {
		case len(l.wide) == 1 && (l.Headless || namesNothing(name)):
		case name == "":
			return l.Errorf("column %d has numbers but no header to name its pair", j+1)
		case seen[fold(name)]:
			return l.Errorf("two columns are headed %s; rename one", tabular.Quote(name))
		default:
			p.Pair, seen[fold(name)] = strings.Clone(name), true
		}
		p.Columns = maps.Clone(shared.Columns)
		p.Columns[series.RV] = pick(variances[i], rows)
		r.parts = append(r.parts, &p)
	}
	return nil
}
