//go:build !noasm

package estimate

import (
	"math"
	"unsafe"
)

// Each function here returns how many rows it has done. The assembly checks no bounds: its
// callers pass slices of one length, and the tests run them on the Go loops, which do check.

// vectorRows returns how many of n rows a kernel takes, and whether it is AVX-512 or AVX2.
func vectorRows(n int) (done int, wide bool) {
	if wide = kernel == "avx512"; !wide && kernel != "avx2" {
		return 0, false
	}
	return n / 8 * 8, wide
}

func vectorRescale(dst, v []float64, level, unit float64) int {
	n, wide := vectorRows(len(dst))
	switch {
	case n == 0:
	case wide:
		rescaleAVX512(&dst[0], &v[0], level, unit, n)
	default:
		rescaleAVX2(&dst[0], &v[0], level, unit, n)
	}
	return n
}

func vectorAddColumns(dst, start []float64, columns *[4][]float64, factors *[4]float64) int {
	n, wide := vectorRows(len(dst))
	switch {
	case n == 0:
	case wide:
		addColumnsAVX512(&dst[0], &start[0], columns, factors, n)
	default:
		addColumnsAVX2(&dst[0], &start[0], columns, factors, n)
	}
	return n
}

func vectorBlockProducts(sums *[5][4]float64, columns *[4][]float64, weights, scores []float64) int {
	n, wide := vectorRows(len(weights))
	switch {
	case n == 0:
	case wide:
		blockProductsAVX512(sums, columns, &weights[0], &scores[0], n)
	default:
		blockProductsAVX2(sums, columns, &weights[0], &scores[0], n)
	}
	return n
}

func vectorCrossProducts(sums *[2][4]float64, columns *[4][]float64, weights, x, y []float64) int {
	n, wide := vectorRows(len(weights))
	switch {
	case n == 0:
	case wide:
		crossProductsAVX512(sums, columns, &weights[0], &x[0], &y[0], n)
	default:
		crossProductsAVX2(sums, columns, &weights[0], &x[0], &y[0], n)
	}
	return n
}

func vectorQLIKE(r *rows, exact float64) (sum float64, done int) {
	var sums [4]float64
	n, wide := vectorRows(len(r.y))
	switch {
	case n == 0:
		return 0, 0
	case wide:
		qlikeAVX512(&sums, &r.y[0], &r.fitted[0], &r.first[0], &r.second[0], exact, n)
	default:
		qlikeAVX2(&sums, &r.y[0], &r.fitted[0], &r.first[0], &r.second[0], exact, n)
	}
	const bias = 1023 // of each of the n exponents that were added up
	ratios := sums[0]
	least := sums[1]
	product := sums[2]
	exponent := int(math.Float64bits(sums[3])) - bias*n
	if !(least > 0) {
		return math.Inf(1), len(r.y)
	}
	return ratios + math.Log(product) + math.Ln2*float64(exponent), n
}

func vectorHuber(r *rows, threshold, trace float64) (sum float64, done int) {
	n, wide := vectorRows(len(r.y))
	switch {
	case n == 0:
	case wide:
		huberAVX512(&sum, &r.y[0], &r.fitted[0], &r.first[0], &r.second[0], threshold, trace, n)
	default:
		huberAVX2(&sum, &r.y[0], &r.fitted[0], &r.first[0], &r.second[0], threshold, trace, n)
	}
	return sum, n
}

func vectorBetween(rows []int, v *view, low, high float64) (below, inside, done int) {
	absolute := 0
	if v.absolute {
		absolute = 1
	}
	n, wide := vectorRows(len(v.values))
	switch {
	case n == 0:
	case wide:
		below, inside = betweenAVX512(unsafe.SliceData(rows), &v.values[0], v.centre, low, high, absolute, n)
	default:
		below, inside = betweenAVX2(unsafe.SliceData(rows), &v.values[0], v.centre, low, high, absolute, n)
	}
	return below, inside, n
}
