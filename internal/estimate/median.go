package estimate

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/lists"
)

// A guess is where a median lay in the last window, which is about where it lies in the next.
// It saves time, and has no effect on the result.
type guess struct{ median, radius float64 }

// medians holds the memory that find reuses.
type medians struct {
	rows   []int
	values []float64
}

// find returns the median of a view without its skip smallest values, and improves the guess.
// One pass gathers the values near the guess, and only those are ordered.
func (m *medians) find(v view, skip int, g *guess) float64 {
	const mostTries, wanted = 6, 12 // so many values should lie within the radius
	n := len(v.values) - skip
	lower, upper := skip+(n-1)/2, skip+n/2 // the ranks of the middle values
	m.rows = lists.Resized(m.rows, len(v.values))
	for try, centre, radius := 0, g.median, g.radius; ; try++ {
		low, high := centre-radius, centre+radius
		whole := try == mostTries || !(radius > 0 && finite(radius))
		if whole {
			low, high = math.Inf(-1), math.Inf(1)
		}
		below, inside := v.between(m.rows, low, high)
		if below > lower || below+len(inside) <= upper {
			if whole {
				return math.NaN() // only NaNs are left out of the whole
			}
			// Move by the ranks that were missed, at the density that was met.
			missed, perRank := float64(upper-below-len(inside)/2), 2*radius/float64(len(inside)+1)
			centre += missed * perRank
			radius = max(radius, math.Abs(missed)*perRank/4)
			continue
		}
		m.values = lists.Resized(m.values, len(inside))
		for i, row := range inside {
			m.values[i] = v.at(row)
		}
		g.median = middle(m.values, lower-below, upper-below)
		g.radius = (g.radius + radius*wanted/float64(len(inside))) / 2
		if whole {
			quartile := orderStatistic(m.values, skip+n/4)
			g.radius = (g.median - quartile) * 2 * wanted / float64(n)
		}
		return g.median
	}
}

// median reorders v, which must not be empty.
func median(v []float64) float64 { return middle(v, (len(v)-1)/2, len(v)/2) }

// middle returns the mean of the values of two ranks, which are the same or adjacent. It reorders v.
func middle(v []float64, lower, upper int) float64 {
	value := orderStatistic(v, upper)
	if lower == upper {
		return value
	}
	return (slices.Max(v[:upper]) + value) / 2
}

// orderStatistic returns the kth smallest value, from 0, and moves the smaller
// ones before it (Hoare's selection).
func orderStatistic(v []float64, k int) float64 {
	for first, last := 0, len(v)-1; first < last; {
		pivot := v[k]
		i := first
		j := last
		for i <= j {
			for v[i] < pivot {
				i++
			}
			for v[j] > pivot {
				j--
			}
			if i <= j {
				v[i], v[j] = v[j], v[i]
				i, j = i+1, j-1
			}
		}
		if j < k {
			first = i
		}
		if k < i {
			last = j
		}
	}
	return v[k]
}
