package solvers

// SetSums makes m a window of rows that are known by their cross-products alone, as
// when several tables are pooled. It resets d, which m then reads, to so many columns.
//
// Each of the segments is a symmetric matrix, row by row, of the weighted sums of
// products of the columns, the target and a constant 1. Segment s counts as row s,
// so the cuts are 0, 1, and so on. Fits have no intercept: to allow for one, centre
// the sums. The scaling of an earlier Standardize holds until the next.
func (m *Moments) SetSums(d *Data, columns int, segments ...[]float64) {
	d.Reset(len(segments), columns)
	clear(d.values)
	d.intercept = false
	m.Reset(d)
	var room [4]int
	cuts := room[:0]
	for s := range len(segments) + 1 {
		cuts = append(cuts, s)
	}
	m.Move(cuts)
	width := columns + 2
	for j := range width {
		m.product(j, j) // marks the column as up to date
		for s, sums := range segments {
			copy(m.products[(j*len(segments)+s)*d.stride:], sums[j*width:][:width])
			m.squares[j] += sums[j*width+j]
		}
	}
}
