package eval

import "math"

// cosineTerms is the number of cosines, and so the test's degrees of freedom.
const cosineTerms = 6

// CosineSums are all that the cosine test needs of a series d of length n: sum d_t cos(pi j (t - 1/2)/n)
// for j = 0..6. They are linear in d, so the sums of several series of one length can be added.
type CosineSums [1 + cosineTerms]float64

// SumCosines returns the sums of d. It takes both ends at once, since the even cosines are symmetric about the
// middle and the odd ones change their sign.
func SumCosines(d []float64) CosineSums {
	n := len(d)
	turnSin, turnCos := math.Sincos(math.Pi / float64(n))
	sin, c1 := math.Sincos(math.Pi / float64(2*n))
	var s0, s1, s2, s3, s4, s5, s6 float64
	for t, v := range d[:(n+1)/2] {
		even, odd := v+d[n-1-t], v-d[n-1-t]
		if t == n-1-t {
			even = v
		}
		// cos 2a = 2 cos^2 a - 1, and cos (a+b) = 2 cos a cos b - cos (a-b).
		c2 := 2*c1*c1 - 1
		c3 := 2*c1*c2 - c1
		s0 += even
		s1 += odd * c1
		s2 += even * c2
		s3 += odd * c3
		s4 += even * (2*c2*c2 - 1)
		s5 += odd * (2*c2*c3 - c1)
		s6 += even * (2*c3*c3 - 1)
		c1, sin = c1*turnCos-sin*turnSin, sin*turnCos+c1*turnSin
	}
	return CosineSums{s0, s1, s2, s3, s4, s5, s6}
}

// Times returns the sums of the series times a factor.
func (s CosineSums) Times(factor float64) CosineSums {
	for j := range s {
		s[j] *= factor
	}
	return s
}

// Plus returns the sums of two series added.
func (s CosineSums) Plus(other CosineSums) CosineSums {
	for j := range s {
		s[j] += other[j]
	}
	return s
}

// CosineOrigins is the least sample for the cosine test, where overlap origins share a target day.
func CosineOrigins(overlap int) int { return max(30, 10*overlap) }

// Test is the cosine test of the series of length n that has these sums.
func (s CosineSums) Test(n, overlap int, oneSided bool) Result {
	if need := CosineOrigins(overlap); n < need {
		return Undefined(tooFew(need, n))
	}
	squares := 0.0
	for _, sum := range s[1:] {
		squares += sum * sum
	}
	deviation := math.Sqrt(2 * squares / cosineTerms) // of the sum of d
	if !(deviation > rounding*math.Abs(s[0])) || math.IsInf(deviation, 0) {
		return Undefined(noteNoVariation)
	}
	return studentT(s[0]/deviation, cosineTerms, oneSided)
}

// CosineTest tests whether the loss differences d have mean zero, with the equal-weighted cosine variance
// of Lazarus, Lewis, Stock and Watson (2018). With A_j = sqrt(2/n) sum d_t cos(pi j (t - 1/2)/n), the
// statistic sqrt(n) mean(d) / sqrt(sum A_j^2 / 6) is referred to Student's t with 6 degrees of freedom.
//
// Two rolling fits share their estimation error for a whole window, so d stays correlated far beyond
// Newey-West's lags. Six cosines see only cycles of a third of the sample or longer, which allows for that.
func CosineTest(d []float64, overlap int, oneSided bool) Result {
	return SumCosines(d).Test(len(d), overlap, oneSided)
}
