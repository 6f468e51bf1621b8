package linear

import (
	"math"

	"github.com/volgrid/volgrid/internal/series"
)

// isVariance reports whether a column is in units of variance, and so follows
// the model's transform.
func isVariance(column string) bool {
	switch column {
	case series.RV, series.BPV, series.RSNeg, series.RSPos, series.MedRV, series.RK, series.TSRV:
		return true
	}
	return false
}

// toScale puts a variance on the model's scale, plus scaleOffset.
func (m *Model) toScale(variance float64) float64 {
	switch power := m.Transform.Power; m.Transform.Kind {
	case Log:
		return math.Log(variance)
	case Sqrt:
		return math.Sqrt(variance)
	case BoxCox:
		if m.Intercept {
			return math.Pow(variance, power) / power
		}
		return math.Expm1(power*math.Log(variance)) / power
	default:
		return variance
	}
}

// scaleOffset is what toScale adds to the textbook transform. The -1 in the
// Box-Cox (x^p - 1)/p would swamp a small x^p, and an intercept absorbs it.
func (m *Model) scaleOffset() float64 {
	if m.Transform.Kind == BoxCox && m.Intercept {
		return 1 / m.Transform.Power
	}
	return 0
}

// ToVariance returns the expected variance when its transform has mean fitted
// and variance s2. It is 0 where a Box-Cox transform has no inverse.
func (m *Model) ToVariance(fitted, s2 float64) float64 {
	switch power := m.Transform.Power; m.Transform.Kind {
	case Log:
		return math.Exp(fitted + s2/2)
	case Sqrt:
		return fitted*fitted + s2
	case BoxCox:
		base := power * fitted
		if !m.Intercept {
			base++
		}
		if base <= 0 {
			return 0
		}
		// g(m) + g''(m) s2/2, with g the inverse transform.
		return math.Pow(base, 1/power) * (1 + s2*(1-power)/(2*base*base))
	default:
		return fitted
	}
}

// NeedsResidualVariance reports whether ToVariance should be given one.
func (m *Model) NeedsResidualVariance() bool {
	return m.Bias && m.Transform.Kind != Untransformed
}

// shiftsWithUnits reports whether a change of units adds a constant to the
// transformed series, besides scaling it.
func (t Transform) shiftsWithUnits() bool {
	return t.Kind == Log || t.Kind == BoxCox
}

func (t Transform) domain() domain {
	switch {
	case t.Kind == Log, t.Kind == BoxCox && t.Power < 0:
		return positive
	case t.Kind == Untransformed:
		return finite
	default:
		return nonNegative
	}
}

func (t RQTransform) apply(rq float64) float64 {
	switch t {
	case RQPlain:
		return rq
	case RQInverseSqrt:
		return 1 / math.Sqrt(rq)
	case RQInverse:
		return 1 / rq
	case RQLog:
		return math.Log(rq)
	default:
		return math.Sqrt(rq)
	}
}

func (t RQTransform) domain() domain {
	if t == RQInverseSqrt || t == RQInverse || t == RQLog {
		return positive
	}
	return nonNegative
}
