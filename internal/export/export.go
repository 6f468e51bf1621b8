// Package export writes a table of a run, or some of its rows, as Arrow IPC or CSV.
package export

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

// Tables returns the names of the tables.
func Tables() []string {
	return []string{
		"forecasts", "coefficients", "diagnostics", "cells", "daily", "metrics", "choices", "verdicts", "across",
		"tests", "risk",
	}
}

// Request says which rows are wanted.
type Request struct {
	Table   string
	Options compare.Options
	Period  *compare.Period // nil is all origins
}

// Scan hands over the rows in batches, of which there is at least one. The choices, verdicts and table across
// pairs depend on which cells are compared, so they are computed for the cells kept, as eval does. The rows of
// the other tables are the stored ones.
func Scan(ctx context.Context, run *store.Run, r Request, write func([]store.Column) error) error {
	study, err := compare.Open(run, r.Options)
	if err != nil {
		return err
	}
	scope := compare.Scope{Period: r.Period}
	switch r.Table {
	case "choices":
		_, err := study.SummarizeWithChoices(ctx, scope, write)
		return err
	case "verdicts", "across":
		summary, err := study.Summarize(ctx, scope)
		if err != nil {
			return err
		}
		if r.Table == "across" {
			return summary.AcrossColumns(write)
		}
		return write(summary.VerdictColumns())
	}
	switch {
	case !slices.Contains(Tables(), r.Table):
		return fault.New("unknown table %q: %s", r.Table, fault.Suggest(r.Table, Tables()))
	case r.Options.Choose != "":
		return fault.New("--choose applies to the tables choices, verdicts and across")
	case r.Period != nil && slices.Contains([]string{"cells", "metrics", "tests"}, r.Table):
		return fault.New("the table %s has no dates; `volgrid eval --format csv` scores a period", r.Table)
	}
	paths, err := storedFiles(run, r.Table, study)
	if err != nil {
		return err
	}
	filter, written := newFilter(study, r), false
	for _, path := range paths {
		err := store.ScanTable(path, func(batch []store.Column) error {
			if batch = filter.apply(batch); batch[0].Len() > 0 || !written {
				written = true
				return errors.Join(write(batch), ctx.Err())
			}
			return ctx.Err()
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// storedFiles returns the files of a table. It first reads them as the run's own reader does, which checks
// their sums and finds missing cells.
func storedFiles(run *store.Run, table string, study *compare.Study) (paths []string, err error) {
	var done []string
	for _, c := range study.Cells {
		if c.Status == store.Done {
			done = append(done, c.Cell)
		}
	}
	path := filepath.Join(run.Dir(), table+".parquet")
	switch table {
	case "forecasts":
		err = run.ScanForecasts(done, store.AllColumns, func(string, *store.Forecasts) error { return nil })
	case "coefficients":
		err = run.ScanCoefficients(done, func(string, *store.Coefficients) error { return nil })
	case "diagnostics":
		err = run.ScanDiagnostics(done, func(string, *store.Diagnostics) error { return nil })
	default:
		return []string{path}, checkWhole(run, table, path)
	}
	if err != nil {
		return nil, err
	}
	// The files are copied whole, so a stray one would add its rows.
	strays, err := run.Strays()
	if err != nil {
		return nil, err
	}
	if len(strays) > 0 {
		return nil, errors.New("a folder with stray files is not exported; run the spec again to mend it")
	}
	files, err := os.ReadDir(filepath.Join(run.Dir(), table))
	for _, file := range files {
		if part, _ := filepath.Match("part-*.parquet", file.Name()); part || file.Name() == "schema.parquet" {
			paths = append(paths, filepath.Join(run.Dir(), table, file.Name()))
		}
	}
	if err == nil && paths == nil {
		err = fmt.Errorf("%s has lost its %s; run the spec again to restore them", run.Dir(), table)
	}
	return paths, err
}

// checkWhole checks a table that is one file.
func checkWhole(run *store.Run, table, path string) (err error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		command := map[string]string{"tests": "eval", "risk": "risk"}[table]
		return fault.At(run.Dir(), 0, "has no %s.parquet, which `volgrid %s` writes", table, cmp.Or(command, "run"))
	}
	switch table {
	case "daily":
		_, err = run.Daily()
	case "metrics":
		_, err = run.Metrics()
	case "tests":
		_, err = run.Tests()
	}
	return err
}
