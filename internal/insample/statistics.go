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
	Rows, Slopes   int // slopes that are not zero
	R2, AdjustedR2 float64
	AIC, BIC       float64 // of the normal likelihood, counting the intercept and the slopes
	MSE, QLIKE     float64
	Replaced       int // fitted variances <= 0, for which QLIKE takes the mean target
	DurbinWatson   float64
	JarqueBera     summary.Test
}

func measure(s *linear.Sample, r *regression) Statistics {
	nan, rows := math.NaN(), len(s.Y)
	result := Statistics{
		Rows: rows, Slopes: len(r.terms),
		R2: nan, AdjustedR2: nan, AIC: nan, BIC: nan, DurbinWatson: nan, JarqueBera: summary.Test{Statistic: nan, PValue: nan},
	}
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
		result.AIC, result.BIC = deviance+2*k, deviance+math.Log(n)*k
		change := floats.Distance(residuals[1:], residuals[:rows-1], 2)
		result.DurbinWatson = change * change / squares
		result.JarqueBera = summary.JarqueBera(residuals)
	}
	return result
}

func losses(realized, fitted []float64) (mse, qlike float64, replaced int) {
	each, positive, mean := make([]float64, len(fitted)), slices.Clone(fitted), stat.Mean(realized, nil)
	for i, f := range fitted {
		if f <= 0 {
			positive[i] = mean
			replaced++
		}
	}
	return eval.MSE.Fill(each, realized, fitted), eval.QLIKE.Fill(each, realized, positive), replaced
}
