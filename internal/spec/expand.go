package spec

import (
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/store"
)

// Cell is a backtest with its place in the grid and in the spec.
type Cell struct {
	backtest.Cell
	Axes     store.Axes      // without the id
	Settings []store.Setting // read-only: cells share them
	Line     int             // of its model; 0 if that came from --set
	Optional bool            // it is to be left out if its pair lacks a column
}

// Expand returns the distinct cells, by pair, then model, horizon, window and
// rule, each in spec order. Its errors are *fault.Input errors.
func (s *Spec) Expand(panel series.Panel) ([]Cell, error) {
	pairs, err := s.pairsIn(panel)
	if err != nil {
		return nil, err
	}
	if err := s.checkSize(len(pairs)); err != nil {
		return nil, err
	}
	x := expansion{Spec: s, pairs: pairs, variants: map[string]*variant{}}
	for _, e := range s.models {
		if e, err = s.withPairsSpelled(e, panel); err != nil {
			return nil, err
		}
		if err := x.addEntry(e); err != nil {
			return nil, err
		}
	}
	perPair := len(x.cells)
	cells := slices.Grow(x.cells, len(x.cells)*(len(pairs)-1))
	for i, pair := range pairs {
		if i > 0 {
			cells = append(cells, cells[:perPair]...)
		}
		for j := i * perPair; j < len(cells); j++ {
			cells[j].Pair, cells[j].Axes.Pair = pair, pair
		}
	}
	return cells, nil
}

// An expansion builds the cells of one pair, which is left blank.
type expansion struct {
	*Spec
	pairs    []string
	cells    []Cell
	variants map[string]*variant // by identity
	terms    []linear.Term       // of the latest variant
}

// A variant is a distinct model.
type variant struct {
	model.Resolved
	entry *modelEntry // the latest to name it
	// Its latest entry's cells are first to end-1. Those of earlier entries,
	// which few variants have, are in seen.
	first, end int
	seen       map[backtest.Cell]bool
}

func (x *expansion) addEntry(e *modelEntry) error {
	g := e.grid.over(x.grid)
	setups := g.setups()
	_, size := e.size(g)
	x.cells = slices.Grow(x.cells, int(size))
	for recipe := range e.recipes(g) {
		recipe.Pairs = x.pairs
		resolved, err := x.resolve(e, recipe)
		if err != nil {
			return err
		}
		v := x.intern(resolved, recipe.Horizon)
		switch {
		case v.entry == e: // the swept setting does not apply to this model
			continue
		case v.entry != nil && v.entry.baseline != e.baseline:
			return x.errorf(e.line, "model %s is given twice with different baselines, %s and %s; "+
				"give one of them a name",
				v.Name, v.entry.baseline, e.baseline)
		}
		v.entry = e
		rules := g.rules
		if !v.Penalized {
			rules = []backtest.Rule{{Kind: backtest.NoRule}}
		}
		x.addCells(v, recipe.Horizon, setups, rules)
	}
	return nil
}

// intern returns the one variant with a model's name and settings.
func (x *expansion) intern(resolved model.Resolved, horizon int) *variant {
	identity := []string{resolved.Name, setting.FormatNumber(resolved.Kappa), strconv.Itoa(horizon)}
	for _, column := range resolved.Columns {
		identity = append(identity, column.String()) // earlier values settle which column comes next
	}
	key := strings.Join(identity, "\x00")
	if x.variants[key] == nil {
		// Share the terms where they are the same, as all along a sweep of kappa.
		if m, ok := resolved.Model.(*linear.Model); ok && slices.Equal(m.Terms, x.terms) {
			m.Terms = x.terms
		} else {
			x.terms = resolved.Terms
		}
		resolved.Terms, resolved.Values = nil, nil
		x.variants[key] = &variant{Resolved: resolved}
	}
	return x.variants[key]
}

// addCells crosses a variant with setups and rules; with one horizon only, unless that is 0.
func (x *expansion) addCells(v *variant, horizon int, setups []backtest.Setup, rules []backtest.Rule) {
	if v.seen == nil && v.end > v.first {
		v.seen = map[backtest.Cell]bool{}
	}
	for _, cell := range x.cells[v.first:v.end] {
		v.seen[cell.Cell] = true
	}
	v.first = len(x.cells)
	// A model that others are compared with cannot be missing.
	optional := v.entry.optional && v.Name != x.Benchmark &&
		!slices.ContainsFunc(x.models, func(e *modelEntry) bool { return e.baseline == v.Name })
	settings := map[backtest.Cell][]store.Setting{} // by the cell without its axes
	for _, setup := range setups {
		if horizon != 0 && setup.Horizon != horizon {
			continue
		}
		setup.Model = v.Model
		setup.Coefficients = x.coefficients == ofAll || x.coefficients == ofPenalized && (v.Penalized || v.Parametric)
		for _, rule := range rules {
			cell := backtest.Cell{Setup: setup, Rule: rule}
			if v.seen[cell] {
				continue
			}
			key := cell
			key.Horizon = 0
			key.Window = 0
			key.Rule.Kind = ""
			if settings[key] == nil {
				settings[key] = slices.Clip(slices.Concat(v.Columns, settingColumns(cell, v.entry.baseline)))
			}
			axes := store.Axes{Model: v.Name, Kappa: v.Kappa, Horizon: cell.Horizon, Window: cell.Window,
				Rule: string(rule.Kind)}
			x.cells = append(x.cells, Cell{cell, axes, settings[key], max(v.entry.line, 0), optional})
		}
	}
	v.end = len(x.cells)
}
