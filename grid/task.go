package grid

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/store"
)

// task is the cells that share a setup. It keeps only what planning needs: the
// backtest.Task is built again when its turn comes, so memory does not grow with the grid.
type task struct {
	setup    backtest.Setup // Shared
	rules    []backtest.Rule
	cells    []int    // by pair, then rule: positions in the grid
	lineages []string // by cell
	line     int      // of the spec

	err          error // why it cannot run
	warnings     []string
	failures     []error // by cell: why it has no origins; nil if all have some
	origins      []int   // by cell
	penalties    int     // on the grid; 0 without one
	seconds      float64 // to compute all its cells
	steadyCost   float64 // of computing and storing them, by which shards are dealt
	coefficients float64 // rows per cell and origin
}

// prepare checks the cells, gives them ids and groups them into tasks.
func (g *Grid) prepare(ctx context.Context, specFile string, cells []spec.Cell, options Options) error {
	if err := g.group(ctx, specFile, cells); err != nil {
		return err
	}
	newYear := lastNewYear(g.panel)
	var pool errgroup.Group
	for first := range options.Workers {
		pool.Go(func() error {
			for i := first; i < len(g.tasks) && ctx.Err() == nil; i += options.Workers {
				g.tasks[i].measure(g.panel, newYear)
			}
			return ctx.Err()
		})
	}
	if err := pool.Wait(); err != nil {
		return err
	}

	runnable, warned := false, map[string]bool{}
	for i := range g.tasks {
		t := &g.tasks[i]
		for _, warning := range t.warnings {
			if !warned[warning] {
				warned[warning] = true
				options.Warn(warning)
			}
		}
		t.warnings = nil
		runnable = runnable || t.err == nil
		for i, cell := range t.cells {
			if err := t.failure(i); err != nil {
				g.cells[cell].Status, g.cells[cell].Message = store.Failed, err.Error()
			}
		}
	}
	if !runnable && len(g.tasks) > 0 {
		first, remedy := g.tasks[0], ""
		if errors.Is(first.err, backtest.ErrNoOrigins) {
			remedy = "; change the spec's windows, start or end to suit the data"
		}
		return fault.At(specFile, first.line, "no cell can run: %w%s", first.err, remedy)
	}
	return nil
}

func (g *Grid) group(ctx context.Context, specFile string, cells []spec.Cell) error {
	ids := newIdentifier(g.panel)
	var opening digest // of the current pair
	taskOf := map[backtest.Setup]int{}
	g.cells, g.tasks = make([]store.Cell, 0, len(cells)), make([]task, 0, len(cells))
	for i := range cells {
		c := &cells[i]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := backtest.Check(c.Cell, g.panel); err != nil {
			return fault.At(specFile, c.Line, "%w", err)
		}
		read := ids.reading(c.Cell)
		cell := store.Cell{Axes: c.Axes, Settings: c.Settings, LookAhead: c.LooksAhead(), Simulated: read.simulated, Status: store.Pending}
		cell.Cell = ids.cellID(cell.Axes, cell.Settings, read.digest)
		if i == 0 || c.Pair != cells[i-1].Pair { // cells come by pair, and only pooled tasks span several
			opening = openingOf(g.panel.Find(c.Pair))
			maps.DeleteFunc(taskOf, func(setup backtest.Setup, _ int) bool { return setup.Pair != "" })
		}
		setup := c.Shared()
		at, known := taskOf[setup]
		if !known {
			at = len(g.tasks)
			taskOf[setup] = at
			g.tasks = append(g.tasks, task{setup: setup, line: c.Line})
		}
		t := &g.tasks[at]
		if !slices.Contains(t.rules, c.Rule) {
			t.rules = append(t.rules, c.Rule)
		}
		t.cells = append(t.cells, len(g.cells))
		t.lineages = append(t.lineages, ids.cellID(cell.Axes, cell.Settings, opening))
		g.cells = append(g.cells, cell)
	}
	return nil
}

func (t *task) measure(panel series.Panel, newYear store.Date) {
	t.origins = make([]int, len(t.cells))
	built, err := t.build(panel)
	if t.err = err; err != nil {
		return
	}
	for i := range t.cells {
		t.origins[i] = built.Origins(i)
		if err := built.Failure(i); err != nil {
			t.failures = append(t.failures, make([]error, len(t.cells)-len(t.failures))...)
			t.failures[i] = err
		}
	}
	t.seconds = built.Cost()
	t.coefficients = built.CoefficientsPerOrigin()
	seconds, origins := built.SteadyCost(newYear)
	t.steadyCost = seconds + t.storing(len(t.cells), origins)
	t.penalties = built.Penalties()
	t.warnings = built.Warnings()
}

// failure returns why the task's ith cell cannot run, if it cannot.
func (t *task) failure(i int) error {
	if t.failures != nil {
		return t.failures[i]
	}
	return t.err
}

// build takes all the rules, even if some cells are done: rules share their paths,
// so leaving one out could change the last bits of the others.
func (t *task) build(panel series.Panel) (_ *backtest.Task, err error) {
	defer failOnPanic(&err)
	return backtest.NewTask(t.setup, t.rules, panel)
}

// failOnPanic, when deferred, turns a panic into an error.
func failOnPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error, please report it: %v", cause)
	}
}
