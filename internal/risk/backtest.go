package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/eval"
)

func chiSquared(statistic float64, degrees int) eval.Result {
	statistic = max(statistic, 0) // a likelihood ratio can round to below zero
	return eval.Result{Statistic: statistic, PValue: distuv.ChiSquared{K: float64(degrees)}.Survival(statistic)}
}

// A Backtest judges Measures on periods that do not overlap. A hit is a return below the value at risk.
type Backtest struct {
	Tested []int // the origins, as indexes into the Series
	Hits   int

	Kupiec          eval.Result // that hits are as frequent as the level says (Kupiec 1995)
	Independence    eval.Result // that a hit does not make the next more or less likely (Christoffersen 1998)
	Christoffersen  eval.Result // of both at once: his conditional coverage
	DynamicQuantile eval.Result // that nothing known predicts a hit (Engle and Manganelli 2004)

	QuantileLoss float64 // the mean of (a - hit)(R - v)
	// FZ0 is the mean of -1[R <= v](v - R)/(a e) + v/e + log(-e) - 1 (Patton, Ziegel and Chen 2019).
	// It is NaN if a shortfall e is not negative.
	FZ0 float64
}

// HitRate is the share of hits, which should be near the level.
func (b *Backtest) HitRate() float64 { return float64(b.Hits) / float64(len(b.Tested)) }

// nonOverlapping returns every so-many-th origin from the first with a prediction, so that no two targets
// share a day. It leaves out those that lack the prediction or the outcome.
func (s *Series) nonOverlapping(predictions, outcomes []float64) (origins []int) {
	first := slices.IndexFunc(predictions, func(x float64) bool { return !math.IsNaN(x) })
	for t := first; first >= 0 && t < len(predictions); t += s.origins(s.Horizon) {
		if !math.IsNaN(predictions[t]) && !math.IsNaN(outcomes[t]) {
			origins = append(origins, t)
		}
	}
	return origins
}

// Backtest compares measures of the series with its returns.
func (s *Series) Backtest(m Measures) Backtest {
	b := Backtest{Tested: s.nonOverlapping(m.ValueAtRisk, s.Returns)}
	a := m.Level
	hits := make([]int, len(b.Tested))
	bounds := make([]float64, len(b.Tested))
	for i, t := range b.Tested {
		r := s.Returns[t]
		v := m.ValueAtRisk[t]
		e := m.Shortfall[t]
		if r < v {
			hits[i] = 1
		}
		bounds[i] = v
		b.Hits += hits[i]
		b.QuantileLoss += (a - float64(hits[i])) * (r - v)
		b.FZ0 += -max(v-r, 0)/(a*e) + v/e + math.Log(-e) - 1
	}
	b.QuantileLoss /= float64(len(hits))
	b.FZ0 /= float64(len(hits))
	undefined := eval.Undefined("")
	b.Kupiec = undefined
	b.Independence = undefined
	b.Christoffersen = undefined
	b.DynamicQuantile = undefined
	if len(hits) >= LeastPeriods {
		b.Kupiec = kupiec(b.Hits, len(hits), a)
		b.Independence = independence(hits)
		b.Christoffersen = chiSquared(b.Kupiec.Statistic+b.Independence.Statistic, 2)
		b.DynamicQuantile = dynamicQuantile(hits, bounds, a)
	}
	return b
}

// LeastPeriods is the shortest sample that is tested: the dynamic quantile test spends ten on its lags and slopes.
const LeastPeriods = 11

// logLikelihood is that of hits among n trials of probability p, with 0 log 0 = 0.
func logLikelihood(hits, n int, p float64) (sum float64) {
	if hits > 0 {
		sum += float64(hits) * math.Log(p)
	}
	if hits < n {
		sum += float64(n-hits) * math.Log1p(-p)
	}
	return sum
}

func maxLogLikelihood(hits, n int) float64 { return logLikelihood(hits, n, float64(hits)/float64(n)) }

func kupiec(hits, n int, level float64) eval.Result {
	return chiSquared(2*(maxLogLikelihood(hits, n)-logLikelihood(hits, n, level)), 1)
}

// independence holds a Markov chain of hits against one probability for all.
func independence(hits []int) eval.Result {
	var periods, hitsAfter [2]int // by the period before
	for i := 1; i < len(hits); i++ {
		periods[hits[i-1]]++
		hitsAfter[hits[i-1]] += hits[i]
	}
	chain := maxLogLikelihood(hitsAfter[0], periods[0]) + maxLogLikelihood(hitsAfter[1], periods[1])
	return chiSquared(2*(chain-maxLogLikelihood(hitsAfter[0]+hitsAfter[1], len(hits)-1)), 1)
}

// dynamicQuantile regresses hit - level on a constant, the value at risk and four past hits. The statistic
// is the fitted values' sum of squares over level (1 - level). Its degrees of freedom are the regressors'
// rank, which is below six where there are no hits.
func dynamicQuantile(hits []int, valueAtRisk []float64, level float64) eval.Result {
	const lags, negligible = 4, 1e-10
	unit := floats.Norm(valueAtRisk, math.Inf(1)) + math.SmallestNonzeroFloat64
	x := mat.NewDense(len(hits)-lags, 2+lags, nil)
	y := mat.NewVecDense(len(hits)-lags, nil)
	for t := lags; t < len(hits); t++ {
		row := x.RawRowView(t - lags)
		row[0] = 1
		row[1] = valueAtRisk[t] / unit
		for lag := 1; lag <= lags; lag++ {
			row[1+lag] = float64(hits[t-lag])
		}
		y.SetVec(t-lags, float64(hits[t])-level)
	}
	var svd mat.SVD
	if !svd.Factorize(x, mat.SVDThin) {
		return eval.Undefined("")
	}
	var slopes, fitted mat.VecDense
	rank := svd.Rank(negligible)
	svd.SolveVecTo(&slopes, y, rank)
	fitted.MulVec(x, &slopes)
	return chiSquared(mat.Dot(&fitted, &fitted)/(level*(1-level)), rank)
}

// Coverage is the share of realized values inside their intervals, on periods that do not overlap.
func (s *Series) Coverage(intervals Intervals) float64 {
	origins := s.nonOverlapping(intervals.Lower, s.Realized)
	inside := 0
	for _, t := range origins {
		if intervals.Lower[t] <= s.Realized[t] && s.Realized[t] <= intervals.Upper[t] {
			inside++
		}
	}
	return float64(inside) / float64(len(origins))
}
