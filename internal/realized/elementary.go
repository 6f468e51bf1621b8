package realized

import "math"

// BenchmarkElementary holds both functions of this file against package math.

// logarithm takes the logarithms of prices relative to one of them. That keeps
// more digits of a return than math.Log of each price does, in far less time.
type logarithm struct{ origin float64 }

// replace puts log(price/origin) in the place of each price.
func (l logarithm) replace(prices []float64) {
	for i, price := range prices {
		// It is 2 atanh(z). Within 6% of the origin, the terms left out are below 1e-16 of it.
		z := (price - l.origin) / (price/2 + l.origin/2) / 2
		if s := z * z; s < 0.03*0.03 {
			prices[i] = 2 * z * (1 + s*(1.0/3) + s*s*(1.0/5+s*(1.0/7)+s*s*(1.0/9)))
		} else {
			prices[i] = math.Log(price) - math.Log(l.origin)
		}
	}
}

// sumFourThirds returns the sum of x^(4/3) over at most batchSize numbers from
// 0. It avoids the divisions of math.Cbrt, and takes each step for all of them
// at once, so that the processor can overlap the work.
func sumFourThirds(xs []float64) (sum float64) {
	// A third of the exponent gives y within 4% of x^(-1/3). Two steps of the
	// series of (1-e)^(-1/3), with e = 1 - x y^3, leave only rounding.
	var roots [batchSize]float64
	ys := roots[:len(xs)]
	for i, x := range xs {
		y := math.Float64frombits(0x553ef0ff289dd796 - math.Float64bits(x)/3)
		e := 1 - x*y*(y*y)
		ys[i] = y + y*e*(1.0/3+e*(2.0/9)+e*e*(14.0/81+e*(35.0/243)))
	}
	for i, x := range xs {
		root := x * ys[i]
		e := 1 - root*(ys[i]*ys[i])
		root += root * e * (1.0/3 + e*(2.0/9))
		sum += root * root
	}
	return sum
}
