package ingest

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

func (s *Source) keeps(date store.Date) bool {
	return (s.from == nil || date >= *s.from) && (s.to == nil || date <= *s.to)
}

// label names the entry in notes.
func (s *Source) label() string {
	if s.simulation != nil {
		return "simulate"
	}
	return tabular.Some(s.paths)
}

// formulaHint gives a likely cause of an empty column: scripts write formulas without their results.
func (s *Source) formulaHint() string {
	if !slices.ContainsFunc(s.paths, func(path string) bool { return strings.EqualFold(filepath.Ext(path), ".xlsx") }) {
		return ""
	}
	return "; if the cells hold formulas, open and save the workbook in a spreadsheet program, which stores their " +
		"values"
}

// selectParts gives the entry's parts their variance, and keeps the days that it asks for.
func (s *Source) selectParts(parts []*part, data *Data) ([]*part, error) {
	parts, err := s.convertPrices(parts, data)
	if err != nil {
		return nil, err
	}
	first, last := store.Date(math.MaxInt32), store.NoDate
	var kept []*part
	var empty, dropped []string
	hasDays := map[string]bool{}
	emptyCells := 0
	for _, p := range parts {
		if s.unit == volatility {
			p.squareVolatilities()
		}
		if len(p.Dates) > 0 {
			first, last = min(first, p.Dates[0]), max(last, p.Dates[len(p.Dates)-1])
		}
		keepDays(&p.Series, func(day int) bool { return s.keeps(p.Dates[day]) })
		if rv := p.Columns[series.RV]; rv != nil {
			if n := keepDays(&p.Series, func(day int) bool { return !math.IsNaN(rv[day]) }); n > 0 {
				empty = append(empty, fmt.Sprintf("%s %d", p.Pair, n))
				emptyCells += n
			}
		}
		if rv := p.Columns[series.RV]; rv != nil && s.nonpositive == "drop" {
			for _, date := range nonpositiveDays(&p.Series) {
				dropped = append(dropped, p.Pair+" "+date)
			}
			keepDays(&p.Series, func(day int) bool { return rv[day] > 0 })
		}
		if len(p.Dates) > 0 {
			kept, hasDays[p.Pair] = append(kept, p), true
		}
	}
	if len(kept) == 0 {
		if s.from == nil && s.to == nil || last < first {
			return nil, s.errorf("%s has no day with a variance%s", s.label(), s.formulaHint())
		}
		return nil, s.errorf("from and to leave no day of %s, which runs from %s to %s", s.label(), first, last)
	}
	if s.unit == volatility {
		data.notef("%s: the values are squared, by `unit: volatility`", s.label())
	}
	if emptyCells > 0 {
		data.notef("%s: %s, each a day without trading: %s", s.label(),
			words.Count(emptyCells, "empty cell"), tabular.Some(empty))
	}
	if len(dropped) > 0 {
		data.notef("%s: `nonpositive: drop` dropped %s: %s", s.label(),
			words.Count(len(dropped), "day"), tabular.Some(dropped))
	}
	withoutDays := slices.DeleteFunc(pairsOf(parts), func(pair string) bool { return hasDays[pair] })
	if len(withoutDays) > 0 {
		data.warnf("%s: left out, for want of any day: %s", s.label(), tabular.Some(withoutDays))
	}
	return kept, nil
}

// selectPair takes one pair of several, or names the only one.
func (s *Source) selectPair(parts []*part, data *Data) ([]*part, error) {
	if s.pair == "" {
		return parts, nil
	}
	pairs := pairsOf(parts)
	chosen := slices.DeleteFunc(slices.Clone(parts), func(p *part) bool {
		return p.Pair != "" && fold(p.Pair) != fold(s.pair)
	})
	if len(chosen) == 0 {
		if len(pairs) != 1 {
			return nil, s.errorf("%s has no pair %q; %s", s.label(), s.pair, fault.Suggest(s.pair, pairs))
		}
		data.notef("%s: %s is named %s", s.label(), pairs[0], s.pair)
		chosen = parts
	}
	for _, p := range chosen {
		p.Pair = s.pair
		p.namedByPath = false
	}
	return chosen, nil
}

// pairsOf returns each name once, in order.
func pairsOf(parts []*part) []string {
	return lists.Unique(lists.Map(parts, func(p *part) string { return p.Pair }))
}

// keepDays drops the other days and counts them. It copies, since parts share slices.
func keepDays(p *series.Series, keeps func(day int) bool) (dropped int) {
	kept := make([]bool, len(p.Dates))
	for day := range kept {
		if kept[day] = keeps(day); !kept[day] {
			dropped++
		}
	}
	if dropped == 0 {
		return 0
	}
	columns := make(map[string][]float64, len(p.Columns))
	for name, values := range p.Columns {
		columns[name] = tabular.Where(values, kept)
	}
	p.Dates, p.Columns = tabular.Where(p.Dates, kept), columns
	return dropped
}
