package eval

import "math"

// Regression is the regression of realized values on a forecast, with the test
// that its intercept is 0 and its slope 1.
type Regression struct {
	Result
	Intercept, Slope, R2 float64
}

// MincerZarnowitz returns that regression, with a Wald test on the Newey-West
// covariance. It overwrites scratch, of twice the length of realized.
func MincerZarnowitz(realized, forecast []float64, lags int, scratch []float64) Regression {
	return regress(realized, forecast, 0, 1, lags, scratch)
}

// MincerZarnowitzGLS divides that regression by the forecast, y/f = a/f + b, since the errors of a variance
// grow with its level (Patton and Sheppard 2009). It overwrites scratch, of four times the length of realized.
func MincerZarnowitzGLS(realized, forecast []float64, lags int, scratch []float64) Regression {
	n := len(realized)
	ratios, inverses := scratch[:n], scratch[n:2*n]
	for t, f := range forecast[:n] {
		if f <= 0 {
			return undefinedRegression("undefined for a forecast <= 0")
		}
		ratios[t] = realized[t] / f
		inverses[t] = 1 / f
	}
	r := regress(ratios, inverses, 1, 0, lags, scratch[2*n:])
	r.Intercept, r.Slope = r.Slope, r.Intercept
	return r
}

func undefinedRegression(why string) Regression {
	return Regression{Result: Undefined(why), Intercept: math.NaN(), Slope: math.NaN(), R2: math.NaN()}
}

// regress fits a line by least squares, and tests that it has the intercept and slope given.
func regress(realized, forecast []float64, intercept, slope float64, lags int, scratch []float64) Regression {
	n := len(realized)
	if need := max(MinOrigins, lags+1); n < need {
		return undefinedRegression(tooFew(need, n))
	}
	meanY, meanF := Mean(realized), Mean(forecast)
	var ff, fy, yy float64
	for t, y := range realized {
		f := forecast[t] - meanF
		ff += f * f
		fy += f * (y - meanY)
		yy += square(y - meanY)
	}
	if ff <= float64(n)*square(rounding*meanF) || yy <= float64(n)*square(rounding*meanY) {
		return undefinedRegression("the forecast or the realized value does not vary")
	}
	r := Regression{Slope: fy / ff}
	r.Intercept, r.R2 = meanY-r.Slope*meanF, r.Slope*fy/yy
	const exactFit = "the forecast fits exactly"
	if 1-r.R2 < rounding {
		r.Result = Undefined(exactFit)
		return r
	}
	// With the forecast centred, the two restrictions are these two moments.
	residual, crossed := scratch[:n], scratch[n:2*n]
	for t, y := range realized {
		f := forecast[t] - meanF
		residual[t] = y - meanY - r.Slope*f
		crossed[t] = residual[t] * f
	}
	statistic := wald(meanY-intercept-slope*meanF, (fy-slope*ff)/float64(n), residual, crossed, lags)
	r.Result = chiSquared2(statistic, exactFit)
	return r
}
