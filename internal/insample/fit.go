package insample

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A Fit is one column of a table. A figure that it does not define is NaN.
type Fit struct {
	Method       string // such as OLS, lasso or OLS refit
	Coefficients []Coefficient
	Statistics
	First, Last    store.Date // the days of its rows' predictors
	Penalty        float64
	Mixture        *estimate.Distribution
	Calibration    *Calibration
	Restrictions   *Restrictions
	LagTests       []LagTest // of an adaptive lasso's non-zero lags
	LagConclusions map[string]bool
	Notes          []string

	values fittedValues // until its group has been compared
}

// A Coefficient is the intercept or a term's slope. A penalized fit and its
// refit have none for the terms that were not selected.
type Coefficient struct {
	Name         string
	Value        float64
	Standardized float64                  // in deviations of the target per deviation of the term
	Errors       [len(errorKinds)]float64 // by ErrorKind

	term linear.Term // zero for the intercept
}

// fit sets the entry's Fits, from day start or the model's first if that is later.
func (e *Entry) fit(ctx context.Context, panel series.Panel, start int, scale Scale) (err error) {
	var converged bool
	if e.engine != nil {
		converged, err = e.fitParametric(panel.Find(e.cell.Pair), start)
	} else {
		converged, err = e.fitRegression(ctx, panel, start)
	}
	if err != nil {
		return err
	}
	if !converged {
		e.warnings = append(slices.Clip(e.warnings),
			fmt.Sprintf("%s, horizon %d: the fit of %s has not converged", e.cell.Pair, e.cell.Horizon, e.Label))
	}
	for _, f := range e.Fits {
		f.Calibration = calibrate(f.values, scale)
	}
	return nil
}

func (e *Entry) fitRegression(ctx context.Context, panel series.Panel, start int) (converged bool, err error) {
	cell, m := e.cell.Cell, e.cell.Model.(*linear.Model)
	panel, design, err := startingAt(panel, cell, start)
	if err != nil {
		return false, err
	}
	sample, err := linear.FitAll(ctx, cell, panel)
	if err != nil {
		return false, err
	}
	e.warnings = sample.Warnings
	if m.Penalty.Kind == linear.NoPenalty {
		e.Fits = []*Fit{describe(m, sample, nil)}
		e.Fits[0].Restrictions = testRestrictions(ctx, cell, panel, sample)
	} else if e.Fits, err = fitPenalized(ctx, cell, panel, design, sample); err != nil {
		return false, err
	}
	if refitsItself(m) {
		e.main = len(e.Fits) - 1
	}
	if sample.Reach < cell.Horizon {
		e.Fits[0].Notes = append(e.Fits[0].Notes, fmt.Sprintf("fitted one day ahead, as scheme %s does", cell.Scheme))
	}
	return sample.Converged, nil
}

// refitSuffix ends the Method of a refit.
const refitSuffix = " refit"

func refitsItself(m *linear.Model) bool { return m.Penalty.Relax || m.Estimator != linear.OLS }

// fitPenalized returns the penalty's own slopes, and the terms that it selects
// refitted: as the model itself does that, or else by least squares.
func fitPenalized(ctx context.Context, cell backtest.Cell, panel series.Panel, design *linear.Design,
	sample *linear.Sample) ([]*Fit, error) {
	m := design.Model
	own := sample
	refit := sample
	unrefitted := *m
	unrefitted.Penalty.Relax, unrefitted.Estimator = false, linear.OLS
	refitted := unrefitted
	if refitsItself(m) {
		var err error
		cell.Model, refitted = &unrefitted, *m
		if own, err = linear.FitAll(ctx, cell, panel); err != nil {
			return nil, err
		}
	} else if m.Penalty.Kind == linear.Ridge {
		return []*Fit{describePenalized(m, own)}, nil
	} else {
		refitted.Positive, refitted.Penalty.Kind = false, linear.NoPenalty
		refit = refitByLeastSquares(design, cell.Target, own)
	}
	second := describe(&refitted, refit, own.Coefficients)
	second.Method += refitSuffix
	return []*Fit{describePenalized(&unrefitted, own), second}, nil
}

