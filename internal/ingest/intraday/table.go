package intraday

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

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

// role returns the key of columns that gives one price of this kind.
func (k kind) role() string {
	if k == bars {
		return "close"
	}
	return "price"
}

// absent is the place of a column that a file does not have.
const absent = -1

// noColumn is the value of columns.pair which says that all rows are of one instrument.
const noColumn = "none"

// priceTable says where a table keeps its times and prices, and how it spells them.
type priceTable struct {
	format
	kind kind
	name pairName // of rows that name none

	header    []string   // nil when there is none
	heads     [][]string // the rows around it, which may be further levels of it
	firstLine int        // of the first row
	width     int        // the cells of a row, less any empty ones at its end

	time             int // a whole stamp, or the time of day when there is a date or a day
	date             int
	day              string // the date in the path, for a table that has none
	pair             int
	labels           []int
	tentative        []int // among the labels
	bid, ask         int   // equal when a row has one price
	openBid, openAsk int   // of a bar
	others           []int // the columns that tell two ticks at one time and price apart
	rules            []codeRule
	instruments      []instrumentColumns // if a row has several instruments

	order      text.Order
	mark       text.Mark
	divisor    float64 // of prices
	timeDigits int
	inSeconds  bool           // the time of day counts them from midnight
	zone       *time.Location // that a heading names
}

func newPriceTable() *priceTable {
	return &priceTable{time: absent, date: absent, pair: absent, bid: absent, ask: absent,
		openBid: absent, openAsk: absent, divisor: 1}
}

var (
	errNoRows    = errors.New("it has no rows")
	errNotPrices = errors.New("it does not hold bars or ticks: no row has a date, a time and a price; " +
		"write times like 2024-01-31 09:30:00")
)

// findRows places the header, the time and the instruments, from a table's first records.
func findRows(path string, records []text.Record, s *Settings) (*priceTable, *sample, error) {
	isKnown := func(heading string) bool { return isPriceName(heading) || s.gives(heading) }
	if n := len(records); n == 0 || !slices.ContainsFunc(records, text.Record.HasNumber) &&
		(n == 1 || slices.ContainsFunc(records[n-1].Cells, isKnown)) {
		return nil, nil, errNoRows
	}
	header, firstRow := tabular.FindHeader(records, tabular.Options{Known: isKnown})
	rows := records[max(firstRow, 0):]
	if firstRow < 0 || !slices.ContainsFunc(rows, isRow) {
		return nil, nil, errNotPrices
	}
	l := newPriceTable()
	l.name = pairOfPath(path)
	l.firstLine, l.width = rows[0].Line, filledWidth(rows[0].Cells)
	if header != nil {
		header = fitHeader(header, records[:firstRow], rows[0].Cells)
		l.header = header
		l.width = max(filledWidth(header), min(len(header), l.width))
		l.heads = levelsAbove(records[:firstRow], l.width)
		if last := records[firstRow-1].Cells; len(l.heads) > 1 && filledWidth(last) == 1 {
			header[0] = last[0] // pandas puts the name of its index below the levels
		}
	}
	rows = slices.Clone(rows[:min(len(rows), evidenceRows)])
	rows = slices.DeleteFunc(rows, func(r text.Record) bool { return len(r.Cells) < l.width })
	some := slices.DeleteFunc(slices.Clone(evenlySpaced(rows, 24)), func(r text.Record) bool { return !isRow(r) })
	if len(some) == 0 {
		return nil, nil, fmt.Errorf("the rows have fewer cells than the header's %d", l.width)
	}
	if err := l.takeGiven(s.Columns); err != nil {
		return nil, nil, err
	}
	if err := l.findTime(some, path); err != nil {
		return nil, nil, err
	}
	l.findTimeDigits(records[firstRow:])
	// Damaged rows at the top must fail as they would further down, and not pass for a title.
	for _, above := range slices.Backward(records[:firstRow]) {
		if len(above.Cells) < l.width || text.CountDigits(above.Cells[l.dateColumn()]) == 0 {
			break
		}
		l.firstLine = above.Line
	}
	isSingle := strings.EqualFold(s.Columns["pair"], noColumn)
	if l.pair == absent && !isSingle {
		l.findPair(some)
	}
	first := l.newSample(rows)
	if len(first.rows) == 0 {
		return nil, nil, fault.At(path, rows[0].Line, "%w", l.stampError(rows[0].Cells))
	}
	if s.Columns["pair"] == "" {
		l.findLabels(first, first.numeric()...)
	}
	first.chooseSingle(l.naming())
	return l, first, nil
}

