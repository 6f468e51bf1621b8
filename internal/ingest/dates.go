package ingest

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

var errNoDates = errors.New("no column holds dates; a daily table needs one, spelled like 2024-01-31 (`columns: {date: HEADER}` names it)")

func notADate(cell string) string {
	if cell == "" {
		return "the row has no date"
	}
	return quote(cell) + " is not a date; write dates like 2024-01-31"
}

// readDates returns the day of each row.
func (r *tableReader) readDates(f *frame, c *store.Column) ([]store.Date, error) {
	if c.Kind == store.Day || c.Kind == store.Timestamp {
		return r.typedDates(f, c)
	}
	dates := make([]store.Date, c.Len())
	var open []openDate
	numbered := !mostly(c, isDate)
	for row := range dates {
		cell := cellText(c, row)
		if row > 0 && c.Kind == store.Text && cell == c.Texts[row-1] && len(open) == 0 {
			dates[row] = dates[row-1]
			continue
		}
		spelled, ok := text.ParseDate(cell)
		switch {
		case ok && spelled.NeedsOrder():
			open = append(open, openDate{spelled, row})
		case ok:
			dates[row], ok = spelled.In(text.YMD)
		case numbered:
			dates[row], ok = dateOfNumber(cell)
		}
		if !ok {
			return nil, r.rowError(f, row, "%s", notADate(cell))
		}
	}
	if numbered {
		r.notef("the dates are numbers: %s is read as %s", cellText(c, 0), dates[0])
	}
	if len(open) == 0 {
		return dates, nil
	}
	order, err := r.settleOrder(f, c, open)
	for _, date := range open {
		dates[date.row], _ = date.In(order)
	}
	return dates, err
}

func (r *tableReader) typedDates(f *frame, c *store.Column) ([]store.Date, error) {
	zone := time.UTC
	if c.Zone != "" {
		var err error
		if zone, err = realized.LoadZone(c.Zone); err != nil {
			return nil, r.errorf(0, "column %s: %w", quote(c.Name), err)
		}
	}
	earliest, latest := dayOf(1600, 1, 1), dayOf(2999, 12, 31)
	dates := make([]store.Date, c.Len())
	for row, value := range c.Ints {
		dates[row] = store.Date(value)
		if c.Kind == store.Timestamp {
			dates[row] = store.DateOf(time.Unix(0, value).In(zone))
		}
		if isNull(c, row) || dates[row] < earliest || dates[row] > latest {
			return nil, r.rowError(f, row, "%s", notADate(""))
		}
	}
	return dates, nil
}

func dayOf(year, month, day int) store.Date {
	return store.DateOf(time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC))
}

// dateOfNumber reads Excel's serial number of a day from 1970 to 2099, or Unix
// time in seconds down to nanoseconds. The ranges do not overlap.
func dateOfNumber(cell string) (store.Date, bool) {
	const serialOf1970, serialOf2100 = 25569, 73051
	const earliestSecond, latestSecond = 1e8, 4.1e9
	value, ok := text.ParseNumber(strings.Replace(cell, ",", ".", 1), text.Point)
	if ok && value >= serialOf1970 && value < serialOf2100 {
		return store.Date(int(value) - serialOf1970), true
	}
	for _, perSecond := range []float64{1, 1e3, 1e6, 1e9} {
		if seconds := math.Round(value / perSecond); ok && seconds >= earliestSecond && seconds < latestSecond {
			return store.DateOf(time.Unix(int64(seconds), 0).UTC()), true
		}
	}
	return store.NoDate, false
}

// openDate is a date such as 01/02/2024, whose order only its column can tell.
type openDate struct {
	text.Date
	row int
}

// reading is how a column of open dates fares under one order.
type reading struct {
	order  text.Order
	fails  int // the first row that is no date, or -1
	days   []store.Date
	travel int // days from each row to the next, summed
}

func readAs(order text.Order, open []openDate) reading {
	result := reading{order: order, fails: -1}
	for i, date := range open {
		day, ok := date.In(order)
		if !ok {
			result.fails = date.row
			break
		}
		if result.days = append(result.days, day); i > 0 {
			step := int(day - result.days[i-1])
			result.travel += max(step, -step)
		}
	}
	return result
}

// settleOrder returns the one order under which every date is a date.
func (r *tableReader) settleOrder(f *frame, c *store.Column, open []openDate) (text.Order, error) {
	if order := text.Order(r.entry.dateOrder); order != "" {
		if row := readAs(order, open).fails; row >= 0 {
			return "", r.rowError(f, row, "%s is not a date under `date_order: %s`", quote(cellText(c, row)), order)
		}
		return order, nil
	}
	all := []reading{readAs(text.DMY, open), readAs(text.MDY, open), readAs(text.YMD, open)}
	valid := slices.DeleteFunc(slices.Clone(all), func(one reading) bool { return one.fails >= 0 })
	if len(valid) == 0 {
		early, late := min(all[0].fails, all[1].fails), max(all[0].fails, all[1].fails)
		return "", r.rowError(f, late, "%s cannot have day and month in the same order as %s on %s; write dates like 2024-01-31",
			quote(cellText(c, late)), quote(cellText(c, early)), f.place(early))
	}
	// With two-digit years, 13/01/24 is also a day of 2013. But a table in
	// which the year changes with every row is not a daily one.
	if last := len(valid) - 1; last > 0 && valid[last].order == text.YMD {
		const clearly = 4
		least := min(valid[0].travel, valid[last-1].travel)
		switch {
		case valid[last].travel > clearly*least:
			valid = valid[:last]
		case least > clearly*valid[last].travel:
			valid = valid[last:]
		}
	}
	first := open[0].row
	if slices.ContainsFunc(valid, func(one reading) bool { return !slices.Equal(one.days, valid[0].days) }) {
		var choices []string
		for _, one := range valid {
			choices = append(choices, fmt.Sprintf("`date_order: %s`", one.order))
		}
		return "", r.rowError(f, first, "dates such as %s are ambiguous: no row shows which number is the day; set %s",
			quote(cellText(c, first)), strings.Join(choices, " or "))
	}
	r.notef("the date order is %s: %s is %s", valid[0].order, cellText(c, first), valid[0].days[0])
	return valid[0].order, nil
}
