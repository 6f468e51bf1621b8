package linear

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
)

// A fit is one rule's estimate on a window.
type fit struct {
	// By term. Under an ordered penalty these are the design's running sums.
	standardized, slopes []float64
	intercept            float64
	residualVariance     float64 // 0 unless a bias is corrected

	penalty   float64 // in the target's units; NaN without one
	index     int     // on the grid; -1 off it
	kkt       float64 // NaN for a fit without constraint or penalty
	converged bool

	tStats  []float64 // by term, for the adaptive lasso; else empty
	mixture estimate.Distribution
}

// A fitter fits an engine's window under each of its rules.
type fitter struct {
	window
	selector  selector
	fits      []fit
	diagnoser diagnoser

	unpenalized solvers.Solver
	byRows      rowSolver
	constrained []bool // the terms whose slopes are >= 0; nil for none
	use         []bool
	scratch     []float64

	robust  estimate.Workspace
	columns blockColumns
}

func (f *fitter) load(e *engine, block *backtest.Block) {
	f.window.load(e, block)
	f.reset()
}

// reset readies the fitter for its window's engine.
func (f *fitter) reset() {
	e, m := f.engine, f.engine.model
	if f.diagnoser.model != m {
		f.diagnoser = newDiagnoser(m)
	}
	terms := len(m.Terms)
	f.fits = lists.Resized(f.fits, len(e.rules))
	for i, old := range f.fits {
		f.fits[i] = fit{
			standardized: lists.Resized(old.standardized, terms), slopes: lists.Resized(old.slopes, terms),
			tStats: old.tStats[:0], penalty: math.NaN(), index: -1, kkt: math.NaN(), converged: true,
		}
	}
	f.use = lists.Resized(f.use, terms)
	f.scratch = lists.Resized(f.scratch, terms)
	f.columns.reset(terms)
	f.constrained = constrainedTerms(e.design)
	if m.Penalty.Kind != NoPenalty {
		f.selector.reset(&f.window, f.constrained)
		return
	}
	lists.Fill(f.use, true)
	f.constrainTo(f.use)
}

func constrainedTerms(d *Design) []bool {
	if !d.Model.Positive && len(d.Chain) == 0 {
		return nil
	}
	constrained := slices.Repeat([]bool{d.Model.Positive}, len(d.Model.Terms))
	for _, link := range d.Chain {
		constrained[link.Term] = true
	}
	return constrained
}

func (f *fitter) fitAt(origin int) error {
	if err := f.moveTo(origin); err != nil {
		return err
	}
	return f.estimate()
}

// estimate fits the window where it stands.
func (f *fitter) estimate() error {
	m := f.engine.model
	penalized := m.Penalty.Kind != NoPenalty
	if penalized {
		f.selector.fit(f.fits)
	}
	for i := range f.fits {
		fit := &f.fits[i]
		if penalized && (m.Penalty.Relax || m.Estimator != OLS) {
			for j, b := range fit.standardized {
				f.use[j] = b != 0
			}
		}
		switch {
		case m.Estimator != OLS:
			converged, err := f.fitRobustly(fit)
			if err != nil {
				return err
			}
			fit.converged = converged && (fit.converged || !penalized)
			continue
		case !penalized:
			fit.kkt = f.leastSquares(fit.standardized)
			fit.converged = !(fit.kkt > solvers.Tolerance)
		case m.Penalty.Relax:
			f.constrainTo(f.use)
			fit.converged = !(f.leastSquares(fit.standardized) > solvers.Tolerance) && fit.converged
		}
		fit.intercept = f.moments().Unscale(fit.slopes, fit.standardized)
		if m.NeedsResidualVariance() {
			fit.residualVariance = f.meanSquaredResidual(fit)
		}
	}
	return nil
}

// describe sets an estimate to what is recorded of a fit.
func (f *fitter) describe(e *backtest.Estimate, fit *fit) {
	e.Coefficients = lists.Resized(e.Coefficients, 1+len(fit.slopes))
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
	e.Standardized = lists.Resized(e.Standardized, len(e.Coefficients))
	e.TStats = lists.Resized(e.TStats, len(e.Coefficients))
	e.Standardized[0] = math.NaN()
	e.TStats[0] = math.NaN()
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

// constrainTo readies non-negative least squares on some terms, if the model needs it.
func (f *fitter) constrainTo(use []bool) {
	if f.constrained == nil {
		return
	}
	for j, used := range use {
		if f.scratch[j] = math.Inf(1); used {
			f.scratch[j] = 0
		}
	}
	f.unpenalized.SetPenalty(len(use), solvers.Penalty{Weights: f.scratch, Positive: f.constrained})
}

// leastSquares fits the terms in use, and returns the kkt of a constrained fit, else NaN.
func (f *fitter) leastSquares(b []float64) (kkt float64) {
	if f.constrained == nil {
		if _, collinear := f.unpenalized.LeastSquares(&f.gram, f.use, b); collinear && f.pooled == nil &&
			f.needsRows() {
			f.byRows.fit(&f.window, f.use, b)
		}
		return math.NaN()
	}
	// With zero weights any lambda will do, and the violation at zero is lambda_max.
	clear(b)
	largest := f.unpenalized.Violation(&f.gram, 1, b)
	if f.unpenalized.Unpenalized(&f.gram, b); largest <= noCorrelation {
		return 0
	}
	return f.unpenalized.Violation(&f.gram, 1, b) / largest
}

// noCorrelation is a correlation that rounding alone explains.
const noCorrelation = 1e-12

// meanSquaredResidual weighs the window's rows by the discount alone, also after a weighted fit.
func (f *fitter) meanSquaredResidual(fit *fit) float64 {
	if !f.weighsTwice {
		unit := f.moments().TargetDeviation()
		return f.gram.MSE(fit.standardized) * unit * unit
	}
	unit := f.aged.moments.TargetDeviation()
	if unit == 0 {
		return 0
	}
	for j, slope := range fit.slopes {
		f.scratch[j] = slope * f.aged.moments.Deviation(j) / unit
	}
	spread := f.agedGram.MSE(f.scratch) * unit * unit
	level := f.aged.moments.Unscale(f.scratch, f.scratch) - fit.intercept
	return spread + level*level
}
