package solvers

// An inverseMatrix is the inverse of a positive definite matrix, written out so
// that applying it is one pass. It is less exact than a factor, and serves as a
// preconditioner. Entries beyond size are zero.
type inverseMatrix struct {
	size, stride int
	values       []float64
	offsets      []int     // of the rows
	work         []float64 // 2*lanes rows
}

// reset empties the matrix, and makes room for that many terms.
func (m *inverseMatrix) reset(terms int) {
	if stride := padded(terms); stride != m.stride {
		m.size = 0
		m.stride = stride
		m.offsets = multiples(m.offsets, stride, stride)
		m.values = zeros(m.values, stride*stride)
		m.work = zeros(m.work, 2*lanes*stride)
	}
	m.resize(0)
}

// resize makes the matrix zero. Fill its rows, and call invert.
func (m *inverseMatrix) resize(size int) {
	clear(m.values[:m.size*m.stride])
	m.size = size
}

func (m *inverseMatrix) row(i int) []float64 { return m.values[i*m.stride:][:padded(m.size)] }

// apply sets dst, of the padded size, to the inverse times x.
func (m *inverseMatrix) apply(dst, x []float64) {
	combine(dst, 0, m.values, m.values, m.offsets[:m.size], x, nil)
}

// invert replaces the matrix by its inverse, by Gauss-Jordan elimination of
// lanes rows at a time. It reports false if rounding makes a pivot vanish.
func (m *inverseMatrix) invert() bool {
	n := m.size
	stride := m.stride
	width := padded(m.size)
	panel, factors := m.work[:lanes*stride], m.work[lanes*stride:][:width*lanes]
	for from := 0; from < n; from += lanes {
		count := min(lanes, n-from)
		// The block's columns move to factors, and the identity takes their place.
		for i := range width {
			entries := (*[lanes]float64)(m.values[i*stride+from:])
			*(*[lanes]float64)(factors[i*lanes:]) = *entries
			*entries = [lanes]float64{}
		}
		block, corner := m.values[from*stride:][:lanes*stride], (*[lanes * lanes]float64)(factors[from*lanes:])
		if !invertCorner(corner, count) {
			return false
		}
		for i := range count {
			block[i*stride+from+i] = 1
		}
		clear(panel)
		addProduct(panel, corner[:], block, count, count, width, stride, lanes, 1)
		copy(block, panel)
		combine(factors, -1, factors, nil, nil, nil, nil)
		if from > 0 {
			addProduct(m.values, factors, block, from, count, width, stride, lanes, 1)
		}
		if to := from + lanes; to < n {
			addProduct(m.values[to*stride:], factors[to*lanes:], block, n-to, lanes, width, stride, lanes, 1)
		}
	}
	return true
}

// invertCorner inverts the first rows and columns of a small matrix, whose others are zero.
func invertCorner(a *[lanes * lanes]float64, size int) bool {
	var pivotRow, factors [lanes]float64
	for k := range size {
		pivot := a[k*lanes+k]
		if !(pivot > 0) {
			return false
		}
		perPivot := 1 / pivot
		for i := range lanes {
			pivotRow[i], factors[i] = a[k*lanes+i], -perPivot*a[i*lanes+k]
			a[k*lanes+i], a[i*lanes+k] = 0, 0
		}
		pivotRow[k], factors[k] = 1, perPivot
		addProduct(a[:], factors[:], pivotRow[:], size, 1, lanes, lanes, 1, 0)
	}
	return true
}

// extend adds a term, given its products with the others and with itself. It
// reports false if the term is as good as a combination of them.
func (m *inverseMatrix) extend(products []float64, square float64) bool {
	k, v := m.size, m.work[:m.stride]
	clear(v)
	m.apply(v[:padded(k)], products)
	pivot := square - innerProduct(v[:padded(k)], products)
	if !(pivot > leastPivot) {
		return false
	}
	v[k] = -1
	m.size++
	m.addOuter(v, 1/pivot)
	return true
}

// remove takes out the term at position i and moves the last term there.
func (m *inverseMatrix) remove(i int) {
	v, last := m.work[:m.stride], m.size-1
	copy(v, m.row(i))
	m.addOuter(v, -1/v[i])
	copy(m.row(i), m.row(last))
	clear(m.row(last))
	for _, at := range m.offsets[:last] {
		m.values[at+i], m.values[at+last] = m.values[at+last], 0
	}
	m.size--
}

// addOuter adds weight * vv'.
func (m *inverseMatrix) addOuter(v []float64, weight float64) {
	scaled := m.work[m.stride:][:padded(m.size)]
	combine(scaled, weight, v, nil, nil, nil, nil)
	addProduct(m.values, v, scaled, m.size, 1, len(scaled), m.stride, 1, 0)
}
