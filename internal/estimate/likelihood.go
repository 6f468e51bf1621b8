package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// mixture is a regression with its error distribution, in standardized units.
// A component of weight 0 is absent.
type mixture struct {
	slopes     []float64
	components [families]component
	penalty    float64
	logLik     float64 // mean over the rows
}

func (m *mixture) set(from *mixture) {
	slopes := append(m.slopes[:0], from.slopes...)
	*m = *from
	m.slopes = slopes
}

func (m *mixture) has(f family) bool { return m.components[f][weight] > 0 }

func (m *mixture) objective() float64 {
	return m.logLik - m.penalty*(1-m.components[normal][weight])
}

// parameters counts those of the distribution, whose weights sum to 1.
func (m *mixture) parameters() int {
	count := -1
	for f := range families {
		if m.has(f) {
			count += f.parameters()
		}
	}
	return count
}

func (m *mixture) mean() float64 {
	var sum float64
	for f := range families {
		if m.has(f) {
			sum += m.components[f][weight] * f.mean(m.components[f])
		}
	}
	return sum
}

// members returns the components that are present, a bit for each.
func (m *mixture) members() (bits uint) {
	for f := range families {
		if m.has(f) {
			bits |= 1 << f
		}
	}
	return bits
}

// orderNormals makes the heavier normal the first, which the penalty spares.
func (m *mixture) orderNormals() {
	if c := &m.components; c[secondNormal][weight] > c[normal][weight] {
		c[normal], c[secondNormal] = c[secondNormal], c[normal]
	}
}

func (m *mixture) scaleWeights(factor float64) {
	for f := range families {
		m.components[f][weight] *= factor
	}
}

// likelihood evaluates and differentiates mixtures on a design. Derivatives are
// by the slopes, and then by the parameters of each component that is present.
type likelihood struct {
	*design
	counts    []float64 // how many rows each one stands for
	total     float64   // their sum
	residuals []float64
	rows      [families]componentRows

	offset      [families]int // of each component's parameters
	gradient    []float64     // of the objective
	hessian     [][]float64
	information []float64 // each parameter's mean squared score

	score, shifted          [][]float64 // as family.derive sets them
	shiftScore, shiftSecond []float64   // derivatives by a shift of all locations, which is how slopes act
	buffers                 [][]float64
	values, hessianValues   []float64
}

// reset starts on a design. Nil counts are ones, which they must be if it has predictors.
func (l *likelihood) reset(d *design, counts []float64) {
	const most = len(component{}) * int(families)
	l.design = d
	l.buffers = carve(l.buffers, &l.values, 2*most+3*int(families)+4, d.n)
	l.score = l.buffers[:most]
	l.shifted = l.buffers[most : 2*most]
	rest := l.buffers[2*most:]
	for f := range l.rows {
		l.rows[f] = componentRows{rest[0], rest[1], rest[2]}
		rest = rest[3:]
	}
	l.residuals = rest[0]
	l.shiftScore = rest[1]
	l.shiftSecond = rest[2]
	l.counts = rest[3]
	lists.Fill(l.counts, 1)
	copy(l.counts, counts)
	l.total = floats.Sum(l.counts)
}

func (l *likelihood) setResiduals(slopes []float64) {
	l.predict(l.residuals, slopes)
	floats.SubTo(l.residuals, l.y, l.residuals)
}

// evaluate sets m.logLik, which is -Inf if no component reaches some residual.
func (l *likelihood) evaluate(m *mixture) {
	const negligible = -50 // log of a share that cannot alter a sum
	l.setResiduals(m.slopes)
	shares := make([][]float64, 0, families)
	for f := range families {
		if m.has(f) {
			f.evaluate(m.components[f], l.residuals, l.rows[f])
			shares = append(shares, l.rows[f].share)
		}
	}
	// Relative to its largest term a row's density lies in [1, 5], so many can share a logarithm.
	sum, product := 0.0, 1.0
	for i := range l.residuals {
		largest := math.Inf(-1)
		for _, share := range shares {
			if share[i] > largest {
				largest = share[i]
			}
		}
		var density float64
		for _, share := range shares {
			switch gap := share[i] - largest; {
			case gap == 0:
				share[i] = 1
			case gap > negligible:
				share[i] = math.Exp(gap)
			default:
				share[i] = 0
			}
			density += share[i]
		}
		inverse := 1 / density
		for _, share := range shares {
			share[i] *= inverse
		}
		sum += l.counts[i] * largest
		if l.counts[i] != 1 {
			sum += l.counts[i] * math.Log(density)
		} else if product *= density; product > 1e300 {
			sum, product = sum+math.Log(product), 1
		}
	}
	m.logLik = (sum + math.Log(product)) / l.total
}

// derive differentiates the mixture that was last evaluated, as if its weights were free.
func (l *likelihood) derive(m *mixture) {
	p, size := l.p, l.p+m.parameters()+1
	l.gradient = lists.Resized(l.gradient, size)
	l.information = lists.Resized(l.information, size)
	l.hessian = carve(l.hessian, &l.hessianValues, size, size)
	clear(l.hessianValues)
	clear(l.shiftScore)
	clear(l.shiftSecond)

	next := 0
	for f := range families {
		if !m.has(f) {
			continue
		}
		end := next + f.parameters()
		l.offset[f] = p + next
		sum := f.derive(m.components[f], l.residuals, l.counts, l.rows[f], l.score[next:end], l.shifted[next:end])
		for a := range f.parameters() {
			copy(l.hessian[p+next+a][p+next:], sum[a][:a+1])
		}
		floats.Add(l.shiftScore, l.score[next+location])
		floats.Add(l.shiftSecond, l.shifted[next+location])
		next = end
	}

	// The second derivative of log d is d''/d less the square of the score.
	for a, score := range l.score[:next] {
		row := l.hessian[p+a]
		counted := floats.MulTo(l.scratch, score, l.counts)
		l.gradient[p+a], l.information[p+a] = floats.Sum(counted), floats.Dot(counted, score)
		for b, other := range l.score[:a+1] {
			row[p+b] -= floats.Dot(counted, other)
		}
		if p > 0 {
			floats.Sub(l.shifted[a], floats.MulTo(l.scratch, score, l.shiftScore))
		}
		for j, column := range l.columns[:p] {
			row[j] = floats.Dot(l.shifted[a], column)
		}
		for b := range p + a {
			l.hessian[b][p+a] = row[b]
		}
	}
	floats.Sub(l.shiftSecond, floats.MulTo(l.scratch, l.shiftScore, l.shiftScore))
	l.gram(l.hessian, l.gradient[:p], l.shiftSecond, l.shiftScore)
	for j, column := range l.columns[:p] {
		floats.MulTo(l.scratch, column, l.shiftScore)
		l.information[j] = floats.Dot(l.scratch, l.scratch)
	}

	perRow := 1 / l.total
	floats.Scale(perRow, l.gradient)
	floats.Scale(perRow, l.information)
	floats.Scale(perRow, l.hessianValues)
	if m.has(normal) {
		l.gradient[l.offset[normal]+weight] += m.penalty
	}
}
