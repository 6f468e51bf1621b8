package solvers

import (
	"math"
	"slices"
)

// A homotopy follows the lasso's path from knot to knot, a knot being a penalty
// at which a term enters or leaves the support. Between two knots, each term's
// gradient less its slope is level + lambda*drift, and the next knot is where
// the first of these lines meets its bound.
//
// At a knot the lines are updated by the sweep operator (Goodnight 1979). The
// swept matrix is kept as G less the sum of ww'/pivot over the sweeps so far, so
// a knot costs one pass over those vectors w, and solves no system.
type homotopy struct {
	solver *Solver
	gram   *Gram

	level, drift []float64
	upper, lower []float64 // the solver's, but a member's far bound is barred
	members      []int
	pulls        []float64 // by term: a member's gradient per unit of lambda
	inside       []bool    // by term

	// By sweep. Each added toLevel*w to the levels and toDrift*w to the drifts.
	sweeps           int
	intact           int       // the first so many are still those of the first members
	vectors          []float64 // w
	perPivots        []float64
	toLevel, toDrift []float64
	offsets          []int // of the vectors
	weights          []float64

	next int     // the term of the next knot
	knot float64 // its penalty
}

const (
	// leastPivot is the share of its variance that a term must add to the support's.
	leastPivot = 1e-11
	// mostInflation is the largest variance inflation of a term that is swept out.
	// Past it that would leave too much rounding behind, and the others are swept anew.
	mostInflation = 1e3
)

// fit fills a path from its first penalty on, for as long as the fits pass their
// check, and returns how many it has fitted.
func (h *homotopy) fit(s *Solver, g *Gram, path *Path) int {
	penalties := path.penalties
	if !h.start(s, g) {
		return 0
	}
	first, checked := 0, 0 // counts of penalties
	for range 20 * (s.terms + lanes) {
		if end := first + countAbove(penalties[first:], h.knot); end > first {
			if !h.addPiece(path, first, end) {
				break
			}
			first = end
		}
		if first == len(penalties) {
			break
		}
		j := h.next
		if !h.inside[j] {
			h.admit(j, h.level[j])
			if !h.sweepIn(j) {
				break
			}
			continue
		}
		h.dismiss(j)
		if h.sweeps < 2*len(h.members) && h.sweepOut(j) {
			continue
		}
		// Rounding only gathers until the sweeps start anew, so the last fit answers for those before.
		if first > checked && !h.lastFitHolds(path) {
			return path.truncate(checked)
		}
		checked = first
		if !h.sweepAnew() {
			break
		}
	}
	if first > checked && !h.lastFitHolds(path) {
		return path.truncate(checked)
	}
	return first
}

// countAbove returns how many of the decreasing penalties are at least knot.
func countAbove(penalties []float64, knot float64) int {
	count := 0
	for count+lanes <= len(penalties) && penalties[count+lanes-1] >= knot {
		count += lanes
	}
	for count < len(penalties) && penalties[count] >= knot {
		count++
	}
	return count
}

// start takes up the fit at an infinite penalty.
func (h *homotopy) start(s *Solver, g *Gram) bool {
	if len(h.inside) != s.terms {
		h.resize(s.terms)
	}
	h.solver, h.gram = s, g
	for _, j := range h.members {
		h.inside[j] = false
	}
	h.members, h.intact = h.members[:0], 0
	h.upper, h.lower = s.upper, nil
	if s.scanLower != nil {
		h.upper, h.lower = s.scanUpper, s.scanLower
	}
	if s.anyFree {
		scale := s.scale
		converged := s.fitUnpenalized(g)
		if s.setScale(scale); !converged {
			return false
		}
	}
	if h.lower != nil {
		copy(h.upper, s.upper)
		copy(h.lower, s.lower)
	}
	if s.anyFree {
		for _, j := range s.members[:s.size()] {
			h.admit(j, 1)
		}
	}
	return h.sweepAnew()
}

func (h *homotopy) resize(terms int) {
	stride, most := padded(terms), 3*terms // a term is swept out only while there are under twice as many
	h.level = aligned(h.level, stride)
	h.drift = aligned(h.drift, stride)
	h.members = make([]int, 0, terms)
	h.pulls = sized(h.pulls, terms)
	h.inside = sized(h.inside, terms)
	h.vectors = aligned(h.vectors, most*stride)
	h.weights = sized(h.weights, most)
	h.perPivots = sized(h.perPivots, most)
	h.toLevel = sized(h.toLevel, most)
	h.toDrift = sized(h.toDrift, most)
	h.offsets = multiples(h.offsets, most, stride)
}

// admit makes term j a member, whose slope has the sign of side.
func (h *homotopy) admit(j int, side float64) {
	s := h.solver
	h.members = append(h.members, j)
	h.inside[j] = true
	switch {
	case h.lower == nil:
		h.pulls[j] = s.upper[j]
	case s.upper[j] == 0 && s.lower[j] == 0:
		h.pulls[j] = 0
		h.upper[j] = barred
		h.lower[j] = barred
	case side > 0:
		h.pulls[j], h.lower[j] = s.upper[j], barred
	default:
		h.pulls[j], h.upper[j] = -s.lower[j], barred
	}
}

