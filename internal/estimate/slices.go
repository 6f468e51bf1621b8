package estimate

import (
	"math"
	"slices"
)

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// resize returns a slice of length n with arbitrary contents, reusing s if it can.
func resize[T any](s []T, n int) []T {
	return slices.Grow(s[:0], n)[:n]
}

// carve returns count slices of the given length, cut from a reused store.
func carve(parts [][]float64, store *[]float64, count, length int) [][]float64 {
	*store, parts = resize(*store, count*length), resize(parts, count)
	for i := range parts {
		parts[i] = (*store)[i*length : (i+1)*length]
	}
	return parts
}

func fill(s []float64, value float64) {
	for i := range s {
		s[i] = value
	}
}