// refitByLeastSquares returns the sample with its non-zero terms fitted freely.
func refitByLeastSquares(design *linear.Design, target backtest.Target, own *linear.Sample) *linear.Sample {
	m, s := design.Model, *own
	r := newRegression(own, m.Intercept)
	qr, kept := orthogonalize(r.columns, r.weights)
	b := make([]float64, len(r.columns)) // 0 for a dependent column
	for k, slope := range qr.Solve(floats.MulTo(qr.Next(), s.Y, roots(r.weights))) {
		b[kept[k]] = slope
	}
	s.Coefficients = make([]float64, len(s.Terms))
	s.Standardized = make([]float64, len(s.Terms))
	for i, j := range r.terms {
		if j == interceptTerm {
			s.Intercept = b[i]
		} else {
			s.Coefficients[j] = b[i]
			s.Standardized[j] = b[i] * own.Standardized[j] / own.Coefficients[j]
		}
	}

	r = newRegression(&s, m.Intercept)
	variance, days := 0.0, 1.0
	if m.NeedsResidualVariance() {
		variance = meanSquare(r.residuals)
	}
	if target == backtest.Sum && m.MeanTarget() {
		days = float64(s.Reach)
	}
	s.Fitted = make([]float64, len(s.Y))
	for i, fitted := range r.fitted {
		s.Fitted[i] = days * m.ToVariance(fitted+s.Levels[i], variance)
	}
	return &s
}

// newFit describes a sample's coefficients: those whose entry in selected is not
// zero, or all if that is nil.
func newFit(m *linear.Model, s *linear.Sample, r *regression, selected []float64) *Fit {
	nan := math.NaN()
	f := &Fit{Statistics: measure(s, r), First: s.Dates[0], Last: s.Dates[len(s.Dates)-1], Penalty: nan}
	f.values = fittedValues{s.Realized, s.Fitted, s.Reach}
	unknown := [...]float64{nan, nan, nan}
	if r.intercept {
		f.Coefficients = append(f.Coefficients,
			Coefficient{Name: linear.InterceptTerm, Value: s.Intercept, Standardized: nan, Errors: unknown})
	}
	for j, term := range m.Terms {
		if selected == nil || selected[j] != 0 {
			f.Coefficients = append(f.Coefficients,
				Coefficient{term.Name(), s.Coefficients[j], s.Standardized[j], unknown, term})
		}
	}
	f.Notes = caveats(m, s, r, f.Replaced)
	return f
}

func describePenalized(m *linear.Model, s *linear.Sample) *Fit {
	f := newFit(m, s, newRegression(s, m.Intercept), s.Coefficients)
	f.Method, f.Penalty = string(m.Penalty.Kind), s.Penalty
	if m.Penalty.Alpha < 1 {
		// A ridge part leaves fewer degrees of freedom than there are slopes.
		f.AdjustedR2 = math.NaN()
		f.setLikelihood(math.NaN(), 0)
	}
	f.LagTests, f.LagConclusions = testLags(m, s)
	return f
}

// describe is for a fit without a penalty.
func describe(m *linear.Model, s *linear.Sample, selected []float64) *Fit {
	r := newRegression(s, m.Intercept || m.Estimator == linear.Mixture)
	f := newFit(m, s, r, selected)
	f.Method = method(m)
	if m.Estimator != linear.OLS {
		f.setLikelihood(math.NaN(), 0) // theirs is not the normal likelihood
	}
	if m.Estimator == linear.Mixture {
		f.Mixture = new(s.Mixture)
		f.setLikelihood(s.Mixture.LogLikelihood, f.Slopes+s.Mixture.Parameters)
		return f
	}
	if m.Penalty.Kind == linear.Ordered {
		return f // its slopes are tied to each other, which the errors would ignore
	}
	for i, errors := range r.standardErrors(m.Estimator, 2*s.Reach) {
		name := linear.InterceptTerm
		if j := r.terms[i]; j != interceptTerm {
			name = s.Terms[j].Name
		}
		f.coefficient(name).Errors = errors
	}
	return f
}

// coefficient returns the one of that name, or nil.
func (f *Fit) coefficient(name string) *Coefficient {
	for i := range f.Coefficients {
		if f.Coefficients[i].Name == name {
			return &f.Coefficients[i]
		}
	}
	return nil
}

func method(m *linear.Model) string {
	weighted := m.Weights != linear.Unweighted
	switch {
	case m.Estimator == linear.Huber:
		return "Huber"
	case m.Estimator == linear.QLIKE:
		return "QLIKE"
	case m.Estimator == linear.Mixture:
		return "mixture"
	case m.Positive && weighted:
		return "weighted NNLS"
	case m.Positive:
		return "NNLS"
	case weighted:
		return "WLS"
	default:
		return "OLS"
	}
}

// caveats says what sets a fit's figures apart from those of a plain regression.
func caveats(m *linear.Model, s *linear.Sample, r *regression, replaced int) (notes []string) {
	if m.Transform.Kind != linear.Untransformed {
		notes = append(notes, fmt.Sprintf("all but MSE and QLIKE are on the %s scale", m.Transform.Kind))
	}
	if s.Weights != nil {
		notes = append(notes, "R2 and the residual tests are weighted")
	}
	if !r.intercept {
		notes = append(notes, "without an intercept, R2 is uncentred")
	}
	if replaced > 0 {
		notes = append(notes, "QLIKE takes the mean target for fitted values <= 0")
	}
	return notes
}
