package linear

import (
	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/lists"
)

// fitRobustly fits the terms in use by an estimator that has to walk the rows.
func (f *fitter) fitRobustly(fit *fit) (converged bool, err error) {
	m, moments := f.engine.model, f.moments()
	problem := estimate.Problem{Intercept: m.Intercept, Positive: f.constrained != nil}
	problem.X, problem.Y = f.columns.of(&f.window, f.use)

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

	fit.intercept = result.Intercept
	fit.mixture = result.Errors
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
		fit.residualVariance = f.robust.MeanSquaredResidual()
	}
	return result.Converged, nil
}

// blockColumns are a block's terms and target, column by column. As the window slides, only
// its new rows are copied.
type blockColumns struct {
	terms  []blockColumn
	target blockColumn
	used   [][]float64
}

type blockColumn struct {
	values []float64 // by row of the block
	end    int       // the window's rows before this one have been copied
}

func (c *blockColumns) reset(terms int) {
	c.terms = lists.Resized(c.terms, terms)
	for j := range c.terms {
		c.terms[j].end = 0
	}
	c.target.end = 0
}

// of returns the window's values of the terms in use, and of the target.
func (c *blockColumns) of(w *window, use []bool) (x [][]float64, y []float64) {
	c.used = c.used[:0]
	moments := w.moments()
	for j, term := range w.engine.model.Terms {
		if !use[j] {
			continue
		}
		if term.Kind == Factor || term.Quarticity != "" {
			c.terms[j].end = 0 // it is estimated anew on each window
		}
		c.used = append(c.used, c.terms[j].slide(w, func(row int) float64 { return moments.Term(row, j) }))
	}
	return c.used, c.target.slide(w, w.target)
}

func (c *blockColumn) slide(w *window, value func(row int) float64) []float64 {
	c.values = lists.Resized(c.values, len(w.targets))
	for row := max(c.end, w.from); row < w.to; row++ {
		c.values[row] = value(row)
	}
	c.end = w.to
	return c.values[w.from:w.to]
}
