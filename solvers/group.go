package solvers

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// groupLasso minimizes, over standardized slopes b,
//
//	b'Gb/2 - c'b + lambda * sum_g weights[g] * |b_g|
//
// where |b_g| is the Euclidean norm of the slopes in a group, and in the groups
// nested in it. The objective is smooth while no group enters or leaves, so
// Newton's method solves it on the non-zero groups, however collinear they are;
// then a proximal step lets in those that break their condition.
type groupLasso struct {
	gram, c []float64
	*groupTree

	largest   float64 // the result of maxPenalty
	tolerance float64 // of the gradient

	here, trial groupPoint
	pull        []float64 // by term: minus the objective's gradient, on the free groups
	changed     bool      // a group has entered or left at this penalty

	// By group.
	free     []bool    // the objective is smooth in its slopes
	tension  []float64 // lambda * weight / norm, summed over it and the groups around it
	breaches []float64 // the violation of its optimality condition
	marked   []bool
	work     []float64

	offsets []int // of G's columns
	newton  groupNewton
	past    groupHistory
}

// A groupPoint is slopes, with what every step needs to know of them.
type groupPoint struct {
	slopes   []float64
	gradient []float64 // c - Gb
	norms    []float64 // by group
}

// gradientRounding is absolute, since gradients are covariances of standardized variables.
const gradientRounding = 1e-15

// leastNorm is the size below which the end of a chain of nested groups is set to zero,
// before the Hessian overflows.
const leastNorm = 1e-40

// reset starts a problem at an infinite penalty, and keeps its arguments. Column j
// of G lies at g[j*stride:]; stride is the terms, padded, and c is as long.
func (s *groupLasso) reset(g []float64, stride int, c []float64, tree *groupTree) {
	s.gram = g
	s.c = c[:stride]
	s.groupTree = tree
	count := len(s.weights)
	for _, p := range [...]*groupPoint{&s.here, &s.trial} {
		p.slopes = zeros(p.slopes, stride)
		p.gradient = zeros(p.gradient, stride)
		p.norms = sized(p.norms, count)
	}
	s.pull = zeros(s.pull, stride)
	s.offsets = multiples(s.offsets, len(s.groups), stride)
	s.free = sized(s.free, count)
	s.marked = sized(s.marked, count)
	s.tension = sized(s.tension, count)
	s.breaches = sized(s.breaches, count)
	s.work = sized(s.work, count)
	s.newton.reset(len(s.groups), count)
	s.past.reset(stride)

	s.evaluate(&s.here)
	s.tolerance = gradientRounding
	s.settle(0)
	s.largest = s.findLargest()
	s.tolerance = Tolerance/10*s.largest + gradientRounding
}

// findLargest finds the penalty at which the worst breach falls to zero. It is
// convex in lambda, so Newton's method gets there from below.
func (s *groupLasso) findLargest() float64 {
	lambda := 0.0
	for range 100 {
		s.measure(lambda)
		rates, rise := s.work, 0.0 // how fast each breach falls
		clear(rates)
		for group := len(rates) - 1; group >= 0; group-- {
			breach, parent := s.breaches[group], s.parents[group]
			if s.free[group] || breach <= 0 {
				continue
			}
			rate := s.weights[group] + rates[group]/(breach+lambda*s.weights[group])
			if !s.outermostZero(group) {
				rates[parent] += breach * rate
			} else if lambda > 0 || breach > 100*gradientRounding {
				rise = max(rise, breach/rate)
			}
		}
		if lambda += rise; rise <= gradientRounding*lambda {
			break
		}
	}
	return lambda
}

// maxPenalty returns the smallest lambda at which every penalized group is
// zero, or 0 if they are zero without a penalty.
func (s *groupLasso) maxPenalty() float64 { return s.largest }

// solve sets b to the optimum at lambda, and reports whether the violation is
// within Tolerance of maxPenalty, or is mere rounding. It starts from the last
// call's, and is quickest along a fine grid.
func (s *groupLasso) solve(lambda float64, b []float64) (converged bool) {
	s.past.predict(s.here.slopes, lambda)
	s.evaluate(&s.here)
	s.changed = false
	inside, outside := s.settle(lambda)
	for range 10 * (len(s.weights) + 1) {
		if !(outside > s.tolerance) || !s.proximalStep(lambda, outside) {
			break
		}
		inside, outside = s.settle(lambda)
	}
	copy(b, s.here.slopes)
	s.past.add(lambda, s.here.slopes, s.changed)
	return max(inside, outside) <= max(Tolerance*s.largest, 100*gradientRounding)
}

// violation returns the worst violation, over all groups, of the optimality
// conditions at b. It recomputes the gradient, and so checks any fit.
func (s *groupLasso) violation(lambda float64, b []float64) float64 {
	copy(s.here.slopes, b)
	s.evaluate(&s.here)
	return max(s.measure(lambda))
}

