package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// ErrNoDates is the error for a table without a column of dates.
var ErrNoDates = errors.New("no column holds dates, spelled like 2024-01-31")

// Excel counts days from the end of 1899.
const serialOf1970, serialOf2100 = 25569, 73051

func isSerialDay(serial float64) bool { return serial >= serialOf1970 && serial < serialOf2100 }

func notADate(cell string) string {
	if cell == "" {
		return "the row has no date"
	}
	return Quote(cell) + " is not a date; write dates like 2024-01-31"
}

// Dates returns the day of each row.
func (t *Table) Dates(c *columnar.Column) ([]store.Date, error) {
	t.noteSkipped() // by now the caller has settled what the header is
	if c.Kind == columnar.Day || c.Kind == columnar.Timestamp {
		return t.typedDates(c)
	}
	dates := make([]store.Date, c.Len())
	var open []openDate
	numbered := !Mostly(c, text.IsDate)
	for row := range dates {
		cell := CellText(c, row)
		if row > 0 && c.Kind == columnar.Text && cell == c.Texts[row-1] && len(open) == 0 {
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
			return nil, t.RowError(row, "%s", notADate(cell))
		}
	}
	if numbered {
		t.Notef("the dates are numbers: %s is read as %s", CellText(c, 0), dates[0])
	}
	if len(open) > 0 {
		order, err := t.settleOrder(c, open)
		if err != nil {
			return nil, err
		}
		for _, date := range open {
			dates[date.row], _ = date.In(order)
		}
	}
	return t.unswap(dates), nil
}

// unswap mends what a program of another country did on opening the table: it took the day for the
// month wherever it could, up to the 12th. The rows then jump to and fro, and are in order once mended.
func (t *Table) unswap(dates []store.Date) []store.Date {
	const fewestTurns, clearly = 6, 10
	asWritten := turns(dates)
	if asWritten < fewestTurns {
		return dates
	}
	mended, example := slices.Clone(dates), 0
	for row, date := range dates {
		if year, month, day := date.Time().Date(); day <= 12 && day != int(month) {
			mended[row] = dayOf(year, day, int(month))
			example = row
		}
	}
	if clearly*turns(mended) >= asWritten {
		return dates
	}
	t.Warnf("dates up to the 12th have day and month swapped, as the order of the rows shows; they are swapped "+
		"back, so %s on %s is read as %s", dates[example], t.Place(example), mended[example])
	return mended
}

// turns counts how often dates change from rising to falling, or back.
func turns(dates []store.Date) (count int) {
	direction := 0
	for i := 1; i < len(dates); i++ {
		if next := cmp.Compare(dates[i], dates[i-1]); next != 0 {
			if next == -direction {
				count++
			}
			direction = next
		}
	}
	return count
}

func (t *Table) typedDates(c *columnar.Column) ([]store.Date, error) {
	zone := time.UTC
	if c.Zone != "" {
		var err error
		if zone, err = realized.LoadZone(c.Zone); err != nil {
			return nil, t.errorAt(0, "column %s: %w", Quote(c.Name), err)
		}
	}
	earliest, latest := dayOf(1600, 1, 1), dayOf(2999, 12, 31)
	dates := make([]store.Date, c.Len())
	for row, value := range c.Ints {
		dates[row] = store.Date(value)
		if c.Kind == columnar.Timestamp {
			dates[row] = store.DateOf(time.Unix(0, value).In(zone))
		}
		if isNull(c, row) || dates[row] < earliest || dates[row] > latest {
			return nil, t.RowError(row, "%s", notADate(""))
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
	value, ok := text.ParseNumber(strings.Replace(cell, ",", ".", 1), text.Point)
	if ok && isSerialDay(value) {
		return store.Date(int(value) - serialOf1970), true
	}
	if nanos, isUnix := text.EpochNanos(int64(math.Round(min(value, 9e18))), 0); ok && isUnix {
		return store.DateOf(time.Unix(0, nanos).Round(time.Second).UTC()), true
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
func (t *Table) settleOrder(c *columnar.Column, open []openDate) (text.Order, error) {
	if order := text.Order(t.options.DateOrder); order != "" {
		if row := readAs(order, open).fails; row >= 0 {
			return "", t.RowError(row, "%s is not a date under `date_order: %s`",
				Quote(CellText(c, row)), order)
		}
		return order, nil
	}
	all := []reading{readAs(text.DMY, open), readAs(text.MDY, open), readAs(text.YMD, open)}
	valid := slices.DeleteFunc(slices.Clone(all), func(one reading) bool { return one.fails >= 0 })
	if len(valid) == 0 {
		early, late := min(all[0].fails, all[1].fails), max(all[0].fails, all[1].fails)
		return "", t.RowError(late, "%s cannot have day and month in the same order as %s on %s; "+
			"write dates like 2024-01-31", Quote(CellText(c, late)), Quote(CellText(c, early)), t.Place(early))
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
		return "", t.RowError(first, "dates such as %s are ambiguous: no row shows which number is the day; %s",
			Quote(CellText(c, first)), t.advice("set "+strings.Join(choices, " or "), "write dates like 2024-01-31"))
	}
	t.Notef("the date order is %s: %s is %s", valid[0].order, CellText(c, first), valid[0].days[0])
	return valid[0].order, nil
}

// HoldsDates reports whether a column is meant to hold dates.
func HoldsDates(c *columnar.Column) bool {
	return c.Kind == columnar.Day || c.Kind == columnar.Timestamp || Mostly(c, text.IsDate) || Mostly(c, isUnixMidnight)
}

// ParseBound reads the value of from or to.
func ParseBound(text string) (*store.Date, error) {
	t, err := time.Parse("2006-1-2", text)
	if err != nil {
		return nil, fmt.Errorf("must be a date such as 2012-01-31, not %q", text)
	}
	return new(store.DateOf(t)), nil
}

// isUnixMidnight tells a day in Unix time, as exchanges of coins write it, from any other large number.
func isUnixMidnight(cell string) bool {
	if len(cell) > 19 || !text.AllDigits(cell) {
		return false
	}
	nanos, ok := text.EpochNanos(text.DigitsValue(cell), 0)
	return ok && nanos%int64(24*time.Hour) == 0
}
