package solvers

// A Gram is the least-squares problem of some rows of a window, in standardized
// terms: its mean squared residual is yy - 2 c'b + b'Gb. The intercept, if there
// is one, is fitted on those rows. Columns of G are computed when first used.
type Gram struct {
	moments          *Moments
	skipFrom, skipTo int // segments left out
	terms, stride    int

	perWeight float64
	means     []float64 // by column, about the shift; 0 without an intercept
	c         []float64
	yy        float64

	columns []float64
	loaded  []int // by term: the load at which its column was computed
	load    int
	raw     []float64
	blended []float64

	support   selection
	residuals residuals
}

// Load makes g the problem of the whole window. It holds until the next Move.
func (g *Gram) Load(m *Moments) {
	g.loadSegments(m, 0, 0)
}

// LoadWithout makes g the problem of the window less rows from to to-1, with
// the whole window's scaling. Both must be among the window's cuts.
func (g *Gram) LoadWithout(m *Moments, from, to int) {
	g.loadSegments(m, m.segmentAt(from), m.segmentAt(to))
}

func (g *Gram) loadSegments(m *Moments, skipFrom, skipTo int) {
	d := m.data
	if g.terms != m.count || len(g.means) != d.stride {
		g.terms, g.stride = m.count, padded(m.count)
		g.columns, g.c = aligned(g.columns, g.terms*g.stride), aligned(g.c, g.stride)
		g.means, g.raw = aligned(g.means, d.stride), aligned(g.raw, d.stride)
		g.loaded, g.blended = sized(g.loaded, g.terms), sized(g.blended, g.terms)
	}
	g.moments, g.skipFrom, g.skipTo = m, skipFrom, skipTo
	g.load++

	m.sumSegments(g.means, d.one(), skipFrom, skipTo)
	g.perWeight = 1 / g.means[d.one()]
	keep := g.perWeight
	if !d.intercept {
		keep = 0
	}
	combine(g.means, keep, g.means, nil, nil, nil, nil)

	m.terms.reset()
	level := g.selectColumn(d.target(), m.targetInverse)
	combine(g.raw, -level, g.means, m.products, m.terms.offsets, m.terms.weights, nil)
	g.yy = g.raw[d.target()] * m.targetInverse
	g.standardize(g.c)
}

// selectColumn lists a column's segments for its mean products times weight,
// and returns its mean times weight.
func (g *Gram) selectColumn(j int, weight float64) float64 {
	g.moments.selectSegments(j, weight*g.perWeight, g.skipFrom, g.skipTo)
	return weight * g.means[j]
}

// standardize turns raw, the covariances of something with every column, into
// its covariances with every standardized term.
func (g *Gram) standardize(dst []float64) {
	m := g.moments
	for i := range m.blends {
		b := &m.blends[i]
		g.blended[i] = b.Constant * g.raw[m.data.one()]
		for k, column := range b.Columns {
			g.blended[i] += b.Weights[k] * g.raw[column]
		}
	}
	for i := range m.blends {
		g.raw[m.blends[i].Term] = g.blended[i]
	}
	combine(dst, 1, g.raw, nil, nil, nil, m.inverse)
}

// column returns column j of G, which lies at j*stride in columns.
func (g *Gram) column(j int) []float64 {
	dst := g.columns[j*g.stride:][:g.stride]
	if g.loaded[j] != g.load {
		g.loaded[j] = g.load
		g.compute(dst, j)
	}
	return dst
}

func (g *Gram) compute(dst []float64, j int) {
	m := g.moments
	m.terms.reset()
	var level float64
	if b := m.blendOf[j]; b == nil {
		level = g.selectColumn(j, m.inverse[j])
	} else {
		level = g.selectColumn(m.data.one(), b.Constant*m.inverse[j])
		for i, column := range b.Columns {
			level += g.selectColumn(column, b.Weights[i]*m.inverse[j])
		}
	}
	if len(m.blends) == 0 {
		combine(dst, -level, g.means, m.products, m.terms.offsets, m.terms.weights, m.inverse)
		return
	}
	combine(g.raw, -level, g.means, m.products, m.terms.offsets, m.terms.weights, nil)
	g.standardize(dst)
}

// gradient sets dst = c - Gb.
func (g *Gram) gradient(dst, b []float64) {
	g.support.reset()
	for j, slope := range b {
		if slope != 0 {
			g.column(j)
			g.support.add(j*g.stride, -slope)
		}
	}
	combine(dst, 1, g.c, g.columns, g.support.offsets, g.support.weights, nil)
}

// MSE returns the mean squared residual of standardized slopes b, in
// standardized units.
func (g *Gram) MSE(b []float64) float64 {
	gradient := g.moments.scratch[:g.stride]
	g.gradient(gradient, b)
	return max(0, g.yy-dot(b, g.c)-dot(b, gradient))
}
