// Package naive has the forecasts that need no fit: the random walk, and the
// exponentially weighted moving average of RiskMetrics (1996).
package naive

import (
	"context"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/series"
)

// Model forecasts each coming day by s(t) = Kappa s(t-1) + (1 - Kappa) RV(t),
// where s(0) = RV(0). Kappa 0 is the random walk.
type Model struct{ Kappa float64 }

// Bind implements backtest.Model.
func (m *Model) Bind(setup backtest.Setup, _ []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	return &engine{kappa: m.Kappa, days: float64(setup.Horizon) / setup.Divisor(), pair: panel.Find(setup.Pair)}, nil
}

type engine struct {
	kappa float64
	days  float64 // the reported target, in days' variances
	pair  *series.Series
}

func (e *engine) Inputs() []*series.Series       { return []*series.Series{e.pair.Only(series.RV)} }
func (*engine) Rows() backtest.RowLayout         { return backtest.RowLayout{} }
func (*engine) Check(int, int) ([]string, error) { return nil, nil }
func (*engine) Cost(int) backtest.Cost           { return backtest.Cost{PerRow: 50, PerOrigin: 150} }
func (*engine) Names() backtest.Names            { return backtest.Names{} }

func (e *engine) Start(*backtest.Block) backtest.Forecaster {
	rv := e.pair.Columns[series.RV]
	return &forecaster{engine: e, rv: rv, average: rv[0], estimates: []backtest.Estimate{backtest.NewEstimate()}}
}

type forecaster struct {
	*engine
	rv        []float64
	average   float64 // s(day)
	day       int
	estimates []backtest.Estimate
}

func (f *forecaster) Fit(context.Context, int) ([]backtest.Estimate, error) { return f.estimates, nil }

func (f *forecaster) Forecast(origin, _ int) (float64, error) {
	for ; f.day < origin; f.day++ {
		f.average = f.kappa*f.average + (1-f.kappa)*f.rv[f.day+1]
	}
	return f.average * f.days, nil
}
