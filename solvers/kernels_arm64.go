//go:build arm64 && !noasm

package solvers

import "unsafe"

// Every arm64 processor has NEON.
func offeredKernels() []kernelKind { return []kernelKind{generic, neon} }

// The assembly checks no bounds. Its callers index only vectors that they
// sized themselves, and the tests run them on the Go twins, which do check.

func combine(dst []float64, keep float64, start, columns []float64, offsets []int, weights, scale []float64) {
	if kernel == generic {
		combineGeneric(dst, keep, start, columns, offsets, weights, scale)
		return
	}
	combineNEON(&dst[0], &start[0], unsafe.SliceData(scale), unsafe.SliceData(columns),
		unsafe.SliceData(offsets), unsafe.SliceData(weights), keep, len(offsets), len(dst))
}

func worstExcess(gradient, upper, lower []float64, penalty float64) (term int, excess float64) {
	if kernel == generic {
		return worstExcessGeneric(gradient, upper, lower, penalty)
	}
	return splitPosition(worstExcessNEON(&gradient[0], &upper[0], unsafe.SliceData(lower), penalty, len(gradient)))
}

func closingRate(gradient, drift, upper, lower []float64, penalty, slack float64) float64 {
	if kernel == generic {
		return closingRateGeneric(gradient, drift, upper, lower, penalty, slack)
	}
	return closingRateNEON(&gradient[0], &drift[0], &upper[0], unsafe.SliceData(lower), penalty, slack, len(gradient))
}

func nextKnot(level, drift, sweep, upper, lower []float64, toLevel, toDrift, slack float64) (term int, knot float64) {
	if kernel == generic {
		return nextKnotGeneric(level, drift, sweep, upper, lower, toLevel, toDrift, slack)
	}
	return splitPosition(nextKnotNEON(&level[0], &drift[0], &sweep[0], &upper[0], unsafe.SliceData(lower),
		toLevel, toDrift, slack, len(level)))
}

func addProduct(dst, left, right []float64, rows, inner, width, stride, leftRow, leftInner int) {
	if kernel == generic {
		addProductGeneric(dst, left, right, rows, inner, width, stride, leftRow, leftInner)
		return
	}
	addProductNEON(&dst[0], &left[0], &right[0], rows, inner, width, stride, leftRow, leftInner)
}

func innerProduct(x, y []float64) float64 {
	if kernel == generic {
		return innerProductGeneric(x, y)
	}
	return innerProductNEON(&x[0], &y[0], len(x))
}

//go:noescape
func combineNEON(dst, start, scale, columns *float64, offsets *int, weights *float64, keep float64, count, n int)

//go:noescape
func worstExcessNEON(gradient, upper, lower *float64, penalty float64, n int) float64

//go:noescape
func closingRateNEON(gradient, drift, upper, lower *float64, penalty, slack float64, n int) float64

//go:noescape
func nextKnotNEON(level, drift, sweep, upper, lower *float64, toLevel, toDrift, slack float64, n int) float64

//go:noescape
func addProductNEON(dst, left, right *float64, rows, inner, width, stride, leftRow, leftInner int)

//go:noescape
func innerProductNEON(x, y *float64, n int) float64
