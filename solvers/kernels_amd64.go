//go:build amd64 && !noasm

package solvers

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

func offeredKernels() []kernelKind {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []kernelKind{generic}
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return []kernelKind{generic, avx2, avx512}
	default:
		return []kernelKind{generic, avx2}
	}
}

// The assembly checks no bounds. Its callers index only vectors that they
// sized themselves, and the tests run them on the Go twins, which do check.

func combine(dst []float64, keep float64, start, columns []float64, offsets []int, weights, scale []float64) {
	switch kernel {
	case avx512:
		combineAVX512(&dst[0], &start[0], unsafe.SliceData(scale), unsafe.SliceData(columns),
			unsafe.SliceData(offsets), unsafe.SliceData(weights), keep, len(offsets), len(dst))
	case avx2:
		combineAVX2(&dst[0], &start[0], unsafe.SliceData(scale), unsafe.SliceData(columns),
			unsafe.SliceData(offsets), unsafe.SliceData(weights), keep, len(offsets), len(dst))
	default:
		combineGeneric(dst, keep, start, columns, offsets, weights, scale)
	}
}

func worstExcess(gradient, upper, lower []float64, penalty float64) (term int, excess float64) {
	switch kernel {
	case avx512:
		excess = worstExcessAVX512(&gradient[0], &upper[0], unsafe.SliceData(lower), penalty, len(gradient))
	case avx2:
		excess = worstExcessAVX2(&gradient[0], &upper[0], unsafe.SliceData(lower), penalty, len(gradient))
	default:
		return worstExcessGeneric(gradient, upper, lower, penalty)
	}
	return splitPosition(excess)
}

func closingRate(gradient, drift, upper, lower []float64, penalty, slack float64) float64 {
	switch kernel {
	case avx512:
		return closingRateAVX512(&gradient[0], &drift[0], &upper[0], unsafe.SliceData(lower),
			penalty, slack, len(gradient))
	case avx2:
		return closingRateAVX2(&gradient[0], &drift[0], &upper[0], unsafe.SliceData(lower),
			penalty, slack, len(gradient))
	default:
		return closingRateGeneric(gradient, drift, upper, lower, penalty, slack)
	}
}

func nextKnot(level, drift, sweep, upper, lower []float64, toLevel, toDrift, slack float64) (term int, knot float64) {
	switch kernel {
	case avx512:
		return splitPosition(nextKnotAVX512(&level[0], &drift[0], &sweep[0], &upper[0], unsafe.SliceData(lower),
			toLevel, toDrift, slack, len(level)))
	case avx2:
		return splitPosition(nextKnotAVX2(&level[0], &drift[0], &sweep[0], &upper[0], unsafe.SliceData(lower),
			toLevel, toDrift, slack, len(level)))
	default:
		return nextKnotGeneric(level, drift, sweep, upper, lower, toLevel, toDrift, slack)
	}
}

func addProduct(dst, left, right []float64, rows, inner, width, stride, leftRow, leftInner int) {
	switch kernel {
	case avx512:
		addProductAVX512(&dst[0], &left[0], &right[0], rows, inner, width, stride, leftRow, leftInner)
	case avx2:
		addProductAVX2(&dst[0], &left[0], &right[0], rows, inner, width, stride, leftRow, leftInner)
	default:
		addProductGeneric(dst, left, right, rows, inner, width, stride, leftRow, leftInner)
	}
}

func innerProduct(x, y []float64) float64 {
	switch kernel {
	case avx512:
		return innerProductAVX512(&x[0], &y[0], len(x))
	case avx2:
		return innerProductAVX2(&x[0], &y[0], len(x))
	default:
		return innerProductGeneric(x, y)
	}
}
