package eval

import (
	"cmp"
	"math"
	"slices"
)

// twinTolerance is how far two computations of one forecast may lie apart.
const twinTolerance = 1e-9

// Identical reports whether two series are equal up to rounding: whether their
// absolute differences add up to at most 1e-9 of their absolute values. A test
// would otherwise find rounding error significant, since it ignores scale.
func Identical(a, b []float64) bool {
	var distance, size float64
	for t, v := range a {
		distance += math.Abs(v - b[t])
		size += math.Abs(v) + math.Abs(b[t])
	}
	return distance <= twinTolerance*size/2 && !math.IsInf(size, 0)
}

// Twins returns for each series the index of the first that is Identical to it,
// which is its own if there is no earlier one.
func Twins(series [][]float64) []int {
	// Twins have nearly the same size, so only neighbours by size are compared.
	sizes := make([]float64, len(series))
	order := make([]int, len(series))
	twin := make([]int, len(series))
	for i, s := range series {
		for _, v := range s {
			sizes[i] += math.Abs(v)
		}
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(sizes[i], sizes[j]) })
	var near []int // one of each kind seen, of about the present size
	first := make([]int, len(series))
	for _, i := range order {
		for len(near) > 0 && !(sizes[i]-sizes[near[0]] <= 2*twinTolerance*sizes[i]) {
			near = near[1:]
		}
		if at := slices.IndexFunc(near, func(j int) bool { return Identical(series[i], series[j]) }); at >= 0 {
			twin[i] = near[at]
			first[twin[i]] = min(first[twin[i]], i)
		} else {
			twin[i], first[i] = i, i
			near = append(near, i)
		}
	}
	for i := range twin {
		twin[i] = first[twin[i]]
	}
	return twin
}
