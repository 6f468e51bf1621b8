package solvers

// fewSlopes is the mean size of a path's supports up to which picking out single
// products beats a matrix product.
const fewSlopes = 8

// PathMSE sets dst to the mean squared error, on rows from to to-1, of each fit
// of a path that was fitted on g, in standardized units. Both rows must be among
// the window's cuts. Along a piece the error is a quadratic in lambda.
func (g *Gram) PathMSE(dst []float64, p *Path, from, to int) {
	m := g.moments
	first, end := m.segmentAt(from), m.segmentAt(to)
	if len(m.blends) == 0 && len(p.members) <= fewSlopes*len(p.pieces) {
		g.sparseMSE(dst, p, first, end)
		return
	}
	r := g.residualsOf(p)
	r.multiply(m, first, end)
	scale, row := 1/r.products[onePlace*r.stride+onePlace], 0 // 2 over the rows' weight
	for _, piece := range p.pieces {
		q := quadratic{constant: r.halfForm(row, row)}
		if piece.sloped() {
			q.linear = r.halfForm(row, row+1) + r.halfForm(row+1, row)
			q.square = r.halfForm(row+1, row+1)
			row++
		}
		row++
		q.evaluate(dst[piece.first:], p.penalties[piece.first:piece.end], scale)
	}
}

// A quadratic is a sum of squared residuals along a piece, as a polynomial in how
// far lambda has fallen.
type quadratic struct{ constant, linear, square float64 }

func (q quadratic) evaluate(dst, penalties []float64, scale float64) {
	constant := scale * q.constant
	linear := scale * q.linear
	square := scale * q.square
	top, dst := penalties[0], dst[:len(penalties)]
	for i, lambda := range penalties {
		fall := top - lambda
		dst[i] = constant + fall*(linear+fall*square)
	}
}

// sparseMSE is PathMSE on segments first to end-1, for terms that are plain columns.
func (g *Gram) sparseMSE(dst []float64, p *Path, first, end int) {
	m, terms := g.moments, g.terms
	stride := m.data.stride
	target := m.data.target()
	one := m.data.one()
	unit := m.targetInverse
	ones, targets := m.sumOf(m.scratch[:stride], one, first, end), m.sumOf(g.raw, target, first, end)
	weight := ones[one]
	targetMean := unit * g.means[target]
	targetSum := unit * ones[target]
	scale, targetHalf := 2/weight, unit*unit*targets[target]/2
	inverse := m.inverse[:terms]
	means := g.means[:terms]
	ones = ones[:terms]
	targets = targets[:terms]
	lines := m.scratch[stride:]
	for index := range p.pieces {
		// The residual is the target less the terms times level + fall*rate, less its mean on g's rows.
		piece := &p.pieces[index]
		members := p.members[piece.from:piece.to]
		slopes, slopeRates := p.slopes[piece.from:piece.to], p.rates[piece.from:piece.to]
		if !piece.sloped() {
			slopeRates = slopes // any finite values will do
		}
		levels, rates := lines[:len(members)], g.blended[:len(members)]
		half := quadratic{constant: targetHalf}
		mean := targetMean
		meanRate := 0.0
		sum := targetSum
		sumRate := 0.0
		for i, j := range members {
			level, rate := slopes[i]*inverse[j], slopeRates[i]*inverse[j]
			levels[i], rates[i] = level, rate
			mean -= level * means[j]
			meanRate -= rate * means[j]
			sum -= level * ones[j]
			sumRate -= rate * ones[j]
			half.constant -= level * unit * targets[j]
			half.linear -= rate * unit * targets[j]
			m.column(j, end) // brings it up to date
		}
		for s := first; s < end; s++ {
			half = half.plusHalfForm(m.products[s*stride:], m.perColumn, members, levels, rates)
		}
		half.constant += mean * (mean*weight/2 - sum)
		half.linear += meanRate*(mean*weight-sum) - mean*sumRate
		half.square += meanRate * (meanRate*weight/2 - sumRate)
		half.evaluate(dst[piece.first:], p.penalties[piece.first:piece.end], scale)
	}
}

// plusHalfForm adds x'Px/2, where x is levels + fall*rates on some columns, and
// column j of P lies at j*stride in products.
func (q quadratic) plusHalfForm(products []float64, stride int, columns []int, levels, rates []float64) quadratic {
	levels, rates = levels[:len(columns)], rates[:len(columns)]
	for i, j := range columns {
		own := products[j*stride+j] / 2
		byLevel, byRate := own*levels[i], own*rates[i]
		for k, other := range columns[:i] {
			product := products[j*stride+other]
			byLevel += product * levels[k]
			byRate += product * rates[k]
		}
		q.constant += levels[i] * byLevel
		q.linear += levels[i]*byRate + rates[i]*byLevel
		q.square += rates[i] * byRate
	}
	return q
}

// sumOf returns column j's products over segments first to end-1, in scratch if there are several.
func (m *Moments) sumOf(scratch []float64, j, first, end int) []float64 {
	at, stride := m.column(j, end), m.data.stride
	if end == first+1 {
		return m.products[at+first*stride:][:stride]
	}
	m.terms.reset()
	for s := first; s < end; s++ {
		m.terms.add(at+s*stride, 1)
	}
	combine(scratch, 0, m.data.shift, m.products, m.terms.offsets, m.terms.weights, nil)
	return scratch
}

// PathErrors sets dst to the error in one row of each fit of a path that was
// fitted on g, in standardized units and without the row's weight.
func (g *Gram) PathErrors(dst []float64, p *Path, row int) {
	d, r := g.moments.data, g.residualsOf(p)
	source, values := d.row(row), zeros(r.images, r.stride)
	for i, column := range r.columns {
		values[i] = source[column]
	}
	scale, next := 1/values[onePlace], 0
	for _, piece := range p.pieces {
		level, rate := scale*innerProduct(r.row(next), values), 0.0
		if next++; piece.sloped() {
			rate = scale * innerProduct(r.row(next), values)
			next++
		}
		for i := piece.first; i < piece.end; i++ {
			dst[i] = level + (p.penalties[piece.first]-p.penalties[i])*rate
		}
	}
}
