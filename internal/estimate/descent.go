package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// rows are targets and fitted values, with the derivatives of a loss by the latter.
type rows struct{ y, fitted, first, second []float64 }

// A loss is a sum over rows of a function of the fitted value.
type loss interface {
	// measure returns the sum, +Inf where it is not defined, and the size to which its rounding is
	// relative. It sets each row's first derivative, and its second: the true one if exact is set,
	// else a stand-in that is never negative.
	measure(r *rows, exact bool) (value, size float64)
}

// descent minimizes a loss over the coefficients of a design, by Newton's
// method with a line search.
type descent struct {
	*design
	b, fitted []float64

	model    Quadratic
	size     float64   // of the last step
	measured rows      // what the loss saw last
	trial    []float64 // fitted values along a step
	huber    huberLoss
	scales   [3]guess // of the median size of residuals: after least squares, after one round, and later
}

// start begins at zero coefficients.
func (s *descent) start(d *design) {
	s.design = d
	s.model.Reset(len(d.columns))
	s.b = lists.Resized(s.b, len(d.columns))
	for _, values := range []*[]float64{&s.fitted, &s.trial, &s.measured.first, &s.measured.second} {
		*values = lists.Resized(*values, d.n)
	}
	s.measured.y = d.y
	clear(s.b)
	clear(s.fitted)
}

func (s *descent) measure(l loss, fitted []float64, exact bool) (value, size float64) {
	s.measured.fitted = fitted
	return l.measure(&s.measured, exact)
}

// A stop says when a descent has converged. The size of a step is its root mean square,
// weighted by the rows' second derivatives.
type stop struct {
	size      float64 // after a step no longer than this
	near      float64 // exact second derivatives serve once steps are shorter than this,
	exactSize float64 // and then a longer step ends it, since the next would be about its square
	onModel   bool    // after a step that gains just what the quadratic model promised
}

// minimize reports whether it converged.
func (s *descent) minimize(l loss, when stop) bool {
	const mostSteps = 200
	exact := false
	value, _ := s.measure(l, s.fitted, exact)
	for range mostSteps {
		solved := s.newtonStep()
		if !solved && exact {
			exact = false
			s.measure(l, s.fitted, exact)
			solved = s.newtonStep()
		}
		if !solved {
			return false
		}
		curvature := max(s.model.curvature(), 0)
		s.size = math.Sqrt(curvature / float64(s.n))
		if exact && s.size <= when.exactSize {
			floats.Add(s.b, s.model.Step) // too short to go wrong; s.fitted stays behind
			return true
		}
		last := s.size <= when.size
		promised := value + floats.Dot(s.model.Gradient, s.model.Step) + curvature/2
		exact = s.size < when.near
		var moved bool
		if value, moved = s.lineSearch(l, value, exact); last || !moved {
			return last
		}
		if when.onModel && math.Abs(value-promised) <= 1e-12*value {
			return true
		}
	}
	return false
}

// newtonStep solves the quadratic model of the derivatives last measured.
func (s *descent) newtonStep() bool {
	s.gram(s.model.Hessian, s.model.Gradient, s.measured.second, s.measured.first)
	for j, b := range s.b {
		s.model.Lower[j] = s.lower[j] - b
		s.model.Upper[j] = math.Inf(1)
	}
	return s.model.Solve()
}

// lineSearch halves the step until the loss falls enough, and takes it.
func (s *descent) lineSearch(l loss, value float64, exact bool) (reached float64, moved bool) {
	step := s.model.Step
	slope := floats.Dot(s.model.Gradient, step)
	for length := 1.0; length > 1e-18; length /= 2 {
		s.combine(s.trial, s.fitted, length, step)
		reached, size := s.measure(l, s.trial, exact)
		if finite(reached) && reached <= value+0.1*length*slope+1e-13*size {
			floats.AddScaled(s.b, length, step)
			s.fitted, s.trial = s.trial, s.fitted
			return reached, true
		}
	}
	return value, false
}

// leastSquares moves to the least-squares fit. Its second step mends the
// rounding of the first.
func (s *descent) leastSquares() {
	s.leastSquaresStep()
	s.leastSquaresStep()
}

func (s *descent) leastSquaresStep() {
	s.huber.threshold = math.Inf(1)
	if s.measure(&s.huber, s.fitted, false); s.newtonStep() {
		floats.Add(s.b, s.model.Step)
		s.predict(s.fitted, s.b)
	}
}

// residuals returns y less the fitted values, in scratch.
func (s *descent) residuals() []float64 {
	addColumns(s.scratch, s.y, &[4][]float64{s.fitted, s.fitted, s.fitted, s.fitted}, &[4]float64{-1})
	return s.scratch
}
