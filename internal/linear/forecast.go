package linear

import (
	"context"
	"math"

	"github.com/volgrid/volgrid/internal/backtest"
)

// A forecaster turns a fitter's fits into forecasts.
type forecaster struct {
	fitter
	toReported float64 // the factor from a fitted target to the reported one
	diagnoser  diagnoser
	estimates  []backtest.Estimate // by rule

	unchained, phi, path, impulse []float64 // for iterating
}

func (f *forecaster) Fit(_ context.Context, origin int) ([]backtest.Estimate, error) {
	if err := f.fitAt(origin); err != nil {
		return nil, err
	}
	for rule := range f.fits {
		f.describe(&f.estimates[rule], &f.fits[rule])
	}
	return f.estimates, nil
}

// describe sets an estimate to what is recorded of a fit.
func (f *forecaster) describe(e *backtest.Estimate, fit *fit) {
	e.Coefficients = resized(e.Coefficients, 1+len(fit.slopes))
	slopes := e.Coefficients[1:]
	e.Coefficients[0] = f.coefficients(slopes, fit)
	e.Active = countNonZero(slopes)
	e.Penalty = fit.penalty
	e.PenaltyIndex = fit.index
	e.KKT = fit.kkt
	e.Converged = fit.converged
	e.Diagnostics = f.diagnoser.diagnose(e.Diagnostics[:0], fit)
	if !f.engine.setup.Coefficients {
		return
	}
	e.Standardized = resized(e.Standardized, len(e.Coefficients))
	e.TStats = resized(e.TStats, len(e.Coefficients))
	e.Standardized[0], e.TStats[0] = math.NaN(), math.NaN()
	for j, slope := range slopes {
		if slope == 0 {
			continue
		}
		e.Standardized[j+1] = f.standardize(j, slope)
		e.TStats[j+1] = math.NaN()
		if len(fit.tStats) > 0 && !math.IsInf(fit.tStats[j], 0) {
			e.TStats[j+1] = fit.tStats[j]
		}
	}
}

func (f *forecaster) Forecast(origin, rule int) (float64, error) {
	setup, fit := &f.engine.setup, &f.fits[rule]
	switch {
	case setup.Scheme == backtest.Direct || setup.Horizon == 1:
		return f.predict(fit, origin) * f.toReported, nil
	case setup.Scheme == backtest.Iterated:
		return f.iterate(fit, origin) / setup.Divisor(), nil
	default:
		total := 0.0
		for day := origin; day < origin+setup.Horizon; day++ {
			total += f.predict(fit, day)
		}
		return total / setup.Divisor(), nil
	}
}

// predict returns the variance that a fit expects from one day's predictors.
func (f *forecaster) predict(fit *fit, day int) float64 {
	return f.engine.model.ToVariance(f.fitted(fit, day-f.base), fit.residualVariance)
}

// iterate feeds one-day forecasts back in on the model's scale, and returns the
// sum of their variances. The error k days ahead has variance s2 times the sum
// of the first k squared impulse responses.
func (f *forecaster) iterate(fit *fit, origin int) float64 {
	e := f.engine
	f.unchained = append(f.unchained[:0], fit.slopes...)
	e.design.Unchain(f.unchained)
	f.phi = resized(f.phi, e.design.Memory())
	e.design.Autoregression(f.phi, f.unchained)

	history := f.frame.History(origin)
	f.path = append(f.path[:0], history[len(history)-len(f.phi):]...)
	f.impulse = append(f.impulse[:0], 1)
	total, variance := 0.0, 0.0
	for k := range e.setup.Horizon {
		next := fit.intercept + convolve(f.phi, f.path)
		f.path = append(f.path, next)
		if fit.residualVariance > 0 {
			variance += fit.residualVariance * f.impulse[k] * f.impulse[k]
			f.impulse = append(f.impulse, convolve(f.phi, f.impulse))
		}
		total += e.model.ToVariance(next, variance)
	}
	return total
}

// convolve returns the sum of phi[i] times the value i places before the last.
func convolve(phi, values []float64) float64 {
	total := 0.0
	for i, weight := range phi[:min(len(phi), len(values))] {
		total += weight * values[len(values)-1-i]
	}
	return total
}
