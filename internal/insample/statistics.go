package insample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/summary"
)

// Statistics measure a fit. MSE and QLIKE are on the scale of the variance, the
// rest on the model's own and with its weights.
type Statistics struct {
	Rows, Slopes   int // slopes that are not zero; -1 if it is no regression
	R2, AdjustedR2 float64
	LogLikelihood  float64 // a regression's is the normal one, or its mixture's
	AIC, BIC       float64
	MSE, QLIKE     float64
	Replaced       int // fitted variances <= 0, for which QLIKE takes the mean target
	DurbinWatson   float64
	JarqueBera     eval.Result
}

func measure(s *linear.Sample, r *regression) Statistics {
	nan, rows := math.NaN(), len(s.Y)
	result := Statistics{
		Rows: rows, Slopes: len(r.terms),
		R2: nan, AdjustedR2: nan, DurbinWatson: nan, JarqueBera: eval.Undefined(""),
	}
	result.setLikelihood(nan, 0)
	result.MSE, result.QLIKE, result.Replaced = losses(s.Realized, s.Fitted)

	n, k := float64(rows), float64(len(r.terms))
	centre, totalFreedom := 0.0, n
	if r.intercept {
		centre, totalFreedom = stat.Mean(s.Y, r.weights), n-1
		result.Slopes--
	}
	var total, size, logWeights float64
	for i, y := range s.Y {
		total += r.weights[i] * (y - centre) * (y - centre)
		size += r.weights[i] * y * y
		logWeights += math.Log(r.weights[i])
	}
	residuals := floats.MulTo(make([]float64, rows), r.residuals, roots(r.weights))
	squares := floats.Dot(residuals, residuals)
	if total > negligible*size {
		if result.R2 = 1 - squares/total; n > k {
			result.AdjustedR2 = 1 - (1-result.R2)*totalFreedom/(n-k)
		}
	}
	if !r.exact() {
		deviance := n*(math.Log(2*math.Pi*squares/n)+1) - logWeights
		result.setLikelihood(-deviance/2, len(r.terms))
		change := floats.Distance(residuals[1:], residuals[:rows-1], 2)
		result.DurbinWatson = change * change / squares
		result.JarqueBera = summary.JarqueBera(residuals)
	}
	return result
}

func (s *Statistics) setLikelihood(logLikelihood float64, parameters int) {
	s.LogLikelihood = logLikelihood
	s.AIC = 2*float64(parameters) - 2*logLikelihood
	s.BIC = math.Log(float64(s.Rows))*float64(parameters) - 2*logLikelihood
}

func losses(realized, fitted []float64) (mse, qlike float64, replaced int) {
	each := make([]float64, len(fitted))
	usable, replaced := positive(realized, fitted)
	return eval.MSE.Fill(each, realized, fitted), eval.QLIKE.Fill(each, realized, usable), replaced
}

// positive returns a copy of the fitted variances, with the mean target in place of those <= 0.
func positive(realized, fitted []float64) (usable []float64, replaced int) {
	usable = slices.Clone(fitted)
	mean := stat.Mean(realized, nil)
	for i, f := range fitted {
		if f <= 0 {
			usable[i] = mean
			replaced++
		}
	}
	return usable, replaced
}
