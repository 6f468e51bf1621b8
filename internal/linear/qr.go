package linear

import (
	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// A QR factors columns one at a time, by modified Gram-Schmidt. It forms no
// cross-products, so nearly collinear columns keep their digits.
type QR struct {
	Twice bool // project each column twice, which keeps Q orthogonal to rounding

	rows, columns int
	q             []float64 // orthonormal columns, then the next
	r             []float64 // column by column, each down to its diagonal
	coordinates   []float64
}

// Reset empties the factors, for columns of so many rows.
func (f *QR) Reset(rows int) {
	f.rows, f.columns = rows, 0
	f.r = f.r[:0]
}

// Next returns the column to fill before Add or Solve.
func (f *QR) Next() []float64 {
	f.q = lists.Resized(f.q, (f.columns+1)*f.rows)
	return f.q[f.columns*f.rows:]
}

// Add keeps the next column if the earlier ones leave of it a norm above least.
func (f *QR) Add(least float64) (kept bool) {
	column := f.Next()
	coordinates := f.project(column)
	norm := floats.Norm(column, 2)
	if norm > least {
		floats.Scale(1/norm, column)
		f.r = append(append(f.r, coordinates...), norm)
		f.columns++
	}
	return norm > least
}

// Solve returns y's least-squares coefficients on the columns kept, and overwrites
// y. They hold until the next call.
func (f *QR) Solve(y []float64) []float64 { return f.BackSubstitute(f.project(y)) }

// BackSubstitute multiplies v, in place, by the inverse of R.
func (f *QR) BackSubstitute(v []float64) []float64 {
	for k := f.columns - 1; k >= 0; k-- {
		column := f.r[k*(k+1)/2:]
		v[k] /= column[k]
		floats.AddScaled(v[:k], -v[k], column[:k])
	}
	return v
}

// Q returns the orthonormal columns, one after the other.
func (f *QR) Q() []float64 { return f.q[:f.columns*f.rows] }

// project takes Q's columns out of a column, and returns how much of each it took.
func (f *QR) project(column []float64) []float64 {
	f.coordinates = lists.Resized(f.coordinates, f.columns)
	clear(f.coordinates)
	for range 1 + lists.OneIf(f.Twice) {
		for k := range f.coordinates {
			unit := f.q[k*f.rows:][:f.rows]
			along := floats.Dot(unit, column)
			floats.AddScaled(column, -along, unit)
			f.coordinates[k] += along
		}
	}
	return f.coordinates
}
