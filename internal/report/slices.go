package report

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/lists"
)

// where returns the items that pass a test.
func where[T any](items []T, passes func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !passes(item) })
}

// distinct returns the different keys of items, in order of first use.
func distinct[T any, K comparable](items []T, key func(T) K) []K {
	return lists.Unique(lists.Map(items, key))
}

func firstOf[T any](items []T, most int) []T { return items[:min(len(items), most)] }

func isNumber(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func numbers(values []float64) []float64 {
	return slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !isNumber(x) })
}

func indices(n int) []float64 {
	places := make([]float64, n)
	for i := range places {
		places[i] = float64(i)
	}
	return places
}
