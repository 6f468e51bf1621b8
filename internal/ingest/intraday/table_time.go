package intraday

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// findTime places the stamp: in one column, or as a date and a time of day.
func (l *priceTable) findTime(rows []text.Record) error {
	rows = spread(rows, 50)
	holds := func(test func(string) bool) func(int) bool {
		return func(column int) bool { return most(rows, func(cells []string) bool { return test(cells[column]) }) }
	}
	isDate := func(cell string) bool { _, ok := text.ParseDate(cell); return ok }
	isSpelled := func(cell string) bool { return text.IsStamp(cell) && !text.IsNumber(cell) }
	hasColons := func(cell string) bool { _, ok := text.ParseTime(cell); return ok && strings.Contains(cell, ":") }
	isTimeOfDay := func(cell string) bool {
		_, isFraction := text.ParseDayFraction(cell)
		return hasColons(cell) || isFraction || cell != "" && text.AllDigits(cell) && (len(cell) <= 6 || len(cell) == 9 && cell < "240000000")
	}

	// A column that the user gave is the only candidate; else headings come before content.
	candidates := func(given int, names []string) []int {
		if given != absent {
			return []int{given}
		}
		var columns []int
		for _, name := range names {
			if column := findName(l.header[:min(l.width, len(l.header))], name); column != absent {
				columns = append(columns, column)
			}
		}
		return columns
	}
	all := make([]int, l.width)
	for column := range all {
		all[column] = column
	}
	first := func(named []int, test func(string) bool, given int, unnamed func(string) bool) int {
		if at := slices.IndexFunc(named, holds(test)); at >= 0 {
			return named[at]
		}
		if given != absent {
			return absent
		}
		return slices.IndexFunc(all, holds(unnamed))
	}

	date := first(candidates(l.date, dateNames), text.IsStamp, l.date, isDate)
	times := slices.DeleteFunc(candidates(l.time, timeNames), func(column int) bool { return column == date && l.time == absent })
	timeOfDay := first(times, isTimeOfDay, l.time, hasColons)
	if date != absent && timeOfDay != absent && timeOfDay != date {
		l.date, l.time = date, timeOfDay
		return nil
	}
	if l.time == absent && l.date != absent {
		l.time = l.date
	}
	whole := first(candidates(l.time, timeNames), text.IsStamp, l.time, isSpelled)
	if whole == absent && l.time == absent && (l.header == nil || isIndexName(l.header[0])) && holds(text.IsStamp)(0) {
		whole = 0
	}
	if whole == 0 && l.time == absent && l.header == nil && text.AllDigits(rows[0].Cells[0]) {
		// The number of a trade can pass for seconds since 1970, beside its time in milliseconds.
		for _, column := range all {
			if cell := rows[0].Cells[column]; len(cell) >= 13 && len(cell) > len(rows[0].Cells[whole]) && text.AllDigits(cell) && holds(text.IsStamp)(column) {
				whole = column
			}
		}
	}
	switch {
	case whole != absent:
		l.date, l.time = absent, whole
		return nil
	case l.time != absent:
		return fmt.Errorf("%s holds %q, which is not a date with a time", l.heading(l.time), rows[0].Cells[l.time])
	case timeOfDay != absent:
		return fmt.Errorf("%s holds times of day, and no column holds their date; name it as columns.date", l.heading(timeOfDay))
	}
	return errors.New("no column holds a date and a time; name it as columns.time")
}

// spread returns at most n of the rows, evenly spaced.
func spread(rows []text.Record, n int) []text.Record {
	if len(rows) <= n {
		return rows
	}
	chosen := make([]text.Record, n)
	for i := range chosen {
		chosen[i] = rows[i*len(rows)/n]
	}
	return chosen
}

// findTimeDigits settles whether a time of day such as 930 is 09:30 or 00:09:30.
func (l *priceTable) findTimeDigits(rows []text.Record) {
	longest := 0
	for _, row := range rows {
		if cell := row.Cells[l.time]; l.date != absent && text.AllDigits(cell) {
			longest = max(longest, len(cell))
		}
	}
	for _, digits := range []int{9, 6, 4} {
		if longest > 1 && longest <= digits {
			l.timeDigits = digits
		}
	}
}
