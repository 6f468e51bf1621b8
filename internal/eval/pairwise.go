package eval

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Result is the outcome of a test.
type Result struct {
	Statistic float64
	PValue    float64
	Note      string // why the two are NaN
}

// Undefined returns the Result of a test that cannot be made.
func Undefined(note string) Result {
	return Result{Statistic: math.NaN(), PValue: math.NaN(), Note: note}
}

// MinOrigins is the least sample for any test but Diebold-Mariano, whose
// small-sample correction reaches lower.
const MinOrigins = 10

// rounding is the relative size below which a spread counts as none.
const rounding = 1e-12

const noteNoVariation = "the loss difference does not vary"

func tooFew(need, have int) string {
	return fmt.Sprintf("the test needs at least %d origins and has %d", need, have)
}

// DMOptions set up a Diebold-Mariano test.
type DMOptions struct {
	Overlap     int  // k: origins whose targets share a day, 1 if none overlap
	Lags        int  // of the Newey-West variance
	Uncorrected bool // leave out the factor of Harvey, Leybourne and Newbold (1997)
	OneSided    bool // the alternative is a positive mean
}

// DieboldMariano tests whether the loss differences d have mean zero. The
// statistic is scaled by sqrt((n+1-2k+k(k-1)/n)/n) and referred to Student's t
// with n-1 degrees of freedom.
func DieboldMariano(d []float64, o DMOptions) Result {
	overlap := max(o.Overlap, 1)
	if need := max(overlap, o.Lags) + 1; len(d) < need {
		return Undefined(tooFew(need, len(d)))
	}
	statistic, ok := tRatio(d, o.Lags)
	if !ok {
		return Undefined(noteNoVariation)
	}
	n, k := float64(len(d)), float64(overlap)
	if !o.Uncorrected {
		statistic *= math.Sqrt((n + 1 - 2*k + k*(k-1)/n) / n)
	}
	return studentT(statistic, n-1, o.OneSided)
}

// studentT refers a statistic to Student's t. The one-sided alternative is a positive mean.
func studentT(statistic, degrees float64, oneSided bool) Result {
	p := mathext.RegIncBeta(degrees/2, 0.5, degrees/(degrees+statistic*statistic))
	if oneSided {
		p /= 2
		if statistic < 0 {
			p = 1 - p
		}
	}
	return Result{Statistic: statistic, PValue: p}
}

// tRatio returns the mean of x over its Newey-West standard error.
func tRatio(x []float64, lags int) (ratio float64, ok bool) {
	m := Mean(x)
	sd := math.Sqrt(longRunVariance(x, m, lags))
	return m / sd * math.Sqrt(float64(len(x))), sd > rounding*math.Abs(m) && !math.IsInf(sd, 0)
}

// ClarkWest tests a forecast against a benchmark that it nests (Clark and West,
// 2007): the difference in squared errors, plus the squared difference of the
// forecasts, against the normal, one-sided. It overwrites scratch.
func ClarkWest(realized, benchmark, forecast []float64, lags int, scratch []float64) Result {
	if need := max(MinOrigins, lags+1); len(realized) < need {
		return Undefined(tooFew(need, len(realized)))
	}
	adjusted := scratch[:len(realized)]
	for t, y := range realized {
		adjusted[t] = 2 * (y - benchmark[t]) * (forecast[t] - benchmark[t])
	}
	statistic, ok := tRatio(adjusted, lags)
	if !ok {
		return Undefined("the adjusted loss difference does not vary")
	}
	return Result{Statistic: statistic, PValue: math.Erfc(statistic/math.Sqrt2) / 2}
}

// GiacominiWhite tests whether the loss differences d can be predicted from a
// constant and the last one known, which lies overlap origins back (Giacomini
// and White, 2006). The Newey-West covariance is taken about zero, as the null
// hypothesis implies. It overwrites scratch, of twice the length of d.
func GiacominiWhite(d []float64, overlap, lags int, scratch []float64) Result {
	overlap = max(overlap, 1)
	n := len(d) - overlap
	if need := max(MinOrigins, overlap+max(overlap, lags)+1); len(d) < need {
		return Undefined(tooFew(need, len(d)))
	}
	plain, crossed := scratch[:n], scratch[n:2*n]
	for t, v := range d[overlap:] {
		plain[t], crossed[t] = v, v*d[t]
	}
	return chiSquared2(wald(Mean(plain), Mean(crossed), plain, crossed, lags),
		"the loss difference does not vary enough")
}

func chiSquared2(statistic float64, whyUndefined string) Result {
	if math.IsNaN(statistic) {
		return Undefined(whyUndefined)
	}
	return Result{Statistic: statistic, PValue: math.Exp(-statistic / 2)}
}
