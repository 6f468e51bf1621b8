package solvers

// A table is narrow if a row fits one vector, as HARQ's does. A call of a kernel then
// costs more than its arithmetic, so these functions do at once, for all columns,
// what the others do for each on demand.

// narrow reports whether the table is narrow and the window in one segment.
func (m *Moments) narrow() bool { return m.data.stride == lanes && len(m.cuts) == 2 }

// slideNarrow moves all products forward, and with them the squares.
func (m *Moments) slideNarrow(old, now span) {
	d := m.data
	squares, products := m.squares[:d.columns+2], (*[lanes * lanes]float64)(m.products)
	if old.to < now.to {
		rows := d.values[old.to*lanes:]
		addProduct(products[:], rows, rows, len(squares), now.to-old.to, lanes, lanes, 1, lanes)
	}
	var negated [lanes]float64
	for i := old.from; i < now.from; i++ {
		row := d.values[i*lanes:][:lanes]
		for j, x := range row[:len(squares)] {
			negated[j] = -x
		}
		addProduct(products[:], negated[:], row, len(squares), 1, lanes, lanes, 1, lanes)
	}
	for j := range squares {
		squares[j] = products[j*lanes+j]
	}
}

// loadNarrow is Load for terms that are plain columns. It computes all of G.
func (g *Gram) loadNarrow() {
	m := g.moments
	target, one := m.data.target(), m.data.one()
	products, means := (*[lanes * lanes]float64)(m.products), (*[lanes]float64)(g.means)
	perWeight := 1 / products[one*lanes+one]
	g.perWeight = perWeight
	*means = [lanes]float64{}
	if m.data.intercept {
		for j, sum := range products[one*lanes:][:one+1] {
			means[j] = sum * perWeight
		}
	}
	covariance := func(i, j int) float64 { return products[i*lanes+j]*perWeight - means[i]*means[j] }
	g.yy = covariance(target, target) * m.targetInverse * m.targetInverse
	inverse, columns := m.inverse[:g.terms], g.columns
	for j, scale := range inverse {
		g.c[j] = covariance(target, j) * m.targetInverse * scale
		for i, other := range inverse[:j+1] {
			entry := covariance(j, i) * scale * other
			columns[j*lanes+i], columns[i*lanes+j] = entry, entry
		}
		g.loaded[j] = g.load
	}
}

// solveNarrow is LeastSquares on all terms, by plain elimination. It gives up on collinear ones.
func (g *Gram) solveNarrow(b []float64) bool {
	var rows [lanes][lanes]float64 // the upper triangle
	var perPivots [lanes]float64
	b = b[:g.terms]
	for j := range b {
		column, row := g.column(j), &rows[j]
		b[j] = g.c[j]
		for k := j; k < len(b); k++ {
			row[k] = column[k]
		}
		for i := range j {
			share := rows[i][j] * perPivots[i]
			b[j] -= share * b[i]
			for k := j; k < len(b); k++ {
				row[k] -= share * rows[i][k]
			}
		}
		if !(row[j] >= collinearPivot) {
			return false
		}
		perPivots[j] = 1 / row[j]
	}
	for j := len(b) - 1; j >= 0; j-- {
		sum := b[j]
		for k := j + 1; k < len(b); k++ {
			sum -= rows[j][k] * b[k]
		}
		b[j] = sum * perPivots[j]
	}
	return true
}

// fewTerms is the size of a factor up to which plain loops beat the kernels.
const fewTerms = 5

// solveFew is solve for at most fewTerms.
func (f *factor) solveFew(rhs []float64) {
	rhs, solution := rhs[:f.size], f.solution[:f.size]
	for j := range solution {
		solution[j] = 0
	}
	for i := range rhs {
		row, half := f.rows[i*f.stride:][:len(rhs)], 0.0
		for j, entry := range row {
			half += entry * rhs[j]
		}
		f.half[i] = half
		for j, entry := range row {
			solution[j] += half * entry
		}
	}
}
