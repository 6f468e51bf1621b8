package daywindow

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/volgrid/volgrid/internal/backtest"
)

// A Summarizer is an engine that can be fitted once, on the whole sample.
type Summarizer interface {
	backtest.Engine
	FirstDay() int
	// Summarize fits the days from one on.
	Summarize(from int) (*Summary, error)
}

// A Summary is a fit on the whole sample.
type Summary struct {
	Method        string
	Parameters    []Parameter
	LogLikelihood float64 // NaN without one
	Estimated     int     // how many parameters that is maximized over
	Converged     bool
	Forecasts     []float64 // from each day, by these parameters, as a backtest reports them
	Notes         []string
}

// A Parameter is an estimate with what its standard errors are made from.
type Parameter struct {
	Name      string
	Value     float64
	Classical float64   // the standard error if the likelihood is the true one; else NaN
	Influence []float64 // how far each day moves the estimate; nil if that is unknown
}

// Given returns a parameter that has no standard errors.
func Given(name string, value float64) Parameter {
	return Parameter{Name: name, Value: value, Classical: math.NaN()}
}

// Sandwich prepares the robust errors of Bollerslev and Wooldridge (1992). The loss, -2 times the
// log likelihood, has a Hessian and a gradient for each day (a row) in the parameters that were
// searched. Row j of jacobian has the derivatives of parameters[j] by those. If the Hessian is
// not positive definite, the parameters are left as they are.
func Sandwich(parameters []Parameter, hessian *mat.SymDense, gradients, jacobian *mat.Dense) {
	var factor mat.Cholesky
	var solved, influence, covariance mat.Dense
	if !factor.Factorize(hessian) || factor.SolveTo(&solved, jacobian.T()) != nil {
		return
	}
	influence.Mul(solved.T(), gradients.T())
	covariance.Mul(jacobian, &solved)
	for j := range jacobian.RawMatrix().Rows {
		moves := influence.RawRowView(j)
		mean := Mean(moves) // not zero where a bound holds the estimate
		for day := range moves {
			moves[day] = mean - moves[day]
		}
		parameters[j].Influence = moves
		parameters[j].Classical = math.Sqrt(2 * covariance.At(j, j))
	}
}

// OnBound is the note of a fit that a constraint holds.
const OnBound = "the estimate lies on a bound, which its standard errors ignore"
