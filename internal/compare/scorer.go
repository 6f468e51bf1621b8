package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
)

// scorer computes one loss on a frame.
type scorer struct {
	Frame
	loss eval.Loss
	rows []int  // of the whole frame; nil when the loss is defined on all of it
	note string // on the rows left out
	dm   eval.DMOptions
}

// newScorer leaves out, for all cells alike, the origins at which the realized
// value makes the loss undefined.
func newScorer(f Frame, loss eval.Loss, overlap int) *scorer {
	s := &scorer{Frame: f, loss: loss}
	if loss.NeedsPositive() && slices.ContainsFunc(f.Realized, func(y float64) bool { return y <= 0 }) {
		s.rows = rowsWhere(len(f.Realized), func(t int) bool { return f.Realized[t] > 0 })
		s.Frame = f.subset(s.rows)
		s.note = words.Count(len(f.Realized)-len(s.rows), "origin") +
			" with a realized value <= 0 left out for all cells"
	}
	s.dm.Overlap = overlap
	s.dm.Lags = eval.DefaultLags(len(s.Origins), s.dm.Overlap)
	return s
}

// newScorer applies the study's options for Diebold-Mariano.
func (s *Study) newScorer(f Frame, loss eval.Loss, overlap, horizon int) *scorer {
	scorer := newScorer(f, loss, overlap)
	scorer.dm.Lags = s.options.Lags.count(scorer.dm.Lags, horizon)
	scorer.dm.Uncorrected = s.options.Uncorrected
	scorer.dm.OneSided = s.options.OneSided
	return scorer
}

// score is one forecast's loss at each origin, and their mean.
type score struct {
	losses []float64
	mean   float64 // NaN where undefined
}

// score reuses the memory of dst.
func (s *scorer) score(dst, forecast []float64) score {
	dst = lists.Resized(dst, len(s.Origins))
	if s.rows != nil {
		forecast = gather(dst, forecast, s.rows)
	}
	return score{dst, s.loss.Fill(dst, s.Realized, forecast)}
}

// whyUndefined explains a mean loss of NaN.
func (s *scorer) whyUndefined(forecast []float64) string {
	switch {
	case len(s.Origins) == 0:
		return "no origin with a realized value is common to all cells"
	case s.loss.NeedsPositive() && slices.ContainsFunc(forecast, func(f float64) bool { return f <= 0 }):
		return "undefined for a forecast <= 0"
	default:
		return "the loss overflows"
	}
}

// gains overwrites a cell's losses with what it gains over its benchmark.
func gains(own, benchmark score) []float64 {
	for t, loss := range benchmark.losses {
		own.losses[t] = loss - own.losses[t]
	}
	return own.losses
}

func ratio(own, benchmark float64) float64 {
	switch {
	case own == benchmark:
		return 1
	case benchmark > 0:
		return own / benchmark
	default:
		return math.NaN()
	}
}

// ByLoss orders mean losses: the least first, undefined ones last.
func ByLoss(x, y float64) int { return cmp.Compare(-y, -x) }
