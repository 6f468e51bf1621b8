package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// Moments square a problem's condition number. One spike in several terms makes
// them collinear to more digits than that leaves, though the other rows tell
// them apart. Such a least-squares fit is made again from the rows.
const (
	// worstInflation is the variance inflation factor beyond which moments leave under 8 digits.
	worstInflation = 1e8
	// mostRowTerms bounds the cost, which is rows times terms squared.
	mostRowTerms = 40
	// A term is a combination of earlier ones if they leave less than these shares
	// of its median size (the digits of a data file) or of its norm (rounding).
	redundantTypical = 3e-7
	redundantNorm    = 1e-13
)

// needsRows reports whether the terms in use are few enough to fit from the
// rows, and too collinear for the least-squares fit just made.
func (f *fitter) needsRows() bool {
	f.unpenalized.SlopeVariances(f.scratch)
	terms, inflated := 0, false
	for j, inflation := range f.scratch {
		terms += lists.OneIf(f.use[j])
		inflated = inflated || inflation > worstInflation && f.use[j] && f.moments().Deviation(j) > 0
	}
	return inflated && terms <= mostRowTerms && f.moments().TargetDeviation() > 0
}

// A rowSolver is least squares on the rows themselves.
type rowSolver struct {
	qr      QR
	members []int     // the term behind each column; -1 for the intercept
	roots   []float64 // of the rows' weights
	scratch []float64
}

// fit sets b to the window's standardized slopes on the terms in use.
func (r *rowSolver) fit(w *window, use []bool, b []float64) {
	moments, intercept := w.moments(), w.engine.model.Intercept
	r.qr.Reset(w.rows)
	r.members = r.members[:0]
	r.roots = lists.Resized(r.roots, w.rows)
	for i := range r.roots {
		if r.roots[i] = 1; w.weights != nil {
			r.roots[i] = math.Sqrt(w.weights[w.from+i])
		}
	}
	if intercept {
		r.add(-1, r.load(false, func(int) float64 { return 1 }))
	}
	for j, used := range use {
		if used && moments.Deviation(j) > 0 {
			r.add(j, r.load(intercept, func(i int) float64 { return moments.Term(w.from+i, j) }))
		}
	}

	solution := r.qr.Solve(r.load(intercept, func(i int) float64 { return w.target(w.from + i) }))
	clear(b)
	for k, j := range r.members {
		if j >= 0 {
			b[j] = solution[k] * moments.Deviation(j) / moments.TargetDeviation()
		}
	}
}

// load returns the next column, weighted.
func (r *rowSolver) load(centred bool, value func(row int) float64) []float64 {
	column := r.qr.Next()
	for i := range column {
		column[i] = value(i)
	}
	if centred {
		floats.AddConst(-r.median(column, func(x float64) float64 { return x }), column)
	}
	floats.Mul(column, r.roots)
	return column
}

func (r *rowSolver) median(values []float64, of func(float64) float64) float64 {
	r.scratch = lists.Resized(r.scratch, len(values))
	for i, x := range values {
		r.scratch[i] = of(x)
	}
	slices.Sort(r.scratch)
	return r.scratch[len(values)/2]
}

// add makes a loaded column part of the basis, unless it is redundant.
func (r *rowSolver) add(term int, column []float64) {
	typicalNorm := redundantTypical * r.median(column, math.Abs) * math.Sqrt(float64(len(column)))
	if r.qr.Add(max(typicalNorm, redundantNorm*floats.Norm(column, 2))) {
		r.members = append(r.members, term)
	}
}
