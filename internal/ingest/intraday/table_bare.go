package intraday

import (
	"errors"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// findBarePrices places the prices of a table without a header. They follow
// the time, and show what they are by how they relate to each other.
func (l *priceTable) findBarePrices(rows []text.Record) error {
	rows = spread(rows, 200)
	isName := func(cells []string) bool { return cells[0] != "" && !text.IsNumber(cells[0]) }
	if l.pair == absent && l.dateColumn() > 0 && l.time > 0 && most(rows, isName) {
		l.pair = 0
	}
	if l.kind != "" {
		return l.checkGivenPrices()
	}
	first := max(l.time, l.date) + 1
	// holds tests the n numbers after the time, under either decimal mark.
	holds := func(n int, test func(x []float64) bool) bool {
		return first+n <= l.width && slices.ContainsFunc([]text.Mark{text.Point, text.Comma}, func(mark text.Mark) bool {
			return most(rows, func(cells []string) bool {
				x := make([]float64, n)
				for i := range x {
					var ok bool
					if x[i], ok = text.ParseNumber(cells[first+i], mark); !ok {
						return false
					}
				}
				return test(x)
			})
		})
	}
	near := func(a, b float64) bool { return math.Abs(a-b) <= 0.1*math.Abs(a) }
	switch {
	case holds(4, func(x []float64) bool { return x[1] >= max(x[0], x[3]) && x[2] <= min(x[0], x[3]) && near(x[1], x[2]) }):
		l.bid, l.ask, l.kind = first+3, first+3, bars
	case holds(3, func(x []float64) bool { return near(x[0], x[1]) && near(x[0], x[2]) }):
		// Three prices that are no bar could be in any order.
	case holds(2, func(x []float64) bool { return near(x[0], x[1]) && x[0] > x[1] }):
		l.bid, l.ask, l.kind = first+1, first, quotes
	case holds(2, func(x []float64) bool { return near(x[0], x[1]) }):
		l.bid, l.ask, l.kind = first, first+1, quotes
	case l.width <= first+2 && holds(1, func([]float64) bool { return true }):
		l.bid, l.ask, l.kind = first, first, trades
	}
	if l.kind == "" {
		return errors.New("the file has no header, and the numbers after the time are neither open, high, low and close nor bid and ask; " +
			"give the number of a column as columns.price or columns.close, or of two as columns.bid and columns.ask")
	}
	return nil
}
