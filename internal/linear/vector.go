package linear

import "github.com/volgrid/volgrid/internal/lists"

func countNonZero(values []float64) int { return len(values) - lists.Count(values, 0) }

// dot returns the sum of x[i] y[i]. y may be longer.
func dot(x, y []float64) float64 {
	total := 0.0
	for i, value := range x {
		total += value * y[i]
	}
	return total
}
