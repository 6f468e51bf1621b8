package backtest

import (
	"math"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// When days are added or revised, a block keeps its forecasts if it has the same origins and its
// Inputs are the same up to its LastDateRead. Only its targets may have changed: see Realize.

// Inputs returns the series that the task reads, cut to the columns read.
func (t *Task) Inputs() (inputs []*series.Series) {
	for _, p := range t.pairs {
		inputs = append(inputs, p.engine.Inputs()...)
	}
	return inputs
}

// BlockStart returns the date of a cell's first origin in a block, or NoDate if it has none there.
func (t *Task) BlockStart(cell, block int) store.Date {
	p := t.pairOf(cell)
	if first, end := t.origins(p, block); first < end {
		return p.date(first)
	}
	return store.NoDate
}

// LastDateRead returns the latest date on which a block's forecasts depend, or NoDate if it has none.
func (t *Task) LastDateRead(block int) store.Date {
	last := store.NoDate
	for i := range t.pairs {
		p := &t.pairs[i]
		if first, end := t.origins(p, block); first < end {
			last = max(last, p.series.Dates[p.schedule.Origin(end-1)+p.schedule.ahead])
		}
	}
	return last
}

// Realize sets the TargetEnd and Realized of a cell's rows in a block from the task's data.
func (t *Task) Realize(cell, block int, rows *store.Forecasts) {
	p := t.pairOf(cell)
	rv := p.series.Columns[series.RV]
	first, end := t.origins(p, block)
	for i := range end - first {
		rows.TargetEnd[i], rows.Realized[i] = t.setup.realized(p.series.Dates, rv, p.schedule.Origin(first+i))
	}
}

// realized returns the last day of an origin's forecast period and the target over it, if the
// data reaches that far.
func (s *Setup) realized(dates []store.Date, rv []float64, origin int) (store.Date, float64) {
	if origin+s.Horizon >= len(dates) {
		return store.NoDate, math.NaN()
	}
	return dates[origin+s.Horizon], sum(rv[origin+1:][:s.Horizon]) / s.Divisor()
}
