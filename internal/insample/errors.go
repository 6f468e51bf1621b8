package insample

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/linear"
)

// ErrorKind is a kind of standard error.
type ErrorKind int

// The kinds, by how little they assume.
const (
	Classical ErrorKind = iota
	White
	NeweyWest
)

var errorKinds = [...]string{"classical", "White", "Newey-West"}

func (k ErrorKind) String() string { return errorKinds[k] }

// ParseErrorKinds returns the named kinds in their own order. The name none stands for no kind.
func ParseErrorKinds(names []string) ([]ErrorKind, error) {
	choices := []string{"classical", "white", "newey-west", "none"}
	var kinds []ErrorKind
	for _, name := range names {
		kind := slices.Index(choices, strings.ToLower(name))
		if kind < 0 {
			return nil, fault.New("unknown standard errors %q: %s", name, fault.Suggest(name, choices))
		}
		if kind < len(errorKinds) {
			kinds = append(kinds, ErrorKind(kind))
		}
	}
	slices.Sort(kinds)
	return slices.Compact(kinds), nil
}

// An equation is what an estimator solves: sum_i root(weight_i) x_i score_i = 0.
type equation struct {
	weights    []float64
	scores     []float64
	curvatures []float64 // how fast each score falls with the weighted fit; nil for ones
	inflation  float64   // classical variance over that of least squares on the scores
}

func (r *regression) equation(estimator linear.Estimator) equation {
	n := len(r.residuals)
	e := equation{weights: r.weights, scores: slices.Clone(r.residuals), inflation: 1}
	switch estimator {
	case linear.QLIKE:
		e.weights, e.curvatures = make([]float64, n), make([]float64, n)
		for i, f := range r.fitted {
			e.weights[i], e.curvatures[i] = 1/(f*f), 1+2*r.residuals[i]/f
		}
	case linear.Huber:
		e.curvatures = ones(n)
		threshold := estimate.HuberThreshold(r.residuals)
		for i, residual := range r.residuals {
			if math.Abs(residual) > threshold {
				e.scores[i] = math.Copysign(threshold, residual)
				e.curvatures[i] = 0
			}
		}
		// Huber's correction for a small sample.
		inside := stat.Mean(e.curvatures, nil)
		correction := 1 + float64(len(r.columns))/float64(n)*(1-inside)/inside
		e.inflation = correction * correction / (inside * inside)
	}
	floats.Mul(e.scores, roots(e.weights))
	return e
}

// standardErrors returns those of each column, by kind, or nil if the fit is
// exact or its columns are dependent.
func (r *regression) standardErrors(estimator linear.Estimator, lags int) [][len(errorKinds)]float64 {
	e := r.equation(estimator)
	n := len(r.residuals)
	width := len(r.columns)
	qr, kept := orthogonalize(r.columns, e.weights)
	if width == 0 || width >= n || r.exact() || len(kept) < width {
		return nil
	}
	inverseR, q := mat.NewDense(width, width, nil), mat.NewDense(width, n, qr.Q())
	for k := range width {
		unit := make([]float64, width)
		unit[k] = 1
		inverseR.SetCol(k, qr.BackSubstitute(unit))
	}

	// Row i moves the coefficients by inverse(R) inverse(Q'CQ) q_i score_i.
	var influence mat.Dense
	if e.curvatures == nil {
		influence.Mul(inverseR, q)
	} else {
		var curved, bread, inverse mat.Dense
		curved.Apply(func(_, i int, v float64) float64 { return v * e.curvatures[i] }, q)
		bread.Mul(&curved, q.T())
		if inverse.Inverse(&bread) != nil {
			return nil
		}
		influence.Product(inverseR, &inverse, q)
	}
	noise := math.Sqrt(e.inflation * floats.Dot(e.scores, e.scores) / float64(n-width))
	result := make([][len(errorKinds)]float64, width)
	for j := range result {
		moves := influence.RawRowView(j)
		floats.Mul(moves, e.scores)
		result[j][Classical] = noise * floats.Norm(inverseR.RawRowView(j), 2)
		result[j][White] = floats.Norm(moves, 2)
		result[j][NeweyWest] = math.Sqrt(eval.SumVariance(moves, lags))
	}
	return result
}
