package compare

import (
	"context"

	"github.com/volgrid/volgrid/internal/eval"
)

// DM is the Diebold-Mariano test of entry i against any other. A positive statistic favours i.
func (sc *Scores) DM(i, against int) eval.Result {
	if reason, found := sc.whyUntestable(i, against); found {
		return eval.Undefined(reason)
	}
	return eval.DieboldMariano(sc.Gains(i, against), sc.scorer.dm)
}

// DieboldMariano tests each entry against its benchmark.
func (sc *Scores) DieboldMariano(ctx context.Context) ([]eval.Result, error) {
	return sc.againstBenchmarks(ctx, func(i, against int, scratch []float64) eval.Result {
		return eval.DieboldMariano(sc.gains(i, against, scratch), sc.scorer.dm)
	})
}

// giacominiWhite tests whether each entry's gain over its benchmark can be predicted.
func (sc *Scores) giacominiWhite(ctx context.Context) ([]eval.Result, error) {
	s := sc.Sample
	lags := s.study.options.Lags.count(eval.GiacominiWhiteLags(s.overlap), s.Horizon)
	return sc.againstBenchmarks(ctx, func(i, against int, scratch []float64) eval.Result {
		d := sc.gains(i, against, scratch)
		return eval.GiacominiWhite(d, s.overlap, lags, scratch[len(d):])
	})
}

// clarkWest tests each entry against its benchmark as a nested model. The loss must be MSE.
func (sc *Scores) clarkWest(ctx context.Context) ([]eval.Result, error) {
	entries := sc.Sample.Entries
	return sc.againstBenchmarks(ctx, func(i, against int, scratch []float64) eval.Result {
		return eval.ClarkWest(sc.Frame.Realized, entries[against].Forecast, entries[i].Forecast, sc.scorer.dm.Lags,
			scratch)
	})
}

// EWC is the two-sided cosine test of entry i against any other. A positive statistic favours i.
func (sc *Scores) EWC(i, against int) eval.Result {
	if reason, found := sc.whyUntestable(i, against); found {
		return eval.Undefined(reason)
	}
	return eval.CosineTest(sc.Gains(i, against), sc.Sample.overlap, false)
}

// cosineTests tests each entry against the Reference.
func (sc *Scores) cosineTests(ctx context.Context) ([]eval.Result, error) {
	results := make([]eval.Result, len(sc.Means))
	return results, sc.Sample.forEach(ctx, func(i int, _ []float64) { results[i] = sc.EWC(i, sc.Reference) })
}

// Fluctuation tests whether entry i and another were equally good at all times. Path[t] ends at the Frame's
// origin t+Window-1.
func (sc *Scores) Fluctuation(i, against int) eval.Fluctuation {
	if reason, found := sc.whyUntestable(i, against); found {
		return eval.Fluctuation{Result: eval.Undefined(reason)}
	}
	return sc.fluctuation(sc.Gains(i, against))
}

func (sc *Scores) fluctuation(gains []float64) eval.Fluctuation {
	return eval.FluctuationTest(gains, sc.Sample.study.options.FluctuationWindow, sc.scorer.dm.Lags)
}

// mincerZarnowitz regresses the realized values on each entry. The loss must be MSE.
func (sc *Scores) mincerZarnowitz(ctx context.Context, gls bool) ([]eval.Regression, error) {
	s := sc.Sample
	regress := eval.MincerZarnowitz
	lags := sc.scorer.dm.Lags
	if gls {
		regress = eval.MincerZarnowitzGLS
		if s.overlap == 1 { // White's errors, unless lags were asked for
			lags = s.study.options.Lags.count(0, s.Horizon)
		}
	}
	regressions := make([]eval.Regression, len(sc.Means))
	return regressions, s.forEach(ctx, func(i int, scratch []float64) {
		regressions[i] = regress(sc.Frame.Realized, s.Entries[i].Forecast, lags, scratch)
	})
}

func (sc *Scores) againstBenchmarks(
	ctx context.Context, test func(i, against int, scratch []float64) eval.Result,
) ([]eval.Result, error) {
	results := make([]eval.Result, len(sc.Means))
	return results, sc.Sample.forEach(ctx, func(i int, scratch []float64) {
		against := sc.Sample.Entries[i].Benchmark
		if reason, found := sc.whyUntestable(i, against); found {
			results[i] = eval.Undefined(reason)
		} else {
			results[i] = test(i, against, scratch)
		}
	})
}

// Matrix tests each of some entries against all of them, and hands over one row at a time.
func (sc *Scores) Matrix(ctx context.Context, entries []int, row func(i int, results []eval.Result) error) error {
	scores := make([]score, len(entries))
	for k, i := range entries {
		scores[k] = sc.scorer.score(nil, sc.Sample.Entries[i].Forecast)
	}
	results := make([]eval.Result, len(entries))
	for k, i := range entries {
		err := eval.Parallel(ctx, sc.Sample.study.options.Workers, len(entries), func() func(int) {
			own := score{losses: make([]float64, len(sc.Frame.Origins))}
			return func(l int) {
				if reason, found := sc.whyUntestable(i, entries[l]); found {
					results[l] = eval.Undefined(reason)
					return
				}
				copy(own.losses, scores[k].losses)
				results[l] = eval.DieboldMariano(gains(own, scores[l]), sc.scorer.dm)
			}
		})
		if err != nil {
			return err
		}
		if err := row(i, results); err != nil {
			return err
		}
	}
	return nil
}
