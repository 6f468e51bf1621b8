package eval

import (
	"math"
	"math/rand/v2"
	"testing"
)

// overlapping returns sums of k neighbouring standard normals, as the errors of k-day targets are.
func overlapping(random *rand.Rand, n, k int) []float64 {
	x := make([]float64, n+k-1)
	for t := range x {
		x[t] = random.NormFloat64()
	}
	for t := range n {
		for _, v := range x[t+1 : t+k] {
			x[t] += v
		}
	}
	return x[:n]
}

// equalRivals returns losses of equal mean that share a common part and differ in variance.
func equalRivals(random *rand.Rand, models, n int) [][]float64 {
	common, losses := overlapping(random, n, 3), make([][]float64, models)
	for i := range losses {
		losses[i] = overlapping(random, n, 1)
		for t := range n {
			losses[i][t] = 10 + common[t] + float64(i+1)*losses[i][t]
		}
	}
	return losses
}

// Each trial draws a sample with that edge for the rival or flaw in the forecast, and returns a p-value.
type trial func(t *testing.T, random *rand.Rand, edge float64) float64

const (
	trialOrigins     = 2000
	bootstrapOrigins = 600
	shortBlock       = 5
)

func shifted(x []float64, by float64) []float64 {
	for t := range x {
		x[t] += by
	}
	return x
}

func dmTrial(k, lags int, oneSided bool) trial {
	return func(_ *testing.T, random *rand.Rand, edge float64) float64 {
		d := shifted(overlapping(random, trialOrigins, k), edge*float64(k))
		return DieboldMariano(d, DMOptions{Overlap: k, Lags: lags, OneSided: oneSided}).PValue
	}
}

func gwTrial(k int) trial {
	return func(_ *testing.T, random *rand.Rand, edge float64) float64 {
		d := shifted(overlapping(random, trialOrigins, k), edge*float64(k))
		return GiacominiWhite(d, k, GiacominiWhiteLags(k), make([]float64, 2*len(d))).PValue
	}
}

// cwTrial adds to the benchmark a regressor whose slope was estimated with error.
func cwTrial(_ *testing.T, random *rand.Rand, edge float64) float64 {
	x, y, forecast := overlapping(random, trialOrigins, 1), overlapping(random, trialOrigins, 1), make([]float64, trialOrigins)
	for t := range y {
		y[t] += edge * x[t]
		forecast[t] = (edge + 0.1*random.NormFloat64()) * x[t]
	}
	return ClarkWest(y, make([]float64, len(y)), forecast, DefaultLags(len(y), 1), x).PValue
}

// mzTrial has errors that grow with the forecast, as those of variances do.
func mzTrial(_ *testing.T, random *rand.Rand, edge float64) float64 {
	forecast, y := overlapping(random, trialOrigins, 4), overlapping(random, trialOrigins, 1)
	for t := range y {
		forecast[t] = math.Exp(forecast[t] / 8)
		y[t] = forecast[t] * (1 + 0.3*(y[t]+edge))
	}
	return MincerZarnowitz(y, forecast, DefaultLags(len(y), 1), make([]float64, 2*len(y))).PValue
}

// setTrial returns the level at which the set first loses a model.
func setTrial(statistic SetStatistic, block float64) trial {
	return func(t *testing.T, random *rand.Rand, edge float64) float64 {
		losses := equalRivals(random, 4, bootstrapOrigins)
		shifted(losses[0], 5*edge)
		results, err := ConfidenceSet(t.Context(), losses, statistic, Bootstrap{Draws: 100, Block: block, Seed: random.Uint64()})
		if err != nil {
			t.Fatal(err)
		}
		least := 1.0
		for _, r := range results {
			least = min(least, r.PValue)
		}
		return least
	}
}

func spaTrial(t *testing.T, random *rand.Rand, edge float64) float64 {
	losses := equalRivals(random, 5, bootstrapOrigins)
	shifted(losses[0], 5*edge)
	s, err := SPA(t.Context(), bootstrapOrigins, len(losses)-1, gainsOverFirst(losses), Bootstrap{Draws: 100, Block: shortBlock, Seed: random.Uint64()})
	if err != nil {
		t.Fatal(err)
	}
	return s.PValue
}

// With 1,500 trials, a rate of 5% has a standard error of 0.56%: the bounds lie
// about four of those away.
func TestTestsHoldTheirSizeAndHavePower(t *testing.T) {
	for name, trial := range map[string]trial{
		"Diebold-Mariano":              dmTrial(1, DefaultLags(trialOrigins, 1), false),
		"one-sided Diebold-Mariano":    dmTrial(1, DefaultLags(trialOrigins, 1), true),
		"Diebold-Mariano with overlap": dmTrial(5, 25, false),
		"Giacomini-White":              gwTrial(1),
		"Giacomini-White with overlap": gwTrial(5),
		"Clark-West":                   cwTrial,
		"Mincer-Zarnowitz":             mzTrial,
		"range set":                    setTrial(Range, shortBlock),
		"max set":                      setTrial(Max, shortBlock),
		"SPA":                          spaTrial,
	} {
		size, power := rejections(t, trial, 1500, 0), rejections(t, trial, 50, 0.12)
		t.Logf("%s: size %.3f, power %.2f", name, size, power)
		if size < 0.027 || size > 0.073 || power < 0.85 {
			t.Errorf("%s rejects %.3f of true hypotheses and %.2f of false ones at 5%%", name, size, power)
		}
	}
}

func rejections(t *testing.T, trial trial, trials int, edge float64) float64 {
	random, rejected := rand.New(rand.NewPCG(1, 1)), 0
	for range trials {
		if trial(t, random, edge) < 0.05 {
			rejected++
		}
	}
	return float64(rejected) / float64(trials)
}
