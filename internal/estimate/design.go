package estimate

import (
	"math"

	"github.com/volgrid/volgrid/internal/lists"
)

// design is a Problem in standardized units, column by column. Medians set the
// levels and units, since a spike would leave a mean and a standard deviation
// with few digits for the other rows.
type design struct {
	n, p        int
	columns     [][]float64 // the p predictors, then ones if there is an intercept
	y           []float64
	lower       []float64 // bound of each column's coefficient
	level, unit []float64 // of the predictors
	yLevel      float64
	yUnit       float64

	medians                 medians
	guesses                 [2]guess // of the target's level and unit
	ones, zeros             []float64
	values, scratch, slopes []float64
}

// A scaling says how to standardize. Where a fit does not depend on levels and units, the
// medians of a few rows will do.
type scaling struct {
	shiftTarget                  bool // if there is an intercept to absorb that
	exactTarget, exactPredictors bool
}

var exactly = scaling{shiftTarget: true, exactTarget: true, exactPredictors: true}

// load standardizes a problem.
func (d *design) load(p Problem, how scaling) error {
	if err := p.check(); err != nil {
		return err
	}
	d.setRows(len(p.Y))
	d.p = len(p.X)
	// Whole cache lines for each column keep the kernels' loads aligned.
	d.columns = carve(d.columns, &d.values, d.p, (d.n+7)/8*8)
	for j, column := range d.columns {
		d.columns[j] = column[:d.n]
	}
	if p.Intercept {
		d.columns = append(d.columns, d.ones)
	}
	d.y = lists.Resized(d.y, d.n)
	d.level = lists.Resized(d.level, d.p)
	d.unit = lists.Resized(d.unit, d.p)
	d.lower = lists.Resized(d.lower, len(d.columns))
	lists.Fill(d.lower, math.Inf(-1))
	for j, values := range p.X {
		d.level[j], d.unit[j] = d.standardize(d.columns[j], values, p.Intercept, how.exactPredictors, new([2]guess))
		if p.Positive {
			d.lower[j] = 0
		}
	}
	d.yLevel, d.yUnit = d.standardize(d.y, p.Y, p.Intercept && how.shiftTarget, how.exactTarget, &d.guesses)
	return nil
}

// setRows sizes the vectors that do not depend on the data.
func (d *design) setRows(n int) {
	d.n = n
	if len(d.ones) != n {
		d.scratch = lists.Resized(d.scratch, n)
		d.zeros = lists.Resized(d.zeros, n) // never written
		d.ones = lists.Resized(d.ones, n)
		lists.Fill(d.ones, 1)
	}
}

// standardize sets dst to (v - level)/unit. What varies by rounding alone becomes zero.
func (d *design) standardize(dst, v []float64, shift, exact bool, guesses *[2]guess) (level, unit float64) {
	if !exact {
		level, unit = roughLevelAndUnit(v, shift)
	}
	if unit == 0 {
		level, unit = d.levelAndUnit(v, shift, guesses)
	}
	if unit == 0 {
		clear(dst)
		return level, 1
	}
	rescale(dst, v, level, unit)
	return level, unit
}

// noise is the share of a level by which values differ through rounding alone.
const noise = 1e-13

// roughLevelAndUnit returns the median of five values, if shift is set, and their median distance
// from that. The unit is 0 if they are too much alike to tell.
func roughLevelAndUnit(v []float64, shift bool) (level, unit float64) {
	var few [5]float64
	for i := range few {
		few[i] = v[i*len(v)/len(few)]
	}
	if shift {
		level = median(few[:])
	}
	for i, x := range few {
		few[i] = math.Abs(x - level)
	}
	if unit = median(few[:]); unit <= noise*math.Abs(level) {
		return level, 0
	}
	return level, unit
}

// levelAndUnit returns the median, if shift is set, and the median distance from that of the
// values which differ from it. That is 0 if none does.
func (d *design) levelAndUnit(v []float64, shift bool, guesses *[2]guess) (level, unit float64) {
	if shift {
		level = d.medians.find(view{values: v}, 0, &guesses[0])
	}
	sizes := view{values: v, centre: level, absolute: true}
	if alike := sizes.below(math.Nextafter(noise*math.Abs(level), math.Inf(1))); alike < len(v) {
		unit = d.medians.find(sizes, alike, &guesses[1])
	}
	return level, unit
}

// fourFrom returns the columns from j on, filled up with zeros beyond the first width.
func (d *design) fourFrom(j, width int) [4][]float64 {
	four := [4][]float64{d.zeros, d.zeros, d.zeros, d.zeros}
	copy(four[:], d.columns[j:width])
	return four
}

// predict sets fitted to the combination b of the first len(b) columns.
func (d *design) predict(fitted, b []float64) { d.combine(fitted, d.zeros, 1, b) }

// combine sets dst to start plus a multiple of the combination b.
func (d *design) combine(dst, start []float64, multiple float64, b []float64) {
	for j := 0; j == 0 || j < len(b); j += 4 {
		columns := d.fourFrom(j, len(b))
		var factors [4]float64
		for k, coefficient := range b[j:min(j+4, len(b))] {
			factors[k] = multiple * coefficient
		}
		addColumns(dst, start, &columns, &factors)
		start = dst
	}
}

// gram writes the weighted cross-products of the first len(products) columns into the top
// left corner of h, and their products with scores into products.
func (d *design) gram(h [][]float64, products, weights, scores []float64) {
	width := len(products)
	for first := 0; first < width; first += 4 {
		columns, end := d.fourFrom(first, width), min(first+4, width)
		block := blockProducts(&columns, weights, scores)
		for j := first; j < end; j++ {
			copy(h[j][first:end], block[j-first][:])
		}
		copy(products[first:], block[4][:])
		for j := end; j < width; j += 2 {
			next := min(j+1, width-1)
			below := crossProducts(&columns, weights, d.columns[j], d.columns[next])
			copy(h[j][first:], below[0][:])
			copy(h[next][first:], below[1][:])
		}
	}
	for j := range width {
		for k := range j {
			h[k][j] = h[j][k]
		}
	}
}

// restore returns coefficients of the columns in the problem's units.
func (d *design) restore(b []float64, converged bool) Fit {
	d.slopes = lists.Resized(d.slopes, d.p)
	fit := Fit{Intercept: d.yLevel, Slopes: d.slopes, Converged: converged}
	if len(b) > d.p {
		fit.Intercept += b[d.p] * d.yUnit
	}
	for j := range d.slopes {
		d.slopes[j] = b[j] * d.yUnit / d.unit[j]
		fit.Intercept -= d.slopes[j] * d.level[j]
	}
	return fit
}
