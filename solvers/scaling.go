package solvers

import "math"

// Below these shares, of a column's mean square about its shift and of its
// squared level, a variance is rounding error and the column is constant.
const (
	constantSpread = 1e-12
	constantLevel  = 1e-26
)

// farthestDrift is how many variances a column's mean square about its shift may
// hold before centring costs too many digits.
const farthestDrift = 1e4

// A Blend makes a term a linear function of several columns. Its weights may
// change from one window to the next, as a principal component's do.
type Blend struct {
	Term     int
	Columns  []int
	Weights  []float64
	Constant float64
}

// scaling maps the columns of a window to standardized terms.
type scaling struct {
	count     int // of terms
	blends    []Blend
	blendOf   []*Blend  // by term; nil for a plain column
	mean      []float64 // by term
	deviation []float64 // by column, terms first; 0 for a constant
	inverse   []float64 // by term, padded; 0 for a constant

	targetMean, targetDeviation, targetInverse float64

	drifted bool
}

// Standardize makes the first terms columns, some replaced by blends, the
// predictors of the fits on this window. It scales them and the target to a
// population standard deviation of 1; a constant becomes 0. The blends are kept,
// not copied.
func (m *Moments) Standardize(terms int, blends []Blend) {
	d, s := m.data, &m.scaling
	if s.count != terms || len(s.deviation) != d.stride || len(s.blends)+len(blends) > 0 {
		s.mean = aligned(s.mean, d.stride)
		s.deviation = aligned(s.deviation, d.stride)
		s.inverse = zeros(s.inverse, padded(terms))
		s.blendOf = sized(s.blendOf, terms)
	}
	s.count, s.blends = terms, blends

	sums := m.sumOf(m.scratch[:d.stride], d.one(), 0, m.segments())
	perWeight := 1 / sums[d.one()]
	s.drifted = false
	means := s.mean[:d.columns+1]
	deviations := s.deviation[:len(means)]
	shift := d.shift[:len(means)]
	squares := m.squares[:len(means)]
	for j, sum := range sums[:len(means)] {
		mean, meanSquare := sum*perWeight, squares[j]*perWeight
		means[j] = mean + shift[j]
		variance := meanSquare - mean*mean
		deviations[j] = deviation(variance, meanSquare, means[j])
		if variance*farthestDrift < meanSquare {
			s.drifted = d.intercept
		}
	}
	s.targetMean, s.targetDeviation = s.mean[d.target()], s.deviation[d.target()]
	if !d.intercept && s.targetDeviation == 0 {
		s.targetDeviation = math.Abs(s.targetMean) // the slopes must then carry the level
	}
	s.targetInverse = inverse(s.targetDeviation)

	for i := range blends {
		m.standardizeBlend(&blends[i])
	}
	inverses := s.inverse[:terms]
	for j, sd := range deviations[:terms] {
		inverses[j] = inverse(sd)
	}
}

// Drifted reports whether, as of Standardize, a column lies so far from the rows
// given to Prepare that fits lose digits. Fill and prepare the data anew, on
// this window, to get them back.
func (m *Moments) Drifted() bool { return m.drifted }

func (m *Moments) standardizeBlend(b *Blend) {
	d := m.data
	sums := m.sumOf(m.scratch[:d.stride], d.one(), 0, m.segments())
	perWeight := 1 / sums[d.one()]
	var level, mean, meanSquare, size float64 // the last three about the level
	for i, column := range b.Columns {
		weight := b.Weights[i]
		level += weight * d.shift[column]
		mean += weight * sums[column] * perWeight
		size += weight * weight * m.squares[column] * perWeight
		products, withBlend := m.sumOf(m.scratch[d.stride:][:d.stride], column, 0, m.segments()), 0.0
		for k, other := range b.Columns {
			withBlend += b.Weights[k] * products[other]
		}
		meanSquare += weight * withBlend * perWeight
	}
	m.blendOf[b.Term] = b
	m.mean[b.Term] = b.Constant + level + mean
	m.deviation[b.Term] = deviation(meanSquare-mean*mean, size, m.mean[b.Term])
}

func deviation(variance, meanSquare, level float64) float64 {
	if variance <= constantSpread*meanSquare || variance <= constantLevel*level*level {
		return 0
	}
	return math.Sqrt(variance)
}

func inverse(x float64) float64 {
	if x == 0 {
		return 0
	}
	return 1 / x
}

// Deviation returns the standard deviation of a term, or of a column beyond
// the terms, as of Standardize. It is 0 for a constant.
func (m *Moments) Deviation(term int) float64 { return m.deviation[term] }

// TargetDeviation returns the unit of the standardized target.
func (m *Moments) TargetDeviation() float64 { return m.targetDeviation }

// Term returns a term's value in a row, in the data's units.
func (m *Moments) Term(row, term int) float64 {
	b := m.blendOf[term]
	if b == nil {
		return m.data.Value(row, term)
	}
	value := b.Constant
	for i, column := range b.Columns {
		value += b.Weights[i] * m.data.Value(row, column)
	}
	return value
}

// Unscale converts standardized slopes to the data's units, into dst, and
// returns the intercept that goes with them on the whole window.
func (m *Moments) Unscale(dst, standardized []float64) (intercept float64) {
	intercept = m.targetMean
	for j, b := range standardized {
		if dst[j] = 0; b != 0 {
			dst[j] = b * m.inverse[j] * m.targetDeviation
			intercept -= dst[j] * m.mean[j]
		}
	}
	if !m.data.intercept {
		return 0
	}
	return intercept
}
