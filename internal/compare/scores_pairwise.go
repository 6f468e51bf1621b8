package compare

import (
	"context"

	"github.com/volgrid/volgrid/internal/eval"
)

// DM is the Diebold-Mariano test of entry i against any other. A positive statistic favours i.
func (sc *Scores) DM(i, against int) eval.Result {
	if reason, found := sc.obstacle(i, against); found {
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
		return eval.ClarkWest(sc.Frame.Realized, entries[against].Forecast, entries[i].Forecast, sc.scorer.dm.Lags, scratch)
	})
}

// mincerZarnowitz regresses the realized values on each entry. The loss must be MSE.
func (sc *Scores) mincerZarnowitz(ctx context.Context) ([]eval.Regression, error) {
	regressions := make([]eval.Regression, len(sc.Means))
	return regressions, sc.Sample.forEach(ctx, func(i int, scratch []float64) {
		regressions[i] = eval.MincerZarnowitz(sc.Frame.Realized, sc.Sample.Entries[i].Forecast, sc.scorer.dm.Lags, scratch)
	})
}

func (sc *Scores) againstBenchmarks(ctx context.Context, test func(i, against int, scratch []float64) eval.Result) ([]eval.Result, error) {
	results := make([]eval.Result, len(sc.Means))
	return results, sc.Sample.forEach(ctx, func(i int, scratch []float64) {
		against := sc.Sample.Entries[i].Benchmark
		if reason, found := sc.obstacle(i, against); found {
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
				if reason, found := sc.obstacle(i, entries[l]); found {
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
