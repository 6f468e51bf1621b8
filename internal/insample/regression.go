package insample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/lists"
)

// interceptTerm stands for the intercept among the indices of terms.
const interceptTerm = -1

// A regression is a sample's fit on the model's scale, with the columns of its
// intercept and non-zero terms.
type regression struct {
	intercept         bool
	terms             []int // by column
	columns           [][]float64
	weights           []float64
	fitted, residuals []float64
}

func newRegression(s *linear.Sample, intercept bool) *regression {
	n := len(s.Y)
	r := &regression{intercept: intercept, weights: s.Weights, fitted: slices.Repeat([]float64{s.Intercept}, n)}
	if r.weights == nil {
		r.weights = ones(n)
	}
	if intercept {
		r.terms, r.columns = []int{interceptTerm}, [][]float64{ones(n)}
	}
	for j, b := range s.Coefficients {
		if b == 0 {
			continue
		}
		column := columnOf(s, j)
		floats.AddScaled(r.fitted, b, column)
		r.terms = append(r.terms, j)
		r.columns = append(r.columns, column)
	}
	r.residuals = floats.SubTo(make([]float64, n), s.Y, r.fitted)
	return r
}

func columnOf(s *linear.Sample, term int) []float64 {
	column := make([]float64, len(s.Y))
	for i := range column {
		column[i] = s.X[i*len(s.Coefficients)+term]
	}
	return column
}

func columnsOf(s *linear.Sample) (columns [][]float64) {
	for term := range s.Coefficients {
		columns = append(columns, columnOf(s, term))
	}
	return columns
}

// negligible is the share of a sum of squares that rounding explains.
const negligible = 1e-24

// exact reports whether the residuals are rounding alone, and so have nothing to tell.
func (r *regression) exact() bool {
	return meanSquare(r.residuals) <= negligible*meanSquare(r.fitted)
}

// orthogonalize factors the weighted columns, less those that depend on earlier
// ones, and returns which it kept.
func orthogonalize(columns [][]float64, weights []float64) (qr *linear.QR, kept []int) {
	const dependent = 1e-11
	qr = &linear.QR{Twice: true}
	qr.Reset(len(weights))
	factors := roots(weights)
	for j, column := range columns {
		weighted := floats.MulTo(qr.Next(), column, factors)
		if qr.Add(dependent * floats.Norm(weighted, 2)) {
			kept = append(kept, j)
		}
	}
	return qr, kept
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func roots(v []float64) []float64 { return lists.Map(v, math.Sqrt) }

func meanSquare(v []float64) float64 { return floats.Dot(v, v) / float64(len(v)) }
