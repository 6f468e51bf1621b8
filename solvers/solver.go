package solvers

import (
	"math"
	"slices"
)

// Tolerance is the violation of the optimality conditions, as a share of the
// largest penalty, up to which a fit has converged.
const Tolerance = 1e-9

// barred is a bound that no gradient reaches. It is finite so that the scan
// kernels need no special case.
const barred = 1e100

// A Penalty defines the objective, over standardized slopes b and at a level lambda:
//
//	MSE(b)/2 + lambda * sum_j Weights[j] * ((1-Ridge) |b_j| + Ridge b_j^2/2)
//
// The zero value is the lasso.
type Penalty struct {
	Weights  []float64 // nil for ones; 0 leaves a term unpenalized and +Inf keeps it out
	Positive []bool    // the terms whose slopes are >= 0; nil for none
	Ridge    float64   // from 0 to 1

	// Groups, if not nil, gives each term a group's number, and makes this the
	// group lasso: a group adds lambda times the Euclidean norms of its slopes and
	// of its finite Weights. Positive and Ridge must be unset. The slice is kept.
	Groups []int
	// Parents, if not nil, nests the groups: Parents[g] is a group of lower number
	// that contains group g, or -1. A group's norm then takes in the slopes of all
	// that it contains, so none of them enters before it. A chain of single terms
	// is the hierarchical lasso. The slice is kept.
	Parents []int
}

// A Solver fits a Gram. The zero value is ready for SetPenalty or LeastSquares.
type Solver struct {
	gram   *Gram
	terms  int
	ridge  []float64 // by term, per unit of lambda; nil if all are 0
	curved bool      // there is a ridge part, so the path is not piecewise linear

	// A term at zero is optimal while its gradient is within lambda times
	// [-lower, upper]. The scanned copies bar the terms in the support.
	upper, lower         []float64
	scanUpper, scanLower []float64 // scanLower is nil when no slope may be negative
	lowerStore           []float64

	grouped    grouped
	plainRidge bool // every term is free in sign, with a weight of 1
	ridgePath  ridge
	elasticNet elasticNet
	homotopy   homotopy
	anyFree    bool // some term is unpenalized

	support
	unfactored bool      // LeastSquares did without the support
	gradient   []float64 // c - Gb
	drift      []float64 // how fast it falls as lambda does
	dense      []float64

	lambda    float64
	tolerance float64 // of the gradient
	scale     float64 // of the gradient: the first lambda, but at most 1
	excess    float64 // the worst that the last scan left
}

func (s *Solver) resize(terms int) {
	if s.terms == terms && s.gradient != nil {
		return
	}
	s.terms = terms
	for _, v := range []*[]float64{
		&s.upper, &s.lower, &s.scanUpper, &s.lowerStore, &s.ridge, &s.gradient, &s.drift, &s.dense,
	} {
		*v = zeros(*v, padded(terms))
	}
	s.support.resize(terms)
}

// SetPenalty sets the penalty of the fits that follow, on that many terms.
func (s *Solver) SetPenalty(terms int, p Penalty) {
	s.resize(terms)
	s.grouped.setPenalty(p)
	s.curved, s.scanLower = p.Ridge > 0, nil
	s.anyFree = slices.Contains(p.Weights, 0)
	s.plainRidge = p.Ridge == 1 && !slices.Contains(p.Positive, true) &&
		!slices.ContainsFunc(p.Weights, func(w float64) bool { return w != 1 })
	for j := range s.upper {
		s.upper[j] = barred
		s.lower[j] = barred
		s.ridge[j] = 0
		weight := 1.0
		if j < len(p.Weights) {
			weight = p.Weights[j]
		}
		if j >= terms || weight >= barred {
			continue
		}
		s.upper[j] = weight * (1 - p.Ridge)
		s.ridge[j] = weight * p.Ridge
		if p.Positive == nil || !p.Positive[j] {
			s.lower[j] = s.upper[j]
			s.scanLower = s.lowerStore
		}
	}
}

