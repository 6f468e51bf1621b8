package ingest

import (
	"cmp"
	"slices"
)

// pick returns the values at the given places.
func pick[T any](values []T, places []int) []T {
	picked := make([]T, len(places))
	for i, place := range places {
		picked[i] = values[place]
	}
	return picked
}

// unique keeps the first of equal values, in place.
func unique[T comparable](values []T) []T {
	seen := map[T]bool{}
	return slices.DeleteFunc(values, func(value T) bool {
		repeated := seen[value]
		seen[value] = true
		return repeated
	})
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
