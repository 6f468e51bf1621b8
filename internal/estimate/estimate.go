// Package estimate fits linear models by losses that moments cannot summarize,
// and so walks the rows: Huber's, QLIKE and a penalized mixture likelihood.
//
// Every fit is a function of its Problem alone, whatever the Workspace did
// before, and is made in standardized units.
package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Problem is a regression of Y on the columns of X.
type Problem struct {
	X         [][]float64 // by predictor, each as long as Y
	Y         []float64
	Intercept bool
	Positive  bool // slopes are >= 0
}

// Fit is an estimate, in the units of its Problem.
type Fit struct {
	Intercept float64
	Slopes    []float64 // valid until the Workspace's next fit
	Converged bool
	Errors    Distribution // of a mixture; else zero
}

// Workspace holds the memory that fits reuse. The zero value is ready. It
// serves one goroutine.
type Workspace struct {
	design  design
	linear  descent
	mixture mixtureFit
}

// MeanSquaredResidual returns that of the last fit.
func (w *Workspace) MeanSquaredResidual() float64 {
	d, s := &w.design, &w.linear
	d.predict(s.fitted, s.b)
	residuals := s.residuals()
	return floats.Dot(residuals, residuals) / float64(d.n) * d.yUnit * d.yUnit
}

func (p Problem) check() error {
	if len(p.Y) == 0 {
		return errors.New("there are no rows to fit")
	}
	if i := firstNotFinite(p.Y); i >= 0 {
		return fmt.Errorf("the target of row %d is %v", i, p.Y[i])
	}
	for j, column := range p.X {
		if len(column) != len(p.Y) {
			return fmt.Errorf("predictor %d has %d values for %d targets", j, len(column), len(p.Y))
		}
		if i := firstNotFinite(column); i >= 0 {
			return fmt.Errorf("predictor %d of row %d is %v", j, i, column[i])
		}
	}
	return nil
}

func firstNotFinite(values []float64) int {
	if sizes := (view{values: values, absolute: true}); sizes.below(math.Inf(1)) == len(values) {
		return -1
	}
	return slices.IndexFunc(values, func(x float64) bool { return !finite(x) })
}
