package intraday

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// kind is what the rows of a file are.
type kind string

const (
	bars   kind = "bars"
	trades kind = "trades"
	quotes kind = "quotes"
)

// absent is the place of a column that a file does not have.
const absent = -1

// priceTable says where a table keeps its times and prices, and how it spells them.
type priceTable struct {
	format
	kind kind

	header    []string // nil when there is none
	firstLine int      // of the first row
	width     int      // the cells of a row, less any empty ones at its end

	time     int // a whole stamp, or the time of day when there is a date
	date     int
	pair     int
	bid, ask int   // equal when a row has one price
	others   []int // the columns that tell two ticks at one time and price apart

	order      text.Order
	mark       text.Mark
	timeDigits int
}

var (
	errNoRows    = errors.New("it has no rows")
	errNotPrices = errors.New("it does not hold bars or ticks: no row has a date, a time and a price")
)

// findColumns describes a table from a table's first records.
func findColumns(records []text.Record, s *Settings) (*priceTable, []text.Record, error) {
	l := &priceTable{time: absent, date: absent, pair: absent, bid: absent, ask: absent}
	isKnown := func(heading string) bool { return namesPrice(heading, s) }
	if n := len(records); n == 0 || !slices.ContainsFunc(records, text.Record.HasNumber) &&
		(n == 1 || slices.ContainsFunc(records[n-1].Cells, isKnown)) {
		return nil, nil, errNoRows
	}
	header, firstRow := tabular.FindHeader(records, tabular.Options{Known: isKnown})
	rows := records[max(firstRow, 0):]
	if firstRow < 0 || !slices.ContainsFunc(rows, isRow) {
		return nil, nil, errNotPrices
	}
	l.firstLine, l.width = rows[0].Line, filledWidth(rows[0].Cells)
	if header != nil {
		if l.width == len(header)+1 { // R leaves its row names without a heading
			header = append([]string{""}, header...)
		}
		l.header, l.width = header, filledWidth(header)
	}
	rows = slices.DeleteFunc(slices.Clone(rows), func(r text.Record) bool { return len(r.Cells) < l.width || !isRow(r) })
	if len(rows) == 0 {
		return nil, nil, fmt.Errorf("the rows have fewer cells than the header's %d", l.width)
	}
	if err := l.takeGiven(s.Columns); err != nil {
		return nil, nil, err
	}
	if err := l.findTime(rows); err != nil {
		return nil, nil, err
	}
	findPrices := l.findNamedPrices
	if header == nil {
		findPrices = l.findBarePrices
	}
	if err := findPrices(rows); err != nil {
		return nil, nil, err
	}
	for column := range l.width {
		isIndex := header != nil && isIndexName(header[column])
		if l.kind != bars && !isIndex && !slices.Contains([]int{l.time, l.date, l.pair, l.bid, l.ask}, column) {
			l.others = append(l.others, column)
		}
	}
	l.format = recognize(l, rows)
	// Damaged rows at the top must fail as they would further down, and not pass for a title.
	for _, above := range slices.Backward(records[:firstRow]) {
		if len(above.Cells) < l.width || text.CountDigits(above.Cells[l.dateColumn()]) == 0 {
			break
		}
		l.firstLine = above.Line
	}
	return l, rows, nil
}

// isRow reports whether a record has a date or a stamp, and a number besides.
func isRow(r text.Record) bool {
	for i, cell := range r.Cells {
		if text.IsStamp(cell) {
			return slices.ContainsFunc(r.Cells[:i], text.IsNumber) || slices.ContainsFunc(r.Cells[i+1:], text.IsNumber)
		}
	}
	return false
}

func filledWidth(cells []string) int {
	n := len(cells)
	for n > 0 && cells[n-1] == "" {
		n--
	}
	return n
}

// takeGiven places the columns that the user named, by heading or by number.
func (l *priceTable) takeGiven(given map[string]string) error {
	for _, name := range ColumnNames() {
		heading, ok := given[name]
		if !ok {
			continue
		}
		column := slices.IndexFunc(l.header, func(h string) bool { return strings.EqualFold(h, heading) })
		if number, err := strconv.Atoi(heading); column == absent && err == nil && number >= 1 {
			column = number - 1
		}
		switch {
		case (column == absent || column >= l.width) && l.header == nil:
			return fmt.Errorf("columns.%s: the file has no header, so give a number from 1 to %d, not %q", name, l.width, heading)
		case column == absent || column >= l.width:
			return fmt.Errorf("columns.%s: there is no column %q; %s", name, heading, fault.Suggest(heading, l.header))
		}
		switch name {
		case "date":
			l.date = column
		case "time":
			l.time = column
		case "pair":
			l.pair = column
		case "price":
			l.bid, l.ask, l.kind = column, column, trades
		case "close":
			l.bid, l.ask, l.kind = column, column, bars
		case "bid":
			l.bid, l.kind = column, quotes
		case "ask":
			l.ask, l.kind = column, quotes
		}
	}
	return nil
}

// heading names a column in a message.
func (l *priceTable) heading(column int) string {
	if l.header == nil || l.header[column] == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return fmt.Sprintf("column %q", l.header[column])
}

// dateColumn returns the column that holds the date, with or without the time.
func (l *priceTable) dateColumn() int {
	if l.date != absent {
		return l.date
	}
	return l.time
}

// most reports whether a test holds for over half of the rows.
func most(rows []text.Record, test func(cells []string) bool) bool {
	passed := 0
	for _, row := range rows {
		if test(row.Cells) {
			passed++
		}
	}
	return 2*passed > len(rows)
}
