package ingest

import (
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// join makes one series of the parts of each pair, and hands out the regressors.
func (d *Data) join(parts []*part, use Use) error {
	if len(parts) == 0 {
		return fault.New("there is no data entry")
	}
	demoteGuesses(parts)
	var regressors []*part
	var order []string
	byPair := map[string][]*part{}
	for _, p := range parts {
		pair := fold(p.Pair)
		switch {
		case p.Columns[series.RV] == nil:
			regressors = append(regressors, p)
			continue
		case byPair[pair] == nil:
			order = append(order, pair)
		}
		byPair[pair] = append(byPair[pair], p)
	}
	if len(order) == 0 {
		return regressors[0].noVariance
	}
	for _, pair := range order {
		merged, err := d.merge(byPair[pair])
		if err != nil {
			return err
		}
		if outlierRule(byPair[pair]) == "drop-low" {
			d.dropLowOutliers(merged)
		}
		d.Panel = append(d.Panel, merged)
	}
	if err := d.supply(regressors); err != nil {
		return err
	}
	return d.review(byPair, use)
}

// merge unites the days and columns of one pair's parts.
func (d *Data) merge(parts []*part) (*series.Series, error) {
	if len(parts) == 1 {
		return &parts[0].Series, nil
	}
	merged := &series.Series{Pair: parts[0].Pair, Columns: map[string][]float64{}}
	var sources []string
	for _, p := range parts {
		merged.Dates = append(merged.Dates, p.Dates...)
		merged.Simulated = merged.Simulated || p.Simulated
		sources = append(sources, p.Source)
	}
	slices.Sort(merged.Dates)
	merged.Dates, merged.Source = slices.Compact(merged.Dates), tabular.Some(slices.Compact(sources))
	overruled := 0
	for i, p := range parts {
		for _, name := range slices.Sorted(maps.Keys(p.Columns)) {
			if merged.Columns[name] == nil {
				merged.Columns[name] = lists.NaNs(len(merged.Dates))
			}
			column := merged.Columns[name]
			for day, value := range p.Columns[name] {
				at, _ := slices.BinarySearch(merged.Dates, p.Dates[day])
				switch {
				case math.IsNaN(value), value == column[at]:
				case math.IsNaN(column[at]):
					column[at] = value
				default:
					earlier := holder(parts[:i], name, p.Dates[day])
					keepsLast, err := p.overrules(earlier, name, day, column[at])
					if err != nil {
						return nil, err
					}
					if overruled++; keepsLast {
						column[at] = value
					}
				}
			}
		}
	}
	if overruled > 0 {
		d.notef("%s: the files differ in %s, settled by `duplicates`", merged.Pair, words.Count(overruled, "value"))
	}
	return merged, nil
}

// holder returns the first part with a value of a column on a date. There is one.
func holder(parts []*part, name string, date store.Date) *part {
	return parts[slices.IndexFunc(parts, func(p *part) bool {
		day, found := slices.BinarySearch(p.Dates, date)
		return found && p.Columns[name] != nil && !math.IsNaN(p.Columns[name][day])
	})]
}

// overrules says whether the part's value replaces a different one from an earlier part.
func (p *part) overrules(earlier *part, name string, day int, value float64) (bool, error) {
	for _, rule := range []string{p.entry.duplicates, earlier.entry.duplicates} {
		if rule == "first" || rule == "last" {
			return rule == "last", nil
		}
	}
	advice := "name one otherwise with `pair`, part them with `from` and `to`, " +
		"or set `duplicates: first` or `duplicates: last`"
	if p.basis == asWide {
		advice += "; if a wide table holds another measure, say which, as in `columns: {ret: \"*\"}`"
	}
	return false, p.entry.errorf("%s has two values of %s on %s: %g in %s and %g in %s; %s",
		p.Pair, name, p.Dates[day], value, earlier.Source, p.Columns[name][day], p.Source, advice)
}
