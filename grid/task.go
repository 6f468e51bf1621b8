package grid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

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
	g.group(cells)
	newYear, shared := lastNewYear(g.panel), new(digests)
	// Tasks are taken in order, so that none before the first refused one is left out.
	refusals := make([]error, len(g.tasks))
	var next atomic.Int64
	var pool sync.WaitGroup
	for range options.Workers {
		pool.Go(func() {
			ids := &identifier{digests: shared}
			for i := int(next.Add(1) - 1); i < len(g.tasks) && ctx.Err() == nil; i = int(next.Add(1) - 1) {
				if refusals[i] = g.examine(&g.tasks[i], cells, ids, newYear); refusals[i] != nil {
					refusals[i] = fault.At(specFile, g.tasks[i].line, "%w", refusals[i])
					next.Store(int64(len(g.tasks)))
				}
			}
		})
	}
	pool.Wait()
	if err := cmp.Or(ctx.Err(), cmp.Or(refusals...)); err != nil {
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

func (g *Grid) group(cells []spec.Cell) {
	taskOf := map[backtest.Setup]int{}
	g.cells = make([]store.Cell, len(cells))
	g.tasks = make([]task, 0, len(cells))
	for i := range cells {
		c := &cells[i]
		if i > 0 && c.Pair != cells[i-1].Pair { // cells come by pair, and only pooled tasks span several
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
		t.cells = append(t.cells, i)
		g.cells[i] = store.Cell{Axes: c.Axes, Settings: c.Settings, LookAhead: c.LooksAhead(), Status: store.Pending}
	}
}

// examine measures a task and gives its cells their ids. An error refuses the whole spec.
func (g *Grid) examine(t *task, cells []spec.Cell, ids *identifier, newYear store.Date) error {
	t.origins = make([]int, len(t.cells))
	built, err := t.build(g.panel)
	inputs := built.Inputs
	if t.err = err; err == nil {
		t.measure(built, newYear)
	} else {
		for _, cell := range t.cells {
			if err := backtest.Check(cells[cell].Cell, g.panel); err != nil {
				return err
			}
		}
		inputs = func() []*series.Series { return backtest.Inputs(cells[t.cells[0]].Cell, g.panel) }
	}
	read := ids.reading(t.setup, inputs)
	for _, cell := range t.cells {
		c := &g.cells[cell]
		c.Cell = ids.cellID(c.Axes, c.Settings, read.digest)
		c.Simulated = read.simulated
		t.lineages = append(t.lineages, ids.cellID(c.Axes, c.Settings, openingOf(g.panel.Find(c.Pair))))
	}
	return nil
}

func (t *task) measure(built *backtest.Task, newYear store.Date) {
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
