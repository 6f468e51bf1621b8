package backtest

import (
	"errors"
	"fmt"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// ErrNoOrigins is the cause when the data leaves a cell nothing to forecast.
var ErrNoOrigins = errors.New("no origin to forecast from")

// A Schedule places origins and their windows on the days of a pair.
type Schedule struct {
	Count int // of origins

	first, step int
	firstRow    int // the first whose predictors exist
	window      int // 0 when expanding
	gap         int // days from the last fitted row to the origin
	ahead       int // days after its origin whose predictors a forecast reads
}

func newSchedule(setup Setup, pair *series.Series, rows RowLayout) (Schedule, error) {
	dates := pair.Dates
	s := Schedule{step: setup.Step, firstRow: rows.First, window: setup.Window, gap: setup.Reach()}
	if setup.pool() != nil {
		s.gap++ // targets end before the origin's date, when not every market has closed
	}
	if setup.LooksAhead() {
		s.ahead = setup.Horizon - 1
	}
	full := s.firstRow + setup.LeastRows() + s.gap - 1
	last := len(dates) - 1 - s.ahead
	if full > last {
		return s, fmt.Errorf("%w: %s has %d days, and a window of %d rows at horizon %d needs %d for this model",
			ErrNoOrigins, pair.Pair, len(dates), setup.LeastRows(), setup.Horizon, full+s.ahead+1)
	}
	if setup.Start != store.NoDate {
		s.first = pair.DaysBefore(setup.Start) - 1
	}
	if s.first < full {
		s.first += (full - s.first + s.step - 1) / s.step * s.step
	}
	if setup.End != store.NoDate {
		// The period from origin t begins on day t+1, or some day after the data ends.
		if begun := pair.DaysBefore(setup.End + 1); begun < len(dates) || dates[begun-1] == setup.End {
			last = min(last, begun-2)
		}
	}
	if s.first > last {
		return s, fmt.Errorf("%w: the window of %s is first full on %s and its data ends on %s; "+
			"start, end and step leave no origin between", ErrNoOrigins, pair.Pair, dates[full], dates[len(dates)-1])
	}
	s.Count = (last-s.first)/s.step + 1
	return s, nil
}

// Origin returns the day of the ith origin.
func (s *Schedule) Origin(i int) int { return s.first + i*s.step }

// Rows returns the rows fitted at an origin, from to to-1: the latest whose
// targets are complete.
func (s *Schedule) Rows(origin int) (from, to int) {
	to = origin - s.gap + 1
	if s.window == 0 {
		return s.firstRow, to
	}
	return to - s.window, to
}

// Span returns the rows that all the origins fit or forecast from.
func (s *Schedule) Span() (from, to int) {
	from, _ = s.Rows(s.first)
	return from, s.Origin(s.Count-1) + s.ahead + 1
}

// slice returns the schedule of origins first to end-1.
func (s *Schedule) slice(first, end int) Schedule {
	part := *s
	part.first = s.Origin(first)
	part.Count = end - first
	return part
}

// before returns how many origins lie before a day.
func (s *Schedule) before(day int) int {
	return min(s.Count, (max(0, day-s.first)+s.step-1)/s.step)
}

// Targets returns the targets of rows from to to-1, in dst's memory.
func (s Setup) Targets(dst, rv []float64, rows RowLayout, from, to int) []float64 {
	reach, divisor := s.Reach(), s.rowDivisor(rows)
	dst = lists.Resized(dst, to-from)
	for i := range dst {
		dst[i] = sum(rv[from+i+1:][:reach]) / divisor
	}
	return dst
}

// sum adds in order, so that a period's total is the same in every cell and on
// every processor.
func sum(values []float64) float64 {
	total := 0.0
	for _, x := range values {
		total += x
	}
	return total
}
