package estimate

import "math"

const (
	huberTuning = 1.345              // 95% efficient under normal errors
	normalMAD   = 0.6744897501960817 // the median of |z|
	// leastScale stands in, in standardized units, for a residual scale of zero:
	// that of a fit which is exact on half of the rows.
	leastScale = 1e-7
)

// Huber minimizes the sum of r^2/2 for residuals within k, and k|r| - k^2/2
// beyond. k is 1.345 times the scale median|r|/0.6745 of the fit's own residuals.
func (w *Workspace) Huber(p Problem) (Fit, error) {
	if err := w.design.load(p, scaling{shiftTarget: true, exactTarget: true}); err != nil {
		return Fit{}, err
	}
	w.linear.start(&w.design)
	_, converged := w.linear.fitHuber()
	return w.design.restore(w.linear.b, converged), nil
}

// HuberThreshold returns the k that goes with a fit's residuals.
func HuberThreshold(residuals []float64) float64 {
	sizes := make([]float64, len(residuals))
	for i, r := range residuals {
		sizes[i] = math.Abs(r)
	}
	return huberTuning * median(sizes) / normalMAD
}

// fitHuber seeks the scale that the residuals of its own fit reproduce. Their
// gap is piecewise linear in the scale, so secant steps end exactly.
func (s *descent) fitHuber() (scale float64, converged bool) {
	const mostScales = 200
	s.leastSquaresStep()
	scale = s.residualScale(0, 0)
	low, high := 0.0, math.Inf(1)
	var lastScale, lastGap float64
	hasty := true // a fit may stop a little short
	for round := range mostScales {
		s.huber.threshold = huberTuning * scale
		tolerance := 1e-10*scale + 1e-13
		solved := s.minimize(&s.huber, stop{size: tolerance, onModel: hasty})
		gap := s.residualScale(1+round, scale) - scale
		closed := func() bool { return math.Abs(gap) <= 1e-12*scale+1e-14 || high-low <= 1e-12*scale }
		if closed() && s.size > tolerance {
			solved = s.minimize(&s.huber, stop{size: tolerance})
			gap = s.residualScale(1+round, scale) - scale
		}
		if closed() {
			if !hasty || math.Abs(gap) <= tolerance {
				return scale, solved
			}
			// A hasty fit gave some gap the wrong sign, so the bracket has missed the scale.
			hasty = false
			low, high = 0, math.Inf(1)
		}
		if gap > 0 {
			low = scale
		} else {
			high = scale
		}
		next := scale + gap
		if round > 0 {
			if secant := scale - gap*(scale-lastScale)/(gap-lastGap); secant > low && secant < high {
				next = min(max(secant, next/10, leastScale), 10*next)
			} else if low == 0 {
				next = max(next/2, leastScale)
			}
		}
		if next <= low || next >= high {
			next = (low + high) / 2
		}
		lastScale = scale
		lastGap = gap
		scale = next
	}
	return scale, false
}

// residualScale is given the scale that the fit was made for, to which it comes close in later rounds.
func (s *descent) residualScale(round int, assumed float64) float64 {
	sizes := view{values: s.residuals(), absolute: true}
	guess := &s.scales[min(round, len(s.scales)-1)]
	if round >= len(s.scales)-1 {
		guess.median = assumed * normalMAD
	}
	return max(s.medians.find(sizes, 0, guess)/normalMAD, leastScale)
}

type huberLoss struct{ threshold float64 }

// measure gives rows beyond the threshold a trace of curvature, so that a
// direction which only they determine is still followed.
func (h *huberLoss) measure(r *rows, _ bool) (value, size float64) {
	const trace = 1e-9
	value = measureHuber(r, h.threshold, trace)
	return value, value
}
