package intraday

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// Detect reports whether a file, or a folder's first table, holds bars or
// ticks rather than one row a day. It reads only the start, and answers false
// for what it cannot read.
func Detect(path string, s Settings) bool {
	found := false
	_ = walkFiles(path, func(file inputFile) error {
		return file.eachPart(func(p part) error {
			if found = isBi5(p.path); found {
				return errEnough
			}
			records, _, err := p.source(&s).sample()
			if err != nil {
				return nil
			}
			l, rows, err := findLayout(records, &s)
			if errors.Is(err, errNoRows) || errors.Is(err, errNotPrices) {
				return nil
			}
			found = err == nil && l.isIntraday(rows)
			return errEnough
		})
	})
	return found
}

// isIntraday reports whether a table has no daily variance, and either has a
// vendor's layout or has times of one pair that lie within half a day.
func (l *layout) isIntraday(rows []text.Record) bool {
	if slices.ContainsFunc(l.header, func(heading string) bool { return strings.HasPrefix(simplify(heading), "rv") }) {
		return false
	}
	l.findTimeDigits(rows)
	stamps := l.newStampReader()
	times := map[string][]int64{}
	for _, row := range rows {
		for _, stamps.order = range []text.Order{text.DMY, text.MDY} {
			if at, ok := l.stampOf(&stamps, row.Cells); ok {
				pair := ""
				if l.pair != absent {
					pair = row.Cells[l.pair]
				}
				times[pair] = append(times[pair], at.nanos)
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
