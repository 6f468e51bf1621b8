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
	constant, linear, square := scale*q.constant, scale*q.linear, scale*q.square
	top, dst := penalties[0], dst[:len(penalties)]
	for i, lambda := range penalties {
		fall := top - lambda
		dst[i] = constant + fall*(linear+fall*square)
	}
}

// sparseMSE is PathMSE on segments first to end-1, for terms that are plain columns.
func (g *Gram) sparseMSE(dst []float64, p *Path, first, end int) {
	m := g.moments
	stride, target, one, unit := m.data.stride, m.data.target(), m.data.one(), m.targetInverse
	ones, targets := m.sumOf(m.scratch[:stride], one, first, end), m.sumOf(g.raw, target, first, end)
	weight := ones[one]
	scale := 1 / weight
	for _, piece := range p.pieces {
		// The residual is the target less the terms times levels + fall*rates, less its mean on g's rows.
		members := p.members[piece.from:piece.to]
		slopes, slopeRates := p.slopes[piece.from:piece.to], p.rates[piece.from:piece.to]
		if !piece.sloped() {
			slopeRates = slopes // any finite values will do
		}
		levels, rates := m.scratch[stride:][:len(members)], g.blended[:len(members)]
		mean, sum := unit*g.means[target], unit*ones[target]
		var meanRate, sumRate float64
		half := quadratic{constant: unit * unit * targets[target] / 2}
		for i, j := range members {
			level, rate := slopes[i]*m.inverse[j], slopeRates[i]*m.inverse[j]
			levels[i], rates[i] = level, rate
			mean -= level * g.means[j]
			meanRate -= rate * g.means[j]
			sum -= level * ones[j]
			sumRate -= rate * ones[j]
			byLevel, byRate := -unit*targets[j], 0.0
			for s, at := first, m.column(j, end); s < end; s++ {
				products := m.products[at+s*stride:]
				byLevel += level * products[j] / 2
				byRate += rate * products[j] / 2
				for k, other := range members[:i] {
					byLevel += levels[k] * products[other]
					byRate += rates[k] * products[other]
				}
			}
			half.constant += level * byLevel
			half.linear += level*byRate + rate*byLevel
			half.square += rate * byRate
		}
		half.constant += mean * (mean*weight/2 - sum)
		half.linear += meanRate*(mean*weight-sum) - mean*sumRate
		half.square += meanRate * (meanRate*weight/2 - sumRate)
		half.evaluate(dst[piece.first:], p.penalties[piece.first:piece.end], 2*scale)
	}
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
