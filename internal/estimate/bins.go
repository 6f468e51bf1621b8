package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// bins stand in for residuals while a mixture is searched for: about 4 sqrt(n)
// means of neighbours, down to single residuals in the tails.
type bins struct {
	design // without predictors; y is the means, in rising order
	counts []float64
}

// gather bins sorted residuals of the given scale.
func (b *bins) gather(sorted []float64, scale float64) {
	const widest = 0.25
	b.y, b.counts = b.y[:0], b.counts[:0]
	for first := 0; first < len(sorted); {
		end := first + 1
		limit := first + int(math.Sqrt(float64(min(first, len(sorted)-first-1))))
		for end < limit && sorted[end]-sorted[first] < widest*scale {
			end++
		}
		count := float64(end - first)
		// Rounding can put the mean of tied values outside them, and so the bins out of order.
		mean := min(max(floats.Sum(sorted[first:end])/count, sorted[first]), sorted[end-1])
		b.y = append(b.y, mean)
		b.counts = append(b.counts, count)
		first = end
	}
	b.setRows(len(b.y))
}

func (b *bins) quantile(share float64) float64 {
	return stat.Quantile(share, stat.Empirical, b.y, b.counts)
}
