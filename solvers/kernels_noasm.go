//go:build (!amd64 && !arm64) || noasm

package solvers

func offeredKernels() []kernelKind { return []kernelKind{generic} }

func combine(dst []float64, keep float64, start, columns []float64, offsets []int, weights, scale []float64) {
	combineGeneric(dst, keep, start, columns, offsets, weights, scale)
}

func worstExcess(gradient, upper, lower []float64, penalty float64) (term int, excess float64) {
	return worstExcessGeneric(gradient, upper, lower, penalty)
}

func closingRate(gradient, drift, upper, lower []float64, penalty, slack float64) float64 {
	return closingRateGeneric(gradient, drift, upper, lower, penalty, slack)
}

func nextKnot(level, drift, sweep, upper, lower []float64, toLevel, toDrift, slack float64) (term int, knot float64) {
	return nextKnotGeneric(level, drift, sweep, upper, lower, toLevel, toDrift, slack)
}

func addProduct(dst, left, right []float64, rows, inner, width, stride, leftRow, leftInner int) {
	addProductGeneric(dst, left, right, rows, inner, width, stride, leftRow, leftInner)
}

func innerProduct(x, y []float64) float64 { return innerProductGeneric(x, y) }
