// Package eval scores forecasts and tests their differences, on plain slices.
// No statistic depends on the units of the data. Where a test is undefined it
// returns NaN with a note that says why.
package eval

import (
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
)

// Loss is a measure of the error of a forecast f of a realized variance y.
type Loss string

// The losses.
const (
	QLIKE   Loss = "qlike"    // y/f - log(y/f) - 1
	MSE     Loss = "mse"      // (y - f)^2
	RMSE    Loss = "rmse"     // MSE, reported as the root of its mean
	MAE     Loss = "mae"      // |y - f|
	MSELog  Loss = "mse-log"  // (log y - log f)^2
	MAELog  Loss = "mae-log"  // |log y - log f|
	MSESqrt Loss = "mse-sqrt" // (sqrt y - sqrt f)^2
	MAESqrt Loss = "mae-sqrt" // |sqrt y - sqrt f|
	Utility Loss = "utility"  // 0.04 (sqrt(y/f) - 1)^2
)

// utilityScale is the realized utility of a perfect forecast to an investor with
// a Sharpe ratio of 0.4 and a risk aversion of 2 (Bollerslev et al., 2018).
const utilityScale = 0.04

// Losses returns every loss.
func Losses() []Loss {
	return []Loss{QLIKE, MSE, RMSE, MAE, MSELog, MAELog, MSESqrt, MAESqrt, Utility}
}

// ParseLoss returns the loss of that name, in any letter case.
func ParseLoss(name string) (Loss, error) {
	loss := Loss(strings.ReplaceAll(strings.ToLower(name), "_", "-"))
	if slices.Contains(Losses(), loss) {
		return loss, nil
	}
	names := lists.Map(Losses(), func(l Loss) string { return string(l) })
	return "", fault.New("unknown loss %q: %s", name, fault.Suggest(name, names))
}

// NeedsPositive reports whether the loss takes a ratio, logarithm or root, and
// so is used only where both values are above zero.
func (l Loss) NeedsPositive() bool { return l != MSE && l != RMSE && l != MAE }

// Fill writes each origin's loss to dst, NaN where it is undefined, and returns their mean. The mean is NaN
// when there is no origin, or the loss is undefined at one.
func (l Loss) Fill(dst, realized, forecast []float64) float64 {
	dst, forecast = dst[:len(realized)], forecast[:len(realized)]
	// The losses that every run computes have loops of their own.
	switch l {
	case QLIKE:
		for t, y := range realized {
			ratio := y / max(forecast[t], 0) // which gives NaN below for a forecast <= 0
			dst[t] = ratio - 1 - math.Log(ratio)
		}
	case MSE, RMSE:
		for t, y := range realized {
			dst[t] = square(y - forecast[t])
		}
	case MAE:
		for t, y := range realized {
			dst[t] = math.Abs(y - forecast[t])
		}
	default:
		for t, y := range realized {
			dst[t] = l.rescaled(y, forecast[t])
		}
	}
	if m := Mean(dst); !math.IsInf(m, 0) {
		return m
	}
	return math.NaN()
}

func (l Loss) rescaled(y, f float64) float64 {
	if f <= 0 {
		return math.NaN()
	}
	switch l {
	case MSELog:
		return square(math.Log(y / f))
	case MAELog:
		return math.Abs(math.Log(y / f))
	case MSESqrt:
		return square(math.Sqrt(y) - math.Sqrt(f))
	case MAESqrt:
		return math.Abs(math.Sqrt(y) - math.Sqrt(f))
	case Utility:
		return utilityScale * square(math.Sqrt(y/f)-1)
	default:
		return math.NaN()
	}
}

// Report turns the mean of the origins' losses into the figure reported.
func (l Loss) Report(mean float64) float64 {
	if l == RMSE {
		return math.Sqrt(mean)
	}
	return mean
}

// R2 returns 1 - mse / (the variance of the realized values): the out-of-sample
// R2 against a constant forecast at their mean.
func R2(realized []float64, mse float64) float64 {
	variance := longRunVariance(realized, Mean(realized), 0)
	if !(variance > 0) {
		return math.NaN()
	}
	return 1 - mse/variance
}

func square(x float64) float64 { return x * x }

// Mean is NaN for no values.
func Mean(x []float64) float64 {
	var a, b, c, d float64 // four sums, so that the additions overlap
	n := len(x)
	for ; len(x) >= 4; x = x[4:] {
		a += x[0]
		b += x[1]
		c += x[2]
		d += x[3]
	}
	for _, v := range x {
		a += v
	}
	return (a + b + c + d) / float64(n)
}
