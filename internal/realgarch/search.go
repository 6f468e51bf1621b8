package realgarch

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/estimate"
)

// mostMemory bounds |p|, and |beta| too: beyond 1, d would never forget its start.
const mostMemory = 1 - 1e-6

// Tolerances on what one more step would gain.
const (
	roughly = 1e-4 // enough to compare two minima
	exactly = 1e-11
)

// A search finds the least loss of each of a run of windows.
type search struct {
	window
	started   bool // is there a last window?
	best      point
	converged bool

	current, trial point
	model          estimate.Quadratic
}

// starts begins with what is usual. The others lead to maxima that short windows were seen to have.
var starts = [...]parameters{
	{beta: 0.55, persistence: 0.95, lambda: 1},
	{beta: 0, persistence: 0.4, lambda: 1},
	{beta: 0.9, persistence: 0.99, lambda: 1},
	{beta: 0.9, persistence: 0.7, lambda: 1},
	{beta: 0.99, persistence: 0.97, lambda: 1},
	{beta: -0.7, persistence: -0.6, lambda: 1},
	{beta: 0.5, persistence: 0.3, lambda: -1},
	{beta: 0.99, persistence: 0.999, lambda: -1},
	{beta: 0.995, persistence: 0.965, lambda: -5, drift: 0.02},
	{beta: 0.995, persistence: 0.998, lambda: 5, drift: -0.02},
	{beta: -0.995, persistence: -0.999, lambda: 5, drift: 0.02},
	{beta: -0.995, persistence: -0.999, lambda: -5, drift: 0.02},
}

// run estimates the window from the last estimate, and from every start if it may have several maxima.
func (s *search) run() {
	const rounding = 1e-13
	if !slices.ContainsFunc(s.x, func(x float64) bool { return math.Abs(x) > rounding }) {
		s.evaluate(&s.best, parameters{lambda: 1}) // RV is constant, and so is its forecast
		s.converged = true
		s.started = true
		return
	}
	last, untried := s.best.at, starts[:]
	s.best.loss = math.Inf(1)
	if s.started {
		s.try(last, 0)
	}
	if math.IsInf(s.best.loss, 1) {
		s.try(untried[0], firstDamping)
		untried = untried[1:]
	}
	if s.doubtful() {
		for _, start := range untried {
			s.try(start, firstDamping)
		}
	}
	s.current = s.best
	s.converged = s.descend(0, exactly)
	s.best = s.current
	s.started = true
}

const shortWindow = 200 // days

// doubtful reports whether the window is short, or log RV is hardly predictable, or one day outweighs it.
func (s *search) doubtful() bool {
	const clearEvidence, peakShare = 100, 0.1
	var squares, peak float64
	for i, x := range s.x {
		squares += x * x
		peak = max(peak, s.r[i]*s.r[i])
	}
	n := float64(len(s.x))
	return n <= shortWindow || n*math.Log(squares/n/s.best.variance) < clearEvidence || peak > peakShare*n
}

// try descends from some parameters, and keeps the minimum if it is the least so far.
func (s *search) try(at parameters, damping float64) {
	s.evaluate(&s.current, at)
	if s.descend(damping, roughly); s.current.loss < s.best.loss {
		s.best = s.current
	}
}

// Damping adds this multiple of each parameter's information to its curvature.
const (
	firstDamping = 0.01
	leastDamping = 1e-7 // anything less is none
	mostDamping  = 1e10
)

// descend improves s.current by the method of Levenberg and Marquardt, until a nearly undamped
// step gains no more than tolerance. It reports whether it got there.
func (s *search) descend(damping, tolerance float64) bool {
	const mostSteps = 200
	rounding := 1e-14 * (float64(len(s.x)) + math.Abs(s.current.loss))
	for steps := 0; steps < mostSteps && damping < mostDamping; {
		at, promised, ok := s.propose(damping)
		if ok {
			s.evaluate(&s.trial, at)
			steps++
		}
		gain := s.current.loss - s.trial.loss
		if !ok || !(gain > -rounding) {
			damping = max(4*damping, leastDamping)
			continue
		}
		s.current = s.trial
		switch {
		case promised <= tolerance && damping <= 100*leastDamping:
			return true
		case gain > promised/2 || promised < rounding:
			if damping /= 10; damping < leastDamping {
				damping = 0
			}
		case gain < promised/4:
			damping = max(2*damping, leastDamping)
		}
	}
	return false
}

// propose returns the end of a damped Newton step, and the gain that it promises. It fails if
// the damping is too weak for the model to have a minimum.
func (s *search) propose(damping float64) (at parameters, promised float64, ok bool) {
	q, p := &s.model, &s.current
	q.Reset(parameterCount)
	for j := range parameterCount {
		copy(q.Hessian[j], p.hessian[j][:])
		q.Hessian[j][j] += damping * max(p.information[j], math.Abs(p.hessian[j][j]))
		q.Gradient[j] = p.gradient[j]
		q.Lower[j] = -bound(j) - p.at[j]
		q.Upper[j] = bound(j) - p.at[j]
	}
	if !q.Solve() {
		return at, 0, false
	}
	for j, step := range q.Step {
		at[j] = p.at[j] + step
		if step == q.Lower[j] || step == q.Upper[j] || math.Abs(at[j]) > bound(j) {
			at[j] = math.Copysign(bound(j), at[j])
		}
		promised -= step * p.gradient[j]
		for k, other := range q.Step {
			promised -= step * p.hessian[j][k] * other / 2
		}
	}
	return at, promised, true
}

// bound returns the largest size of a parameter.
func bound(j int) float64 {
	if j == beta || j == persistence {
		return mostMemory
	}
	return math.Inf(1)
}
