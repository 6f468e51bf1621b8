// Package rough forecasts by the rough fractional model of Gatheral, Jaisson and Rosenbaum
// (2018), in which x = log RV moves like a fractional Brownian motion of Hurst exponent H.
package rough

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
)

const (
	longestGap = 30  // between the days whose differences give H
	memory     = 500 // the most days that a forecast weighs
	leastH     = 0.01
	mostH      = 0.49
)

// Model has no settings.
type Model struct{ Name string }

// Bind implements backtest.Model.
func (m *Model) Bind(setup backtest.Setup, _ []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	base, err := daywindow.Bind(daywindow.Needs{Model: m.Name, Days: longestGap + 1, LogRV: true}, setup, panel)
	return &engine{base}, err
}

type engine struct{ daywindow.Base }

func (*engine) Names() backtest.Names { return daywindow.Names("hurst", "nu2") }

func (e *engine) Cost(days int) backtest.Cost {
	perDayAhead := int64(min(days, memory) / 2)
	return backtest.Cost{
		PerRow: 10, PerFit: 4000 + 8*int64(days), PerOrigin: 500 + perDayAhead*int64(e.Setup.Horizon), Coefficients: 2,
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
	first int       // the day of x[0]
	x     []float64 // log RV of the block's days

	hurst, nu2 float64
	decay      [memory]float64 // 1/(i + 1/2)^(H + 1/2), for the day i days back

	logLags    [memory]float64 // log(i + 1/2)
	inverses   []float64       // 1/(i + 1/2)
	weighted   [memory]float64
	logGaps    [longestGap]float64
	logMoments [longestGap]float64
	stored     [2]float64
	estimates  [1]backtest.Estimate
}

func (f *forecaster) reset(e *engine, from, to int) {
	f.engine = e
	f.first = from
	f.x = lists.Resized(f.x, to-from)
	for i, rv := range e.RV[from:to] {
		f.x[i] = math.Log(rv)
	}
	f.inverses = lists.Resized(f.inverses, memory+e.Setup.Horizon)
	for i := range f.inverses {
		f.inverses[i] = 1 / (float64(i) + 0.5)
	}
	for i := range f.logLags {
		f.logLags[i] = math.Log(float64(i) + 0.5)
	}
	f.estimates[0] = backtest.NewEstimate()
	f.estimates[0].Coefficients = f.stored[:]
}

func (f *forecaster) Fit(_ context.Context, origin int) ([]backtest.Estimate, error) {
	f.fit(f.Window(origin))
	f.stored = [...]float64{f.hurst, f.nu2}
	return f.estimates[:], nil
}

// fit regresses log(mean (x(s+g) - x(s))^2 / 4) on log g. The slope is 2H, and the intercept
// log nu^2. The 4 is there because nu belongs to log volatility, which is x/2.
func (f *forecaster) fit(from, to int) {
	x := f.x[from-f.first : to-f.first]
	logGaps, logMoments := &f.logGaps, &f.logMoments
	for i := range longestGap {
		gap := i + 1
		logGaps[i] = math.Log(float64(gap))
		logMoments[i] = math.Log(meanSquaredDifference(x[gap:], x) / 4)
	}
	intercept, slope := stat.LinearRegression(logGaps[:], logMoments[:], nil, false)
	f.hurst = min(max(slope/2, leastH), mostH)
	f.nu2 = math.Exp(intercept)
	if math.IsNaN(slope) { // x repeats itself, and so has no roughness to measure
		f.hurst = leastH
		f.nu2 = 0
	}
	for i, logLag := range &f.logLags {
		f.decay[i] = math.Exp(-(f.hurst + 0.5) * logLag)
	}
}

func meanSquaredDifference(later, earlier []float64) float64 {
	var even, odd float64
	earlier = earlier[:len(later)]
	for i := 1; i < len(later); i += 2 {
		a, b := later[i-1]-earlier[i-1], later[i]-earlier[i]
		even += a * a
		odd += b * b
	}
	if last := len(later) - 1; last%2 == 0 {
		even += (later[last] - earlier[last]) * (later[last] - earlier[last])
	}
	return (even + odd) / float64(len(later))
}

func (f *forecaster) Forecast(origin, _ int) (float64, error) {
	return f.forecast(f.Window(origin)), nil
}

// forecast expects exp(sum w(i) x(t-i) + 2 c nu^2 k^2H) of the day k days ahead, with weights
// w(i) in proportion to 1/((i + 1/2)^(H + 1/2) (i + 1/2 + k)).
func (f *forecaster) forecast(from, to int) float64 {
	days, h := min(to-from, memory), f.hurst
	last := f.x[to-1-f.first]
	for i := range days {
		f.weighted[i] = f.decay[i] * (f.x[to-1-f.first-i] - last)
	}
	c := math.Gamma(1.5-h) / (math.Gamma(h+0.5) * math.Gamma(2-2*h))
	var sum float64
	for k := 1; k <= f.Setup.Horizon; k++ {
		ahead := f.inverses[k : k+days]
		mean := last + floats.Dot(f.weighted[:days], ahead)/floats.Dot(f.decay[:days], ahead)
		sum += math.Exp(mean + 2*c*f.nu2*math.Pow(float64(k), 2*h))
	}
	return sum / f.Setup.Divisor()
}

// Summarize implements daywindow.Summarizer.
func (e *engine) Summarize(from int) (*daywindow.Summary, error) {
	if err := e.CheckSample(from); err != nil {
		return nil, err
	}
	f, to := new(forecaster), len(e.RV)
	f.reset(e, from, to)
	f.fit(from, to)
	summary := &daywindow.Summary{
		Method: "variogram", LogLikelihood: math.NaN(), Converged: true,
		Parameters: []daywindow.Parameter{daywindow.Given("hurst", f.hurst), daywindow.Given("nu2", f.nu2)},
	}
	for day := from; day < to; day++ {
		summary.Forecasts = append(summary.Forecasts, f.forecast(from, day+1))
	}
	return summary, nil
}
