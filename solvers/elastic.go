package solvers

import (
	"math"
	"slices"
)

// An elasticNet fits a path with a ridge part. That part moves with lambda, so
// each penalty has a matrix of its own, G + lambda*ridge on the support. The
// inverse at a nearby penalty preconditions conjugate gradients, and is renewed
// once the steps that it has cost outweigh that.
//
// The support is found by block principal pivoting (Judice and Pires 1994): all
// terms that break a condition change sides at once, or one at a time where that
// stops helping.
type elasticNet struct {
	solver *Solver
	gram   *Gram

	inverse inverseMatrix
	anchor  float64 // the penalty of the inverse
	steps   int     // of conjugate gradients, since the inverse was renewed

	// By position in the support, and zero beyond it.
	members, offsets []int
	slopes           []float64
	pulls, signs     []float64 // as in support
	ridges           []float64
	imbalance        []float64 // the gradient, less its optimal value
	guess            []float64 // the inverse times the imbalance
	direction        []float64
	anchored, image  []float64 // the direction times the matrix at the anchor, and at lambda
	work             []float64

	changes []int // terms
}

// fit fills a path from its first penalty on, for as long as the fits pass their
// check, and returns how many it has fitted.
func (e *elasticNet) fit(s *Solver, g *Gram, path *Path) int {
	e.start(s, g)
	for i, lambda := range path.penalties {
		// A renewal costs about as much as one step for each member. The new inverse is
		// placed amid the penalties that it will serve.
		if k := len(e.members); e.steps > lanes+3*k/2 {
			if !e.renew(path.penalties[min(i+2+k/8, len(path.penalties)-1)]) {
				return i
			}
		}
		if !e.optimize(lambda) {
			return i
		}
		slopes, _ := path.addPiece(i, i+1, e.members, math.NaN())
		copy(slopes, e.slopes)
	}
	return len(path.penalties)
}

func (e *elasticNet) start(s *Solver, g *Gram) {
	e.solver, e.gram = s, g
	for _, v := range [...]*[]float64{
		&e.slopes, &e.pulls, &e.signs, &e.ridges, &e.imbalance,
		&e.guess, &e.direction, &e.anchored, &e.image, &e.work,
	} {
		*v = zeros(*v, g.stride)
	}
	e.members = sized(e.members, s.terms)[:0]
	e.offsets = sized(e.offsets, s.terms)
	e.changes = sized(e.changes, s.terms)
	e.inverse.reset(s.terms)
	e.steps = 0
	copy(s.scanUpper, s.upper)
	copy(s.scanLower, s.lower)
	copy(s.gradient, g.c)
}

// renew computes the inverse at a penalty.
func (e *elasticNet) renew(lambda float64) bool {
	e.anchor, e.steps = lambda, 0
	e.inverse.resize(len(e.members))
	for i, j := range e.members {
		row, column := e.inverse.row(i), e.gram.column(j)
		for k, other := range e.members {
			row[k] = column[other]
		}
		row[i] += lambda * e.ridges[i]
	}
	return e.inverse.invert()
}

// optimize moves the fit of the last penalty to lambda, and reports whether a
// fresh gradient then meets the optimality conditions.
func (e *elasticNet) optimize(lambda float64) bool {
	const mostRounds, mostStalls = 60, 3
	if len(e.members) == 0 {
		e.anchor = lambda
	}
	tolerance := 100 * e.solver.tolerance
	// One step shows nearly all the changes, so the first round asks for no more.
	e.measure(lambda)
	e.solve(lambda, tolerance, 1)
	fewest, stalls := math.MaxInt, 0
	for range mostRounds {
		e.updateGradient()
		worst := e.measure(lambda)
		changes := e.findChanges(lambda, tolerance)
		if len(changes) == 0 && worst <= tolerance {
			return true
		}
		if stalls++; len(changes) < fewest || len(changes) == 0 {
			fewest, stalls = len(changes), 0
		}
		if stalls > mostStalls {
			changes = changes[:1]
		}
		if len(changes) > 0 {
			if !e.change(changes) {
				return false
			}
			e.measure(lambda)
		}
		e.solve(lambda, tolerance/2, 4*lanes)
	}
	return false
}

