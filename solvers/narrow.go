package solvers

// A table is narrow if a row fits one vector, as HAR's does. A call of a kernel then
// costs more than its arithmetic, so these functions do at once, for all columns,
// what the others do for each on demand.

// narrow reports whether the table is narrow and the window in one segment.
func (m *Moments) narrow() bool { return m.data.stride == lanes && len(m.cuts) == 2 }

// catchUpNarrow brings every column up to date.
func (m *Moments) catchUpNarrow() {
	d, now, old := m.data, span{m.cuts[0], m.cuts[1]}, m.covered[0]
	columns, products := d.columns+2, m.products[:lanes*lanes]
	if now.from < old.from || now.to < old.to || now.from-old.from+now.to-old.to >= now.to-now.from {
		clear(products)
		old = span{now.from, now.from}
	}
	if old.to < now.to {
		rows := d.values[old.to*lanes:]
		addProduct(products, rows, rows, columns, now.to-old.to, lanes, lanes, 1, lanes)
	}
	for i := old.from; i < now.from; i++ {
		row := (*[lanes]float64)(d.row(i))
		negated := [lanes]float64{-row[0], -row[1], -row[2], -row[3], -row[4], -row[5], -row[6], -row[7]}
		addProduct(products, negated[:], row[:], columns, 1, lanes, lanes, 1, lanes)
	}
	for j := range m.current {
		m.current[j], m.covered[j] = 1, now
	}
}

// loadNarrow is Load for terms that are plain columns. It computes all of G.
func (g *Gram) loadNarrow() {
	m := g.moments
	target, one := m.data.target(), m.data.one()
	m.column(one, 1)
	products, means := (*[lanes * lanes]float64)(m.products), (*[lanes]float64)(g.means)
	perWeight := 1 / products[one*lanes+one]
	g.perWeight, *means = perWeight, [lanes]float64{}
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
