package linear

import "slices"

// resized returns n values, keeping those that v has room for.
func resized[T any](v []T, n int) []T {
	return slices.Grow(v[:cap(v)], max(0, n-cap(v)))[:n]
}

// count is 1 if the condition holds, else 0.
func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

func countNonZero(values []float64) int {
	n := 0
	for _, x := range values {
		n += count(x != 0)
	}
	return n
}

// dot returns the sum of x[i] y[i]. y may be longer.
func dot(x, y []float64) float64 {
	total := 0.0
	for i, value := range x {
		total += value * y[i]
	}
	return total
}
