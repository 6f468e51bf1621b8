package backtest

import (
	"errors"
	"math"
)

var errNotFinite = errors.New("the forecast is not finite, and filter: none has nothing to replace it with")

// A forecast is in the units of the reported target.
type forecast struct {
	value    float64
	raw      float64 // before the filter
	filtered bool
}

// A filter replaces implausible forecasts by the window's mean target, at origins that increase.
type filter struct {
	kind       Filter
	block      *Block
	firstRow   int     // of the block
	toReported float64 // the factor from a row's target to the reported one
	extremes   extremes
}

func newFilter(setup Setup, rows RowLayout, block *Block) filter {
	firstRow, _ := block.Span()
	return filter{kind: setup.Filter, block: block, firstRow: firstRow, toReported: setup.RowToReported(rows)}
}

func (f *filter) apply(raw float64, origin int) (forecast, error) {
	finite := !math.IsNaN(raw) && !math.IsInf(raw, 0)
	switch {
	case finite && (f.kind == NoFilter || raw > 0 && (f.kind != Range || f.inRange(raw, origin))):
		return forecast{value: raw, raw: raw}, nil
	case f.kind == NoFilter:
		return forecast{}, errNotFinite
	case !finite:
		raw = math.NaN()
	}
	from, to := f.window(origin)
	mean := sum(f.block.Targets[from:to]) / float64(to-from)
	return forecast{value: mean * f.toReported, raw: raw, filtered: true}, nil
}

// window returns an origin's rows as positions in the block's targets.
func (f *filter) window(origin int) (from, to int) {
	from, to = f.block.Rows(origin)
	return from - f.firstRow, to - f.firstRow
}

func (f *filter) inRange(raw float64, origin int) bool {
	// A forecast of exactly an extreme target must not fall out by rounding.
	const slack = 1e-12
	from, to := f.window(origin)
	least, most := f.extremes.of(f.block.Targets, from, to)
	return raw >= least*f.toReported*(1-slack) && raw <= most*f.toReported*(1+slack)
}

// extremes tracks the least and largest value of a range that moves forward.
type extremes struct {
	least, most int // positions
	seen        int
}

func (e *extremes) of(values []float64, from, to int) (least, most float64) {
	if e.least < from || e.most < from {
		*e = extremes{least: from, most: from, seen: from}
	}
	for ; e.seen < to; e.seen++ {
		if values[e.seen] <= values[e.least] {
			e.least = e.seen
		}
		if values[e.seen] >= values[e.most] {
			e.most = e.seen
		}
	}
	return values[e.least], values[e.most]
}
