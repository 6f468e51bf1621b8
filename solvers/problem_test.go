package solvers

import (
	"math"
	"math/rand/v2"
	"testing"
)

// A table is a test's rows in their own units: columns, then the target.
type table [][]float64

// volatility returns n values with the persistence and skew of daily variance.
func volatility(rng *rand.Rand, n int) []float64 {
	x, slow, fast := make([]float64, n), 0.0, 0.0
	for i := range x {
		slow, fast = 0.99*slow+0.08*rng.NormFloat64(), 0.7*fast+0.25*rng.NormFloat64()
		x[i] = 1e-5 * math.Exp(slow+fast+0.3*rng.NormFloat64())
	}
	return x
}

// spanTable has the means of a series over 1 to p days, which are nearly collinear.
func spanTable(rng *rand.Rand, rows, p int) table {
	x, t := volatility(rng, rows+p), make(table, rows)
	for i := range t {
		sum := 0.0
		for j := range p {
			sum += x[i+p-1-j]
			t[i] = append(t[i], sum/float64(j+1))
		}
		t[i] = append(t[i], x[i+p])
	}
	return t
}

// lagTable has p lags of a log series.
func lagTable(rng *rand.Rand, rows, p int) table {
	x, t := volatility(rng, rows+p), make(table, rows)
	for i := range t {
		for j := range p {
			t[i] = append(t[i], math.Log(x[i+p-1-j]))
		}
		t[i] = append(t[i], math.Log(x[i+p]))
	}
	return t
}

// randomTable is a collinear problem, at times with more columns than rows, and
// with columns that are constant, copies or sums of others.
func randomTable(rng *rand.Rand) table {
	rows, p := 8+rng.IntN(200), 1+rng.IntN(60)
	t := spanTable(rng, rows, p)
	if rng.IntN(2) == 0 {
		t = lagTable(rng, rows, p)
	}
	for range rng.IntN(3) {
		j, a, b, kind := rng.IntN(p), rng.IntN(p), rng.IntN(p), rng.IntN(3)
		for _, row := range t {
			row[j] = [...]float64{3, row[a], row[a] + row[b]}[kind]
		}
	}
	return t
}

func (t table) terms() int { return len(t[0]) - 1 }

func (t table) data(intercept bool, weights []float64) *Data {
	d := new(Data)
	d.Reset(len(t), t.terms())
	for i, row := range t {
		copy(d.Row(i), row)
	}
	d.Prepare(intercept, weights, 0, min(len(t), 50))
	return d
}

// gram returns the problem of all rows.
func (t table) gram(intercept bool) *Gram {
	m, g := new(Moments), new(Gram)
	m.Reset(t.data(intercept, nil))
	m.Move([]int{0, len(t)})
	m.Standardize(t.terms(), nil)
	g.Load(m)
	return g
}

// standardized scales each column by its deviation, about its mean if centred.
// It walks the rows, and shares no code with the package.
func (t table) standardized(centred bool) table {
	z, n := make(table, len(t)), float64(len(t))
	for j := range t[0] {
		mean, variance := 0.0, 0.0
		for _, row := range t {
			mean += (row[j] - t[0][j]) / n
		}
		mean += t[0][j]
		for _, row := range t {
			variance += (row[j] - mean) * (row[j] - mean) / n
		}
		if !centred {
			mean = 0
		}
		for i, row := range t {
			z[i] = append(z[i], (row[j]-mean)*inverse(math.Sqrt(variance)))
		}
	}
	return z
}

// gradient returns X'(y - Xb)/n.
func (t table) gradient(b []float64) []float64 {
	g := make([]float64, len(b))
	for _, row := range t {
		residual := row[len(b)] - dot(b, row)
		for j := range g {
			g[j] += row[j] * residual / float64(len(t))
		}
	}
	return g
}

// violation checks the optimality conditions from the standardized rows.
func (t table) violation(p Penalty, lambda float64, b []float64) float64 {
	worst := 0.0
	for j, g := range t.gradient(b) {
		weight := 1.0
		if p.Weights != nil {
			weight = p.Weights[j]
		}
		positive := p.Positive != nil && p.Positive[j]
		if positive && b[j] < 0 || math.IsInf(weight, 1) && b[j] != 0 {
			return math.Inf(1)
		}
		if math.IsInf(weight, 1) {
			continue
		}
		g -= lambda * weight * p.Ridge * b[j]
		switch bound := lambda * weight * (1 - p.Ridge); {
		case b[j] != 0:
			worst = max(worst, math.Abs(g-math.Copysign(bound, b[j])))
		case positive:
			worst = max(worst, g-bound)
		default:
			worst = max(worst, math.Abs(g)-bound)
		}
	}
	return worst
}

func logGrid(largest, ratio float64, n int) []float64 {
	grid := make([]float64, n)
	for i := range grid {
		grid[i] = largest * math.Pow(ratio, float64(i)/float64(n-1))
	}
	return grid
}

func allTrue(n int) []bool {
	v := make([]bool, n)
	for i := range v {
		v[i] = true
	}
	return v
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// eachKernel runs f under every kernel that this processor has.
func eachKernel[T interface {
	testing.TB
	Run(string, func(T)) bool
}](t T, f func(T)) {
	defer func(chosen kernelKind) { kernel = chosen }(kernel)
	for _, kernel = range offeredKernels() {
		t.Run("kernel="+kernelNames[kernel], f)
	}
}
