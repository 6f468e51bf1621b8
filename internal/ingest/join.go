package ingest

import (
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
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

// demoteGuesses makes a regressor of the lone column of a table such as
// date,pair,iv, where another entry has the variance of those days.
func demoteGuesses(parts []*part) {
	named := map[string][]*part{}
	for _, p := range parts {
		if p.guessed == "" && p.Columns[series.RV] != nil {
			named[fold(p.Pair)] = append(named[fold(p.Pair)], p)
		}
	}
	demoted := map[string]bool{} // by file
	for _, p := range parts {
		for _, other := range named[fold(p.Pair)] {
			if p.guessed != "" && other.entry != p.entry &&
				p.Dates[0] <= other.Dates[len(other.Dates)-1] && other.Dates[0] <= p.Dates[len(p.Dates)-1] {
				demoted[p.Source] = true
			}
		}
	}
	for _, p := range parts {
		if p.guessed != "" && demoted[p.Source] {
			p.Columns[p.guessed] = p.Columns[series.RV]
			delete(p.Columns, series.RV)
			p.noVariance = fault.At(p.Source, 0, "no column holds a variance; set `columns: {rv: %s}`",
				tabular.Scalar(p.guessed))
		}
	}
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
				merged.Columns[name] = missing(len(merged.Dates))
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

func missing(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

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

// supply adds the columns of tables without a variance to the pairs that they are for.
func (d *Data) supply(regressors []*part) error {
	type key struct{ pair, column string }
	var order []key
	byColumn := map[key][]*part{}
	pairs := map[string][]*series.Series{"": d.Panel}
	for _, s := range d.Panel {
		pairs[fold(s.Pair)] = []*series.Series{s}
	}
	used := map[string]bool{} // by file
	for _, p := range regressors {
		pair := fold(p.Pair)
		for _, name := range slices.Sorted(maps.Keys(p.Columns)) {
			// A table with named regressors has no say on its other columns.
			if _, named := p.entry.columns[name]; pairs[pair] == nil || !named && p.entry.namesRegressors() {
				continue
			}
			k := key{pair, name}
			if byColumn[k] == nil {
				order = append(order, k)
			}
			single := *p
			single.Columns = map[string][]float64{name: p.Columns[name]}
			byColumn[k], used[p.Source] = append(byColumn[k], &single), true
		}
	}
	for _, p := range regressors {
		if !used[p.Source] {
			return p.noVariance
		}
	}
	for _, k := range order {
		from, err := d.merge(byColumn[k])
		if err != nil {
			return err
		}
		for _, s := range pairs[k.pair] {
			if s.Columns[k.column] != nil {
				return byColumn[k][0].entry.errorf("%s has no variance, so its columns are regressors, "+
					"but %s has a column %s already; name the ones to take, as in `columns: {other: %s}`",
					from.Source, s.Pair, k.column, tabular.Scalar(k.column))
			}
			s.Columns[k.column] = latestValues(from.Dates, from.Columns[k.column], s.Dates)
		}
	}
	return nil
}

func (s *Source) namesRegressors() bool {
	for name := range s.columns {
		if name != dateKey && name != pairKey {
			return true
		}
	}
	return false
}

// latestValues gives each day the newest value that came out since the day
// before it, and NaN if none did. So no day sees a later value.
func latestValues(dates []store.Date, values []float64, days []store.Date) []float64 {
	aligned := missing(len(days))
	next := 0
	for i, day := range days {
		for ; next < len(dates) && dates[next] <= day; next++ {
			if !math.IsNaN(values[next]) {
				aligned[i] = values[next]
			}
		}
	}
	return aligned
}
