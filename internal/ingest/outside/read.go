// Package outside reads forecasts that another program made, and checks them against a run.
package outside

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

// Key names one model's forecasts of one target.
type Key struct {
	Pair    string
	Horizon int
	Name    string
}

// Model is the forecasts under one key, in order of origin.
type Model struct {
	Key
	Paths     []string // those of Read that have it
	Origins   []store.Date
	Forecasts []float64 // NaN where the file has none
	Realized  []float64 // the file's own; NaN where it has none

	rows []row
}

type row struct {
	table              *tabular.Table
	index              int
	origin             store.Date
	forecast, realized float64
}

// headers are the columns of a table of forecasts. The last is optional.
var headers = []string{"pair", "model", "horizon", "origin", "forecast", "realized"}

// Read returns the models of files, folders or globs in order of appearance, and notes on how they
// were read. A model's rows may be in any order, and in several files.
func Read(ctx context.Context, paths []string) (models []*Model, notes []string, err error) {
	byKey := map[Key]*Model{}
	for _, path := range paths {
		tables, err := readTables(ctx, path)
		if err != nil {
			return nil, nil, err
		}
		add := func(key Key, r row) {
			if byKey[key] == nil {
				byKey[key] = &Model{Key: Key{strings.Clone(key.Pair), key.Horizon, strings.Clone(key.Name)}}
				models = append(models, byKey[key])
			}
			m := byKey[key]
			if m.rows = append(m.rows, r); !slices.Contains(m.Paths, path) {
				m.Paths = append(m.Paths, path)
			}
		}
		for _, table := range tables {
			if err := eachRow(table, add); err != nil {
				return nil, nil, err
			}
			notes = slices.Concat(notes, table.Notes, table.Warnings)
		}
	}
	for _, m := range models {
		if err := m.sortRows(); err != nil {
			return nil, nil, err
		}
	}
	return models, notes, nil
}

func readTables(ctx context.Context, path string) ([]*tabular.Table, error) {
	paths, err := tabular.Expand("", []string{path})
	if err != nil {
		return nil, err
	}
	files, err := tabular.List(paths)
	if err != nil {
		return nil, err
	}
	known := func(header string) bool { return slices.Contains(headers, tabular.Normalize(header)) }
	options := tabular.Options{Keyless: true, DateHeader: "origin", Known: known}
	tables, _, err := tabular.Read(ctx, files, options, 1, func(t *tabular.Table) (*tabular.Table, error) {
		return t, nil
	})
	// A workbook may have other sheets with dates, such as the data itself.
	forecasts := slices.DeleteFunc(slices.Clone(tables), func(t *tabular.Table) bool {
		return strings.HasPrefix(t.Format, "workbook") && !slices.ContainsFunc(t.Columns, func(c columnar.Column) bool {
			return tabular.Normalize(c.Name) == "forecast"
		})
	})
	if len(forecasts) > 0 {
		tables = forecasts
	}
	return tables, err
}

// findColumns returns the column under each header, in any letter case.
func findColumns(t *tabular.Table) (map[string]*columnar.Column, error) {
	found := map[string]*columnar.Column{}
	for j, c := range t.Columns {
		name := cmp.Or(tabular.Normalize(c.Name), c.Name)
		if found[name] != nil && slices.Contains(headers, name) {
			return nil, t.Errorf("two columns are named %q", name)
		}
		found[name] = &t.Columns[j]
	}
	for _, other := range []string{"symbol", "ticker", "instrument"} {
		found["pair"] = cmp.Or(found["pair"], found[other])
	}
	for _, name := range headers[:len(headers)-1] {
		if found[name] == nil {
			return nil, t.Errorf("there is no column %q: outside forecasts need pair, model, horizon, origin and "+
				"forecast, and the header has %q", name, tabular.Some(t.Headers()))
		}
	}
	if c := found["forecast"]; c.Kind == columnar.Null {
		return nil, t.Errorf("column %s holds no plain numbers", c.Name)
	}
	return found, nil
}

func eachRow(t *tabular.Table, visit func(Key, row)) error {
	columns, err := findColumns(t)
	if err != nil {
		return err
	}
	origins, originErr := t.Dates(columns["origin"])
	horizons, horizonErr := t.Numbers(columns["horizon"])
	forecasts, forecastErr := t.Numbers(columns["forecast"])
	if err := cmp.Or(originErr, horizonErr, forecastErr); err != nil {
		return err
	}
	var realized []float64
	if c := columns["realized"]; c != nil {
		realized, _ = t.Numbers(c) // they only serve as a check
	}
	for i, horizon := range horizons {
		key := Key{tabular.CellText(columns["pair"], i), int(horizon), tabular.CellText(columns["model"], i)}
		r := row{table: t, index: i, origin: origins[i], forecast: forecasts[i], realized: math.NaN()}
		switch {
		case key.Pair == "" || key.Name == "":
			return t.RowError(i, "the pair or the model is empty")
		case horizon < 1 || horizon > math.MaxInt32 || horizon != math.Trunc(horizon):
			return t.RowError(i, "the horizon %q is not a whole number of days from 1",
				tabular.CellText(columns["horizon"], i))
		case realized != nil:
			r.realized = realized[i]
		}
		visit(key, r)
	}
	return nil
}

func (k Key) String() string { return fmt.Sprintf("%s (%s, horizon %d)", k.Name, k.Pair, k.Horizon) }

func (m *Model) sortRows() error {
	slices.SortStableFunc(m.rows, func(a, b row) int { return cmp.Compare(a.origin, b.origin) })
	for i, r := range m.rows {
		if before := m.rows[max(i-1, 0)]; i > 0 && before.origin == r.origin {
			return r.table.RowError(r.index, "a second forecast of %s at origin %s; the first is at %s, %s. "+
				"Each needs a model name of its own", m.Key, r.origin, before.table.Path,
				before.table.Place(before.index))
		}
		m.Origins = append(m.Origins, r.origin)
		m.Forecasts = append(m.Forecasts, r.forecast)
		m.Realized = append(m.Realized, r.realized)
	}
	m.rows = nil
	return nil
}
