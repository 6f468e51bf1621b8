package solvers

import "math"

// A cholesky is the factor U'U of a positive definite matrix, in blocks of lanes
// rows. It is much quicker to build than a [factor], but cannot gain or lose a term.
type cholesky struct {
	size, stride int
	// U lies above the diagonal blocks, and -U' below. Each row ends with its part of
	// the inverse of its diagonal block of U', and the last rows mirror that too.
	values  []float64
	offsets []int     // of the rows
	negate  []float64 // lanes rows of minus the identity
}

// resize readies the factor for size of that many terms. Fill its rows, and call factorize.
func (f *cholesky) resize(size, terms int) {
	if stride := padded(terms) + lanes; stride != f.stride {
		f.stride = stride
		f.offsets = multiples(f.offsets, stride, stride)
		f.values = zeros(f.values, stride*stride)
		f.negate = zeros(f.negate, lanes*stride)
		for i := range lanes {
			f.negate[i*stride+i] = -1
		}
	}
	f.size = size
	clear(f.values[size*f.stride : padded(size)*f.stride])
}

// row returns row i, from the first column of its diagonal block on, and that column.
// Its padding may hold any finite values, and so may that of a right-hand side.
func (f *cholesky) row(i int) (row []float64, from int) {
	from = i &^ (lanes - 1)
	return f.values[i*f.stride+from : i*f.stride+padded(f.size)], from
}

func (f *cholesky) clearBlock(i, j int) {
	*(*[lanes]float64)(f.values[i*f.stride+j:]) = [lanes]float64{}
}

// factorize reports false if rounding makes a pivot vanish.
func (f *cholesky) factorize() bool {
	stride, width := f.stride, padded(f.size)
	var weights [lanes]float64
	for from := 0; from < f.size; from += lanes {
		block, to := f.values[from*stride+from:], from+lanes
		if from > 0 {
			addProduct(block, f.values[from*stride:], f.values[from:], lanes, from, width-from, stride, stride, 1)
		}
		for k := range min(lanes, f.size-from) {
			row := block[k*stride:][:width+lanes-from]
			pivot := row[k]
			for i := range k {
				pivot -= block[i*stride+k] * block[i*stride+k]
			}
			if !(pivot > 0) {
				return false
			}
			scale := 1 / math.Sqrt(pivot)
			for i := range k {
				weights[i] = -scale * block[i*stride+k]
			}
			f.clearBlock(from+k, width)
			row[width-from+k] = 1
			combine(row, scale, row, block, f.offsets[:k], weights[:], nil)
		}
		for i := to; i < width+lanes; i++ {
			f.clearBlock(i, from)
		}
		addProduct(f.values[to*stride+from:], block[lanes:], f.negate, width-from, lanes, lanes, stride, 1, stride)
	}
	return true
}

// solve sets x to the inverse times rhs, which it uses up. Both have the padded size.
func (f *cholesky) solve(x, rhs []float64) {
	width := padded(f.size)
	for from := 0; from < f.size; from += lanes { // x becomes minus the inverse of U' times rhs
		to := from + lanes
		combine(x[from:to], 0, rhs[from:], f.values[from:], f.offsets[width:width+lanes], rhs[from:], nil)
		if to < width {
			combine(rhs[to:width], 1, rhs[to:], f.values[to:], f.offsets[from:to], x[from:], nil)
		}
	}
	combine(rhs[:width], -1, x, nil, nil, nil, nil)
	for from := width - lanes; from >= 0; from -= lanes {
		rows := f.offsets[from : from+lanes]
		combine(x[from:from+lanes], 0, rhs[from:], f.values[width:], rows, rhs[from:], nil)
		if from > 0 {
			combine(rhs[:from], 1, rhs, f.values, rows, x[from:], nil)
		}
	}
}
