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
		table := rowsOf(source, &s)
		records, _, err := table.sample()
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
		found = err == nil && l.isIntraday(table, first, l.findColumns(first, &s) == nil)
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
func (l *priceTable) isIntraday(table rowSource, first *sample, hasPrices bool) bool {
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
		return l.vendor != "" || l.kind == bars && l.hasManyTimes(table)
	}
	// A daily table may have a day twice, and shuffled bars have few close neighbours.
	return 2*short > gaps || short >= 20 && hasPrices
}

// hasManyTimes reads on for several times of day, since a whole market's first bars all have one stamp.
func (l *priceTable) hasManyTimes(table rowSource) bool {
	const enough, mostRows = 5, 100_000
	times, rows := map[int64]bool{}, 0
	_ = table.eachCell(l, l.time, func(cell string) error { // a failure leaves too few
		at, ok := text.ParseTime(cell)
		if !l.hasTimeOfDay() {
			at, ok = text.AnyStamp(cell)
		}
		if ok {
			times[at.Nanos%int64(24*time.Hour)] = true
		}
		if rows++; rows == mostRows || len(times) == enough {
			return errEnough
		}
		return nil
	})
	return len(times) == enough
}
