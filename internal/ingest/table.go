package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// part is what one file holds for one pair. Its variance may have missing values, and a table of
// regressors has none at all. Regressors for every pair have no Pair.
type part struct {
	series.Series
	entry       *Source
	basis       basis
	guessed     string               // the header, in lower case, if the basis is byDefault
	namedByPath bool                 // neither the table nor the entry names the pair
	prices      map[string][]float64 // if the basis is fromPrices
	priceNames  []string             // under which Columns has the prices, too
	noVariance  error                // why a table of regressors is nothing more

	// These count only if the pair's variance is used.
	refusal  error
	warnings []string
}

func (p *part) warnf(format string, args ...any) {
	p.warnings = append(p.warnings, p.Pair+": "+fmt.Sprintf(format, args...))
}

// tableReader turns one daily table into parts.
type tableReader struct {
	*tabular.Table
	entry     *Source
	given     map[string]string // the entry's columns, as they apply to this table
	oneOfMany bool              // its notes are to be merged with those of other files
}

func (r *tableReader) interpret() ([]*part, error) {
	if err := r.lengthen(); err != nil {
		return nil, err
	}
	l, err := r.findLayout()
	if err != nil {
		return nil, err
	}
	if err := l.readValues(); err != nil {
		return nil, err
	}
	r.Notes = slices.Insert(r.Notes, 0, r.Path+": "+l.describe())
	if err := l.dropDuplicates(); err != nil {
		return nil, err
	}
	var parts []*part
	for _, g := range l.groups {
		parts = append(parts, l.newPart(g))
	}
	if l.wide != nil {
		return l.splitWide(parts[0], l.groups[0].rows)
	}
	if at := slices.IndexFunc(l.values, func(v value) bool { return v.name == series.RV }); at >= 0 {
		l.judge(parts, slices.Repeat([]int{l.values[at].column}, len(parts)))
	}
	return parts, nil
}

// readValues reads every column that is used, and forgets the others.
func (l *layout) readValues() error {
	used := map[int]bool{}
	for _, j := range slices.Concat(l.wide, slices.Sorted(maps.Values(l.prices))) {
		if _, err := l.read(j); err != nil {
			return err
		}
		used[j] = true
	}
	for _, v := range l.values {
		switch _, err := l.read(v.column); {
		case err != nil && !v.optional:
			return err
		case err != nil && !used[v.column] && l.basis != fromPrices: // a volume is often spelled 1.2M
			l.Warnings = append(l.Warnings, err.Error()+"; the column is not used")
		}
		used[v.column] = true
	}
	maps.DeleteFunc(l.numbers, func(j int, _ []float64) bool { return !used[j] })
	return nil
}

func (l *layout) newPart(g group) *part {
	p := &part{entry: l.entry, basis: l.basis, prices: map[string][]float64{}}
	p.Series = series.Series{Pair: g.pair, Dates: pick(l.dates, g.rows), Columns: map[string][]float64{},
		Source: l.Path}
	if l.pair == nil && l.basis != noneAtAll {
		p.Pair = cmp.Or(l.entry.pair, l.Name)
		p.namedByPath = l.entry.pair == ""
	}
	for _, v := range l.values {
		if values := l.numbers[v.column]; values != nil {
			p.Columns[v.name] = pick(values, g.rows)
		}
		if v.name == series.RV && l.basis == byDefault {
			p.guessed = strings.ToLower(l.Columns[v.column].Name)
		}
	}
	for key, j := range l.prices {
		p.prices[key] = pick(l.numbers[j], g.rows)
		p.priceNames = append(p.priceNames, strings.ToLower(l.Columns[j].Name))
	}
	if l.noVariance != nil {
		p.noVariance = l.Errorf("%w", l.noVariance)
	}
	return p
}

// splitWide makes a part of each column of a wide table, with the columns that all share.
func (l *layout) splitWide(shared *part, rows []int) ([]*part, error) {
	var parts []*part
	seen := map[string]bool{}
	for _, j := range l.wide {
		p := *shared
		switch name := l.Columns[j].Name; {
		case len(l.wide) == 1 && (l.Headless || namesNothing(name)):
		case name == "":
			return nil, l.Errorf("column %d has numbers but no header to name its pair", j+1)
		case seen[fold(name)]:
			return nil, l.Errorf("two columns are headed %s; rename one", tabular.Quote(name))
		default:
			p.Pair = strings.Clone(name)
			seen[fold(name)] = true
		}
		p.Columns = maps.Clone(shared.Columns)
		p.Columns[cmp.Or(l.wideAs, series.RV)] = pick(l.numbers[j], rows)
		parts = append(parts, &p)
	}
	if l.basis != noneAtAll {
		l.judge(parts, l.wide)
	}
	return parts, nil
}
