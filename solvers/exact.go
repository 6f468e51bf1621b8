package solvers

import "math"

// This file is greedy coordinate descent with an exact finish. Each step frees
// the coordinate that violates the optimality conditions most, and moves it
// together with the support, so that the support stays exactly optimal. Plain
// descent needs thousands of sweeps to do that for neighbouring spans.

const (
	// After each so many steps at one penalty, near-duplicates may be trading
	// places on rounding error, and the tolerance widens by patience.
	impatientSteps = 24
	patience       = 100
	// refinements bounds the corrections for rounding that one factor gets.
	refinements = 3
)

// optimize makes the slopes optimal at lambda, and leaves their gradient. It
// reports whether their violation is acceptable.
func (s *Solver) optimize() bool {
	tolerance, refined := s.tolerance, 0
	for step := range 20*s.terms + 2*impatientSteps {
		if step > 0 && step%impatientSteps == 0 {
			tolerance = min(tolerance*patience, s.acceptable())
		}
		s.updateGradient()
		imbalance := s.imbalance()
		balanced := imbalance <= tolerance || refined >= refinements && imbalance <= s.acceptable()
		if !balanced && refined < 2*refinements {
			if refined == refinements {
				s.refactor() // removals have cost the factor its digits
				s.imbalance()
			}
			if s.settle() {
				refined++
			}
			continue
		}
		var j int
		j, s.excess = worstExcess(s.gradient, s.scanUpper, s.scanLower, s.lambda)
		if s.excess <= tolerance || !s.enter(j) {
			return balanced
		}
		refined = 0
	}
	return false
}

// acceptable is the violation that has to do where the tolerance is out of
// reach. Large slopes that cancel each other blur the gradient by their rounding.
func (s *Solver) acceptable() float64 {
	const rounding = 1e-15
	size := 0.0
	for _, slope := range s.slopes[:s.size()] {
		size += math.Abs(slope)
	}
	return max(Tolerance/2*s.scale, patience*s.tolerance, rounding*size)
}

func (s *Solver) updateGradient() {
	k := s.size()
	for i, slope := range s.slopes[:k] {
		s.work[i] = -slope
	}
	combine(s.gradient, 1, s.gram.c, s.gram.columns, s.offsets[:k], s.work, nil)
}

// imbalance sets work to how far each member's gradient is from its optimal
// value, and returns the worst.
func (s *Solver) imbalance() float64 {
	worst := 0.0
	for i, j := range s.members[:s.size()] {
		s.work[i] = s.gradient[j] - s.lambda*(s.pulls[i]+s.ridge[j]*s.slopes[i])
		if size := math.Abs(s.work[i]); size > worst {
			worst = size
		}
	}
	return worst
}

// settle takes the Newton step that removes the imbalance. It reports false if
// a slope hit zero on the way and left the support.
func (s *Solver) settle() bool {
	step := s.factor.solve(s.work)
	distance, blocker := s.reach(step, 1, 1)
	s.shift(step, distance)
	if blocker >= 0 {
		s.leave(blocker)
	}
	return blocker < 0
}

// enter grows term j from zero until its gradient is on its bound. Members that
// reach zero first leave. That is also how a near-duplicate replaces its twin
// without the two ever being factored together. A term that rounding cannot
// tell from the support stays out, unless its violation is too large to accept.
func (s *Solver) enter(j int) (moved bool) {
	kept, pull := s.side(j)
	sign := 1.0
	if s.gradient[j] < 0 {
		sign = -1
	}
	excess, slope := sign*(s.gradient[j]-s.lambda*pull), 0.0
	for {
		projection, pivot, independent := s.project(s.gram, j, s.lambda*s.ridge[j])
		distance, blocker := s.reach(projection, -sign, excess/pivot)
		if blocker < 0 && !independent {
			if !moved && excess <= s.acceptable() {
				return false
			}
			s.rough = true
		}
		s.shift(projection, -sign*distance)
		slope += sign * distance
		if blocker < 0 {
			s.admit(j, slope, kept, pull, projection, pivot)
			return true
		}
		excess, moved = excess-distance*pivot, true
		s.leave(blocker)
	}
}

func (s *Solver) admit(j int, slope, sign, pull float64, projection []float64, pivot float64) {
	k := s.size()
	if !s.stale {
		rate := (pull - dot(s.work[:k], s.rates)) / pivot
		for i, r := range projection {
			s.rates[i] -= rate * r
		}
		s.rates[k] = rate
	}
	s.slopes[k] = slope
	s.signs[k] = sign
	s.pulls[k] = pull
	s.push(s.gram, j, pivot)
	s.bar(j)
}

func (s *Solver) leave(i int) {
	s.unbar(s.members[i])
	s.remove(i)
}

// relax lowers lambda, carrying the slopes along as the warm start.
func (s *Solver) relax(lambda float64) {
	remaining := s.lambda - lambda
	s.lambda = lambda
	if s.curved {
		s.refactor()
		return
	}
	for {
		direction := s.direction()
		distance, blocker := s.reach(direction, 1, remaining)
		s.shift(direction, distance)
		if blocker < 0 {
			return
		}
		remaining -= distance
		s.leave(blocker)
	}
}

// refactor factors the support anew, since a ridge part moves with lambda.
func (s *Solver) refactor() {
	members := s.members[:s.size()]
	s.empty()
	for _, j := range members {
		_, pivot, independent := s.project(s.gram, j, s.lambda*s.ridge[j])
		s.rough = s.rough || !independent
		s.push(s.gram, j, pivot)
	}
	s.stale = true
}

// holdsFor returns how far lambda can fall with the support still optimal.
// Over that stretch the slopes are linear in lambda.
func (s *Solver) holdsFor() float64 {
	direction := s.direction()
	combine(s.drift, 0, s.factor.zero, s.gram.columns, s.offsets[:len(direction)], direction, nil)
	rate := closingRate(s.gradient, s.drift, s.scanUpper, s.scanLower, s.lambda, s.tolerance+2*s.excess)
	distance, _ := s.reach(direction, 1, 1/max(rate, 1/s.lambda))
	return distance
}