func (s *groupLasso) column(j int) []float64 {
	return s.gram[j*len(s.c):][:len(s.c)]
}

// evaluate brings a point's gradient and norms up to date with its slopes.
func (s *groupLasso) evaluate(p *groupPoint) {
	s.sumProducts(p.norms, p.slopes, p.slopes)
	s.addInner(p.norms)
	for group, square := range p.norms {
		if p.norms[group] = math.Sqrt(square); s.nested && p.norms[group] < leastNorm {
			p.norms[group] = 0
		}
	}
	end := 0
	for _, run := range s.runs {
		if p.norms[run.group] != 0 {
			end = run.to
		} else if s.nested {
			clear(p.slopes[run.from:run.to])
		}
	}
	combine(p.gradient, -1, s.c, s.gram, s.offsets[:end], p.slopes, nil)
	combine(p.gradient, -1, p.gradient, nil, nil, nil, nil)
}

// outermostZero reports whether a group is held at zero, and none around it is.
func (s *groupLasso) outermostZero(group int) bool {
	return !s.free[group] && (s.parents[group] < 0 || s.free[s.parents[group]])
}

// measure sets free, tension, pull and breaches, and returns the worst breach
// among the free groups and among the others. A zero group's breach is what its
// penalty leaves of the norm of its own gradient and its children's breaches
// (Jenatton, Mairal, Obozinski and Bach 2011).
func (s *groupLasso) measure(lambda float64) (inside, outside float64) {
	for group, norm := range s.here.norms {
		parent := s.parents[group]
		free := norm > 0 || s.weights[group] == 0 && (parent < 0 || s.free[parent])
		if free != s.free[group] {
			s.free[group], s.changed = free, true
		}
		if s.tension[group] = 0; norm > 0 {
			s.tension[group] = lambda * s.weights[group] / norm
		}
	}
	s.addOuter(s.tension)
	for _, run := range s.runs {
		pull, tension := s.pull[run.from:run.to], s.tension[run.group]
		gradient, slopes := s.here.gradient[run.from:run.to], s.here.slopes[run.from:run.to]
		for i := range pull {
			pull[i] = gradient[i] - tension*slopes[i]
		}
	}
	s.sumProducts(s.breaches, s.pull, s.pull)
	for group := len(s.breaches) - 1; group >= 0; group-- {
		breach := math.Sqrt(s.breaches[group])
		switch {
		case s.free[group]:
			inside = max(inside, breach)
		case s.outermostZero(group):
			breach -= lambda * s.weights[group]
			outside = max(outside, breach)
		default:
			if breach -= lambda * s.weights[group]; breach > 0 {
				s.breaches[s.parents[group]] += breach * breach
			}
		}
		s.breaches[group] = breach
	}
	if s.nested && lambda > 0 {
		// Along a chain the optimal slopes can fall below any precision, yet breaches
		// depend on their ratios. How far a proximal step moves them does not.
		moved := s.newton.step
		s.shrink(moved, lambda, 1, 0)
		return floats.Distance(moved, s.here.slopes, 2), 0
	}
	return inside, outside
}

// proximalStep takes a step of proximal gradient descent, and reports whether the
// objective fell. It lets groups enter and leave, and places the smallest almost
// exactly, where Newton's method would crawl around the tip of a cone. Of the zero
// groups, only that with the breach outside, as last measured, may enter.
func (s *groupLasso) proximalStep(lambda, outside float64) bool {
	for length := 0.25; length*float64(len(s.groups)) > 0.01; length /= 4 {
		s.shrink(s.trial.slopes, lambda, length, outside)
		if s.evaluate(&s.trial); s.gain(lambda) > 0 {
			s.here, s.trial = s.trial, s.here
			return true
		}
	}
	return false
}

// shrink sets b to where a proximal step of some length leads: along the gradient,
// and then toward zero, group by group from the innermost.
func (s *groupLasso) shrink(b []float64, lambda, length, outside float64) {
	shares := s.work
	mix(b, 1, s.here.slopes, length, s.here.gradient)
	s.sumProducts(shares, b, b)
	for group, parent := range slices.Backward(s.parents) {
		norm := math.Sqrt(shares[group])
		left := norm - length*lambda*s.weights[group]
		waits := outside > 0 && s.outermostZero(group) && s.breaches[group] < outside
		if shares[group] = 0; left > 0 && !waits {
			if shares[group] = left / norm; parent >= 0 {
				shares[parent] += left * left
			}
		}
	}
	for group, parent := range s.parents {
		if parent >= 0 {
			shares[group] *= shares[parent]
		}
	}
	for j, group := range s.groups {
		b[j] *= shares[group]
	}
}
