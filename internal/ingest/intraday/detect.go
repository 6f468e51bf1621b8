package intraday

import (
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/tabular"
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
		if l, _ := lobsterTable(source.Path, records); l != nil {
			found = true
			return errEnough
		}
		l, first, err := findRows(source.Path, records, &s)
		if errors.Is(err, errNoRows) || errors.Is(err, errNotPrices) {
			return nil
		}
		found = err == nil && l.isIntraday(first, l.findColumns(first, &s) == nil)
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
// Without prices that were found, they must lie within an hour.
func (l *priceTable) isIntraday(first *sample, hasPrices bool) bool {
	if slices.ContainsFunc(l.header, func(heading string) bool { return strings.HasPrefix(simplify(heading), "rv") }) {
		return false
	}
	near := 12 * time.Hour
	if !hasPrices {
		near = time.Hour
	}
	latest := map[string]int64{}
	gaps, short := 0, 0
	for i, row := range first.rows {
		name := nameOf(row, l.naming())
		if last, ok := latest[name]; ok && last < first.times[i] {
			if gaps++; first.times[i]-last <= int64(near) {
				short++
			}
		}
		latest[name] = first.times[i]
	}
	if gaps == 0 {
		return l.vendor != ""
	}
	// A daily table may have a day twice, and shuffled bars have few close neighbours.
	return 2*short > gaps || short >= 20 && hasPrices
}
