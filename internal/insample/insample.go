// Package insample fits a spec's models once, on the whole sample, and tabulates
// their coefficients, standard errors and fit.
package insample

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/store"
)

// Options say how to fit.
type Options struct {
	SameRows bool  // start all models of a pair and horizon on the same day
	Scale    Scale // on which fitted values are tested
	Workers  int   // 0 for every core
}

// Results are the fits of a spec.
type Results struct {
	Groups   []Group
	Warnings []string
	Failures []string // a line for each entry with an Err
}

// A Group is the models of one pair and horizon, in spec order.
type Group struct {
	compare.Group
	Simulated   bool
	Entries     []*Entry
	Comparisons []Comparison

	scale Scale
}

func (g *Group) fitted() []*Entry {
	return slices.DeleteFunc(slices.Clone(g.Entries), func(e *Entry) bool { return e.Err != nil })
}

// An Entry is one model under one rule.
type Entry struct {
	Axes  store.Axes
	Label string // the model's name and swept settings
	Fits  []*Fit // the model's own, then its refit if it selects terms
	Err   error  // why there are none

	cell     spec.Cell
	engine   daywindow.Summarizer // nil for a regression
	first    int                  // the day of its first row
	main     int                  // the one of Fits that the model forecasts with
	warnings []string
}

// Run fits every distinct model and rule. One that the data cannot support gets
// an Err, and is an error only if all are.
func Run(ctx context.Context, opened *study.Study, options Options) (*Results, error) {
	panel := opened.Data.Panel
	results, err := arrange(opened, options.Scale)
	if err != nil {
		return nil, err
	}
	var pool errgroup.Group
	pool.SetLimit(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)))
	for i := range results.Groups {
		g, start := &results.Groups[i], 0
		if options.SameRows {
			start = slices.MaxFunc(g.Entries, func(a, b *Entry) int { return a.first - b.first }).first
		}
		var done atomic.Int64
		for _, e := range g.Entries {
			pool.Go(func() error {
				if err := ctx.Err(); err != nil {
					return err
				}
				if e.Err = e.fit(ctx, panel, start, g.scale); done.Add(1) == int64(len(g.Entries)) {
					g.compare()
				}
				return ctx.Err()
			})
		}
	}
	if err := pool.Wait(); err != nil {
		return nil, err
	}

	fitted := false
	for _, g := range results.Groups {
		for _, e := range g.Entries {
			if e.Err == nil {
				fitted = true
			} else {
				results.Failures = append(results.Failures,
					fmt.Sprintf("%s, horizon %d, %s: %v", g.Pair, g.Horizon, e.Label, e.Err))
			}
			for _, warning := range e.warnings {
				results.Warnings = appendNew(results.Warnings, warning)
			}
		}
	}
	if !fitted {
		e := results.Groups[0].Entries[0]
		return nil, fault.At(opened.Spec.File, e.cell.Line, "no model can be fitted: %w", e.Err)
	}
	return results, nil
}

// arrange groups the cells, keeping one of those that differ only out of sample.
func arrange(opened *study.Study, scale Scale) (*Results, error) {
	results, panel := &Results{}, opened.Data.Panel
	type identity struct {
		compare.Group
		model  backtest.Model
		rule   backtest.Rule
		target backtest.Target
		oneDay bool // is fitted, whatever the horizon
	}
	seen, groupAt := map[identity]bool{}, map[compare.Group]int{}
	var entries []*Entry
	var labelled []store.Cell
	for _, cell := range opened.Cells {
		group := compare.Group{Pair: cell.Pair, Horizon: cell.Horizon}
		_, isLinear := cell.Model.(*linear.Model)
		oneDay := isLinear && (cell.Scheme != backtest.Direct || cell.Horizon == 1)
		key := identity{group, cell.Model, cell.Rule, cell.Target, oneDay}
		if seen[key] {
			continue
		}
		seen[key] = true
		e, leftOut, err := newEntry(cell, panel)
		if err != nil {
			return nil, fault.At(opened.Spec.File, cell.Line, "%w", err)
		}
		if leftOut != "" {
			results.Warnings = appendNew(results.Warnings, "model "+cell.Axes.Model+" "+leftOut)
			continue
		}
		if _, known := groupAt[group]; !known {
			groupAt[group] = len(results.Groups)
			simulated := panel.Find(cell.Pair).Simulated
			results.Groups = append(results.Groups, Group{Group: group, Simulated: simulated, scale: scale})
		}
		g := &results.Groups[groupAt[group]]
		g.Entries = append(g.Entries, e)
		entries = append(entries, e)
		labelled = append(labelled, store.Cell{Axes: cell.Axes, Settings: cell.Settings})
	}
	if len(entries) == 0 {
		return nil, fault.At(opened.Spec.File, 0, "no model estimates anything")
	}
	for i, label := range compare.Labels(labelled) {
		entries[i].Label = label
	}
	return results, nil
}

// newEntry binds a cell to its data, or says why it is left out.
func newEntry(cell spec.Cell, panel series.Panel) (e *Entry, leftOut string, err error) {
	e = &Entry{Axes: cell.Axes, cell: cell}
	if m, ok := cell.Model.(*linear.Model); ok {
		if m.Pooling != linear.NoPooling {
			return nil, "is left out where it pools pairs; a run with coefficients: all stores its slopes", nil
		}
		design, err := linear.NewDesign(m, cell.Pair, panel)
		if err == nil {
			e.first = design.First
		}
		return e, "", err
	}
	// The window and the scheme play no part, so neither may be a reason to refuse.
	setup := cell.Setup
	setup.Window = math.MaxInt32
	setup.Scheme = backtest.Direct
	engine, err := cell.Model.Bind(setup, []backtest.Rule{cell.Rule}, panel)
	if err != nil {
		return nil, "", err
	}
	if e.engine, _ = engine.(daywindow.Summarizer); e.engine == nil {
		return nil, "estimates nothing, and is left out", nil
	}
	e.first = e.engine.FirstDay()
	return e, "", nil
}

// startingAt returns the panel without as many of a pair's first days as puts a
// model's first row on day start.
func startingAt(panel series.Panel, cell backtest.Cell, start int) (series.Panel, *linear.Design, error) {
	whole := panel.Find(cell.Pair)
	at, panel := slices.Index(panel, whole), slices.Clone(panel)
	start = min(start, len(whole.Dates)-1)
	// A column that begins late may fix the first row, so one cut need not be enough.
	for cut := 0; ; {
		design, err := linear.NewDesign(cell.Model.(*linear.Model), cell.Pair, panel)
		if err != nil || cut+design.First >= start {
			return panel, design, err
		}
		cut = start - design.First
		rest := *whole
		rest.Dates, rest.Columns = whole.Dates[cut:], map[string][]float64{}
		for name, values := range whole.Columns {
			rest.Columns[name] = values[cut:]
		}
		panel[at] = &rest
	}
}

func appendNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
