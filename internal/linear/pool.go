package linear

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A pool is a Model bound to all the pairs that it fits together. On a date each pair
// whose window is full gives its last rows whose targets ended before that date.
type pool struct {
	members []*engine
	engines []backtest.Engine // a pooledEngine for each member
}

// Pairs implements backtest.Pooler.
func (m *Model) Pairs() []string {
	if m.Pooling == NoPooling {
		return nil
	}
	return m.SpecPairs.Names
}

// BindPool implements backtest.Pooler.
func (m *Model) BindPool(setup backtest.Setup, rules []backtest.Rule, panel series.Panel) (backtest.Pool, error) {
	p := &pool{}
	for i, pair := range m.Pairs() {
		setup.Pair = pair
		e, err := m.bind(setup, rules, panel)
		if err != nil {
			return nil, err
		}
		p.members = append(p.members, e)
		p.engines = append(p.engines, &pooledEngine{engine: e, member: i})
	}
	return p, nil
}

// checkPoolable refuses another market as a regressor: it would be one pair's own past and
// another's neighbour, under one slope. A series from a file of regressors is no market.
func (d *Design) checkPoolable() error {
	for _, in := range d.inputs {
		other := in.series
		if other != d.Series && (other.Source == d.Series.Source || slices.Contains(d.Model.Pairs(), other.Pair)) {
			return fmt.Errorf("model %s cannot pool pairs while it has the pair %s under exog; use pool: none",
				d.Model.Name, other.Pair)
		}
	}
	return nil
}

func (p *pool) Engines() []backtest.Engine { return p.engines }

// pooledRows returns the rows that a pair gives on a date, which are none until its window is full.
func (e *engine) pooledRows(daysBefore int) rowRange {
	rows := rowRange{e.design.First, daysBefore - e.reach}
	if rows.to-rows.from < e.setup.LeastRows() {
		return rowRange{}
	}
	if e.setup.Window > 0 {
		rows.from = rows.to - e.setup.Window
	}
	return rows
}

// pooledSpan returns all the rows that a pair gives from one date to another.
func (e *engine) pooledSpan(first, last store.Date) rowRange {
	pair := e.design.Series
	rows := e.pooledRows(pair.DaysBefore(last))
	if rows.to > 0 {
		rows.from = max(e.design.First, e.pooledRows(pair.DaysBefore(first)).from)
	}
	return rows
}

func (p *pool) Check(first, last store.Date) (warnings []string, err error) {
	for _, e := range p.members {
		rows, pair := e.pooledSpan(first, last), e.design.Series
		if rows.to == 0 {
			continue
		}
		// The last targets lie beyond the rows.
		stale, err := e.design.Check(rows.from, rows.to)
		if err = cmp.Or(err, e.design.checkTargets(rows.to, rows.to+e.reach)); err != nil {
			return nil, err
		}
		warnings = append(warnings, stale...)
		if end := pair.Dates[len(pair.Dates)-1]; last-end > staleAfter {
			warnings = append(warnings, fmt.Sprintf("%s ends on %s, and later pooled fits keep its last rows",
				pair.Pair, end))
		}
	}
	return warnings, nil
}

// The costs are fitted to BenchmarkPool.
func (p *pool) Cost(rows int) backtest.Cost {
	e, pairs := p.members[0], int64(len(p.members))
	width := int64(e.design.Columns + 2)
	update := 10 + 3*width + width*width/5
	sets := 1 + 2*e.folds(int64(rows))
	perPair := sets*(40+5*update) + e.scoringCost(int64(rows))
	return backtest.Cost{
		PerRow: pairs * (20 + 8*width + update*(2+e.folds(int64(rows)))/2),
		PerFit: pairs*perPair + sets*width*width + e.fitCost(int64(rows)),
	}
}

// A pooledEngine forecasts one pair from the fits of its pool.
type pooledEngine struct {
	*engine
	member int
}

func (e *pooledEngine) Cost(rows int) backtest.Cost {
	cost := e.engine.Cost(rows)
	cost.PerRow = int64(e.reach)
	cost.PerFit = 20
	cost.PerOrigin = e.rowCost() + e.forecastCost()
	return cost
}

func (e *pooledEngine) Start(block *backtest.Block) backtest.Forecaster {
	f := backtest.Reuse[pooledForecaster](block.Workspace)
	f.pool = backtest.Reuse[poolFitter](block.Workspace)
	f.member = &f.pool.members[e.member]
	f.next = 0
	_, to := block.Span()
	f.frame.Load(e.design, block.Origin(0), to)
	f.reset(e.engine, &f.frame, f)
	f.row = lists.Resized(f.row, e.design.Columns)
	f.fits = lists.Resized(f.fits, len(e.rules))
	f.estimates = lists.Resized(f.estimates, len(e.rules))
	return f
}

type pooledForecaster struct {
	predictor
	pool      *poolFitter
	member    *member
	next      int // of the pool's dates
	frame     Frame
	row       []float64
	fits      []fit // by rule, with slopes on the design's columns
	estimates []backtest.Estimate
}

func (f *pooledForecaster) Fit(_ context.Context, origin int) ([]backtest.Estimate, error) {
	for f.pool.dates[f.next] < f.engine.design.Series.Dates[origin] {
		f.next++
	}
	for rule := range f.fits {
		at := f.next*len(f.fits) + rule
		shared := &f.pool.shared[at]
		own := f.member.fits[at]
		fit := &f.fits[rule]
		fit.slopes = shared.slopes
		fit.intercept = own.intercept + shared.constant
		fit.residualVariance = own.residualVariance

		coefficients := append(f.estimates[rule].Coefficients[:0], shared.estimate.Coefficients...)
		coefficients[0] += own.intercept
		f.estimates[rule] = shared.estimate
		f.estimates[rule].Coefficients = coefficients
	}
	return f.estimates, nil
}

func (f *pooledForecaster) Forecast(origin, rule int) (float64, error) {
	return f.forecast(&f.fits[rule], origin), nil
}

func (f *pooledForecaster) fittedOn(fit *fit, day int) float64 {
	f.frame.fillRow(f.row, day)
	return fit.intercept + dot(fit.slopes, f.row)
}

func (f *pooledForecaster) lastFitter() *fitter { return &f.pool.fitter }
