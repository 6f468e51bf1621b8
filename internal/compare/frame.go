package compare

import (
	"math"
	"slices"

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
