package grid

import (
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/store"
)

// smallSpec has cells of several blocks, tasks of several rules, and rows in every table.
const smallSpec = "testdata/small.yaml"

func mustLoad(t testing.TB, path string, sets ...string) *Grid {
	t.Helper()
	g, err := Load(t.Context(), path, Options{Set: sets})
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func mustRun(t testing.TB, g *Grid, dir string, workers int) *Result {
	t.Helper()
	result, err := g.Run(t.Context(), dir, Options{Workers: workers})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func writeFile(t testing.TB, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func writeSpec(t testing.TB, content string) string {
	return writeFile(t, filepath.Join(t.TempDir(), "spec.yaml"), content)
}

// tables is all that a run folder says but its timings, printed with every digit.
type tables map[string]string

func tablesOf(t testing.TB, dir string) tables {
	t.Helper()
	must := func(err error) {
		if err != nil {
			t.Helper()
			t.Fatal(err)
		}
	}
	run, err := store.Open(dir)
	must(err)
	cells, err := run.Cells()
	must(err)
	metrics, err := run.Metrics()
	must(err)
	daily, err := run.Daily()
	must(err)
	var done []string
	for i, c := range cells {
		if cells[i].Seconds = 0; c.Status == store.Done {
			done = append(done, c.Cell)
		}
	}
	all := tables{"cells": fmt.Sprint(cells), "metrics": fmt.Sprint(metrics), "daily": fmt.Sprint(daily), "manifest": fmt.Sprint(run.Manifest())}
	for _, name := range run.Manifest().Tables {
		columns, err := store.ReadTable(filepath.Join(dir, name))
		must(err)
		all[name] = fmt.Sprint(columns)
	}
	must(run.ScanForecasts(done, store.AllColumns, keep[store.Forecasts](all, "forecasts")))
	must(run.ScanCoefficients(done, keep[store.Coefficients](all, "coefficients")))
	must(run.ScanDiagnostics(done, keep[store.Diagnostics](all, "diagnostics")))
	return all
}

func keep[Rows any](all tables, table string) func(string, *Rows) error {
	return func(cell string, rows *Rows) error {
		all[table+" of "+cell] = fmt.Sprint(rows)
		return nil
	}
}

// unbroken returns the tables of one run on one worker.
func unbroken(t testing.TB, g *Grid) tables {
	t.Helper()
	return tablesOf(t, mustRun(t, g, t.TempDir(), 1).Dir)
}

func (want tables) require(t testing.TB, dir string) {
	t.Helper()
	got := tablesOf(t, dir)
	for _, name := range slices.Sorted(maps.Keys(want)) {
		if got[name] != want[name] {
			t.Fatalf("%s differ:\n%.600s\nwant\n%.600s", name, got[name], want[name])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("%d tables of cells, want %d", len(got), len(want))
	}
}

// interceptBlocks calls before ahead of each block until the test ends, and counts the blocks.
func interceptBlocks(t *testing.T, before func(task *backtest.Task, block int) error) *atomic.Int64 {
	count := new(atomic.Int64)
	runBlock = func(task *backtest.Task, ctx context.Context, block int, w *backtest.Workspace) ([]store.Rows, error) {
		if count.Add(1); before != nil {
			if err := before(task, block); err != nil {
				return nil, err
			}
		}
		return task.Run(ctx, block, w)
	}
	t.Cleanup(func() { runBlock = (*backtest.Task).Run })
	return count
}

func withStatus(cells []store.Cell, status store.Status) []store.Cell {
	return slices.DeleteFunc(slices.Clone(cells), func(c store.Cell) bool { return c.Status != status })
}
