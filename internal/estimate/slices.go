package estimate

import (
	"math"

	"github.com/volgrid/volgrid/internal/lists"
)

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// carve returns count slices of the given length, cut from a reused store.
func carve(parts [][]float64, store *[]float64, count, length int) [][]float64 {
	*store, parts = lists.Resized(*store, count*length), lists.Resized(parts, count)
	for i := range parts {
		parts[i] = (*store)[i*length : (i+1)*length]
	}
	return parts
}
