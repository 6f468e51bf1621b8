package eval

import "math"

// A confidence set spends its time in the two loops of this file. The vector
// kernels take what they can of a slice, and the Go loops the rest. BenchmarkGapKernels compares the two.

// meanSquaredGap returns the mean of (x - y)^2.
func meanSquaredGap(x, y []float64) float64 {
	n := len(x)
	sum, done := vectorSquaredGaps(x, y[:n])
	return (sum + plainSquaredGaps(x[done:], y[done:n])) / float64(n)
}

func plainSquaredGaps(x, y []float64) float64 {
	var a, b, c, d float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		a += square(x[0] - y[0])
		b += square(x[1] - y[1])
		c += square(x[2] - y[2])
		d += square(x[3] - y[3])
	}
	for i, v := range x {
		a += square(v - y[i])
	}
	return a + b + c + d
}

// signMask masks the bits of a gap: it keeps the sign or clears it.
type signMask uint64

const (
	keepSign  signMask = math.MaxUint64
	clearSign signMask = math.MaxInt64
)

// raiseToGap lifts each largest[b] to factor*(x[b] - y[b]), or to its absolute value.
func raiseToGap(largest, x, y []float64, factor float64, way signMask) {
	x, y = x[:len(largest)], y[:len(largest)]
	done := vectorRaise(largest, x, y, factor, way)
	plainRaise(largest[done:], x[done:], y[done:], factor, way)
}

func plainRaise(largest, x, y []float64, factor float64, way signMask) {
	for b := range largest {
		if gap := math.Float64frombits(math.Float64bits(factor*(x[b]-y[b])) & uint64(way)); gap > largest[b] {
			largest[b] = gap
		}
	}
}
