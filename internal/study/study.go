// Package study brings a spec and its data together.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/words"
)

// A Study is a spec with its data and its cells.
type Study struct {
	Spec  *spec.Spec
	Data  *ingest.Data
	Cells []spec.Cell
}

// Open loads a spec and its data, and expands it. Data paths start at the spec's
// folder unless options name another. The data's warnings go to warn at once,
// since they may explain an error that follows.
func Open(ctx context.Context, path string, sets []string, options ingest.Options, warn func(string)) (*Study, error) {
	s, err := spec.Load(path, sets)
	if err != nil {
		return nil, err
	}
	options.Dir = cmp.Or(options.Dir, filepath.Dir(path))
	return Read(ctx, s, options, warn)
}

// Read is Open for a spec that has been parsed.
func Read(ctx context.Context, s *spec.Spec, options ingest.Options, warn func(string)) (*Study, error) {
	options.Use = s.Use()
	data, err := ingest.Load(ctx, s.Data, options)
	if err != nil {
		return nil, err
	}
	return Of(s, data, warn)
}

// Of expands a spec on data that has been loaded.
func Of(s *spec.Spec, data *ingest.Data, warn func(string)) (*Study, error) {
	for _, warning := range append(s.Warnings(), data.Warnings...) {
		warn(warning)
	}
	cells, err := s.Expand(data.Panel)
	if err != nil {
		return nil, err
	}
	return &Study{Spec: s, Data: data, Cells: withoutUnsupported(cells, data.Panel, warn)}, nil
}

// withoutUnsupported drops the optional cells whose pair lacks a column.
func withoutUnsupported(cells []spec.Cell, panel series.Panel, warn func(string)) []spec.Cell {
	var columns []string
	models, pairs := map[string][]string{}, map[string][]string{} // by column
	cells = slices.DeleteFunc(cells, func(cell spec.Cell) bool {
		if !cell.Optional {
			return false
		}
		missing, lacks := errors.AsType[*series.MissingColumn](backtest.Check(cell.Cell, panel))
		if lacks {
			columns = append(columns, missing.Column)
			models[missing.Column] = append(models[missing.Column], cell.Axes.Model)
			pairs[missing.Column] = append(pairs[missing.Column], cell.Pair)
		}
		return lacks
	})
	for _, column := range lists.Unique(columns) {
		where := pairs[column][0]
		if count := len(lists.Unique(pairs[column])); count > 1 {
			where = words.Count(count, "pair")
		}
		warn(fmt.Sprintf("left out for %s, where there is no column %q: %s",
			where, column, strings.Join(lists.Unique(models[column]), ", ")))
	}
	return cells
}
