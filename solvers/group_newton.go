package solvers

import (
	"math"
	"slices"
)

// groupNewton is the state of Newton's method on the free groups. Factoring the
// Hessian costs as much as several steps, so a factor serves for as long as its
// steps converge briskly, from one penalty to the next too.
type groupNewton struct {
	factor  cholesky
	members []int  // the terms in the factor
	covered []bool // by group: its terms are members
	blocked bool   // the last step ended where a group left

	step         []float64 // by term
	packed, half []float64 // by member
	radial       []float64 // by group: lambda * weight / norm^3, summed over it and the groups around it
	shared       []float64 // by group: the radial that it has in common with another
}

func (n *groupNewton) reset(terms, groups int) {
	stride := padded(terms)
	n.factor.resize(0, terms)
	n.blocked = false
	n.members = sized(n.members, terms)[:0]
	n.covered = sized(n.covered, groups)
	n.step = zeros(n.step, stride)
	n.packed = zeros(n.packed, stride)
	n.half = zeros(n.half, stride)
	n.radial = sized(n.radial, groups)
	n.shared = sized(n.shared, groups)
}

// leading reports whether the members are the first terms, as lags mostly are.
func (n *groupNewton) leading() bool {
	k := len(n.members)
	return k == 0 || n.members[k-1] == k-1
}

// pack sets dst, by member, to their values in x.
func (n *groupNewton) pack(dst, x []float64) {
	if n.leading() {
		copy(dst, x[:len(n.members)])
		return
	}
	for i, j := range n.members {
		dst[i] = x[j]
	}
}

// settle makes the free groups optimal, or as near as rounding allows. Those
// that reach zero on the way leave. It returns the last result of measure.
func (s *groupLasso) settle(lambda float64) (inside, outside float64) {
	const (
		mostSteps = 200
		hopeless  = 8 // fresh factors in a row that bring no new low
	)
	last := math.Inf(1)
	least := math.Inf(1)
	stalls := 0
	inside, outside = s.measure(lambda)
	for range mostSteps + len(s.weights) {
		if !(inside > s.tolerance) {
			break
		}
		if inside < least {
			least, stalls = inside, 0
		}
		// A factor is kept if four more steps at its present rate will do.
		rate := inside / last
		fresh := rate > 0.5 || inside*(rate*rate)*(rate*rate) > s.tolerance || !slices.Equal(s.newton.covered, s.free)
		// While groups are leaving, a proximal step would only bring them back.
		if fresh && !s.newton.blocked {
			if stalls++; stalls > hopeless && inside < 1000*s.tolerance {
				break
			}
			if s.nested && s.proximalStep(lambda, outside) {
				inside, outside = s.measure(lambda)
			}
		}
		if fresh {
			s.refactor(lambda)
		}
		last = inside
		if !s.advance(lambda, fresh) && fresh && !s.proximalStep(lambda, outside) {
			break
		}
		inside, outside = s.measure(lambda)
	}
	return inside, outside
}

// refactor factors G + the sum over groups of lambda*weight/norm * (I - uu'),
// u being the direction of a group's slopes.
func (s *groupLasso) refactor(lambda float64) {
	n := &s.newton
	n.members = n.members[:0]
	copy(n.covered, s.free)
	for j, group := range s.groups {
		if s.free[group] && (s.column(j)[j] != 0 || s.here.slopes[j] != 0) {
			n.members = append(n.members, j)
		}
	}
	for group, norm := range s.here.norms {
		if n.radial[group] = 0; norm > 0 {
			n.radial[group] = lambda * s.weights[group] / norm / norm / norm
		}
	}
	s.addOuter(n.radial)
	// A trace of ridge turns a singular direction into a long step, which ends
	// where a group reaches zero.
	for trace := 1e-12; trace < 1; trace *= 100 {
		if s.fillHessian(trace); n.factor.factorize() {
			return
		}
	}
	n.members = n.members[:0]
	n.factor.resize(0, len(s.groups))
}

func (s *groupLasso) fillHessian(trace float64) {
	n, b := &s.newton, s.here.slopes
	n.factor.resize(len(n.members), len(s.groups))
	for i, j := range n.members {
		if i == 0 || s.groups[j] != s.groups[n.members[i-1]] {
			s.shareRadial(s.groups[j])
		}
		row, from := n.factor.row(i)
		column := s.column(j)
		if !n.leading() {
			n.pack(n.half, column)
			column = n.half
		}
		mix(row, 1, column[from:], -b[j], n.packed[from:])
		row[i-from] += s.tension[s.groups[j]]*(1+trace) + trace
	}
}

// shareRadial sets packed to each member's slope, times the radial of the innermost
// group that holds both it and the given group.
func (s *groupLasso) shareRadial(group int) {
	n := &s.newton
	clear(n.shared)
	for outer := group; outer >= 0; outer = s.parents[outer] {
		n.shared[outer] = n.radial[outer]
	}
	for other, parent := range s.parents {
		if n.shared[other] == 0 && parent >= 0 {
			n.shared[other] = n.shared[parent]
		}
	}
	for k, j := range n.members {
		n.packed[k] = n.shared[s.groups[j]] * s.here.slopes[j]
	}
}

// findStep sets step to the inverse of the factored Hessian times pull.
func (n *groupNewton) findStep(pull []float64) {
	n.pack(n.packed, pull)
	n.factor.solve(n.half, n.packed)
	clear(n.step)
	if n.leading() {
		copy(n.step, n.half[:len(n.members)])
		return
	}
	for i, j := range n.members {
		n.step[j] = n.half[i]
	}
}

// advance takes the Newton step, up to where the first group passes zero, and
// reports whether the objective fell. With search it shortens the step until it does.
func (s *groupLasso) advance(lambda float64, search bool) bool {
	n, along := &s.newton, s.work
	n.findStep(s.pull)
	n.blocked = false
	promise := math.Abs(innerProduct(n.step, s.pull))
	s.sumProducts(along, n.step, s.here.slopes)
	s.addInner(along)
	length, leaver := 1.0, -1
	for group, norm := range s.here.norms {
		if s.weights[group] > 0 && -along[group]*length > norm*norm {
			length, leaver = -norm*norm/along[group], group
		}
	}
	const mostHalvings, sufficient = 40, 1e-4
	for range mostHalvings {
		mix(s.trial.slopes, 1, s.here.slopes, length, n.step)
		if leaver >= 0 {
			s.markInside(s.marked, leaver)
			for j, group := range s.groups {
				if s.marked[group] {
					s.trial.slopes[j] = 0
				}
			}
		}
		s.evaluate(&s.trial)
		if s.gain(lambda) > sufficient*length*promise {
			s.here, s.trial = s.trial, s.here
			n.blocked = leaver >= 0
			return true
		}
		if !search {
			break
		}
		length, leaver = length/2, -1
	}
	return false
}

// gain returns how much lower the objective is at trial. It is summed from
// differences, so that it keeps its digits for the shortest of steps.
func (s *groupLasso) gain(lambda float64) float64 {
	step, sum := s.newton.half, s.newton.packed
	mix(step, 1, s.trial.slopes, -1, s.here.slopes)
	mix(sum, 1, s.trial.slopes, 1, s.here.slopes)
	gain := (innerProduct(step, s.here.gradient) + innerProduct(step, s.trial.gradient)) / 2
	growths := s.work // of the squared norms
	s.sumProducts(growths, step, sum)
	s.addInner(growths)
	for group, growth := range growths {
		if growth != 0 {
			gain -= lambda * s.weights[group] * growth / (s.here.norms[group] + s.trial.norms[group])
		}
	}
	return gain
}