func (h *homotopy) dismiss(j int) {
	i := slices.Index(h.members, j)
	h.members = slices.Delete(h.members, i, i+1)
	h.inside[j] = false
	h.intact = min(h.intact, i)
	if h.lower != nil {
		h.upper[j] = h.solver.upper[j]
		h.lower[j] = h.solver.lower[j]
	}
}

// sweptColumn computes column j of the swept matrix in the place of the next vector.
func (h *homotopy) sweptColumn(j int) []float64 {
	n := h.sweeps
	stride := len(h.level)
	column := h.gram.column(j)
	weights, entries := h.weights[:n], h.vectors[j:]
	for i, perPivot := range h.perPivots[:n] {
		weights[i] = -entries[i*stride] * perPivot
	}
	w := h.vectors[n*stride:][:stride]
	combine(w, 1, column, h.vectors, h.offsets[:n], weights, nil)
	return w
}

func (h *homotopy) sweepIn(j int) bool {
	w := h.sweptColumn(j)
	pivot := w[j]
	if !(pivot > leastPivot) {
		return false
	}
	w[j]++
	h.apply(j, w, pivot)
	return true
}

func (h *homotopy) sweepOut(j int) bool {
	w := h.sweptColumn(j)
	// With w[j] = pivot + 1, sweeping in left this entry too low by 2. Sweeping out undoes that.
	pivot := w[j] + 2
	if !(pivot < 0 && pivot > -mostInflation) {
		return false
	}
	w[j] = pivot - 1
	h.apply(j, w, pivot)
	return true
}

// apply records a sweep, moves the lines by it, and finds the next knot.
func (h *homotopy) apply(j int, w []float64, pivot float64) {
	perPivot := 1 / pivot
	toLevel, toDrift := -h.level[j]*perPivot, (h.pulls[j]-h.drift[j])*perPivot
	h.perPivots[h.sweeps] = perPivot
	h.toLevel[h.sweeps] = toLevel
	h.toDrift[h.sweeps] = toDrift
	h.sweeps++
	h.next, h.knot = nextKnot(h.level, h.drift, w, h.upper, h.lower, toLevel, toDrift, h.slack())
}

// slack keeps a copy of a member, which is on its bound but for rounding, from entering.
func (h *homotopy) slack() float64 { return h.solver.tolerance / 4 }

// sweepAnew keeps the sweeps of the first members, and sweeps in the others.
func (h *homotopy) sweepAnew() bool {
	kept := h.intact
	h.sweeps, h.intact = kept, math.MaxInt
	combine(h.level, 1, h.gram.c, h.vectors, h.offsets[:kept], h.toLevel, nil)
	combine(h.drift, 0, h.gram.c, h.vectors, h.offsets[:kept], h.toDrift, nil)
	if kept == len(h.members) {
		h.next, h.knot = nextKnot(h.level, h.drift, h.gram.c, h.upper, h.lower, 0, 0, h.slack())
	}
	for _, j := range h.members[kept:] {
		if !h.sweepIn(j) {
			return false
		}
	}
	return true
}

// addPiece adds the penalties first to end-1, unless a slope has the wrong sign.
func (h *homotopy) addPiece(path *Path, first, end int) bool {
	slopes, rates := path.addPiece(first, end, h.members, float64(len(h.members)))
	lambda := path.penalties[first]
	level := h.level
	drift := h.drift
	pulls := h.pulls
	for i, j := range h.members {
		rate := drift[j] - pulls[j]
		slope := -level[j] - lambda*rate
		if slope*pulls[j] < 0 {
			path.truncate(first)
			return false
		}
		slopes[i], rates[i] = slope, rate
	}
	return true
}

// lastFitHolds checks the optimality conditions of the path's last fit on a fresh gradient.
func (h *homotopy) lastFitHolds(path *Path) bool {
	s := h.solver
	g := h.gram
	last := path.pieces[len(path.pieces)-1]
	members, lambda := path.members[last.from:last.to], path.penalties[last.end-1]
	fall := path.penalties[last.first] - lambda
	for i, j := range members {
		s.offsets[i] = j * g.stride
		s.work[i] = -path.slopes[last.from+i] - fall*path.rates[last.from+i]
	}
	combine(s.gradient, 1, g.c, g.columns, s.offsets[:len(members)], s.work, nil)
	limit := 10 * s.tolerance
	for i, j := range members {
		pull := s.upper[j]
		if s.work[i] > 0 {
			pull = -s.lower[j]
		}
		if !(math.Abs(s.gradient[j]-lambda*pull) <= limit) {
			return false
		}
	}
	var lower []float64
	if h.lower != nil {
		lower = s.lower
	}
	_, excess := worstExcess(s.gradient, s.upper, lower, lambda)
	return excess <= limit
}
