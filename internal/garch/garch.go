// Package garch forecasts by GARCH(1,1) (Bollerslev 1986), its asymmetric form (Glosten,
// Jagannathan and Runkle 1993), and the same recursion on realized variance (HEAVY; Shephard
// and Sheppard 2010). With y the squared return or RV,
//
//	m(s+1) = omega + (alpha + gamma [ret(s) < 0]) y(s) + beta m(s)
//
// is fitted by minimizing sum log m + y/m, the Gaussian quasi-likelihood.
package garch

import (
	"context"
	"math"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/series"
)

// Model is one form of the recursion.
type Model struct {
	Name       string
	OnRV       bool // y is RV, and not the squared return
	Asymmetric bool // gamma is estimated, and not 0
	Scale      bool // forecasts are multiplied by the window's mean RV over its mean y
}

// Bind implements backtest.Model.
func (m *Model) Bind(setup backtest.Setup, _ []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	needs := daywindow.Needs{Model: m.Name, Days: 10, Returns: m.Asymmetric || !m.OnRV}
	base, err := daywindow.Bind(needs, setup, panel)
	return &engine{Base: base, Model: m}, err
}

type engine struct {
	daywindow.Base
	*Model
}

func (*engine) Names() backtest.Names {
	return daywindow.Names("omega", "alpha", "gamma", "beta", "scale")
}

func (e *engine) Cost(days int) backtest.Cost {
	// How often a window is searched from many starts depends on its length.
	evaluations := 8 + 350*150*150/(150*150+int64(days)*int64(days))
	perEvaluation := int64(400 + days)
	return backtest.Cost{PerRow: 150, PerFit: evaluations * perEvaluation, PerOrigin: 200, Coefficients: 4}
}

func (e *engine) scales() bool { return e.Scale && !e.OnRV }

func (e *engine) Start(block *backtest.Block) backtest.Forecaster {
	f := backtest.Reuse[forecaster](block.Workspace)
	from, to := e.Span(block)
	f.reset(e, from, to)
	return f
}

// coefficients are the parameters in the data's units.
type coefficients struct{ omega, alpha, gamma, beta, scale float64 }

func (c *coefficients) persistence() float64 { return c.alpha + c.gamma/2 + c.beta }

type forecaster struct {
	*engine
	search search
	first  int       // the day of y[0]
	y      []float64 // of the block's days

	coefficients
	from, to int     // the days last fitted
	day      int     // the first that the recursion has not seen
	variance float64 // m(day)

	stored    [5]float64
	estimates [1]backtest.Estimate
}

func (f *forecaster) reset(e *engine, from, to int) {
	f.engine = e
	f.first = from
	f.search.started = false
	f.y = append(f.y[:0], e.RV[from:to]...)
	if !e.OnRV {
		for i, r := range e.Returns[from:to] {
			f.y[i] = r * r
		}
	}
	f.estimates[0] = backtest.NewEstimate()
	f.estimates[0].Coefficients = f.stored[:]
}

func (f *forecaster) Fit(_ context.Context, origin int) ([]backtest.Estimate, error) {
	f.estimates[0].Converged = f.fit(f.Window(origin))
	f.stored = [...]float64{f.omega, f.alpha, f.gamma, f.beta, 0}
	if f.scales() {
		f.stored[4] = f.scale
	}
	return f.estimates[:], nil
}

// days returns y on some days, and their returns if the model tells falls from rises.
func (f *forecaster) days(from, to int) (y, returns []float64) {
	if f.Asymmetric {
		returns = f.Returns[from:to]
	}
	return f.y[from-f.first : to-f.first], returns
}

func (f *forecaster) fit(from, to int) (converged bool) {
	y, returns := f.days(from, to)
	s, mean := &f.search, daywindow.Mean(y)
	change := f.change(from, to)
	f.from = from
	f.to = to
	f.day = to
	if math.IsInf(1/mean, 0) || math.IsInf(mean, 0) {
		// There is nothing to estimate from, and the forecast goes to the filter.
		s.started = false
		f.coefficients = coefficients{}
		f.variance = math.NaN()
		return false
	}
	s.load(y, returns, mean)
	s.run(change)

	f.coefficients = coefficients{omega: s.x[omega] * mean, alpha: s.x[rise], beta: s.x[beta], scale: 1}
	if f.Asymmetric {
		f.alpha = 2 * s.x[rise]
		f.gamma = 2 * (s.x[fall] - s.x[rise])
	}
	if f.scales() {
		f.scale = daywindow.Mean(f.RV[from:to]) / mean
	}
	f.variance = s.next * mean
	return s.converged
}

// change returns about the loss of the days that come and go with the move to a new window.
func (f *forecaster) change(from, to int) float64 {
	s := &f.search
	if !s.started {
		return 0
	}
	var sum float64
	for day := f.to; day < to; day++ {
		sum += 1 + f.y[day-f.first]/(s.mean*min(s.next, 1))
	}
	for day := f.from; day < from; day++ {
		sum += f.y[day-f.first] / s.mean
	}
	return sum
}

func (f *forecaster) Forecast(origin, _ int) (float64, error) {
	for ; f.day <= origin; f.day++ {
		weight := f.alpha
		if f.Asymmetric && f.Returns[f.day] < 0 {
			weight += f.gamma
		}
		f.variance = f.omega + weight*f.y[f.day-f.first] + f.beta*f.variance
	}
	sum := 0.0
	expected := f.variance
	persistence := f.persistence()
	for range f.Setup.Horizon {
		sum += expected
		expected = f.omega + persistence*expected
	}
	return f.scale * sum / f.Setup.Divisor(), nil
}
