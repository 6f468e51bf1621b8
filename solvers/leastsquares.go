package solvers

import (
	"math"
	"slices"
)

// collinearPivot is the share of a term's variance below which what earlier terms leave of it costs digits.
const collinearPivot = 1e-4

// LeastSquares sets b to the standardized least-squares slopes of g on the
// terms for which use is true, or on all if use is nil, and returns their rank.
// A term that is constant, or a combination of earlier ones, gets slope 0.
// collinear reports that earlier terms explain all but 1e-4 of some term's
// variance: SlopeVariances then tells how many digits that costs.
func (s *Solver) LeastSquares(g *Gram, use []bool, b []float64) (rank int, collinear bool) {
	s.resize(g.terms)
	s.gram = g
	if s.unfactored = g.terms <= lanes && !slices.Contains(use, false) && g.solveNarrow(b); s.unfactored {
		return g.terms, false
	}
	return s.factorAndSolve(use, b)
}

func (s *Solver) factorAndSolve(use []bool, b []float64) (rank int, collinear bool) {
	g := s.gram
	s.empty()
	for j := range g.terms {
		if use != nil && !use[j] {
			continue
		}
		_, pivot, independent := s.project(g, j, 0)
		if independent {
			s.push(g, j, pivot)
		}
		collinear = collinear || !independent || pivot < collinearPivot
	}
	members := s.members[:s.size()]
	for i, j := range members {
		s.work[i] = g.c[j]
	}
	copy(s.slopes, s.factor.solve(s.work))
	if collinear {
		// One correction recovers what the inverse factor loses on collinear terms.
		s.updateGradient()
		for i, j := range members {
			s.work[i] = s.gradient[j]
		}
		s.shift(s.factor.solve(s.work), 1)
	}
	s.scatter(b)
	return len(members), collinear
}

// SlopeVariances sets dst, right after LeastSquares, to the diagonal of the
// inverse of G: each slope's variance per unit of residual variance over rows.
// It is +Inf for a term that was left out.
func (s *Solver) SlopeVariances(dst []float64) {
	if s.unfactored {
		s.factorAndSolve(nil, s.dense)
	}
	for j := range dst {
		dst[j] = math.Inf(1)
	}
	for i, j := range s.members[:s.size()] {
		dst[j] = s.factor.inverseDiagonal(i)
	}
}
