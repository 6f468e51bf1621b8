package garch

import "math"

// Tolerances on what one more step would gain.
const (
	near    = 0.3   // the true Hessian serves from here on
	roughly = 1e-4  // enough to compare two minima
	exactly = 1e-10 // the step is then 1e-5 standard errors, and its own error the square of that
)

// A descent minimizes the loss by Newton's method with a line search.
type descent struct {
	window
	at, trial point
	step      step
}

// descend moves from x until a step would gain no more than tolerance, and reports whether it
// got there. That last step is left in d.step. Only a start near a minimum should be exact.
func (d *descent) descend(x parameters, exact, fixBeta bool, tolerance float64) bool {
	d.evaluate(&d.at, x, exact)
	return d.resume(fixBeta, tolerance)
}

// resume is descend from d.at.
func (d *descent) resume(fixBeta bool, tolerance float64) bool {
	const mostSteps = 100
	fixed := [variables]bool{fall: !d.asymmetric, beta: fixBeta}
	for range mostSteps {
		d.step.solve(&d.at, fixed)
		if d.step.gain <= tolerance && d.step.convex && d.at.exact {
			return true
		}
		if d.lineSearch(d.step.gain < near) {
			continue
		}
		if !d.at.exact {
			return false
		}
		// The true Hessian has misled, and its expectation cannot.
		d.evaluate(&d.at, d.at.x, false)
		if d.step.solve(&d.at, fixed); d.step.gain <= tolerance {
			return true
		}
	}
	return false
}

// lineSearch shortens the step until the loss falls, and takes it.
func (d *descent) lineSearch(exact bool) bool {
	x, slope := d.step.end(), 0.0
	for j, g := range d.at.gradient {
		slope += g * (x[j] - d.at.x[j])
	}
	rounding := 1e-14 * (float64(d.size) + math.Abs(d.at.loss))
	if d.at.exact && (slope > 0 || !d.step.convex && slope > -rounding) {
		return false
	}
	for range 30 {
		d.evaluate(&d.trial, x, exact)
		if d.trial.loss <= d.at.loss+0.01*slope+rounding {
			d.at = d.trial
			return true
		}
		const shorter = 0.3
		for j, from := range d.at.x {
			x[j] = from + shorter*(x[j]-from)
		}
		slope *= shorter
	}
	return false
}
