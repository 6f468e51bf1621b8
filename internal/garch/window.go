package garch

import (
	"math"

	"github.com/volgrid/volgrid/internal/lists"
)

// The recursion's parameters, for y in units of its mean over the window:
//
//	m' = omega + rise * y(rise) + fall * y(fall) + beta * m
//
// If the model is asymmetric, y(fall) is 2y after a negative return and y(rise) is 2y after
// any other. If not, y(rise) is y. Either way the persistence is rise + fall + beta.
const (
	omega = iota
	rise
	fall
	beta
	parameterCount
)

type parameters = [parameterCount]float64

// leastOmega keeps every variance positive.
const leastOmega = 1e-6

// A day is y(rise) and y(fall).
type day struct{ rise, fall float64 }

// A state is a day's variance m, with its derivatives.
type state struct {
	m      float64
	first  parameters
	second parameters // by beta and each parameter; m is linear in the others
}

// A point is the loss, sum log m + y/m, at some parameters.
type point struct {
	x        parameters
	loss     float64
	gradient parameters
	hessian  [parameterCount]parameters
	exact    bool  // is the Hessian the true one? Else it is its expectation, which is never indefinite
	next     state // of the day after the window
}

// A window holds the days that are fitted.
type window struct {
	asymmetric bool
	share      float64 // y = share * (y(rise) + y(fall))
	size       int
	mean       float64 // of y, in the data's units
	peak       float64 // the largest y over that

	// A vector kernel takes the last days as segments of equal length, side by side.
	head     []day     // the days before those
	body     []float64 // by step: y(rise) in each segment, then y(fall)
	segments segments
}

// load takes y and, for an asymmetric model, the returns. The mean of y must be positive.
func (w *window) load(y, returns []float64, mean float64) {
	w.asymmetric = returns != nil
	w.size = len(y)
	w.mean = mean
	w.share = 1
	if w.asymmetric {
		w.share = 0.5
	}
	steps := 0
	if kernel != generic {
		steps = len(y) / lanes
	}
	w.head = lists.Resized(w.head, len(y)-lanes*steps)
	w.body = lists.Resized(w.body, 2*lanes*steps)
	largest := 0.0
	for i := range w.head {
		w.head[i] = w.day(y, returns, i)
		largest = max(largest, y[i])
	}
	clear(w.body)
	scale := 1 / (w.share * mean)
	for lane := range lanes {
		from := len(w.head) + lane*steps
		for step, value := range y[from : from+steps] {
			side := 0
			if w.asymmetric {
				side = lanes * isFall(returns[from+step])
			}
			w.body[2*lanes*step+side+lane] = value * scale
			if value > largest {
				largest = value
			}
		}
	}
	w.peak = largest / mean
}

// isFall compiles to no branch, which the signs of returns would defeat.
func isFall(r float64) int {
	if r < 0 {
		return 1
	}
	return 0
}

// day returns the ith of some days in the window's units.
func (w *window) day(y, returns []float64, i int) day {
	value := y[i] * (1 / (w.share * w.mean))
	if w.asymmetric && returns[i] < 0 {
		return day{fall: value}
	}
	return day{rise: value}
}

// start returns the state of the first day. Before it, y and m are at their mean, and a
// fall is as likely as a rise.
func (w *window) start(x *parameters) state {
	before := day{rise: 1}
	if w.asymmetric {
		before.fall = 1
	}
	s := state{m: 1}
	s.advance(x, before)
	return s
}

// advance moves on to the day after d.
func (s *state) advance(x *parameters, d day) {
	s.second[omega] = s.first[omega] + x[beta]*s.second[omega]
	s.second[rise] = s.first[rise] + x[beta]*s.second[rise]
	s.second[fall] = s.first[fall] + x[beta]*s.second[fall]
	s.second[beta] = 2*s.first[beta] + x[beta]*s.second[beta]
	s.first[omega] = 1 + x[beta]*s.first[omega]
	s.first[rise] = d.rise + x[beta]*s.first[rise]
	s.first[fall] = d.fall + x[beta]*s.first[fall]
	s.first[beta] = s.m + x[beta]*s.first[beta]
	s.m = x[omega] + x[rise]*d.rise + x[fall]*d.fall + x[beta]*s.m
}

// evaluate sets p to the point at x.
func (w *window) evaluate(p *point, x parameters, exact bool) {
	*p = point{x: x, exact: exact, next: w.start(&x)}
	p.walk(w.head, w.share)
	if len(w.body) > 0 {
		w.segments.walk(p, w.body, w.share)
	}
	for j := range p.hessian {
		for k := range j {
			p.hessian[k][j] = p.hessian[j][k]
		}
	}
}

// walk adds days to the loss, the gradient and the Hessian's lower triangle.
func (p *point) walk(days []day, share float64) {
	const logEvery = 16 // the product of so many variances cannot overflow
	s := &p.next
	g := &p.gradient
	h := &p.hessian
	exact := 0.0
	if p.exact {
		exact = 1
	}
	for ; len(days) > 0; days = days[min(logEvery, len(days)):] {
		product := 1.0
		for _, d := range days[:min(logEvery, len(days))] {
			inverse := 1 / s.m
			ratio := share * (d.rise + d.fall) * inverse
			product *= s.m
			p.loss += ratio

			// Written out, this takes half the time of loops.
			score := (1 - ratio) * inverse
			byOmega := s.first[omega]
			byRise := s.first[rise]
			byFall := s.first[fall]
			byBeta := s.first[beta]
			g[omega] += score * byOmega
			g[rise] += score * byRise
			g[fall] += score * byFall
			g[beta] += score * byBeta
			score *= exact
			weight := (inverse - 2*score) * inverse // 1/m^2, or if exact (2y/m - 1)/m^2
			h[omega][omega] += weight * byOmega * byOmega
			h[rise][omega] += weight * byRise * byOmega
			h[rise][rise] += weight * byRise * byRise
			h[fall][omega] += weight * byFall * byOmega
			h[fall][rise] += weight * byFall * byRise
			h[fall][fall] += weight * byFall * byFall
			h[beta][omega] += weight*byBeta*byOmega + score*s.second[omega]
			h[beta][rise] += weight*byBeta*byRise + score*s.second[rise]
			h[beta][fall] += weight*byBeta*byFall + score*s.second[fall]
			h[beta][beta] += weight*byBeta*byBeta + score*s.second[beta]
			s.advance(&p.x, d)
		}
		p.loss += math.Log(product)
	}
}
