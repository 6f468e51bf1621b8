package solvers

import "math"

// singularPivot is the pivot, per unit of 1 + |projection|^2, below which a
// term is a combination of the support as far as rounding lets one tell.
const singularPivot = 1e-13

// factor holds M with M'M = inverse of the support's Gram matrix. It starts as
// the inverse of the Cholesky factor: with that, a solve is two calls of the
// combine kernel and no chain of divisions. Entries beyond size are zero.
type factor struct {
	size, stride  int
	rows, columns []float64 // M and its transpose
	offsets       []int     // i*stride
	half          []float64 // M times the last right-hand side
	solution      []float64 // M'M times it
	zero          []float64
}

func (f *factor) resize(terms int) {
	f.size, f.stride = 0, padded(terms)
	f.rows = zeros(f.rows, terms*f.stride)
	f.columns = zeros(f.columns, terms*f.stride)
	f.half = zeros(f.half, f.stride)
	f.solution = zeros(f.solution, f.stride)
	f.zero = zeros(f.zero, f.stride)
	f.offsets = sized(f.offsets, terms)
	for i := range f.offsets {
		f.offsets[i] = i * f.stride
	}
}

func (f *factor) empty() {
	width := padded(f.size)
	for _, at := range f.offsets[:f.size] {
		for j := at; j < at+width; j += lanes {
			*(*[lanes]float64)(f.rows[j:]) = [lanes]float64{}
			*(*[lanes]float64)(f.columns[j:]) = [lanes]float64{}
		}
	}
	f.size = 0
}

// solve returns the inverse times rhs. The result holds until the next call.
func (f *factor) solve(rhs []float64) []float64 {
	if f.size <= fewTerms {
		f.solveFew(rhs)
	} else {
		width, offsets := padded(f.size), f.offsets[:f.size]
		combine(f.half[:width], 0, f.zero, f.columns, offsets, rhs, nil)
		combine(f.solution[:width], 0, f.zero, f.rows, offsets, f.half, nil)
	}
	return f.solution[:f.size]
}

// project regresses a new term, given its products with the support and with
// itself, on the support. The pivot is what remains of its variance; if that is
// rounding error, independent is false and the pivot is the size of that error.
func (f *factor) project(products []float64, square float64) (projection []float64, pivot float64, independent bool) {
	projection = f.solve(products)
	half, size := f.half[:len(projection)], 1.0
	pivot = square
	for i, r := range projection {
		pivot -= half[i] * half[i]
		size += r * r
	}
	if noise := singularPivot * size; !(pivot > noise) {
		return projection, noise, false
	}
	return projection, pivot, true
}

// push adds the term that was projected last.
func (f *factor) push(pivot float64) {
	k, scale := f.size, 1/math.Sqrt(pivot)
	row := f.rows[k*f.stride:][:k+1]
	for i, r := range f.solution[:k] {
		row[i] = -r * scale
		f.columns[i*f.stride+k] = row[i]
	}
	row[k] = scale
	f.columns[k*f.stride+k] = scale
	f.size++
}

// remove takes out the term at position i and moves the last term there. A
// reflection gathers that term's column of M in the last row, which then goes.
func (f *factor) remove(i int) {
	k, last := f.size, f.size-1
	u := f.half[:k]
	copy(u, f.columns[i*f.stride:])
	norm := math.Copysign(math.Sqrt(dot(u, u)), u[last])
	u[last] += norm
	w := f.solution[:padded(k)]
	combine(w, 0, f.zero, f.rows, f.offsets[:k], u, nil)
	w[i] = w[last]
	scale := 1 / (norm * u[last])
	for r := range last {
		row, step := f.rows[r*f.stride:][:k], scale*u[r]
		row[i], row[last] = row[last], 0
		for j := range row[:last] {
			row[j] -= step * w[j]
			f.columns[j*f.stride+r] = row[j]
		}
	}
	for j := range k {
		f.rows[last*f.stride+j], f.columns[last*f.stride+j], f.columns[j*f.stride+last] = 0, 0, 0
	}
	f.size--
}

// inverseDiagonal returns entry (i, i) of the inverse.
func (f *factor) inverseDiagonal(i int) float64 {
	column := f.columns[i*f.stride:][:f.size]
	return dot(column, column)
}
