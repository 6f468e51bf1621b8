package eval

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestDieboldMarianoByHand(t *testing.T) {
	o := DMOptions{Overlap: 2, Lags: 1}
	if r := DieboldMariano([]float64{2, 0, 2, 0, 2, 0}, o); math.Abs(r.Statistic-4.472136) > 1e-6 || math.Abs(r.PValue-0.006566) > 1e-6 {
		t.Errorf("%+v", r)
	}
	o.OneSided = true
	if r := DieboldMariano([]float64{-2, 0, -2, 0, -2, 0}, o); math.Abs(r.PValue-(1-0.006566/2)) > 1e-6 {
		t.Errorf("one-sided, a worse cell has %+v", r)
	}
}

func TestUndefinedTestsSayWhy(t *testing.T) {
	zeros, tenths, varied := make([]float64, 30), slices.Repeat([]float64{0.1}, 30), overlapping(rand.New(rand.NewPCG(1, 1)), 30, 1)
	scratch := make([]float64, 60)
	for i, c := range []struct {
		Result
		want string
	}{
		{DieboldMariano(zeros, DMOptions{Lags: 1}), "does not vary"},
		{DieboldMariano(tenths, DMOptions{Lags: 1}), "does not vary"},
		{DieboldMariano(varied[:5], DMOptions{Overlap: 5}), "at least 6 origins and has 5"},
		{DieboldMariano(varied, DMOptions{Lags: 30}), "at least 31"},
		{GiacominiWhite(tenths, 1, 0, scratch), "does not vary"},
		{GiacominiWhite(varied, 22, 21, scratch), "at least 45"},
		{ClarkWest(varied, tenths, tenths, 1, scratch), "does not vary"},
		{MincerZarnowitz(varied, tenths, 1, scratch).Result, "does not vary"},
		{MincerZarnowitz(varied, varied, 1, scratch).Result, "fits exactly"},
	} {
		if !math.IsNaN(c.Statistic) || !math.IsNaN(c.PValue) || !strings.Contains(c.Note, c.want) {
			t.Errorf("case %d: %+v, want a note with %q", i, c.Result, c.want)
		}
	}
}

func TestDefaultLags(t *testing.T) {
	for _, c := range [][3]int{{100, 1, 4}, {99, 1, 3}, {1753, 1, 7}, {1753, 22, 21}} {
		if got := DefaultLags(c[0], c[1]); got != c[2] {
			t.Errorf("%d origins, overlap %d: %d lags, want %d", c[0], c[1], got, c[2])
		}
	}
}

func confidenceSet(tb testing.TB, losses [][]float64, statistic SetStatistic, b Bootstrap) []Result {
	tb.Helper()
	results, err := ConfidenceSet(tb.Context(), losses, statistic, b)
	if err != nil {
		tb.Fatal(err)
	}
	return results
}

func TestTwinsShareOnePlaceInTheSet(t *testing.T) {
	losses := equalRivals(rand.New(rand.NewPCG(1, 1)), 2, 200)
	a, b := shifted(losses[0], 0.3), losses[1]
	for _, statistic := range []SetStatistic{Range, Max} {
		got := confidenceSet(t, [][]float64{a, shifted(slices.Clone(a), 1e-13), b}, statistic, Bootstrap{})
		want := confidenceSet(t, [][]float64{a, b}, statistic, Bootstrap{})
		if got[0] != want[0] || got[1] != want[0] || got[2].PValue != 1 || want[0].PValue == 1 {
			t.Errorf("%s: %+v, and without the twin %+v", statistic, got, want)
		}
	}
	if alone := confidenceSet(t, [][]float64{a, a}, Range, Bootstrap{}); alone[0].PValue != 1 || alone[1].PValue != 1 {
		t.Errorf("twins alone have %+v", alone)
	}
}

func TestOneRowGivesNoSet(t *testing.T) {
	for _, r := range confidenceSet(t, [][]float64{{1}, {2}}, Range, Bootstrap{}) {
		if !math.IsNaN(r.PValue) || r.Note != "the test needs at least 10 origins and has 1" {
			t.Errorf("%+v", r)
		}
	}
}

