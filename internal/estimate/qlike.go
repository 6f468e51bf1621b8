package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// QLIKE minimizes the sum of y/f + log f over fits f that are positive on every
// row. That is least squares reweighted by 1/f^2, or a Gamma regression with the
// identity link. It fails on a negative target, and where no fit is positive.
func (w *Workspace) QLIKE(p Problem) (Fit, error) {
	if err := w.design.load(p, scaling{exactTarget: !p.Intercept}); err != nil {
		return Fit{}, err
	}
	targets := view{values: p.Y}
	if targets.below(0) > 0 {
		return Fit{}, fmt.Errorf("QLIKE estimation needs targets that are not negative, and one is %g", slices.Min(p.Y))
	}
	s := &w.linear
	s.start(&w.design)
	if len(s.b) == 0 || !slices.ContainsFunc(s.y, func(y float64) bool { return y > 0 }) {
		return w.design.restore(s.b, true), nil
	}
	ratios := s.y // of y to the starting fit
	switch {
	case p.Intercept:
		s.b[s.p] = 1
	case s.findPositiveFit():
		ratios = floats.DivTo(s.scratch, s.y, s.fitted)
	default:
		return Fit{}, errors.New("QLIKE estimation needs a fit that is positive on every row, " +
			"and without an intercept there is none")
	}

	// The best multiple of any fit makes the mean of y/f one.
	floats.Scale(floats.Dot(ratios, s.ones)/float64(s.n), s.b)
	s.predict(s.fitted, s.b)
	converged := s.minimize(qlikeLoss{}, stop{near: 0.1, size: 1e-10, exactSize: 3e-7})
	return w.design.restore(s.b, converged), nil
}

// findPositiveFit starts from least squares. If that predicts <= 0 it minimizes
// the shortfall below 1, which reaches zero whenever any fit is positive.
func (s *descent) findPositiveFit() bool {
	const clearlyPositive = 1e-9
	s.leastSquares()
	if slices.Min(s.fitted) <= clearlyPositive {
		s.minimize(shortfallLoss{}, stop{size: 1e-6})
	}
	return slices.Min(s.fitted) > clearlyPositive
}

type qlikeLoss struct{}

func (qlikeLoss) measure(r *rows, exact bool) (value, size float64) {
	share := 0.0
	if exact {
		share = 1
	}
	value = measureQLIKE(r, share)
	return value, math.Abs(value) + float64(len(r.y))
}

// shortfallLoss is max(0, 1 - f)^2/2.
type shortfallLoss struct{}

func (shortfallLoss) measure(r *rows, _ bool) (value, size float64) {
	for i, f := range r.fitted {
		r.first[i], r.second[i] = 0, 1e-9
		if f < 1 {
			r.first[i], r.second[i] = f-1, 1
			value += (1 - f) * (1 - f) / 2
		}
	}
	return value, value
}
