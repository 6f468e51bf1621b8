package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// A rowRange is rows from to to-1. Lists of them are in order, and do not overlap.
type rowRange struct{ from, to int }

func countRows(ranges []rowRange) (n int) {
	for _, r := range ranges {
		n += r.to - r.from
	}
	return n
}

// subtract appends the rows of a that are not in b.
func subtract(dst, a, b []rowRange) []rowRange {
	for _, r := range a {
		for ; len(b) > 0 && b[0].from < r.to; b = b[1:] {
			if b[0].from > r.from {
				dst = append(dst, rowRange{r.from, b[0].from})
			}
			if r.from = max(r.from, b[0].to); b[0].to > r.to {
				break
			}
		}
		if r.from < r.to {
			dst = append(dst, r)
		}
	}
	return dst
}

// A table is a pair's rows, each some columns and then the target.
type table struct {
	values []float64
	width  int
	newest int // the row of age 0
}

func (t *table) row(i int) []float64 { return t.values[i*t.width:][:t.width] }

// A weighting gives a row the product of two weights. Either list may be nil, for ones.
type weighting struct{ byRow, byAge []float64 }

func (w *weighting) of(row, newest int) float64 {
	weight := 1.0
	if w.byRow != nil {
		weight = w.byRow[row]
	}
	if w.byAge != nil {
		weight *= w.byAge[newest-row]
	}
	return weight
}

// rowSums are the weighted cross-products of any set of a table's rows. They follow the
// set as it moves, by the rows that enter and leave. Unlike solvers.Moments they keep
// every column up to date, which pooling needs, and take sets with holes.
type rowSums struct {
	weighting
	ranges []rowRange // none until they are built
	newest int        // when they were last moved

	// With z a row less shift, and then a 1, products is the lower triangle of the
	// weighted sum of z z', row by row.
	shift, z, products []float64
	peak               []float64 // each column's largest sum of squares since it was built

	entering, leaving []rowRange
}

func (s *rowSums) reset(w weighting, width int) {
	s.weighting = w
	s.ranges = s.ranges[:0]
	s.shift = lists.Resized(s.shift, width)
	s.peak = lists.Resized(s.peak, width)
	s.z = lists.Resized(s.z, width+1)
	s.products = lists.Resized(s.products, triangle(width+1))
	clear(s.products)
}

// triangle returns where row i of a lower triangle begins.
func triangle(i int) int { return i * (i + 1) / 2 }

// totals returns the weighted sum of each column less its shift.
func (s *rowSums) totals() []float64 { return s.products[triangle(len(s.shift)):][:len(s.shift)] }

func (s *rowSums) weight() float64 { return s.products[len(s.products)-1] }

// moveTo makes the sums those of some rows.
func (s *rowSums) moveTo(t *table, ranges []rowRange) {
	s.entering = subtract(s.entering[:0], ranges, s.ranges)
	s.leaving = subtract(s.leaving[:0], s.ranges, ranges)
	slides := countRows(s.entering)+countRows(s.leaving) < countRows(ranges)
	if slides && s.byAge != nil {
		floats.Scale(s.byAge[t.newest-s.newest], s.products)
		floats.Scale(s.byAge[t.newest-s.newest], s.peak)
	}
	s.ranges = append(s.ranges[:0], ranges...)
	s.newest = t.newest
	if slides {
		s.add(t, s.entering, 1)
		s.add(t, s.leaving, -1)
		if s.keepDigits() {
			return
		}
	}
	s.rebuild(t)
}

func (s *rowSums) add(t *table, ranges []rowRange, sign float64) {
	z := s.z
	z[len(z)-1] = 1
	for _, r := range ranges {
		for row := r.from; row < r.to; row++ {
			for j, x := range t.row(row) {
				z[j] = x - s.shift[j]
			}
			addOuterProduct(s.products, sign*s.of(row, t.newest), z)
		}
	}
}

