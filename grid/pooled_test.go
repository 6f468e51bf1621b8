package grid

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// raggedPool returns a pooled grid on pairs with calendars of their own, of which the last is too short.
func raggedPool(t *testing.T) *Grid {
	table := []string{"date,pair,rv"}
	for _, s := range modeltest.Ragged(400) {
		for day, date := range s.Dates {
			table = append(table, fmt.Sprint(date, ",", s.Pair, ",", s.Columns[series.RV][day]))
		}
	}
	path := writeSpec(t, `
data: ragged.csv
models: [har, {name: pooled, type: har, transform: log, pool: [within, stacked], penalty: [none, lasso]}]
rules: [{type: tscv, folds: 3}, bic]
windows: 60
refit_every: [1, 7]
`)
	writeFile(t, filepath.Join(filepath.Dir(path), "ragged.csv"), strings.Join(table, "\n"))
	backtest.OriginsInTests = 40
	t.Cleanup(func() { backtest.OriginsInTests = 0 })
	return mustLoad(t, path)
}

func TestPooledTasksRunInParallelResumeAndShard(t *testing.T) {
	g := raggedPool(t)
	blocks := interceptBlocks(t, nil)
	result := mustRun(t, g, t.TempDir(), 1)
	want, all := tablesOf(t, result.Dir), blocks.Load()
	for _, c := range result.Cells {
		if short := c.Pair == "SIM6"; short != (c.Status == store.Failed) || !short && c.Origins < 150 {
			t.Fatalf("got %+v", c)
		}
	}
	if tasks := 6*2 + 4*2; g.Tasks() != tasks {
		t.Errorf("%d tasks, want %d: one for all the pairs of a pool", g.Tasks(), tasks)
	}
	want.require(t, mustRun(t, g, t.TempDir(), 5).Dir)
	want.require(t, mustMerge(t, t.TempDir(), runShards(t, g, 3)...))

	// The first pair's two plain tasks come first, so this stops inside a pooled one.
	const stopAfter = 22
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(t.Context())
	started := 0
	interceptBlocks(t, func(*backtest.Task, int) error {
		if started++; started > stopAfter {
			cancel()
		}
		return nil
	})
	if _, err := g.Run(ctx, dir, Options{Workers: 1}); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	blocks = interceptBlocks(t, nil)
	want.require(t, mustRun(t, g, dir, 2).Dir)
	if left := blocks.Load(); left > all-stopAfter {
		t.Errorf("%d of %d blocks were computed after a stop at %d", left, all, stopAfter)
	}
}
