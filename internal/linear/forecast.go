package linear

import (
	"context"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
)

// A forecaster turns a fitter's fits into forecasts.
type forecaster struct {
	fitter
	predictor predictor
	estimates []backtest.Estimate // by rule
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

func (f *forecaster) Forecast(origin, rule int) (float64, error) {
	return f.predictor.forecast(&f.fits[rule], origin), nil
}

func (f *forecaster) fittedOn(fit *fit, day int) float64 { return f.fitted(fit, day-f.base) }

func (f *forecaster) lastFitter() *fitter { return &f.fitter }

// A predictor carries a fit over the days of a forecast period.
type predictor struct {
	engine     *engine
	frame      *Frame
	rows       fittedDays
	toReported float64 // the factor from a fitted target to the reported one

	unchained, phi, path, impulse []float64 // for iterating
}

// fittedDays gives a fit's value on a day's predictors, on the model's scale.
type fittedDays interface {
	fittedOn(fit *fit, day int) float64
}

func (f *predictor) reset(e *engine, frame *Frame, rows fittedDays) {
	f.engine = e
	f.frame = frame
	f.rows = rows
	f.toReported = e.setup.RowToReported(e.Rows())
}

func (f *predictor) forecast(fit *fit, origin int) float64 {
	setup := &f.engine.setup
	switch {
	case setup.Scheme == backtest.Direct || setup.Horizon == 1:
		return f.predict(fit, origin) * f.toReported
	case setup.Scheme == backtest.Iterated:
		return f.iterate(fit, origin) / setup.Divisor()
	default:
		total := 0.0
		for day := origin; day < origin+setup.Horizon; day++ {
			total += f.predict(fit, day)
		}
		return total / setup.Divisor()
	}
}

// predict returns the variance that a fit expects from one day's predictors.
func (f *predictor) predict(fit *fit, day int) float64 {
	return f.engine.model.ToVariance(f.rows.fittedOn(fit, day)+f.frame.level(day), fit.residualVariance)
}

// iterate feeds one-day forecasts back in on the model's scale, and returns the
// sum of their variances. The error k days ahead has variance s2 times the sum
// of the first k squared impulse responses.
func (f *predictor) iterate(fit *fit, origin int) float64 {
	e := f.engine
	f.unchained = append(f.unchained[:0], fit.slopes[:len(e.model.Terms)]...)
	e.design.Unchain(f.unchained)
	f.phi = lists.Resized(f.phi, e.design.Memory())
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