// addOuterProduct adds weight z z' to a lower triangle.
func addOuterProduct(lower []float64, weight float64, z []float64) {
	const longRow = 12 // from here on a call of the vector kernel pays
	for i, x := range z {
		row, factor := lower[:i+1], weight*x
		lower = lower[i+1:]
		if i >= longRow {
			floats.AddScaled(row, factor, z[:i+1])
			continue
		}
		for j, y := range z[:len(row)] {
			row[j] += factor * y
		}
	}
}

// keepDigits reports whether the sums are still accurate. They are not once a spike has
// left its rounding error behind, or a column lies far from its shift.
func (s *rowSums) keepDigits() bool {
	const deepestFall, farthestDrift = 64, 1e3
	weight := s.weight()
	for j, total := range s.totals() {
		squares := s.products[triangle(j)+j]
		if squares > s.peak[j] {
			s.peak[j] = squares
		}
		if squares*deepestFall < s.peak[j] || (squares*weight-total*total)*farthestDrift < squares*weight {
			return false
		}
	}
	return true
}

// rebuild sums about the last row, so that a constant column is exactly 0, or else about the means.
func (s *rowSums) rebuild(t *table) {
	clear(s.products)
	if len(s.ranges) == 0 {
		return
	}
	clear(s.peak)
	copy(s.shift, t.row(s.ranges[len(s.ranges)-1].to-1))
	if s.add(t, s.ranges, 1); !s.keepDigits() {
		floats.AddScaled(s.shift, 1/s.weight(), s.totals())
		clear(s.products)
		clear(s.peak)
		s.add(t, s.ranges, 1)
		s.keepDigits()
	}
}

// addTotals adds each column's weighted sum to dst, and then the weight.
func (s *rowSums) addTotals(dst []float64) {
	weight := s.weight()
	for j, total := range s.totals() {
		dst[j] += total + weight*s.shift[j]
	}
	dst[len(s.shift)] += weight
}

// means sets dst to each column's weighted mean. The weight must not be 0.
func (s *rowSums) means(dst []float64) {
	perWeight := 1 / s.weight()
	for j, total := range s.totals() {
		dst[j] = s.shift[j] + total*perWeight
	}
}

// addAbout adds the products, taken about a centre in place of the shift, to a lower
// triangle. A nil centre stands for the rows' own means.
func (s *rowSums) addAbout(lower, centre []float64) {
	weight, one := s.weight(), len(s.shift)
	if weight <= 0 {
		return
	}
	for i, product := range s.products[:triangle(one)] {
		lower[i] += product
	}
	offsets, perWeight := s.z[:one], 1/weight
	for j, total := range s.totals() {
		offsets[j] = total * perWeight
	}
	addOuterProduct(lower, -weight, offsets)
	if centre == nil {
		lower[triangle(one)+one] += weight
		return
	}
	for j := range offsets {
		offsets[j] += s.shift[j] - centre[j]
	}
	s.z[one] = 1
	addOuterProduct(lower, weight, s.z)
}

// meanSquaredResidual returns the weighted mean square of the target, less an intercept
// and the columns times their slopes.
func (s *rowSums) meanSquaredResidual(intercept float64, slopes []float64) float64 {
	factors, target := s.z, len(slopes)
	factors[target] = 1
	factors[target+1] = s.shift[target] - intercept
	for j, slope := range slopes {
		factors[j] = -slope
		factors[target+1] -= slope * s.shift[j]
	}
	squares := 0.0
	for i, factor := range factors {
		if factor == 0 {
			continue
		}
		row := s.products[triangle(i):][:i+1]
		sum := row[i] * factor / 2
		for j, other := range factors[:i] {
			sum += row[j] * other
		}
		squares += 2 * factor * sum
	}
	return max(0, squares/s.weight())
}

// symmetric returns, in dst's memory, the square matrix of a lower triangle of n rows.
func symmetric(dst, lower []float64, n int) []float64 {
	dst = lists.Resized(dst, n*n)
	for i := range n {
		for j, x := range lower[triangle(i):][:i+1] {
			dst[i*n+j] = x
			dst[j*n+i] = x
		}
	}
	return dst
}
