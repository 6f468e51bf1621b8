package solvers

// residuals holds target minus fit along a path, as weights on the data's columns
// that the path uses. Each piece has a row for its first penalty and, if it
// has more, a row of rates: how the weights change as lambda falls.
type residuals struct {
	columns  []int // in order of first use, so that early rows are short
	position []int // by column: its place in columns, plus 1; 0 if unused
	stride   int
	rows     []float64
	widths   []int // by row: how many columns it reaches

	products []float64 // the lower triangle of their products over some rows, with half the diagonal
	images   []float64 // rows times products
}

// The places in residuals.columns of the two that every fit uses.
const (
	targetPlace = iota
	onePlace
)

func (r *residuals) use(column int) {
	if r.position[column] == 0 {
		r.columns = append(r.columns, column)
		r.position[column] = len(r.columns)
	}
}

func (r *residuals) row(i int) []float64 { return r.rows[i*r.stride:][:r.stride] }

// layOut finds the columns that a path uses, and makes room for its rows.
func (r *residuals) layOut(m *Moments, p *Path) {
	d := m.data
	for _, column := range r.columns {
		r.position[column] = 0
	}
	if most := wholeBlocks(2 * len(p.penalties)); len(r.position) != d.stride || cap(r.widths) < most {
		r.position = sized(r.position, d.stride)
		r.widths = sized(r.widths, most)
		r.columns = sized(r.columns, d.stride)
		r.rows = aligned(r.rows, most*d.stride)
		r.images = aligned(r.images, most*d.stride)
		r.products = aligned(r.products, d.stride*d.stride)
	}
	r.columns = r.columns[:0]
	r.widths = r.widths[:0]
	r.use(d.target())
	r.use(d.one())
	for i := range m.blends {
		for _, column := range m.blends[i].Columns {
			r.use(column)
		}
	}
	for _, piece := range p.pieces {
		for _, j := range p.members[piece.from:piece.to] {
			r.use(j)
		}
		if r.widths = append(r.widths, len(r.columns)); piece.sloped() {
			r.widths = append(r.widths, len(r.columns))
		}
	}
	r.stride = padded(len(r.columns))
	r.rows = zeros(r.rows, wholeBlocks(len(r.widths))*r.stride)
}

// residualsOf expands a path that was fitted on g.
func (g *Gram) residualsOf(p *Path) *residuals {
	r, next := &g.residuals, 0
	r.layOut(g.moments, p)
	for _, piece := range p.pieces {
		members := p.members[piece.from:piece.to]
		g.expand(r.row(next), g.moments.targetInverse, members, p.slopes[piece.from:])
		if next++; piece.sloped() {
			g.expand(r.row(next), 0, members, p.rates[piece.from:])
			next++
		}
	}
	return r
}

// expand writes the target times unit, less the members times their standardized
// slopes, less the mean of that on g's rows.
func (g *Gram) expand(row []float64, unit float64, members []int, slopes []float64) {
	m, position := g.moments, g.residuals.position
	row[targetPlace] = unit
	inverse := m.inverse
	means := g.means
	slopes = slopes[:len(members)]
	mean := unit * means[m.data.target()]
	if len(m.blends) == 0 {
		for i, j := range members {
			weight := -slopes[i] * inverse[j]
			row[position[j]-1] = weight
			mean += weight * means[j]
		}
		row[onePlace] = -mean
		return
	}
	for i, j := range members {
		blend := m.blendOf[j]
		if blend == nil {
			blend = &Blend{Columns: []int{j}, Weights: []float64{1}}
		}
		mean -= g.expandBlend(row, blend, slopes[i]*inverse[j])
	}
	row[onePlace] -= mean
}

// expandBlend subtracts a blend times weight from row, and returns the mean of that product.
func (g *Gram) expandBlend(row []float64, b *Blend, weight float64) (mean float64) {
	row[onePlace] -= weight * b.Constant
	mean = b.Constant * g.means[g.moments.data.one()]
	for k, column := range b.Columns {
		row[g.residuals.position[column]-1] -= weight * b.Weights[k]
		mean += b.Weights[k] * g.means[column]
	}
	return weight * mean
}

// multiply sets products from segments first to end-1, and images from them.
func (r *residuals) multiply(m *Moments, first, end int) {
	r.products = zeros(r.products, len(r.columns)*r.stride)
	for i, column := range r.columns {
		sums, dst := m.sumOf(m.scratch[:m.data.stride], column, first, end), r.products[i*r.stride:][:i+1]
		for k, other := range r.columns[:len(dst)] {
			dst[k] = sums[other]
		}
		dst[i] /= 2
	}
	r.images = zeros(r.images, len(r.rows))
	const batch, strip = 4 * blockRows, 4 * lanes
	for row := 0; row < len(r.widths); row += batch {
		count := min(batch, len(r.widths)-row)
		at, width := row*r.stride, r.widths[row+count-1]
		for from := 0; from < width; from += strip { // each strip begins at the diagonal
			addProduct(r.images[at+from:], r.rows[at+from:], r.products[from*r.stride+from:],
				count, width-from, min(strip, padded(width-from)), r.stride, r.stride, 1)
		}
	}
}

// halfForm returns row i times products times row k. Added to that of k and i, it
// is the sum of the two residuals' products.
func (r *residuals) halfForm(i, k int) float64 {
	return innerProduct(r.images[i*r.stride:][:padded(r.widths[i])], r.rows[k*r.stride:])
}
