package intraday

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// Detect reports whether the first table of some files holds bars or ticks rather than one row a day.
// It reads only the start, and answers false for what it cannot read.
func Detect(files []tabular.File, s Settings) (found bool) {
	judge := func(source tabular.Source) error {
		if found = isBi5(source.Path); found {
			return errEnough
		}
		records, _, err := rowsOf(source, &s).sample()
		if err != nil {
			return nil
		}
		l, rows, err := findColumns(records, &s)
		if errors.Is(err, errNoRows) || errors.Is(err, errNotPrices) {
			return nil
		}
		found = err == nil && l.isIntraday(rows)
		return errEnough
	}
	for _, file := range files {
		if file.Each(judge) != nil {
			break
		}
	}
	return found
}

// isIntraday reports whether a table has no daily variance, and either has a
// vendor's layout or has times of one pair that lie within half a day.
func (l *priceTable) isIntraday(rows []text.Record) bool {
	if slices.ContainsFunc(l.header, func(heading string) bool { return strings.HasPrefix(simplify(heading), "rv") }) {
		return false
	}
	l.findTimeDigits(rows)
	stamps := l.newStampReader()
	times := map[string][]int64{}
	for _, row := range rows {
		for _, stamps.Order = range []text.Order{text.DMY, text.MDY} {
			if at, ok := l.stampOf(&stamps, row.Cells); ok {
				pair := ""
				if l.pair != absent {
					pair = row.Cells[l.pair]
				}
				times[pair] = append(times[pair], at.Nanos)
				break
			}
		}
	}
	gaps, short := 0, 0
	for _, nanos := range times {
		slices.Sort(nanos)
		nanos = slices.Compact(nanos)
		for i := 1; i < len(nanos); i++ {
			if gaps++; nanos[i]-nanos[i-1] <= int64(12*time.Hour) {
				short++
			}
		}
	}
	if gaps == 0 {
		return l.vendor != ""
	}
	// A daily table may have a day twice, and shuffled bars have few close neighbours.
	return 2*short > gaps || short >= 20
}
