package solvers

import "math"

// descentSweeps bounds plain descent at one penalty.
const descentSweeps = 200

// descend runs plain cyclic coordinate descent from b until the optimality
// conditions hold to within tolerance, and reports whether they do. It factors
// nothing, so a singular support does not stop it.
func (s *Solver) descend(g *Gram, lambda float64, b []float64, tolerance float64, sweeps int) bool {
	offset, change := [1]int{}, [1]float64{}
	for sweep := range sweeps {
		if sweep%64 == 0 {
			g.gradient(s.gradient, b) // the updates below gather rounding error
		}
		if s.violation(lambda, b) <= tolerance {
			return true
		}
		for j, old := range b {
			gradient := s.gradient[j]
			upper := lambda * s.upper[j]
			lower := lambda * s.lower[j]
			if old == 0 && gradient <= upper && -gradient <= lower {
				continue
			}
			square := g.column(j)[j]
			free := gradient + square*old
			b[j] = (math.Max(free-upper, 0) + math.Min(free+lower, 0)) * inverse(square+lambda*s.ridge[j])
			offset[0], change[0] = j*g.stride, old-b[j]
			combine(s.gradient, 1, s.gradient, g.columns, offset[:], change[:], nil)
		}
	}
	return false
}