// plainRangeSet follows the definition: it walks each draw's origins, and all pairs in each round.
func plainRangeSet(losses [][]float64, draws *resamples) []float64 {
	m, n := len(losses), len(losses[0])
	moved := matrix(m, len(draws.ends))
	for i := range m {
		from := 0
		for draw, to := range draws.ends {
			for _, b := range draws.blocks[from:to] {
				for t := int(b.start); t != int(b.end); t = (t + 1) % n {
					moved[i][draw] += losses[i][t] / float64(n)
				}
			}
			moved[i][draw] -= Mean(losses[i])
			from = to
		}
	}
	p, running := slices.Repeat([]float64{1}, m), 0.0
	gone := make([]bool, m)
	for range m - 1 {
		largest, worst, statistic := make([]float64, len(draws.ends)), 0, 0.0
		for pair := range m * m {
			if i, j := pair/m, pair%m; i != j && !gone[i] && !gone[j] {
				sd := math.Sqrt(meanSquaredGap(moved[i], moved[j]))
				if t := (Mean(losses[i]) - Mean(losses[j])) / sd; t > statistic {
					worst, statistic = i, t
				}
				for draw := range largest {
					largest[draw] = max(largest[draw], (moved[i][draw]-moved[j][draw])/sd)
				}
			}
		}
		running = max(running, shareAtLeast(largest, statistic))
		p[worst], gone[worst] = running, true
	}
	return p
}

func TestRangeSetEqualsItsDefinition(t *testing.T) {
	for seed := range uint64(8) {
		random := rand.New(rand.NewPCG(seed, 1))
		losses := equalRivals(random, 2+3*int(seed), 300)
		for _, l := range losses {
			shifted(l, 2*random.Float64())
		}
		b := Bootstrap{Draws: 301, Block: 8, Seed: seed, Workers: 1 + int(seed)%3}
		draws, err := b.resample(300)
		if err != nil {
			t.Fatal(err)
		}
		want := plainRangeSet(losses, draws)
		for i, r := range confidenceSet(t, losses, Range, b) {
			if r.PValue != want[i] {
				t.Errorf("seed %d: model %d has %v, want %v", seed, i, r.PValue, want[i])
			}
		}
	}
}

func TestBootstrapsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	losses := equalRivals(rand.New(rand.NewPCG(1, 1)), 3, 50)
	_, setErr := ConfidenceSet(ctx, losses, Range, Bootstrap{})
	_, spaErr := SPA(ctx, 50, 2, gainsOverFirst(losses), Bootstrap{})
	if !errors.Is(setErr, context.Canceled) || !errors.Is(spaErr, context.Canceled) {
		t.Errorf("the errors are %v and %v", setErr, spaErr)
	}
}

func TestCombinations(t *testing.T) {
	forecasts := [][]float64{{2, 2, 2}, {3, 3, 3}, {7, 7, 7}}
	if mean, median := MeanForecast(forecasts), MedianForecast(forecasts); mean[0] != 4 || median[0] != 3 || MedianForecast(forecasts[:2])[0] != 2.5 {
		t.Errorf("mean %v, median %v", mean, median)
	}
	// Only the last origin knows a loss: squared errors of 1 and 4 give weights of 0.8 and 0.2.
	got := InverseLossForecast([]float64{1, 1000, 1000}, forecasts[:2], []int{0, 0, 1}, MSE)
	if got[0] != 2.5 || got[1] != 2.5 || !near(got[2], 2.2) {
		t.Errorf("inverse loss gives %v", got)
	}
	if got := InverseLossForecast([]float64{2, 5, 5}, forecasts, []int{0, 1, 1}, MSE); got[1] != 2 {
		t.Errorf("with a flawless forecast: %v", got)
	}
	if got := InverseLossForecast([]float64{1, 1}, [][]float64{{-1, 9}, {2, 3}}, []int{0, 1}, QLIKE); !near(got[1], 3) {
		t.Errorf("with an undefined loss: %v", got)
	}
}

func BenchmarkConfidenceSet(b *testing.B) {
	losses := equalRivals(rand.New(rand.NewPCG(1, 1)), 500, 2000)
	for _, statistic := range []SetStatistic{Range, Max} {
		b.Run(fmt.Sprintf("%s/500x2000", statistic), func(b *testing.B) {
			for b.Loop() {
				confidenceSet(b, losses, statistic, Bootstrap{})
			}
		})
	}
}

func BenchmarkSPA(b *testing.B) {
	losses := equalRivals(rand.New(rand.NewPCG(1, 1)), 500, 2000)
	for b.Loop() {
		if _, err := SPA(b.Context(), 2000, len(losses)-1, gainsOverFirst(losses), Bootstrap{}); err != nil {
			b.Fatal(err)
		}
	}
}
