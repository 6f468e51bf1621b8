// Package lists has the few functions on slices that the standard library lacks.
package lists

import (
	"math"
	"slices"
)

// Resized returns n values, in v's memory if that is enough. It keeps all that v has room for,
// so the buffers inside them are reused too. Any further ones are zero.
func Resized[T any](v []T, n int) []T {
	if n <= cap(v) {
		return v[:n]
	}
	return slices.Grow(v[:cap(v)], n-cap(v))[:n]
}

// Fill sets every item to a value.
func Fill[T any](items []T, value T) {
	for i := range items {
		items[i] = value
	}
}

// NaNs returns n missing values.
func NaNs(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// Median passes over NaN, and reorders x. It is NaN for no values.
func Median(x []float64) float64 {
	if x = slices.DeleteFunc(x, math.IsNaN); len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}

// Map returns the result of convert for each item.
func Map[From, To any](items []From, convert func(From) To) []To {
	converted := make([]To, len(items))
	for i, item := range items {
		converted[i] = convert(item)
	}
	return converted
}

// Unique drops repeats in place, and keeps the first of each.
func Unique[T comparable](items []T) []T {
	return UniqueBy(items, func(item T) T { return item })
}

// UniqueBy is Unique for items that count as equal when their keys are.
func UniqueBy[T any, Key comparable](items []T, keyOf func(T) Key) []T {
	seen := map[Key]bool{}
	return slices.DeleteFunc(items, func(item T) bool {
		key := keyOf(item)
		repeat := seen[key]
		seen[key] = true
		return repeat
	})
}

// Count returns how many items equal a value.
func Count[T comparable](items []T, value T) (n int) {
	for _, item := range items {
		n += OneIf(item == value)
	}
	return n
}

// OneIf is the indicator function: 1 if the condition holds, else 0.
func OneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
