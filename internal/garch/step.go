package garch

import "math"

// slack is 1 less the persistence. With rise, fall and beta it makes four shares that are
// never negative and sum to 1, so that every constraint is a lower bound.
const (
	slack     = parameterCount
	variables = parameterCount + 1
)

var lowerBounds = [variables]float64{omega: leastOmega}

// A step minimizes a point's quadratic model within the constraints, by an active-set method.
type step struct {
	x        [variables]float64 // where it ends
	gradient [variables]float64 // of the model there
	gain     float64            // how far the model falls
	convex   bool               // false if negative curvature was met, and taken as positive

	hessian [variables][variables]float64
	held    [variables]bool
}

// solve finds the step from p, in which the fixed parameters stay as they are.
func (s *step) solve(p *point, fixed [variables]bool) {
	*s = step{convex: true}
	for j := range parameterCount {
		s.x[j] = p.x[j]
		s.gradient[j] = p.gradient[j]
		*(*parameters)(s.hessian[j][:]) = p.hessian[j]
	}
	if room := 1 - p.x[beta] - p.x[rise] - p.x[fall]; room > 1e-15 {
		s.x[slack] = room
	}
	for j := range variables {
		s.held[j] = fixed[j] || s.x[j] <= lowerBounds[j]
	}
	released := -1
	for range 4 * variables {
		// The largest free share gives up what the others take.
		balance := -1
		for j := rise; j < variables; j++ {
			if !s.held[j] && (balance < 0 || s.x[j] > s.x[balance]) {
				balance = j
			}
		}
		move := s.newton(balance)
		blocked, length := s.follow(&move)
		if blocked >= 0 {
			if blocked == released && length == 0 {
				return // it was released by rounding
			}
			s.held[blocked] = true
			continue
		}
		if released = s.mostPulled(balance, &fixed); released < 0 {
			return
		}
		s.held[released] = false
	}
}

// newton returns the way to the model's minimum over the free variables.
func (s *step) newton(balance int) (move [variables]float64) {
	var (
		free   [parameterCount]int
		factor [parameterCount]parameters // L of LDL'
		pivots parameters
		right  parameters
		count  int
	)
	for j := range variables {
		if s.held[j] || j == balance {
			continue
		}
		// The derivatives along "more of j, and less of balance".
		along, slope := s.hessian[j], s.gradient[j]
		if j != omega {
			slope -= s.gradient[balance]
			for k := range along {
				along[k] -= s.hessian[balance][k]
			}
			for k := rise; k < variables; k++ {
				if k != balance {
					along[k] -= along[balance]
				}
			}
		}
		pivot := along[j]
		right[count] = -slope
		var scaled parameters
		for a, k := range free[:count] {
			scaled[a] = along[k]
			for c := range a {
				scaled[a] -= scaled[c] * factor[a][c]
			}
			factor[count][a] = scaled[a] / pivots[a]
			pivot -= scaled[a] * factor[count][a]
			right[count] -= factor[count][a] * right[a]
		}
		if !(math.Abs(pivot) > 1e-12*math.Abs(along[j])) {
			continue // the loss cannot tell this variable from the earlier ones
		}
		s.convex = s.convex && pivot > 0
		free[count] = j
		pivots[count] = math.Abs(pivot)
		count++
	}
	for a := count - 1; a >= 0; a-- {
		change := right[a] / pivots[a]
		for c := a + 1; c < count; c++ {
			change -= factor[c][a] * move[free[c]]
		}
		if move[free[a]] = change; free[a] != omega {
			move[balance] -= change
		}
	}
	return move
}

// follow takes a move up to the first bound, and returns the variable that met it, or -1.
func (s *step) follow(move *[variables]float64) (blocked int, length float64) {
	blocked, length = -1, 1
	for j, change := range move {
		if room := s.x[j] - lowerBounds[j]; room < -length*change {
			blocked, length = j, room/-change
		}
	}
	for j, change := range move {
		bend := 0.0
		for k := range parameterCount {
			bend += s.hessian[j][k] * move[k]
		}
		s.gain -= length * change * (s.gradient[j] + length*bend/2)
		s.gradient[j] += length * bend
		if s.x[j] += length * change; j == blocked || s.x[j] < lowerBounds[j] {
			s.x[j] = lowerBounds[j]
		}
	}
	return blocked, length
}

// mostPulled returns the held variable that gains most by leaving its bound, or -1.
func (s *step) mostPulled(balance int, fixed *[variables]bool) int {
	best, most := -1, 0.0
	for j, held := range s.held {
		if !held || fixed[j] || j != omega && balance < 0 {
			continue
		}
		pull := -s.gradient[j]
		if j != omega {
			pull += s.gradient[balance]
		}
		if pull > most {
			best, most = j, pull
		}
	}
	return best
}

func (s *step) end() parameters { return parameters(s.x[:parameterCount]) }
