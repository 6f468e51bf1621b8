// Package insample fits a spec's models once, on the whole sample, and tabulates
// their coefficients, standard errors and fit.
package insample

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/store"
)

// Options say how to fit.
type Options struct {
	SameRows bool // start all models of a pair and horizon on the same day
	Workers  int  // 0 for every core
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
	Simulated bool
	Entries   []*Entry
}

// An Entry is one model under one rule.
type Entry struct {
	Axes  store.Axes
	Label string // the model's name and swept settings
	Fits  []*Fit // the model's own, then its refit if it selects terms
	Err   error  // why there are none

	cell     spec.Cell
	first    int // the day of its first row
	warnings []string
}

// Run fits every distinct model and rule. One that the data cannot support gets
// an Err, and is an error only if all are.
func Run(ctx context.Context, opened *study.Study, options Options) (*Results, error) {
	panel := opened.Data.Panel
	results, err := arrange(opened)
	if err != nil {
		return nil, err
	}
	var pool errgroup.Group
	pool.SetLimit(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)))
	for _, g := range results.Groups {
		start := 0
		if options.SameRows {
			start = slices.MaxFunc(g.Entries, func(a, b *Entry) int { return a.first - b.first }).first
		}
		for _, e := range g.Entries {
			pool.Go(func() error {
				if ctx.Err() == nil {
					e.Err = e.fit(ctx, panel, start)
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
				results.Failures = append(results.Failures, fmt.Sprintf("%s, horizon %d, %s: %v", g.Pair, g.Horizon, e.Label, e.Err))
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
func arrange(opened *study.Study) (*Results, error) {
	results, panel := &Results{}, opened.Data.Panel
	type identity struct {
		compare.Group
		model  *linear.Model
		rule   backtest.Rule
		target backtest.Target
		oneDay bool // is fitted, whatever the horizon
	}
	seen, groupAt := map[identity]bool{}, map[compare.Group]int{}
	var entries []*Entry
	var labelled []store.Cell
	for _, cell := range opened.Cells {
		m, ok := cell.Model.(*linear.Model)
		if !ok {
			results.Warnings = appendNew(results.Warnings, "model "+cell.Axes.Model+" estimates nothing, and is left out")
			continue
		}
		if m.Pooling != linear.NoPooling {
			results.Warnings = appendNew(results.Warnings, "model "+m.Name+" is left out where it pools pairs; "+
				"a run with coefficients: all stores its slopes")
			continue
		}
		group := compare.Group{Pair: cell.Pair, Horizon: cell.Horizon}
		key := identity{group, m, cell.Rule, cell.Target, cell.Scheme != backtest.Direct || cell.Horizon == 1}
		if seen[key] {
			continue
		}
		seen[key] = true
		design, err := linear.NewDesign(m, cell.Pair, panel)
		if err != nil {
			return nil, fault.At(opened.Spec.File, cell.Line, "%w", err)
		}
		if _, known := groupAt[group]; !known {
			groupAt[group] = len(results.Groups)
			results.Groups = append(results.Groups, Group{Group: group, Simulated: design.Series.Simulated})
		}
		e, g := &Entry{Axes: cell.Axes, cell: cell, first: design.First}, &results.Groups[groupAt[group]]
		g.Entries, entries = append(g.Entries, e), append(entries, e)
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
