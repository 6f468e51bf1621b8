package backtest

import (
	"context"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A Task is the cells of one Shared setup, numbered by pair and then rule, and cut
// into blocks of origins. A block's results do not depend on which others have
// run, or where. A Task is read-only, and its blocks may run at once.
type Task struct {
	setup    Setup
	rules    []Rule
	pairs    []pairTask
	pool     Pool // nil unless the model pools pairs
	blocks   blocks
	warnings []string
}

// A pairTask is one pair's share of a task.
type pairTask struct {
	series   *series.Series
	engine   Engine
	schedule Schedule
	err      error // why it has no origins
}

// bind ties a setup to the data of its pair, or without one to that of each pair of its pool.
func bind(setup Setup, rules []Rule, panel series.Panel) (*Task, error) {
	t := &Task{setup: setup, rules: rules}
	if setup.pool() == nil {
		engine, err := bindPair(setup, rules, panel)
		t.pairs = []pairTask{{series: panel.Find(setup.Pair), engine: engine}}
		return t, err
	}
	var err error
	if t.pool, err = setup.Model.(Pooler).BindPool(setup, rules, panel); err != nil {
		return nil, err
	}
	for i, pair := range setup.pool() {
		if setup.Pair == "" || setup.Pair == pair {
			t.pairs = append(t.pairs, pairTask{series: panel.Find(pair), engine: t.pool.Engines()[i]})
		}
	}
	return t, nil
}

func bindPair(setup Setup, rules []Rule, panel series.Panel) (Engine, error) {
	if _, err := panel.Require(setup.Pair); err != nil {
		return nil, err
	}
	return setup.Model.Bind(setup, rules, panel)
}

// Check reports why a cell makes no sense on this data, whatever its values:
// a column is missing, say, or the window is too short for the model or rule.
func Check(cell Cell, panel series.Panel) error {
	_, err := bindPair(cell.Setup, []Rule{cell.Rule}, panel)
	return err
}

// Inputs returns the series that a cell reads, cut to the columns read. It is nil
// if Check refuses the cell, or another of its pool.
func Inputs(cell Cell, panel series.Panel) []*series.Series {
	t, err := bind(cell.Shared(), []Rule{cell.Rule}, panel)
	if err != nil {
		return nil
	}
	return t.Inputs()
}

// NewTask prepares the cells of a setup, which must have passed Check. It fails if
// the data is too short for every pair (ErrNoOrigins), or has a value that the
// model cannot use.
func NewTask(setup Setup, rules []Rule, panel series.Panel) (*Task, error) {
	t, err := bind(setup, rules, panel)
	if err != nil {
		return nil, err
	}
	var firstDates, lastDates []store.Date
	for i := range t.pairs {
		p := &t.pairs[i]
		if p.schedule, p.err = newSchedule(setup, p.series, p.engine.Rows()); p.err != nil {
			continue
		}
		warnings, err := p.engine.Check(p.schedule.Span())
		if err != nil {
			return nil, err
		}
		t.warnings = append(t.warnings, warnings...)
		firstDates = append(firstDates, p.date(0))
		lastDates = append(lastDates, p.date(t.lastFit(p.schedule.Count-1)))
	}
	if len(firstDates) == 0 {
		return nil, t.pairs[0].err
	}
	first, last := slices.Min(firstDates), slices.Max(lastDates)
	if t.pool != nil {
		warnings, err := t.pool.Check(first, last)
		if err != nil {
			return nil, err
		}
		t.warnings = append(t.warnings, warnings...)
	}
	t.blocks = t.cutBlocks(first, last)
	return t, nil
}

// date returns that of the ith origin.
func (p *pairTask) date(i int) store.Date { return p.series.Dates[p.schedule.Origin(i)] }

// lastFit returns the origin whose fit the ith uses.
func (t *Task) lastFit(i int) int { return i - i%t.setup.RefitEvery }

func (t *Task) pairOf(cell int) *pairTask { return &t.pairs[cell/len(t.rules)] }

// Origins returns the number of a cell's forecasts.
func (t *Task) Origins(cell int) int { return t.pairOf(cell).schedule.Count }

// Failure returns why a cell has no origins, where others of its pool have some.
func (t *Task) Failure(cell int) error { return t.pairOf(cell).err }

// Warnings returns doubts about the data that do not stop the task.
func (t *Task) Warnings() []string { return t.warnings }

// Run computes one block and returns its rows, by cell. They hold until the
// workspace's next use.
func (t *Task) Run(ctx context.Context, block int, w *Workspace) ([]store.Rows, error) {
	if t.pool != nil {
		if err := t.pool.Fit(ctx, t.fitDates(block), w); err != nil {
			return nil, err
		}
	}
	w.recorder.reset(t, block)
	for pair := range t.pairs {
		if first, end := t.origins(&t.pairs[pair], block); first < end {
			if err := t.runPair(ctx, pair, first, end, w); err != nil {
				return nil, err
			}
		}
	}
	return w.recorder.rows, nil
}

// runPair forecasts from a pair's origins first to end-1.
func (t *Task) runPair(ctx context.Context, pair, first, end int, w *Workspace) (err error) {
	p := &t.pairs[pair]
	forecaster := t.start(p, first, end, w)
	filter := newFilter(t.setup, p.engine.Rows(), &w.block)
	w.recorder.setPair(p.series)
	cancelled := ctx.Done()
	var estimates []Estimate
	for i := range w.block.Count {
		select {
		case <-cancelled:
			return ctx.Err()
		default:
		}
		origin := w.block.Origin(i)
		if i%t.setup.RefitEvery == 0 {
			if estimates, err = forecaster.Fit(ctx, origin); err != nil {
				return p.failedAt(origin, err)
			}
		}
		for rule := range t.rules {
			raw, err := forecaster.Forecast(origin, rule)
			if err != nil {
				return p.failedAt(origin, err)
			}
			forecast, err := filter.apply(raw, origin)
			if err != nil {
				return p.failedAt(origin, err)
			}
			w.recorder.record(pair*len(t.rules)+rule, origin, forecast, &estimates[rule])
		}
	}
	return nil
}

func (t *Task) start(p *pairTask, first, end int, w *Workspace) Forecaster {
	b := &w.block
	b.Schedule = p.schedule.slice(first, end)
	b.Workspace = w
	from, _ := b.Span()
	_, to := b.Rows(b.Origin(b.Count - 1))
	b.Targets = t.setup.Targets(b.Targets, p.series.Columns[series.RV], p.engine.Rows(), from, to)
	return p.engine.Start(b)
}

// FitOn repeats the fit behind the last forecast on or before a date, for a closer
// look. It returns the forecaster that made it, and the fit's origin.
func FitOn(ctx context.Context, cell Cell, panel series.Panel, date store.Date) (Forecaster, store.Date, error) {
	t, err := NewTask(cell.Setup, []Rule{cell.Rule}, panel)
	if err != nil {
		return nil, store.NoDate, err
	}
	p, w := &t.pairs[0], new(Workspace)
	origins := p.schedule.before(p.series.DaysBefore(date + 1))
	if origins == 0 {
		return nil, store.NoDate, fmt.Errorf("%s is before the cell's first origin, %s", date, p.date(0))
	}
	i := t.lastFit(origins - 1)
	if t.pool != nil {
		if err := t.pool.Fit(ctx, []store.Date{p.date(i)}, w); err != nil {
			return nil, store.NoDate, err
		}
	}
	forecaster := t.start(p, i, i+1, w)
	if _, err := forecaster.Fit(ctx, p.schedule.Origin(i)); err != nil {
		return nil, store.NoDate, p.failedAt(p.schedule.Origin(i), err)
	}
	return forecaster, p.date(i), nil
}

func (p *pairTask) failedAt(origin int, cause error) error {
	return fmt.Errorf("%s at origin %s: %w", p.series.Pair, p.series.Dates[origin], cause)
}
