package solvers

import "slices"

// A Gram is the least-squares problem of some rows of a window, in standardized
// terms: its mean squared residual is yy - 2 c'b + b'Gb. The intercept, if there
// is one, is fitted on those rows. Columns of G are computed when first used.
type Gram struct {
	moments       *Moments
	segments      []int     // the offsets, within a column of the moments, of the segments that are in
	end           int       // of those segments
	weights       []float64 // for each of them
	terms, stride int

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
		g.columns = aligned(g.columns, g.terms*g.stride)
		g.c = zeros(g.c, g.stride)
		clear(g.columns[:min(len(g.columns), lanes*lanes)]) // loadNarrow leaves the padding
		g.means = aligned(g.means, d.stride)
		g.raw = aligned(g.raw, d.stride)
		g.loaded = sized(g.loaded, g.terms)
		g.blended = sized(g.blended, g.terms)
	}
	g.moments = m
	g.load++
	g.segments, g.end = g.segments[:0], 0
	for s := range m.segments() {
		if s < skipFrom || s >= skipTo {
			g.segments = append(g.segments, s*d.stride)
			g.end = s + 1
		}
	}
	g.weights = slices.Grow(g.weights[:0], len(g.segments))[:len(g.segments)]
	if m.narrow() && len(m.blends) == 0 && g.end > 0 {
		g.loadNarrow()
		return
	}

	ones := m.products[m.column(d.one(), g.end):]
	g.perWeight = 1 / g.sumAt(ones, d.one())
	if d.intercept {
		g.addProducts(g.means, 0, d.shift, d.one(), 1, nil)
	} else {
		clear(g.means)
	}
	target, mean := d.target(), g.means[d.target()]
	meanSquare := g.sumAt(m.products[m.column(target, g.end):], target) * g.perWeight
	g.yy = (meanSquare - mean*mean) * m.targetInverse * m.targetInverse
	g.covariances(g.c, target, m.targetInverse)
}

// sumAt returns the sum over g's segments of one of a column's products.
func (g *Gram) sumAt(products []float64, j int) float64 {
	sum := 0.0
	for _, at := range g.segments {
		sum += products[at+j]
	}
	return sum
}

// addProducts sets dst = scale * (keep*start + weight * column j's mean products with every column).
func (g *Gram) addProducts(dst []float64, keep float64, start []float64, j int, weight float64, scale []float64) {
	weight *= g.perWeight
	for i := range g.weights {
		g.weights[i] = weight
	}
	combine(dst, keep, start, g.moments.products[g.moments.column(j, g.end):], g.segments, g.weights, scale)
}

// covariances sets dst to those of column j, times weight, with every standardized term.
func (g *Gram) covariances(dst []float64, j int, weight float64) {
	if m := g.moments; len(m.blends) == 0 {
		g.addProducts(dst, -weight*g.means[j], g.means, j, weight, m.inverse)
		return
	}
	g.addProducts(g.raw, -weight*g.means[j], g.means, j, weight, nil)
	g.standardize(dst)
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
	b, scale := m.blendOf[j], m.inverse[j]
	if b == nil {
		g.covariances(dst, j, scale)
		return
	}
	mean := b.Constant * g.means[m.data.one()]
	for i, column := range b.Columns {
		mean += b.Weights[i] * g.means[column]
	}
	g.addProducts(g.raw, -scale*mean, g.means, m.data.one(), b.Constant*scale, nil)
	for i, column := range b.Columns {
		g.addProducts(g.raw, 1, g.raw, column, b.Weights[i]*scale, nil)
	}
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
