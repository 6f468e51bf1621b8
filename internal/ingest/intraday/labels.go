package intraday

import (
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// A label is a column, or a part of the path, that may tell instruments apart, whatever its heading.
// The first rows cannot settle that, since a file may be sorted by it. So rows are kept apart by their labels,
// and joined again unless their prices prove to be those of different instruments.

const (
	maxLabels  = 6 // columns
	pathLabels = 2
	// A tentative label that has made this many streams is a quantity that began as blank or zero.
	maxTentativeStreams = 1000
)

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
// one of the columns that could be the price. Those that are blank, zero or a date so far come last.
func (l *priceTable) findLabels(s *sample, prices ...int) {
	l.labels, l.tentative = nil, nil
	for column := range min(l.width, evidenceColumns) {
		heading, first := l.title(column), s.rows[0].Cells[column]
		if l.hasRole(column) || !l.isFree(column) && text.IsNumber(first) || isPriceName(heading) {
			continue
		}
		isConstant := s.all(column, func(cell string) bool { return cell == first })
		switch {
		case namesInstruments(heading):
			l.labels = append(l.labels, column)
		case l.pair != absent && isTAQ(l.header): // its venues quote far apart before the open
		case !isConstant:
			isStamp := len(first) > 8 && text.IsStamp(first) && !text.IsDate(first)
			if (s.numbers[column] == nil || s.all(column, text.AllDigits)) && !isStamp &&
				l.splitsSample(s, column, prices) {
				l.labels = append(l.labels, column)
			}
		case slices.Contains(notPriceNames, simplify(heading)), tabular.IsFraction(first) && !text.IsDate(first):
		case strings.Trim(first, "0") == "", text.IsMissing(first), s.isLaterDate(first):
			l.tentative = append(l.tentative, column)
		case !text.IsDate(first) && (len(first) <= 8 || !text.IsStamp(first)):
			l.labels = append(l.labels, column)
		}
	}
	l.labels = append(l.labels, l.tentative...)
	l.labels = l.labels[:min(len(l.labels), maxLabels)]
}

// isLaterDate tells a contract's expiry from the rows' own trading day.
func (s *sample) isLaterDate(cell string) bool {
	const longWeekend = 5 * 24 * time.Hour
	at, ok := text.AnyStamp(cell)
	return ok && text.IsDate(cell) && at.Nanos > s.times[0]+int64(longWeekend)
}

var (
	pathSeparators = regexp.MustCompile(`[-_. ]+`)
	longNumber     = regexp.MustCompile(`\d{4}`)
)

// labelsOfPath returns what may tell the instruments of two files apart: the nearest folder that is no period,
// as in Siemens/2024/bars.csv, and the name with any code that it has, as in SH_600000_2024.csv.
func labelsOfPath(path string) [pathLabels]label {
	withoutPeriods := func(name string) string {
		return strings.Join(slices.DeleteFunc(pathSeparators.Split(name, -1), func(word string) bool {
			return periodAlone.MatchString(word) || len(word) <= 2 && text.AllDigits(word)
		}), "_")
	}
	labels := [pathLabels]label{{heading: "the folder"}, {heading: "the file's name"}}
	for _, folder := range slices.Backward(strings.Split(filepath.ToSlash(filepath.Dir(path)), "/")) {
		if name := folder[strings.IndexByte(folder, '=')+1:]; withoutPeriods(name) != "" {
			labels[0].value = tabular.Stem(name)
			break
		}
	}
	labels[1].value = pairOfPath(path).name
	if stem := tabular.Stem(path); tabular.DatasetName(path) == "" && longNumber.MatchString(stem) {
		labels[1].value = withoutPeriods(stem)
	}
	return labels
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
