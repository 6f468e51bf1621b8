package ingest

import (
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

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
	aligned := lists.NaNs(len(days))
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
