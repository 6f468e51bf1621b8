// Package summary gives the descriptive statistics of daily series. A
// statistic that a sample does not define is NaN.
package summary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/eval"
)

// Statistics describes one sample.
type Statistics struct {
	N         int
	Mean      float64
	SD        float64   // with divisor N-1
	Quantiles []float64 // at Levels
	Skewness  float64   // m3 / m2^1.5, of the central moments with divisor N
	Kurtosis  float64   // m4 / m2^2, which is 3 for a normal
	// JarqueBera tests for normality: N/6 (Skewness^2 + (Kurtosis-3)^2 / 4).
	JarqueBera       eval.Result
	Autocorrelations []float64 // at the lags asked for
	ADF              UnitRoot
}

// Levels are those of the quantiles, from the minimum to the maximum.
var Levels = [...]float64{0, 0.05, 0.25, 0.5, 0.75, 0.95, 1}

// Of describes finite values in the order of time.
func Of(values []float64, lags []int) Statistics {
	s := Statistics{N: len(values), ADF: ADF(values)}
	sorted := slices.Sorted(slices.Values(values))
	for _, level := range Levels {
		s.Quantiles = append(s.Quantiles, quantile(sorted, level))
	}
	z, mean, deviation := standardize(values)
	for _, lag := range lags {
		s.Autocorrelations = append(s.Autocorrelations, autocorrelation(z, lag))
	}
	n := float64(s.N)
	s.Mean, s.SD = mean, deviation*math.Sqrt(n/(n-1))
	s.Skewness, s.Kurtosis, s.JarqueBera = shape(z)
	return s
}

// JarqueBera is the test of Statistics alone.
func JarqueBera(values []float64) eval.Result {
	z, _, _ := standardize(values)
	_, _, test := shape(z)
	return test
}

// shape describes standardized values.
func shape(z []float64) (skewness, kurtosis float64, normality eval.Result) {
	if nan := math.NaN(); z == nil {
		return nan, nan, eval.Undefined("")
	}
	n := float64(len(z))
	for _, x := range z {
		skewness += x * x * x / n
		kurtosis += x * x * x * x / n
	}
	excess := kurtosis - 3
	statistic := n / 6 * (skewness*skewness + excess*excess/4)
	p := math.Exp(-statistic / 2) // chi-squared with 2 degrees
	return skewness, kurtosis, eval.Result{Statistic: statistic, PValue: p}
}

// standardize returns values with mean 0 and mean square 1, or nil if they do not vary.
func standardize(values []float64) (z []float64, mean, deviation float64) {
	switch {
	case len(values) == 0:
		return nil, math.NaN(), math.NaN()
	case slices.Min(values) == slices.Max(values):
		return nil, values[0], 0
	}
	mean = stat.Mean(values, nil)
	z = slices.Clone(values)
	floats.AddConst(-mean, z)
	deviation = floats.Norm(z, 2) / math.Sqrt(float64(len(z)))
	floats.Scale(1/deviation, z)
	return z, mean, deviation
}

// quantile interpolates linearly between order statistics, as NumPy and R do by default.
func quantile(sorted []float64, level float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	whole, fraction := math.Modf(level * float64(len(sorted)-1))
	below := sorted[int(whole)]
	if fraction == 0 {
		return below
	}
	return below + fraction*(sorted[int(whole)+1]-below)
}

// Autocorrelations returns those at lags 1 to most, about the whole sample's mean.
func Autocorrelations(values []float64, most int) []float64 {
	z, _, _ := standardize(values)
	all := make([]float64, most)
	for i := range all {
		all[i] = autocorrelation(z, i+1)
	}
	return all
}

func autocorrelation(z []float64, lag int) float64 {
	if lag >= len(z) {
		return math.NaN()
	}
	return floats.Dot(z[lag:], z[:len(z)-lag]) / float64(len(z))
}
