package eval

import "math"

// DefaultLags returns the Newey-West lags for n origins of which overlap
// neighbours share days: max(overlap - 1, floor(4 (n/100)^(2/9))).
func DefaultLags(n, overlap int) int {
	return max(overlap-1, int(4*math.Pow(float64(n)/100, 2.0/9)))
}

// longRunVariance returns the Newey-West variance of x about centre, with
// weights 1 - j/(lags+1). That equals the sum of squares of all moving sums of
// lags+1 values, the partial ones at both ends included, over n (lags+1): a form
// whose cost does not grow with the lags and which cannot be negative.
func longRunVariance(x []float64, centre float64, lags int) float64 {
	width := min(lags+1, len(x))
	var moving, squares float64
	for _, v := range x[:width] {
		moving += v - centre
		squares += moving * moving
	}
	squares += float64(lags+1-width) * moving * moving
	for t, v := range x[width:] {
		moving += v - x[t]
		squares += moving * moving
	}
	for _, v := range x[len(x)-width:] {
		moving -= v - centre
		squares += moving * moving
	}
	return squares / (float64(len(x)) * float64(lags+1))
}

// wald returns n m' S^-1 m for two moments m, where S is the Newey-West
// covariance about zero of their scores a and b. It is NaN if S is singular.
// It overwrites a.
func wald(meanA, meanB float64, a, b []float64, lags int) float64 {
	const singular = 1e-12
	sdA, sdB := math.Sqrt(longRunVariance(a, 0, lags)), math.Sqrt(longRunVariance(b, 0, lags))
	if !(sdA > 0 && sdB > 0) {
		return math.NaN()
	}
	for t := range a {
		a[t] = a[t]/sdA + b[t]/sdB
	}
	correlation := longRunVariance(a, 0, lags)/2 - 1
	determinant := 1 - correlation*correlation
	if !(determinant > singular) {
		return math.NaN()
	}
	u, v := meanA/sdA, meanB/sdB
	return float64(len(a)) * (u*u - 2*correlation*u*v + v*v) / determinant
}

// GiacominiWhiteLags returns the lags of that test. Without overlap its null
// hypothesis leaves no autocorrelation. With it, the weights of overlap - 1 lags
// would miss a third of the variance, and those of three times as many a ninth.
func GiacominiWhiteLags(overlap int) int { return 3 * (overlap - 1) }

// SumVariance returns the Newey-West variance of the sum of terms whose mean is
// zero. With no lags that is White's.
func SumVariance(terms []float64, lags int) float64 {
	return float64(len(terms)) * longRunVariance(terms, 0, lags)
}
