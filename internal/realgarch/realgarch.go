// Package realgarch forecasts by the log-linear Realized GARCH of Hansen, Huang and Shek (2012):
//
//	log g(t)  = omega + beta log g(t-1) + gamma log RV(t-1),   z = ret / sqrt(g)
//	log RV(t) = xi + phi log g(t) + tau1 z + tau2 (z^2 - 1) + u
//
// It is fitted by the joint likelihood of a standard normal z and a normal u.
package realgarch

import (
	"context"
	"math"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
)

// Model has no settings.
type Model struct{ Name string }

// Bind implements backtest.Model.
func (m *Model) Bind(setup backtest.Setup, _ []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	base, err := daywindow.Bind(daywindow.Needs{Model: m.Name, Days: 20, Returns: true, LogRV: true}, setup, panel)
	return &engine{base}, err
}

type engine struct{ daywindow.Base }

// names are the paper's parameters. sigma_u is the standard deviation of u.
var names = [...]string{"omega", "beta", "gamma", "xi", "phi", "tau1", "tau2", "sigma_u"}

func (*engine) Names() backtest.Names { return daywindow.Names(names[:]...) }

func (e *engine) Cost(days int) backtest.Cost {
	const perDay = 80 // of one evaluation
	evaluations := int64(5)
	switch { // windows that are searched from every start: all, or some
	case days <= shortWindow:
		evaluations = 300
	case days < 2*shortWindow:
		evaluations = 100
	}
	return backtest.Cost{
		PerRow: 10 * perDay, PerFit: evaluations * perDay * int64(days), PerOrigin: 100 + 30*int64(e.Setup.Horizon),
		Coefficients: len(names),
	}
}

func (e *engine) Start(block *backtest.Block) backtest.Forecaster {
	f := backtest.Reuse[forecaster](block.Workspace)
	from, to := e.Span(block)
	f.reset(e, from, to)
	return f
}

type forecaster struct {
	*engine
	search search
	first  int       // the day of logRV[0]
	logRV  []float64 // of the block's days

	level  float64 // the window's mean log RV
	firstH float64 // log g on its first day
	day    int     // the first that the recursion has not seen
	state  state   // on that day

	stored    [len(names)]float64
	estimates [1]backtest.Estimate
}

func (f *forecaster) reset(e *engine, from, to int) {
	f.engine = e
	f.first = from
	f.search.started = false
	f.logRV = lists.Resized(f.logRV, to-from)
	for i, rv := range e.RV[from:to] {
		f.logRV[i] = math.Log(rv)
	}
	f.estimates[0] = backtest.NewEstimate()
	f.estimates[0].Coefficients = f.stored[:]
}

func (f *forecaster) Fit(_ context.Context, origin int) ([]backtest.Estimate, error) {
	f.estimates[0].Converged = f.fit(f.Window(origin))
	return f.estimates[:], nil
}

func (f *forecaster) fit(from, to int) (converged bool) {
	s, logRV := &f.search, f.logRV[from-f.first:to-f.first]
	s.x = lists.Resized(s.x, to-from)
	s.r = lists.Resized(s.r, to-from)
	for i, r := range f.Returns[from:to] {
		s.r[i] = r * r
	}
	meanSquare := daywindow.Mean(s.r)
	f.level = daywindow.Mean(logRV)
	f.firstH = math.Log(meanSquare)
	f.day = to
	if math.IsInf(f.firstH, 0) {
		// There is nothing to estimate from, and the forecast goes to the filter.
		s.started = false
		f.state = state{d: math.NaN()}
		clear(f.stored[:])
		return false
	}
	unit := math.Sqrt(meanSquare)
	for i, r := range f.Returns[from:to] {
		s.r[i] = r / unit
		s.x[i] = logRV[i] - f.level
	}
	s.run()
	f.state = state{d: s.best.next}
	f.published(f.stored[:], s.best.at[:], math.Sqrt(s.best.variance))
	return s.converged
}

// published converts searched parameters to the paper's, in the order of names.
func (f *forecaster) published(dst, at []float64, sigma float64) {
	gamma := at[lambda] * (at[persistence] - at[beta])
	omega := at[lambda]*at[drift] + (1-at[beta])*f.firstH - gamma*f.level
	phi := 1 / at[lambda]
	copy(dst, []float64{omega, at[beta], gamma, at[xi] + f.level - phi*f.firstH, phi, at[tau1], at[tau2], sigma})
}

// Forecast takes the expectation of RV itself. The shock w = tau1 z + tau2 (z^2 - 1) + u of a day
// moves its own log RV by w, and that of j+1 days later by phi gamma p^j w.
func (f *forecaster) Forecast(origin, _ int) (float64, error) {
	best := &f.search.best
	at := &best.at
	for ; f.day <= origin; f.day++ {
		f.state.advance(at, f.logRV[f.day-f.first]-f.level)
	}
	feedback := at[persistence] - at[beta] // phi gamma
	sum := 0.0
	d := f.state.d
	response := 1.0
	shocks := 0.0
	for k := range f.Setup.Horizon {
		shocks += best.logMoment(response)
		sum += math.Exp(f.level + at[xi] + d + shocks)
		d = at[drift] + feedback*at[xi] + at[persistence]*d
		if response *= at[persistence]; k == 0 {
			response = feedback
		}
	}
	return sum / f.Setup.Divisor(), nil
}

// logMoment returns log E exp(c w), which is infinite from 2 c tau2 = 1 on.
func (p *point) logMoment(c float64) float64 {
	linear, square := c*p.at[tau1], c*p.at[tau2]
	if 2*square >= 1 {
		return math.Inf(1)
	}
	return -math.Log1p(-2*square)/2 - square + linear*linear/(2-4*square) + c*c*p.variance/2
}
