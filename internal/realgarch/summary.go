package realgarch

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/volgrid/volgrid/internal/daywindow"
)

// Summarize implements daywindow.Summarizer.
func (e *engine) Summarize(from int) (*daywindow.Summary, error) {
	if err := e.CheckSample(from); err != nil {
		return nil, err
	}
	f, to := new(forecaster), len(e.RV)
	f.reset(e, from, to)
	summary := &daywindow.Summary{Method: "Gaussian QML", Estimated: len(names), Converged: f.fit(from, to)}
	if !f.search.started {
		return nil, errors.New("ret is 0 on every day")
	}
	best, n := &f.search.best, float64(to-from)
	summary.LogLikelihood = -(best.loss + n*(f.firstH+1+2*math.Log(2*math.Pi))) / 2
	for j, name := range names {
		summary.Parameters = append(summary.Parameters, daywindow.Given(name, f.stored[j]))
	}
	hessian, gradients := f.search.derivatives()
	daywindow.Sandwich(summary.Parameters, hessian, gradients, f.jacobian())
	summary.Parameters = append(summary.Parameters, daywindow.Given("persistence", best.at[persistence]))
	if max(math.Abs(best.at[beta]), math.Abs(best.at[persistence])) == mostMemory {
		summary.Notes = append(summary.Notes, daywindow.OnBound)
	}

	f.day = from
	f.state = state{}
	for day := from; day < to; day++ {
		forecast, _ := f.Forecast(day, 0) // never fails
		summary.Forecasts = append(summary.Forecasts, forecast)
	}
	return summary, nil
}

// logVariance is the log of the variance of u: the parameter that the search concentrates out.
const logVariance = parameterCount

// derivatives returns the Hessian of the loss at the estimate and each day's gradient, with
// logVariance among the parameters.
func (s *search) derivatives() (*mat.SymDense, *mat.Dense) {
	var (
		state state
		o     day
		cross parameters // the second derivatives by logVariance and another
	)
	best, n := &s.best, float64(len(s.x))
	gradients := mat.NewDense(len(s.x), parameterCount+1, nil)
	for i, x := range s.x {
		o.set(&state, &best.at, x, s.r[i])
		row := gradients.RawRowView(i)
		for j, rate := range o.byU {
			row[j] = 2 * o.u * rate / best.variance
			cross[j] -= row[j]
		}
		for j, rate := range o.byH {
			row[j] += (1 - o.z*o.z) * rate
		}
		row[logVariance] = 1 - o.u*o.u/best.variance
		state.advance(&best.at, x)
	}
	hessian := mat.NewSymDense(parameterCount+1, nil)
	hessian.SetSym(logVariance, logVariance, n)
	for j := range parameterCount {
		hessian.SetSym(j, logVariance, cross[j])
		for k := range parameterCount {
			hessian.SetSym(j, k, best.hessian[j][k]+cross[j]*cross[k]/n)
		}
	}
	return hessian, gradients
}

// jacobian differentiates the paper's parameters by the searched ones.
func (f *forecaster) jacobian() *mat.Dense {
	at := f.search.best.at
	phi, feedback := 1/at[lambda], at[persistence]-at[beta]
	rows := [len(names)][parameterCount + 1]float64{
		{ // omega
			drift: at[lambda], beta: at[lambda]*f.level - f.firstH, persistence: -at[lambda] * f.level,
			lambda: at[drift] - feedback*f.level,
		},
		{beta: 1},
		{beta: -at[lambda], persistence: at[lambda], lambda: feedback}, // gamma
		{xi: 1, lambda: phi * phi * f.firstH},
		{lambda: -phi * phi}, // phi
		{tau1: 1},
		{tau2: 1},
		{logVariance: math.Sqrt(f.search.best.variance) / 2},
	}
	jacobian := mat.NewDense(len(rows), parameterCount+1, nil)
	for j := range rows {
		jacobian.SetRow(j, rows[j][:])
	}
	return jacobian
}