func (e *elasticNet) updateGradient() {
	s, k := e.solver, len(e.members)
	combine(e.work[:padded(k)], -1, e.slopes, nil, nil, nil, nil)
	combine(s.gradient, 1, e.gram.c, e.gram.columns, e.offsets[:k], e.work, nil)
}

// measure sets the imbalance from the gradient, and returns its Euclidean norm.
func (e *elasticNet) measure(lambda float64) float64 {
	k, gradient := len(e.members), e.solver.gradient
	imbalance := e.imbalance[:k]
	pulls := e.pulls[:k]
	ridges := e.ridges[:k]
	slopes := e.slopes[:k]
	for i, j := range e.members {
		imbalance[i] = gradient[j] - lambda*(pulls[i]+ridges[i]*slopes[i])
	}
	return math.Sqrt(innerProduct(e.imbalance[:padded(k)], e.imbalance))
}

// solve takes steps of conjugate gradients until the imbalance is within
// tolerance. None needs G: the two matrices differ only on the diagonal.
func (e *elasticNet) solve(lambda, tolerance float64, mostSteps int) {
	width := padded(len(e.members))
	imbalance := e.imbalance[:width]
	guess := e.guess[:width]
	direction := e.direction[:width]
	anchored, image := e.anchored[:width], e.image[:width]
	last := math.Inf(1)
	for range mostSteps {
		if innerProduct(imbalance, imbalance) <= tolerance*tolerance {
			return
		}
		e.steps++
		e.inverse.apply(guess, imbalance)
		size := innerProduct(guess, imbalance)
		mix(direction, size/last, direction, 1, guess)
		mix(anchored, size/last, anchored, 1, imbalance)
		combine(image, lambda-e.anchor, direction, nil, nil, nil, e.ridges)
		addScaled(image, 1, anchored)
		length := size / innerProduct(direction, image)
		addScaled(e.slopes[:width], length, direction)
		addScaled(imbalance, -length, image)
		last = size
	}
}

// findChanges lists the members of the wrong sign and the others that should enter.
func (e *elasticNet) findChanges(lambda, tolerance float64) []int {
	s, changes := e.solver, e.changes[:0]
	slopes, signs := e.slopes[:len(e.members)], e.signs[:len(e.members)]
	for i, j := range e.members {
		if slopes[i]*signs[i] < 0 {
			changes = append(changes, j)
		}
	}
	if _, excess := worstExcess(s.gradient, s.scanUpper, s.scanLower, lambda); excess <= tolerance {
		return changes
	}
	for j, gradient := range s.gradient[:s.terms] {
		if gradient-lambda*s.scanUpper[j] > tolerance ||
			s.scanLower != nil && -gradient-lambda*s.scanLower[j] > tolerance {
			changes = append(changes, j)
		}
	}
	return changes
}

// change moves terms into or out of the support, and keeps the gradient true to
// the slopes. Those that enter come last in terms, and need the gradient as it is.
func (e *elasticNet) change(terms []int) bool {
	for _, j := range slices.Backward(terms) {
		if e.solver.scanUpper[j] == barred {
			e.leave(slices.Index(e.members, j))
		} else if !e.enter(j) {
			return false
		}
	}
	return true
}

func (e *elasticNet) enter(j int) bool {
	s := e.solver
	k := len(e.members)
	column := e.gram.column(j)
	products := e.work[:padded(k)]
	for i, member := range e.members {
		products[i] = column[member]
	}
	if !e.inverse.extend(products, column[j]+e.anchor*s.ridge[j]) {
		return false
	}
	e.members = append(e.members, j)
	e.offsets[k] = j * e.gram.stride
	e.ridges[k] = s.ridge[j]
	e.signs[k], e.pulls[k] = s.side(j)
	s.bar(j)
	return true
}

// leave takes out the member at position i, and moves the last one there.
func (e *elasticNet) leave(i int) {
	s := e.solver
	j := e.members[i]
	last := len(e.members) - 1
	addScaled(s.gradient, e.slopes[i], e.gram.column(j))
	s.unbar(j)
	e.inverse.remove(i)
	e.members[i] = e.members[last]
	e.offsets[i] = e.offsets[last]
	e.members = e.members[:last]
	for _, v := range [...][]float64{e.slopes, e.pulls, e.signs, e.ridges, e.imbalance} {
		v[i], v[last] = v[last], 0
	}
}
