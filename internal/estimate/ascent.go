package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// ascent climbs the penalized likelihood by damped Newton steps within the
// parameters' bounds. It takes a step only if the objective does not fall.
type ascent struct {
	likelihood
	leastLogScale float64
	// observe, if set, sees the start of each climb as step 0, and then every step.
	observe func(step int, m *mixture)

	model   Quadratic
	trial   mixture
	balance family // the heaviest component, whose weight makes the sum 1
}

// Damping adds this multiple of each parameter's information to its curvature.
const (
	firstDamping = 0.1
	leastDamping = 1e-6 // anything less is none
	mostDamping  = 1e12
)

// climb improves m until a nearly undamped step promises a gain within
// tolerance, and reports whether that happened within mostSteps.
func (a *ascent) climb(m *mixture, tolerance float64, mostSteps int) bool {
	a.evaluate(m)
	if !finite(m.logLik) {
		return false
	}
	damping := firstDamping
	for step := 0; ; step++ {
		if a.observe != nil {
			a.observe(step, m)
		}
		if step == mostSteps {
			return false
		}
		a.derive(m)
		a.constrain(m)
		promised, ok := a.step(m, &damping)
		if !ok {
			return false
		}
		if promised <= tolerance && damping < firstDamping/10 {
			if a.observe != nil {
				a.observe(step+1, m)
			}
			return true
		}
	}
}

// leastGain is the difference in log likelihood, or in BIC, that counts as one.
const leastGain = 0.01

// approach climbs as far as a comparison of BIC needs, and returns that. Slopes
// are left out of its count, since all mixtures have them.
func (a *ascent) approach(m *mixture) (bic float64) {
	const mostSteps = 30
	a.climb(m, leastGain/a.total, mostSteps)
	m.orderNormals()
	return float64(m.parameters())*math.Log(a.total) - 2*a.total*m.logLik
}

// step raises the damping until a step succeeds, takes it, and adapts the
// damping to how well the quadratic model foretold the gain.
func (a *ascent) step(m *mixture, damping *float64) (promised float64, ok bool) {
	rounding := 1e-13 * (1 + math.Abs(m.logLik))
	for ; *damping < mostDamping; *damping = max(4**damping, leastDamping) {
		if promised, ok = a.propose(m, *damping); !ok {
			continue
		}
		a.evaluate(&a.trial)
		gain := a.trial.objective() - m.objective()
		if !(gain >= 0 || promised < rounding && gain > -rounding) {
			continue
		}
		m.set(&a.trial)
		switch {
		case gain > 0.75*promised || promised < rounding:
			if *damping /= 8; *damping < leastDamping {
				*damping = 0
			}
		case gain < 0.25*promised:
			*damping = max(2**damping, leastDamping)
		}
		return promised, true
	}
	return 0, false
}

// constrain sets the bounds of a step, and rewrites the derivatives so that a
// change in any weight is taken from the heaviest.
func (a *ascent) constrain(m *mixture) {
	const longestLogStep = 2
	q := &a.model
	q.Reset(len(a.gradient))
	lists.Fill(q.Lower, math.Inf(-1))
	lists.Fill(q.Upper, math.Inf(1))
	floats.SubTo(q.Lower[:a.p], a.lower[:a.p], m.slopes)
	a.balance = normal
	for f := range families {
		if m.components[f][weight] > m.components[a.balance][weight] {
			a.balance = f
		}
	}
	heaviest := a.offset[a.balance] + weight
	q.Lower[heaviest], q.Upper[heaviest] = 0, 0
	for f := range families {
		if !m.has(f) {
			continue
		}
		c, at := m.components[f], a.offset[f]
		q.Lower[at+logScale] = max(a.leastLogScale-c[logScale], -longestLogStep)
		q.Upper[at+logScale] = longestLogStep
		if f.parameters() > shape {
			least, most := f.shapeRange()
			q.Lower[at+shape] = least - c[shape]
			q.Upper[at+shape] = most - c[shape]
		}
		if f == a.balance {
			continue
		}
		q.Lower[at+weight] = -c[weight]
		a.gradient[at+weight] -= a.gradient[heaviest]
		floats.Sub(a.hessian[at+weight], a.hessian[heaviest])
		for _, row := range a.hessian {
			row[at+weight] -= row[heaviest]
		}
	}
}

// propose sets trial to the damped Newton step from m, and returns the gain
// that the quadratic model promises. It fails if the damping is too weak.
func (a *ascent) propose(m *mixture, damping float64) (promised float64, ok bool) {
	q := &a.model
	floats.ScaleTo(q.Gradient, -1, a.gradient)
	floats.ScaleTo(q.values, -1, a.hessianValues)
	for j, row := range q.Hessian {
		row[j] += damping * max(a.information[j], math.Abs(row[j]))
	}
	if !q.Solve() {
		return 0, false
	}
	for j, s := range q.Step {
		if s != q.Lower[j] && s != q.Upper[j] {
			q.Step[j] = min(max(shorten(s), q.Lower[j]), q.Upper[j])
		}
	}
	for j, s := range q.Step {
		promised += s * (a.gradient[j] + floats.Dot(a.hessian[j], q.Step)/2)
	}

	a.trial.set(m)
	floats.Add(a.trial.slopes, q.Step[:a.p])
	rest := 1.0
	for f := range families {
		if !m.has(f) {
			continue
		}
		c := &a.trial.components[f]
		floats.Add(c[:f.parameters()], q.Step[a.offset[f]:][:f.parameters()])
		c[logScale] = snap(c[logScale], a.leastLogScale, math.Inf(1))
		if f.parameters() > shape {
			least, most := f.shapeRange()
			c[shape] = snap(c[shape], least, most)
		}
		if f != a.balance {
			rest -= c[weight]
		}
	}
	a.trial.components[a.balance][weight] = rest
	return promised, rest > 0
}

// shorten rounds a step to 20 bits. A climb among many maxima magnifies a change
// in the data's last digit, such as other units make, until it ends elsewhere.
// Rounded steps come out the same, so the change never grows.
func shorten(x float64) float64 {
	const dropped = 1 << 32
	return math.Float64frombits((math.Float64bits(x) + dropped/2) &^ (dropped - 1))
}

// snap puts a value that rounding left beside a bound on it.
func snap(x, least, most float64) float64 {
	const rounding = 1e-14
	switch {
	case x < least+rounding:
		return least
	case x > most-rounding:
		return most
	default:
		return x
	}
}
