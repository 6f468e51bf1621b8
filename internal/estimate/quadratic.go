package estimate

import (
	"math"

	"github.com/volgrid/volgrid/internal/lists"
)

// A column is a combination of earlier ones when they leave less than this
// share of its curvature.
const dependent = 1e-13

// Quadratic finds the step s that minimizes s'Hs/2 + g's within
// Lower <= s <= Upper, a box that holds 0. Every Newton step here is one.
type Quadratic struct {
	Hessian                      [][]float64
	Gradient, Lower, Upper, Step []float64

	factor               [][]float64
	free                 []int
	held                 []bool
	move                 []float64
	values, factorValues []float64 // behind hessian and factor
}

// Reset sizes the exported fields, for the caller to fill all but Step.
func (q *Quadratic) Reset(size int) {
	q.Hessian = carve(q.Hessian, &q.values, size, size)
	q.factor = carve(q.factor, &q.factorValues, size, size)
	q.Gradient = lists.Resized(q.Gradient, size)
	q.Step = lists.Resized(q.Step, size)
	q.move = lists.Resized(q.move, size)
	q.Lower = lists.Resized(q.Lower, size)
	q.Upper = lists.Resized(q.Upper, size)
	q.held = lists.Resized(q.held, size)
}

// Solve sets Step by an active-set method, and reports false if it meets a
// direction of negative curvature. A variable that depends on earlier ones stays put.
func (q *Quadratic) Solve() bool {
	clear(q.Step)
	for j := range q.held {
		q.held[j] = q.Lower[j] == 0 || q.Upper[j] == 0
	}
	released := -1
	for range 10 * (len(q.Step) + 1) {
		if !q.newtonOnFree() {
			return false
		}
		blocked, length := q.advance()
		if blocked >= 0 {
			if blocked == released && length == 0 {
				break // it was released by rounding
			}
			q.held[blocked] = true
			continue
		}
		if released = q.mostPulled(); released < 0 {
			break
		}
		q.held[released] = false
	}
	return true
}

func (q *Quadratic) slope(j int) float64 {
	return q.Gradient[j] + dot(q.Hessian[j], q.Step)
}

// newtonOnFree lists the free variables, and sets move to their way to the minimum.
func (q *Quadratic) newtonOnFree() bool {
	q.free = q.free[:0]
	for j, h := range q.Hessian {
		if q.held[j] {
			continue
		}
		size := len(q.free)
		row := q.factor[size]
		for a, k := range q.free {
			row[a] = (h[k] - dot(row[:a], q.factor[a][:a])) / q.factor[a][a]
		}
		pivot := h[j] - dot(row[:size], row[:size])
		if !(pivot >= -1e-9*math.Abs(h[j])) {
			return false
		}
		if pivot <= dependent*h[j] {
			continue
		}
		row[size] = math.Sqrt(pivot)
		q.move[size] = (-q.slope(j) - dot(row[:size], q.move[:size])) / row[size]
		q.free = append(q.free, j)
	}
	for a := len(q.free) - 1; a >= 0; a-- {
		q.move[a] /= q.factor[a][a]
		for k, entry := range q.factor[a][:a] {
			q.move[k] -= q.move[a] * entry
		}
	}
	return true
}

// advance follows move up to the first bound, and returns the variable that met it, or -1.
func (q *Quadratic) advance() (blocked int, length float64) {
	blocked, length = -1, 1
	var met float64
	for a, j := range q.free {
		if q.move[a] == 0 {
			continue
		}
		bound := q.Upper[j]
		if q.move[a] < 0 {
			bound = q.Lower[j]
		}
		if room := (bound - q.Step[j]) / q.move[a]; room < length {
			blocked = j
			length = room
			met = bound
		}
	}
	for a, j := range q.free {
		q.Step[j] = min(max(q.Step[j]+length*q.move[a], q.Lower[j]), q.Upper[j])
	}
	if blocked >= 0 {
		q.Step[blocked] = met
	}
	return blocked, length
}

// mostPulled returns the held variable that gains most by leaving its bound, or -1.
func (q *Quadratic) mostPulled() int {
	best, most := -1, 0.0
	for j, held := range q.held {
		if !held || q.Lower[j] == q.Upper[j] {
			continue
		}
		pull := q.slope(j)
		if q.Step[j] == q.Lower[j] {
			pull = -pull
		}
		// Near-ties go to the earlier variable, so that rounding does not choose between twins.
		if pull /= math.Sqrt(math.Abs(q.Hessian[j][j])); pull > most*(1+1e-9) {
			best, most = j, pull
		}
	}
	return best
}

// curvature returns s'Hs.
func (q *Quadratic) curvature() float64 {
	var sum float64
	for j, s := range q.Step {
		sum += s * dot(q.Hessian[j], q.Step)
	}
	return sum
}

// dot is inlined, and so beats floats.Dot on the few values that most models have.
func dot(x, y []float64) (sum float64) {
	for i, v := range y[:len(x)] {
		sum += x[i] * v
	}
	return sum
}
