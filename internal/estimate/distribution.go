package estimate

import "math"

// A Distribution is the mixture that a fit's residuals follow, in the target's units. Its mean is 0.
type Distribution struct {
	Components    [len(Components)]Component
	LogLikelihood float64 // of all rows, without the penalty; NaN if the residuals have no density
	Parameters    int     // that are free, apart from the slopes
}

// A Component is Location plus Scale times a standard variable, as in SciPy. Shape is the t's
// degrees of freedom, the lognormal's sigma or the Weibull's shape; a normal's is NaN.
type Component struct {
	Weight                 float64 // 0 if it was dropped
	Location, Scale, Shape float64
}

func (m *mixture) distribution(d *design) Distribution {
	result := Distribution{LogLikelihood: float64(d.n) * (m.logLik - math.Log(d.yUnit)), Parameters: m.parameters()}
	for f := range families {
		if !m.has(f) {
			continue
		}
		c := m.components[f]
		out := &result.Components[f]
		*out = Component{c[weight], (c[location] - m.mean()) * d.yUnit, math.Exp(c[logScale]) * d.yUnit, math.NaN()}
		switch f {
		case studentT, weibull:
			out.Shape = 1 / c[shape]
		case lognormal:
			out.Shape = c[shape]
		}
		if f == lognormal || f == weibull {
			out.Scale /= c[shape]
			out.Location -= out.Scale
		}
	}
	return result
}
