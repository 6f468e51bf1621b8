package linear

import (
	"github.com/volgrid/volgrid/internal/estimate"
)

// fitRobustly fits the terms in use by an estimator that has to walk the rows.
func (f *fitter) fitRobustly(fit *fit) (converged bool, err error) {
	m, moments := f.engine.model, f.moments()
	f.x, f.y = f.x[:0], f.y[:0]
	for row := f.from; row < f.to; row++ {
		for j, used := range f.use {
			if used {
				f.x = append(f.x, moments.Term(row, j))
			}
		}
		f.y = append(f.y, f.target(row))
	}
	problem := estimate.Problem{
		X: f.x, Y: f.y, N: len(f.y), P: len(f.x) / len(f.y),
		Intercept: m.Intercept, Positive: f.constrained != nil,
	}

	var result estimate.Fit
	switch m.Estimator {
	case Huber:
		result, err = f.robust.Huber(problem)
	case QLIKE:
		result, err = f.robust.QLIKE(problem)
	default:
		result, err = f.robust.Mixture(problem)
	}
	if err != nil {
		return false, err
	}

	fit.intercept, fit.mixture = result.Intercept, result.Weights
	slopes := result.Slopes
	for j, used := range f.use {
		fit.slopes[j], fit.standardized[j] = 0, 0
		if !used {
			continue
		}
		if fit.slopes[j], slopes = slopes[0], slopes[1:]; moments.TargetDeviation() > 0 {
			fit.standardized[j] = fit.slopes[j] * moments.Deviation(j) / moments.TargetDeviation()
		}
	}
	if fit.residualVariance = 0; m.NeedsResidualVariance() {
		for i, y := range f.y {
			residual := y - f.fitted(fit, f.from+i)
			fit.residualVariance += residual * residual / float64(len(f.y))
		}
	}
	return result.Converged, nil
}
