package eval

import "math"

// cosineTerms is the number of cosines, and so the test's degrees of freedom.
const cosineTerms = 6

// CosineSums are all that the cosine test needs of a series d of length n: sum d_t cos(pi j (t - 1/2)/n)
// for j = 0..6. They are linear in d, so the sums of several series of one length can be added.
type CosineSums [1 + cosineTerms]float64

// SumCosines returns the sums of d.
func SumCosines(d []float64) CosineSums {
	angle := math.Pi / float64(len(d))
	turnSin, turnCos := math.Sincos(angle)
	sin, c1 := math.Sincos(angle / 2)
	var s0, s1, s2, s3, s4, s5, s6 float64
	for _, v := range d {
		// cos 2a = 2 cos^2 a - 1, and cos (a+b) = 2 cos a cos b - cos (a-b).
		c2 := 2*c1*c1 - 1
		c3 := 2*c1*c2 - c1
		s0 += v
		s1 += v * c1
		s2 += v * c2
		s3 += v * c3
		s4 += v * (2*c2*c2 - 1)
		s5 += v * (2*c2*c3 - c1)
		s6 += v * (2*c3*c3 - 1)
		c1, sin = c1*turnCos-sin*turnSin, sin*turnCos+c1*turnSin
	}
	return CosineSums{s0, s1, s2, s3, s4, s5, s6}
}

// Add adds the sums of another series.
func (s *CosineSums) Add(other CosineSums) {
	for j := range s {
		s[j] += other[j]
	}
}

// CosineOrigins is the least sample for the cosine test, where overlap origins share a target day.
func CosineOrigins(overlap int) int { return max(30, 10*overlap) }

// Test is the cosine test of the series of length n that has these sums.
func (s *CosineSums) Test(n, overlap int, oneSided bool) Result {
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
	sums := SumCosines(d)
	return sums.Test(len(d), overlap, oneSided)
}
