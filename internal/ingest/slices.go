package ingest

import (
	"cmp"
	"slices"

	"github.com/volgrid/volgrid/internal/lists"
)

// pick returns the values at the given places.
func pick[T any](values []T, places []int) []T {
	return lists.Map(places, func(place int) T { return values[place] })
}

// distinct counts the different values.
func distinct[T cmp.Ordered](values []T) int {
	return len(slices.Compact(slices.Sorted(slices.Values(values))))
}

// best returns the items of the highest rank above zero.
func best(items []int, rank func(int) int) []int {
	var found []int
	top := 1
	for _, item := range items {
		if r := rank(item); r > top {
			found, top = []int{item}, r
		} else if r == top {
			found = append(found, item)
		}
	}
	return found
}