// fitHeader widens a header that has fewer cells than the first row, unless decimal commas may have
// split that row's numbers.
func fitHeader(header []string, above []text.Record, first []string) []string {
	width := filledWidth(first)
	if width <= len(header) {
		return header
	}
	// A merged cell at the header's end spans the columns of another level.
	isLevel := func(r text.Record) bool { return filledWidth(r.Cells) == width && !isRow(r) }
	time := findName(header, timeNames...)
	isAligned := time != absent && text.IsStamp(first[time]) && !text.IsNumber(first[time])
	switch {
	case slices.ContainsFunc(above, isLevel), isAligned && slices.ContainsFunc(first, tabular.IsFraction):
		return append(header, make([]string, width-len(header))...)
	case width == len(header)+1 && !isAligned: // R leaves its row names without a heading
		return append([]string{""}, header...)
	}
	return header
}

// findColumns places the prices, and what else goes with them.
func (l *priceTable) findColumns(first *sample, s *Settings) error {
	if l.kind == "" && isBinanceTrade(l, first.rows[0].Cells) {
		l.setPrices(trades, 1, 1)
	}
	if l.findSideBySide(first, s.Columns); l.instruments != nil {
		return l.findZone(first, s)
	}
	if err := l.findPrices(first); err != nil {
		return err
	}
	if l.header != nil && logHeading.MatchString(l.header[l.bid]) && !s.gives(l.header[l.bid]) {
		return fmt.Errorf("%s is headed as a log, and measures need the prices themselves; if it holds those, write %s",
			l.heading(l.bid), l.advise(l.kind.role(), l.bid))
	}
	l.format = recognize(l, first.rows)
	if l.header != nil && currencyPair.MatchString(strings.ToUpper(l.header[l.bid])) {
		l.name = pairName{pairOfCell(l.header[l.bid]), true}
	}
	if l.kind == trades {
		if err := l.applyEvents(first, s); err != nil {
			return err
		}
	}
	if l.kind == trades && valueOr(s.clean, true) {
		l.addCleaningRules()
	}
	if len(l.labels) > 0 {
		l.findLabels(first, l.bid)
	}
	for column := range l.width {
		if l.kind != bars && l.isFree(column) {
			l.others = append(l.others, column)
		}
	}
	return l.findZone(first, s)
}

// findPair places a column that is headed as the pair, or holds currency pairs, or comes before a bare time.
func (l *priceTable) findPair(rows []text.Record) {
	l.pair = findName(l.header, pairNames...)
	for column := 0; column < l.width && l.pair == absent; column++ {
		cell := rows[0].Cells[column]
		leadsRow := l.header == nil && column == 0 && l.isFree(0) && cell != "" && !text.IsNumber(cell)
		if leadsRow || len(cell) >= 6 && currencyPair.MatchString(strings.ToUpper(cell)) {
			l.pair = column
		}
	}
}

// naming returns the columns whose cells say which stream a row belongs to.
func (l *priceTable) naming() []int {
	if l.pair == absent {
		return l.labels
	}
	return append(slices.Clone(l.labels), l.pair)
}

func (l *priceTable) hasRole(column int) bool {
	return slices.Contains([]int{l.time, l.date, l.pair, l.bid, l.ask, l.openBid, l.openAsk}, column)
}

// isFree reports whether a column has no role yet, and does not number the rows.
func (l *priceTable) isFree(column int) bool {
	isNamed := func(level []string) bool { return column > 0 && !isIndexName(level[column]) }
	return !l.hasRole(column) &&
		(l.header == nil || !isIndexName(l.header[column]) || slices.ContainsFunc(l.heads, isNamed))
}

// isRow reports whether a record has a date, a time or both, and a number besides.
func isRow(r text.Record) bool {
	for i, cell := range r.Cells {
		if text.IsStamp(cell) || text.IsTimeOfDay(cell) {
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
		if !ok || heading == everyColumn && (name == "close" || name == "price") ||
			name == "pair" && strings.EqualFold(heading, noColumn) {
			continue
		}
		column := slices.IndexFunc(l.header, func(h string) bool { return strings.EqualFold(h, heading) })
		if number, err := strconv.Atoi(heading); column == absent && err == nil && number >= 1 {
			column = number - 1
		}
		switch {
		case (column == absent || column >= l.width) && l.header == nil:
			return fmt.Errorf("columns.%s: the file has no header, so give a number from 1 to %d, not %q", name,
				l.width, heading)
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
			l.setPrices(trades, column, column)
		case "close":
			l.setPrices(bars, column, column)
		case "open":
			l.openBid, l.openAsk = column, column
		case "bid":
			l.bid, l.kind = column, quotes
		case "ask":
			l.ask, l.kind = column, quotes
		}
	}
	return nil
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
