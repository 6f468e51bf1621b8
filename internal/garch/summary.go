package garch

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
	summary := &daywindow.Summary{Method: "Gaussian QML", Converged: f.fit(from, to)}
	s := &f.search
	if !s.started {
		return nil, errors.New("the values that the model is fitted to are 0 on every day")
	}
	s.evaluate(&s.at, s.x, true)
	summary.LogLikelihood = -(s.at.loss + float64(s.size)*math.Log(2*math.Pi*s.mean)) / 2
	summary.Parameters = f.parameters()
	summary.Estimated = len(summary.Parameters)
	summary.Parameters = append(summary.Parameters, daywindow.Given("persistence", f.persistence()))
	if f.scales() {
		summary.Parameters = append(summary.Parameters, daywindow.Given("scale", f.scale))
	}
	if s.onBound() {
		summary.Notes = append(summary.Notes, daywindow.OnBound)
	}

	f.day = from
	f.variance = s.start(&s.x).m * s.mean
	for day := from; day < to; day++ {
		forecast, _ := f.Forecast(day, 0) // never fails
		summary.Forecasts = append(summary.Forecasts, forecast)
	}
	return summary, nil
}

func (s *search) onBound() bool {
	x := s.x
	return x[omega] == leastOmega || x[rise] == 0 || s.asymmetric && x[fall] == 0 || x[beta] == 0 ||
		x[rise]+x[fall]+x[beta] > 1-1e-12
}

// parameters returns the estimates with their errors. The search must be at the estimate.
func (f *forecaster) parameters() []daywindow.Parameter {
	s := &f.search
	searched := []int{omega, rise, beta}
	estimates := []daywindow.Parameter{daywindow.Given("omega", f.omega), daywindow.Given("alpha", f.alpha)}
	jacobian := mat.NewDense(3, 3, []float64{s.mean, 0, 0, 0, 1, 0, 0, 0, 1})
	if f.Asymmetric {
		searched = []int{omega, rise, fall, beta}
		estimates = append(estimates, daywindow.Given("gamma", f.gamma))
		jacobian = mat.NewDense(4, 4, []float64{s.mean, 0, 0, 0, 0, 2, 0, 0, 0, -2, 2, 0, 0, 0, 0, 1})
	}
	estimates = append(estimates, daywindow.Given("beta", f.beta))

	hessian := mat.NewSymDense(len(searched), nil)
	for a, j := range searched {
		for b, k := range searched {
			hessian.SetSym(a, b, s.at.hessian[j][k])
		}
	}
	y, returns := f.days(f.from, f.to)
	gradients := mat.NewDense(len(y), len(searched), nil)
	state := s.start(&s.x)
	for i := range y {
		score := (1 - y[i]/s.mean/state.m) / state.m
		for a, j := range searched {
			gradients.Set(i, a, score*state.first[j])
		}
		state.advance(&s.x, s.day(y, returns, i))
	}
	daywindow.Sandwich(estimates, hessian, gradients, jacobian)
	if f.OnRV {
		for j := range estimates {
			estimates[j].Classical = math.NaN() // RV is no squared normal
		}
	}
	return estimates
}