// start readies the solver for g, with all slopes zero.
func (s *Solver) start(g *Gram, lambda float64) {
	s.gram, s.lambda = g, lambda
	s.empty()
	copy(s.scanUpper, s.upper)
	copy(s.scanLower, s.lower)
	s.setScale(lambda)
}

func (s *Solver) setScale(lambda float64) {
	// Gradients are covariances of standardized variables, so rounding is
	// absolute; but a tiny lambda_max asks for all the digits there are.
	s.scale = min(1, lambda)
	s.tolerance = 1e-13*s.scale + 1e-16
}

// ridgeAlpha is the share of the absolute-value part from which a pure ridge
// takes its largest penalty, as it has none at which all slopes vanish.
const ridgeAlpha = 0.001

// MaxPenalty returns the smallest lambda at which every penalized slope is
// zero, or 0 if they are zero without a penalty. For a pure ridge it returns
// that of an elastic net with 0.1% lasso.
func (s *Solver) MaxPenalty(g *Gram) float64 {
	if s.grouped.groups != nil {
		return s.grouped.on(g).maxPenalty()
	}
	gradients := g.c
	if s.setScale(1); s.anyFree {
		s.fitUnpenalized(g)
		gradients = s.gradient
	}
	largest := 0.0
	for j, gradient := range gradients[:s.terms] {
		weight := s.upper[j]
		if weight == 0 {
			weight = s.ridge[j] * ridgeAlpha
		}
		if s.lower[j] < barred {
			gradient = math.Abs(gradient)
		}
		if weight > 0 && weight < barred && gradient > s.tolerance && gradient > largest*weight {
			largest = gradient / weight
		}
	}
	return largest
}

// Unpenalized sets b to the fit at an infinite penalty, where only terms of
// weight 0 have slopes, and reports whether it converged. If all weights are 0
// and all terms positive, that is non-negative least squares.
func (s *Solver) Unpenalized(g *Gram, b []float64) (converged bool) {
	converged = s.fitUnpenalized(g)
	s.scatter(b)
	return converged
}

func (s *Solver) fitUnpenalized(g *Gram) bool {
	s.start(g, 1)
	for j := range s.terms {
		if s.upper[j] > 0 || s.ridge[j] > 0 {
			s.bar(j)
		}
	}
	return s.optimize()
}

func (s *Solver) bar(j int) {
	s.scanUpper[j] = barred
	s.lowerStore[j] = barred
}

func (s *Solver) unbar(j int) {
	s.scanUpper[j] = s.upper[j]
	s.lowerStore[j] = s.lower[j]
}

// side returns the sign that term j's slope must keep if it enters now, 0 if the
// objective has no kink at zero, and its optimal gradient per unit of lambda.
func (s *Solver) side(j int) (sign, pull float64) {
	switch {
	case s.upper[j] == 0 && s.lower[j] == 0:
		return 0, 0
	case s.gradient[j] < 0:
		return -1, -s.lower[j]
	default:
		return 1, s.upper[j]
	}
}

// Violation returns the worst violation, over all terms, of the optimality
// conditions at b. It recomputes the gradient, and so checks any fit. For
// nested groups it is the length of a proximal gradient step, which is zero only at the optimum.
func (s *Solver) Violation(g *Gram, lambda float64, b []float64) float64 {
	if s.grouped.groups != nil {
		return s.grouped.on(g).violation(lambda, b)
	}
	g.gradient(s.gradient, b)
	return s.violation(lambda, b)
}

func (s *Solver) violation(lambda float64, b []float64) float64 {
	worst := 0.0
	gradients := s.gradient[:len(b)]
	ridge := s.ridge[:len(b)]
	upper := s.upper[:len(b)]
	lower := s.lower[:len(b)]
	for j, slope := range b {
		gradient := gradients[j] - lambda*ridge[j]*slope
		over, under := gradient-lambda*upper[j], -gradient-lambda*lower[j]
		switch {
		case slope > 0:
			under = -over
		case slope < 0:
			over = -under
		}
		if !(over <= worst && under <= worst) {
			worst = max(worst, over, under)
		}
	}
	return worst
}
