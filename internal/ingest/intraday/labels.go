package intraday

import (
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// A label is a column that may tell instruments apart, whatever its heading. The first rows cannot settle
// that, since a file may be sorted by it. So rows are kept apart by their labels, and joined again unless
// their prices prove to be those of different instruments.

const maxLabels = 6

// labelledPrice is a row under one value of a label.
type labelledPrice struct {
	time  int64
	price float64
	label string
}

// areInstruments reports whether the values of a label, in rows in order of time, are different
// instruments: prices leap where the label changes, or each value has a bar of its own at each time.
func areInstruments(rows []labelledPrice, mayBeBars bool) bool {
	var leaps, steps []float64
	latest := map[string]labelledPrice{}
	shared, repeated := 0, 0
	for i, row := range rows {
		if own, ok := latest[row.label]; ok && own.price != row.price {
			steps = append(steps, math.Abs(math.Log(row.price/own.price)))
			if own.time == row.time {
				repeated++
			}
		}
		latest[row.label] = row
		if i > 0 && rows[i-1].label != row.label {
			leaps = append(leaps, math.Abs(math.Log(row.price/rows[i-1].price)))
			if rows[i-1].time == row.time && rows[i-1].price != row.price {
				shared++
			}
		}
	}
	if mayBeBars && shared >= 2 && 4*shared >= len(leaps) && 10*repeated <= shared {
		return true
	}
	// Buys and sells lie a spread apart, which is a few steps.
	least := max(8*evidence.Median(steps), 0.001)
	switch {
	case steps == nil:
		least = 0.02
	case len(leaps) < 3:
		least = max(3*least, 0.05)
	}
	return evidence.Median(leaps) > least
}

// namesInstruments reports whether a heading needs no evidence.
func namesInstruments(heading string) bool {
	return tabular.PairRank(heading) >= 2 || strings.HasSuffix(simplify(heading), "suffix")
}

// findLabels chooses the columns of names or codes that have not varied yet, or that split the rows by
// one of the columns that could be the price.
func (l *priceTable) findLabels(s *sample, prices ...int) {
	l.labels = nil
	for column := range min(l.width, evidenceColumns) {
		heading := l.title(column)
		if len(l.labels) == maxLabels || !l.isFree(column) || isPriceName(heading) {
			continue
		}
		first := s.rows[0].Cells[column]
		isConstant := s.all(column, func(cell string) bool { return cell == first })
		switch _, isDate := text.ParseDate(first); {
		case namesInstruments(heading):
		case l.pair != absent && isTAQ(l.header): // its venues quote far apart before the open
			continue
		case s.numbers[column] != nil && !s.all(column, text.AllDigits), isDate, len(first) > 8 && text.IsStamp(first):
			continue
		case isConstant && (strings.Trim(first, "0") == "" || slices.Contains(notPriceNames, simplify(heading))):
			continue
		case !isConstant && !l.splitsSample(s, column, prices):
			continue
		}
		l.labels = append(l.labels, column)
	}
}

func (l *priceTable) splitsSample(s *sample, label int, prices []int) bool {
	var ofPair []int // the rows of the first
	values := make(map[string]bool, len(s.rows))
	for i, row := range s.rows {
		if l.pair == absent || row.Cells[l.pair] == s.rows[0].Cells[l.pair] {
			ofPair = append(ofPair, i)
			values[row.Cells[label]] = true
		}
	}
	// What seldom recurs is a volume or a trade's number. But a whole market's bars share a few stamps, at
	// which they come by name, or in the order or the width of their codes.
	isNumber, isGrid := s.numbers[label] != nil, s.areWholeMinutes()
	isMarket := isGrid && 8*len(slices.Compact(slices.Clone(s.times))) <= len(s.times)
	recurs := 2*len(values) <= len(ofPair) || !isNumber && len(values)+3 <= len(ofPair)
	if !recurs && (!isMarket || isNumber && !s.areCodes(label)) {
		return false
	}
	return slices.ContainsFunc(prices, func(price int) bool {
		var rows []labelledPrice
		for _, i := range ofPair {
			if column := s.numbers[price]; price != label && column != nil && column[i] > 0 {
				rows = append(rows, labelledPrice{s.times[i], column[i], s.rows[i].Cells[label]})
			}
		}
		return areInstruments(rows, isGrid && recurs)
	})
}

// areCodes reports whether whole numbers have one width, or rise within each stamp.
func (s *sample) areCodes(column int) bool {
	rises := true
	for i := 1; i < len(s.rows); i++ {
		rises = rises && (s.times[i] > s.times[i-1] || s.numbers[column][i] > s.numbers[column][i-1])
	}
	width := len(s.rows[0].Cells[column])
	return rises || width >= 4 && s.all(column, func(cell string) bool { return len(cell) == width })
}
