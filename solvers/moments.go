package solvers

import "slices"

// digitsLost is how far a column's sum of squares may fall from its peak before
// the sums are built anew: taking a spike out leaves its rounding error behind.
const digitsLost = 64

// Moments are the cross-products of a window of rows, kept per segment of the
// window, so that any fold is a sum of segments.
//
// A column's products are brought up to date only when a fit asks for them,
// by the rows that entered and left since. A sparse fit asks for few, and an
// early fold for their first segments alone.
type Moments struct {
	data *Data
	cuts []int // segment s is rows cuts[s] to cuts[s+1]-1

	products  []float64 // by column, then segment: that column times every column
	perColumn int       // how many products that is
	covered   []span    // by column, then segment: the rows that those products sum
	current   []int     // by column: how many of its first segments are up to date

	squares []float64 // by column, over the whole window
	peak    []float64 // the largest squares since they were built

	scaling
	rows, terms selection
	scratch     []float64
}

// A span is rows from to to-1.
type span struct{ from, to int }

// Reset forgets the window and reads from d, which must have been prepared.
func (m *Moments) Reset(d *Data) {
	m.data, m.cuts = d, m.cuts[:0]
	m.squares = zeros(m.squares, d.stride)
	m.peak = zeros(m.peak, d.stride)
	m.scratch = zeros(m.scratch, 2*d.stride)
	m.rows.offsets = sized(m.rows.offsets, d.rows)
	m.rows.weights = sized(m.rows.weights, d.rows)
}

// Move places the window on rows cuts[0] to cuts[len(cuts)-1]-1, split into
// segments at the cuts between, which must increase. It is cheapest when each
// cut is near its last place. Call Standardize after it.
func (m *Moments) Move(cuts []int) {
	now := span{cuts[0], cuts[len(cuts)-1]}
	kept := len(cuts) == len(m.cuts) && m.slide(span{m.cuts[0], m.cuts[len(cuts)-1]}, now)
	m.cuts = append(m.cuts[:0], cuts...)
	if !kept {
		m.rebuild(now)
	}
	if !m.narrow() {
		clear(m.current)
	}
}

// rebuild forgets all products, and sums the squares anew.
func (m *Moments) rebuild(window span) {
	columns := m.data.columns + 2
	m.perColumn = m.segments() * m.data.stride
	m.products = aligned(m.products, max(columns, lanes)*m.perColumn)
	m.current, m.covered = sized(m.current, columns), sized(m.covered, columns*m.segments())
	if m.narrow() {
		clear(m.products)
		for j := range m.current {
			m.current[j] = 1 // for good
		}
	}
	clear(m.squares)
	clear(m.peak)
	m.slide(span{window.from, window.from}, window)
}

// slide moves the sums of squares forward, and reports whether the sums are still worth keeping.
func (m *Moments) slide(old, now span) bool {
	switch {
	case now.from < old.from || now.to < old.to || now.from >= old.to && old.from < old.to:
		return false
	case m.narrow():
		m.slideNarrow(old, now)
	default:
		m.addSquares(old.to, now.to, 1)
		m.addSquares(old.from, now.from, -1)
	}
	peak := m.peak[:m.data.columns+2]
	for j, sum := range m.squares[:len(peak)] {
		if sum > peak[j] {
			peak[j] = sum
		} else if sum*digitsLost < peak[j] {
			return false
		}
	}
	return true
}

func (m *Moments) addSquares(from, to int, sign float64) {
	squares, work := m.squares, m.scratch[:len(m.squares)]
	for i := from; i < to; i++ {
		row := m.data.row(i)
		if len(row) > 2*lanes {
			combine(work, sign, row, nil, nil, nil, row)
			addScaled(squares, 1, work)
			continue
		}
		for j, x := range row[:m.data.columns+2] {
			squares[j] += sign * x * x
		}
	}
}

func (m *Moments) segments() int { return len(m.cuts) - 1 }

// column returns the offset in products of column j's first segment, with its
// segments before end up to date.
func (m *Moments) column(j, end int) int {
	if m.current[j] < end {
		m.catchUp(j, end)
	}
	return j * m.perColumn
}

func (m *Moments) catchUp(j, end int) {
	d := m.data
	stride := m.data.stride
	cuts := m.cuts[:end+1]
	products := m.products[j*m.perColumn:]
	covered := m.covered[j*m.segments():][:end]
	values := d.values
	offsets, weights := m.rows.offsets, m.rows.weights
	for s := m.current[j]; s < end; s++ {
		sums := products[s*stride:][:stride]
		now, old := span{cuts[s], cuts[s+1]}, covered[s]
		covered[s] = now
		n := 2
		switch {
		case now.from == old.from+1 && now.to == old.to+1 && now.to-now.from > n: // the usual step, kept short
			offsets[0], offsets[1] = old.to*stride, old.from*stride
			weights[0], weights[1] = values[old.to*stride+j], -values[old.from*stride+j]
		case now == old && now.from < now.to:
			continue
		case abs(now.from-old.from)+abs(now.to-old.to) < now.to-now.from:
			n = d.list(offsets, weights, 0, j, old.to, now.to)
			n = d.list(offsets, weights, n, j, now.from, old.from)
		default:
			clear(sums)
			n = d.list(offsets, weights, 0, j, now.from, now.to)
		}
		combine(sums, 1, sums, values, offsets[:n], weights, nil)
	}
	m.current[j] = end
}

// list writes rows from to to-1, each weighted by its column j, into offsets
// and weights from position n on, and returns the next free position. A
// reversed range is listed with negated weights.
func (d *Data) list(offsets []int, weights []float64, n, j, from, to int) int {
	sign := 1.0
	if to < from {
		from, to, sign = to, from, -1
	}
	for at := from * d.stride; at < to*d.stride; at += d.stride {
		offsets[n], weights[n] = at, sign*d.values[at+j]
		n++
	}
	return n
}

// product returns the window's sum of column i times column j.
func (m *Moments) product(i, j int) float64 {
	sum, at := 0.0, m.column(i, m.segments())+j
	for s := range m.segments() {
		sum += m.products[at+s*m.data.stride]
	}
	return sum
}

// Mean returns a column's mean over the window. The target is the last column.
func (m *Moments) Mean(column int) float64 {
	one := m.data.one()
	return m.product(one, column)/m.product(one, one) + m.data.shift[column]
}

// Covariance returns the population covariance of two columns over the window.
func (m *Moments) Covariance(i, j int) float64 {
	one := m.data.one()
	stride := m.data.stride
	segments := m.segments()
	ofOne, ofI := m.column(one, segments), m.column(i, segments)
	var weight, sumI, sumJ, product float64
	for at := 0; at < segments*stride; at += stride {
		weight += m.products[ofOne+at+one]
		sumI += m.products[ofOne+at+i]
		sumJ += m.products[ofOne+at+j]
		product += m.products[ofI+at+j]
	}
	return (product - sumI*sumJ/weight) / weight
}

// segmentAt returns the segment that starts at a row, which must be a cut.
func (m *Moments) segmentAt(row int) int {
	s := slices.Index(m.cuts, row)
	if s < 0 {
		panic("solvers: a fold's bound is not among the window's cuts")
	}
	return s
}

func abs(n int) int { return max(n, -n) }
