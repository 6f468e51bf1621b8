package linear

import (
	"errors"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// InterceptTerm names the intercept in the coefficients table.
const InterceptTerm = "intercept"

// An engine is a Model bound to one pair, under some rules.
type engine struct {
	model       *Model
	setup       backtest.Setup
	reach       int // days in a fitted row's target
	rules       []backtest.Rule
	foldSchemes []foldScheme // of the rules, without repeats; never empty
	design      *Design
}

// Bind implements backtest.Model.
func (m *Model) Bind(setup backtest.Setup, rules []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	return m.bind(setup, rules, panel)
}

func (m *Model) bind(setup backtest.Setup, rules []backtest.Rule, panel series.Panel) (*engine, error) {
	design, err := NewDesign(m, setup.Pair, panel)
	if err == nil && m.Pooling != NoPooling {
		err = design.checkPoolable()
	}
	if err != nil {
		return nil, err
	}
	e := &engine{model: m, setup: setup, reach: setup.Reach(), rules: rules, design: design}
	for _, rule := range rules {
		if err := m.checkRows(setup, rule, setup.LeastRows()); err != nil && setup.Window == 0 {
			return nil, fmt.Errorf("%w; raise min_window", err)
		} else if err != nil {
			return nil, fmt.Errorf("%w; raise windows", err)
		}
		if s := foldSchemeOf(rule); s.kind != backtest.NoRule && !slices.Contains(e.foldSchemes, s) {
			e.foldSchemes = append(e.foldSchemes, s)
		}
	}
	if len(e.foldSchemes) == 0 {
		e.foldSchemes = []foldScheme{{kind: backtest.NoRule}}
	}
	return e, nil
}

// checkRows reports why so many rows are too few for the model or the rule.
func (m *Model) checkRows(setup backtest.Setup, rule backtest.Rule, rows int) error {
	if rows < leastTraining {
		return errors.New("a fit needs at least 2 rows")
	}
	if m.Penalty.Kind == NoPenalty || m.Penalty.Kind == Adaptive {
		if coefficients := len(m.Terms) + lists.OneIf(m.Intercept); rows <= coefficients {
			return fmt.Errorf("model %s fits %d coefficients by least squares, which needs more than %d rows",
				m.Name, coefficients, rows)
		}
	}
	if s := foldSchemeOf(rule); s.kind != backtest.NoRule {
		if usable := len(s.folds(nil, rows, setup.Reach())); usable < 2 {
			return fmt.Errorf("rule %s needs 2 folds with 2 training rows each, and %d rows at horizon %d give %d",
				rule.Kind, rows, setup.Horizon, usable)
		}
	}
	return nil
}

func (e *engine) Inputs() []*series.Series             { return e.design.Inputs() }
func (e *engine) Check(from, to int) ([]string, error) { return e.design.Check(from, to) }

func (e *engine) Rows() backtest.RowLayout {
	return backtest.RowLayout{First: e.design.First, MeanTarget: e.model.MeanTarget()}
}

// MeanTarget reports whether the model fits the mean of a target's days, whatever is reported.
// A transform or a centring applies to that mean.
func (m *Model) MeanTarget() bool {
	return m.Transform.Kind != Untransformed || slices.ContainsFunc(m.Terms, Term.IsCentred)
}

// Names puts the intercept before the terms.
func (e *engine) Names() backtest.Names {
	terms := append([]store.Term{{Name: InterceptTerm}}, e.model.storedTerms()...)
	return backtest.Names{Terms: terms, Diagnostics: newDiagnoser(e.model).names}
}

func (m *Model) storedTerms() []store.Term {
	return lists.Map(m.Terms, func(t Term) store.Term { return store.Term{Name: t.Name(), Lag: t.Lag()} })
}

func (e *engine) Start(block *backtest.Block) backtest.Forecaster {
	if e.hasThreePlainTerms() {
		t := backtest.Reuse[threeTerms](block.Workspace)
		t.load(e, block)
		return t
	}
	return e.startGeneral(block)
}

func (e *engine) startGeneral(block *backtest.Block) *forecaster {
	f := backtest.Reuse[forecaster](block.Workspace)
	f.load(e, block)
	f.predictor.reset(e, &f.frame, f)
	f.estimates = lists.Resized(f.estimates, len(e.rules))
	return f
}
