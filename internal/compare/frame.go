package compare

import (
	"cmp"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Frame is the origins on which a group is compared, with their targets.
type Frame struct {
	Origins    []store.Date
	TargetEnds []store.Date
	Realized   []float64
}

// wholeFrame takes all of a cell's origins, and scales its realized values. It shares the dates' memory.
func wholeFrame(f *store.Forecasts, factor float64) Frame {
	frame := Frame{f.Origin, f.TargetEnd, slices.Clone(f.Realized)}
	for t := range frame.Realized {
		frame.Realized[t] *= factor
	}
	return frame
}

// newFrame takes a cell's origins but the live ones, and scales its realized values.
func newFrame(f *store.Forecasts, factor float64) Frame {
	return wholeFrame(f, factor).subset(rowsWhere(len(f.Origin), func(t int) bool {
		return !math.IsNaN(f.Realized[t])
	}))
}

func (f Frame) subset(rows []int) Frame {
	return Frame{gather(nil, f.Origins, rows), gather(nil, f.TargetEnds, rows), gather(nil, f.Realized, rows)}
}

// align sets dst to the scaled forecasts at the frame's origins, with NaN where
// there is none, and reports whether there is one at each.
func (f Frame) align(dst []float64, origins []store.Date, forecasts []float64, factor float64) (complete bool) {
	complete = true
	at := 0
	for t, origin := range f.Origins {
		for at < len(origins) && origins[at] < origin {
			at++
		}
		if at < len(origins) && origins[at] == origin && !math.IsNaN(forecasts[at]) {
			dst[t] = factor * forecasts[at]
		} else {
			dst[t], complete = math.NaN(), false
		}
	}
	return complete
}

// completeAt returns for each of some increasing days how many of the frame's targets are complete by then.
func (f Frame) completeAt(days []store.Date) []int {
	known, complete := make([]int, len(days)), 0
	for t, day := range days {
		for complete < len(f.TargetEnds) && f.TargetEnds[complete] <= day {
			complete++
		}
		known[t] = complete
	}
	return known
}

// Overlap returns the most origins whose targets share a day: ceil(horizon/step)
// on a regular grid. Counting them also serves a mixture of steps.
func (f Frame) Overlap() int {
	overlap := 1
	for t, complete := range f.completeAt(f.Origins) {
		overlap = max(overlap, t+1-complete)
	}
	return overlap
}

func allRows(n int) []int { return rowsWhere(n, func(int) bool { return true }) }

// shortest returns the first of the cells with the fewest origins.
func shortest(cells []*store.Cell) int {
	return slices.MinFunc(allRows(len(cells)), func(i, j int) int { return cells[i].Origins - cells[j].Origins })
}

func rowsWhere(n int, keep func(t int) bool) []int {
	rows := make([]int, 0, n)
	for t := range n {
		if keep(t) {
			rows = append(rows, t)
		}
	}
	return rows
}

// gather returns those rows of x in dst's memory, which may be that of x.
func gather[T any](dst, x []T, rows []int) []T {
	dst = slices.Grow(dst[:0], len(rows))
	for _, t := range rows {
		dst = append(dst, x[t])
	}
	return dst
}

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
	dst = slices.Grow(dst[:0], len(s.Origins))[:len(s.Origins)]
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

// The notes on a comparison that cannot be made.
const (
	NoteIdentical          = "identical to its benchmark"
	noteBenchmarkUndefined = "its benchmark's loss is undefined"
)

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

// joinNotes joins those that are not empty.
func joinNotes(notes ...string) string {
	joined := ""
	for _, note := range notes {
		if joined != "" && note != "" {
			joined += "; "
		}
		joined += note
	}
	return joined
}

// ByLoss orders mean losses: the least first, undefined ones last.
func ByLoss(x, y float64) int { return cmp.Compare(-y, -x) }
