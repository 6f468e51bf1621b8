package intraday

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// findMark settles the decimal mark from the prices of the first rows.
func (l *priceTable) findMark(rows []text.Record, delimiter text.Delimiter, given string) error {
	l.mark = text.Point
	if given != "" {
		if given == text.Comma.String() {
			l.mark = text.Comma
		}
		return nil
	}
	doubtful := "" // a price such as 1,234
	for _, row := range rows {
		if row.Line < l.firstLine || len(row.Cells) < l.width || !isRow(row) {
			continue
		}
		for column, cell := range row.Cells {
			_, asPoint := text.ParseNumber(cell, text.Point)
			_, asComma := text.ParseNumber(cell, text.Comma)
			switch {
			case column == l.time || column == l.date ||
				slices.ContainsFunc(l.rules, func(r codeRule) bool { return r.column == column }):
			case asPoint && !asComma:
				return nil
			case asComma && !asPoint:
				l.mark = text.Comma
				return nil
			case asComma && (column == l.bid || column == l.ask) && strings.Contains(cell, ","):
				doubtful = cell
			}
		}
	}
	switch {
	case doubtful != "" && delimiter == ';':
		l.mark = text.Comma
	case doubtful != "":
		return fmt.Errorf("the comma in %q may be a decimal mark or may separate thousands; "+
			"set decimal to comma or point, as in %s", doubtful, advise("decimal", "comma"))
	}
	return nil
}

// errEnough ends a scan that has seen what it came for.
var errEnough = errors.New("enough was read")

// findOrder settles the order of day and month, reading as far into the table
// as that takes.
func (l *priceTable) findOrder(t rowSource, rows []text.Record, given string) error {
	dateOf := func(cell string) (text.Date, bool) {
		date, _ := text.CutStamp(cell)
		return text.ParseStampDate(date)
	}
	example := rows[0].Cells[l.dateColumn()]
	if l.order = text.Order(given); given == "" {
		l.order = l.usualOrder
	}
	if date, ok := dateOf(example); l.order != "" || !ok || !date.NeedsOrder() {
		return nil
	}

	type span struct{ first, last store.Date }
	possible := map[text.Order]*span{text.DMY: nil, text.MDY: nil, text.YMD: nil}
	err := t.eachCell(l, l.dateColumn(), func(cell string) error {
		date, ok := dateOf(cell)
		if !ok || !date.NeedsOrder() {
			return nil
		}
		for order, seen := range possible {
			switch day, ok := date.In(order); {
			case !ok && len(possible) > 1:
				delete(possible, order)
			case seen == nil:
				possible[order] = &span{day, day}
			default:
				seen.first, seen.last = min(seen.first, day), max(seen.last, day)
			}
		}
		if len(possible) == 1 {
			return errEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errEnough) {
		return err
	}
	// With two digits for the year, 13/01/19 could be in 2013 or in 2019. The
	// wrong reading makes years of consecutive days.
	if ymd := possible[text.YMD]; ymd != nil {
		const year = 365
		length := func(s *span) store.Date { return s.last - s.first }
		shortest := length(ymd)
		for _, seen := range possible {
			shortest = min(shortest, length(seen))
		}
		maps.DeleteFunc(possible, func(_ text.Order, seen *span) bool { return length(seen) >= shortest+year })
	}
	if len(possible) > 1 {
		return fmt.Errorf("no date in the file shows which number of %q is the day; "+
			"set date_order to dmy, mdy or ymd, as in %s", example, advise("date_order", "mdy"))
	}
	for l.order = range possible {
	}
	return nil
}
