package estimate

import "math"

// leastComponentScale bounds every component's scale, as a share of the Huber
// residuals'. Without it, a component that closes in on one residual would send
// the likelihood to infinity.
const leastComponentScale = 0.05

// Mixture maximizes, over the slopes and the distribution of the residuals e,
//
//	mean log(sum_j w_j f_j(e)) - lambda * (the weight of all but the first normal)
//
// where f_j are the Components (Grygorenko 2015). A component whose weight
// reaches zero is dropped. BIC chooses among the maxima found for each lambda.
//
// Every component has a location, so the fit has a level whatever p.Intercept
// says: Fit.Intercept includes the mixture's mean.
func (w *Workspace) Mixture(p Problem) (Fit, error) {
	p.Intercept = true
	if err := w.design.load(p, exactly); err != nil {
		return Fit{}, err
	}
	w.linear.start(&w.design)
	scale, _ := w.linear.fitHuber()
	if scale <= 10*leastScale {
		// Half of the residuals are zero: they have no density to estimate.
		w.linear.leastSquares()
		fit := w.design.restore(w.linear.b, true)
		fit.Errors = Distribution{LogLikelihood: math.NaN()}
		scale = math.Sqrt(w.MeanSquaredResidual())
		fit.Errors.Components[normal] = Component{Weight: 1, Scale: scale, Shape: math.NaN()}
		return fit, nil
	}

	best, converged := w.mixture.run(&w.design, w.linear.b[:len(p.X)], scale)
	copy(w.linear.b, best.slopes)
	w.linear.b[len(p.X)] = best.mean()
	fit := w.design.restore(w.linear.b, converged)
	fit.Errors = best.distribution(&w.design)
	return fit, nil
}

// mixtureFit alternates between a wide search for the residuals' distribution,
// which is cheap while the slopes are fixed, and a climb over all parameters
// from what that search found most promising.
type mixtureFit struct {
	ascent
	search        mixtureSearch
	current, best mixture
	leastBIC      float64
	start         []float64 // the slopes behind the candidates
}

func (f *mixtureFit) run(d *design, slopes []float64, scale float64) (best *mixture, converged bool) {
	const mostRounds, polishSteps = 4, 300
	f.reset(d, nil)
	f.best.set(&mixture{slopes: slopes})
	f.leastBIC = math.Inf(1)
	for range mostRounds {
		f.setResiduals(f.best.slopes)
		found := f.search.run(f.residuals, scale, d.n-d.p)
		f.leastLogScale = f.search.leastLogScale
		if !f.climbFrom(found) {
			break
		}
	}
	converged = f.climb(&f.best, 1e-20, polishSteps)
	f.best.orderNormals()
	return &f.best, converged
}

// climbFrom frees the slopes of the leading candidates, and reports whether
// that gave a best mixture of other components than before.
func (f *mixtureFit) climbFrom(candidates []candidate) bool {
	const (
		mostClimbs = 2
		margin     = 10 // of BIC, which a candidate may make up with slopes of its own
	)
	before, last := f.best.members(), f.leastBIC
	f.start = append(f.start[:0], f.best.slopes...)
	for _, c := range candidates[:min(mostClimbs, len(candidates))] {
		if c.bic > candidates[0].bic+margin {
			break
		}
		if c.members() == before && c.bic > last-1 {
			continue // the maximum that is known already
		}
		f.current.set(&c.mixture)
		f.current.slopes = append(f.current.slopes, f.start...)
		if bic := f.approach(&f.current); bic < f.leastBIC-leastGain {
			f.leastBIC = bic
			f.best.set(&f.current)
		}
	}
	return f.best.members() != before
}
