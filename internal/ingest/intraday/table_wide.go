package intraday

import (
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// everyColumn stands in columns for all those of a wide table.
const everyColumn = "*"

// findSideBySide fills l.instruments if a row holds several instruments: a column for each, or a set of
// columns, as from yfinance.
func (l *priceTable) findSideBySide(s *sample, given map[string]string) {
	isAsked := given["close"] == everyColumn || given["price"] == everyColumn
	if l.header == nil || l.pair != absent || l.kind != "" {
		return
	}
	var columns []int
	for column := range l.width {
		if l.isFree(column) && column >= evidenceColumns {
			s.numbers[column] = s.parseColumn(column)
		}
		if l.isFree(column) && s.numbers[column] != nil {
			columns = append(columns, column)
		}
	}
	if !isAsked && len(columns) < 2 {
		return
	}
	if l.findSets(s, columns) || !isAsked && !l.areTickers(s, columns) {
		return
	}
	k := trades
	if given["close"] != "" || !isAsked && s.areWholeMinutes() {
		k = bars
	}
	for _, column := range columns {
		l.addInstrument(l.header[column], k, [4]int{column, column, absent, absent})
	}
}

// addInstrument adds an instrument with its bid, ask, and their opens. The first one stands for the table.
func (l *priceTable) addInstrument(name string, k kind, prices [4]int) {
	if l.instruments == nil {
		l.labels = nil
		l.setPrices(k, prices[0], prices[1])
		l.openBid, l.openAsk = prices[2], prices[3]
	}
	l.instruments = append(l.instruments, instrumentColumns{pairName{pairOfCell(name), true}, prices})
}

// instrumentColumns is one of the instruments in a row.
type instrumentColumns struct {
	name   pairName
	prices [4]int // the columns of the bid, the ask, and their opens
}

// forInstrument returns the table as if it held one of its instruments alone.
func (l *priceTable) forInstrument(one instrumentColumns) *priceTable {
	alone := *l
	alone.instruments = nil
	alone.name = one.name
	alone.bid, alone.ask = one.prices[0], one.prices[1]
	alone.openBid, alone.openAsk = one.prices[2], one.prices[3]
	return &alone
}

// areTickers reports whether columns are spelled as tickers are, and hold the prices of different
// instruments.
func (l *priceTable) areTickers(s *sample, columns []int) bool {
	const few = 3
	for _, column := range columns {
		name := l.header[column]
		isPrice := isPriceName(name) && len(name) > 2 && (name != "OPEN" || len(columns) < few)
		if isPrice || name != strings.ToUpper(name) && !currencyPair.MatchString(strings.ToUpper(name)) ||
			strings.ContainsFunc(name, func(c rune) bool { return c > '~' }) {
			return false
		}
	}
	columns = slices.DeleteFunc(slices.Clone(columns), func(column int) bool { return s.profile(column).N == 0 })
	for _, column := range columns {
		if p := s.profile(column); p.Step >= largestPriceStep || p.Negative > 0 || s.isCounter(column) ||
			len(columns) <= few && s.hasDecimals(column) != s.hasDecimals(columns[0]) {
			return false
		}
	}
	_, isBar := s.findBar()
	return len(columns) > 1 && !isBar && s.areApart(columns)
}

// areApart reports whether most columns are other instruments than the one before them.
func (s *sample) areApart(columns []int) bool {
	tied := 0
	for i := 1; i < len(columns); i++ {
		if evidence.AreTied(s.series(columns[i-1]), s.series(columns[i])) {
			tied++
		}
	}
	return 2*tied < len(columns)-1
}

// findSets looks for headings that cross instruments with fields, among which one instrument's prices
// can be found.
func (l *priceTable) findSets(s *sample, columns []int) bool {
	crossings := tabular.Crossings(append(slices.Clone(l.heads), l.header[:l.width]), columns, l.dateColumn())
	slices.SortStableFunc(crossings, func(a, b tabular.Crossing) int {
		return b.Lead(isPriceName) - a.Lead(isPriceName)
	})
	for _, c := range crossings {
		at := map[tabular.Heading]int{}
		fields := map[int]string{}
		for i, h := range c.Headings {
			at[h] = columns[i]
			fields[columns[i]] = h.Field
		}
		model := l.pricesOfFullest(s, c, columns)
		if model == nil || model.kind != bars && c.Lead(isPriceName) <= 0 {
			continue
		}
		wide := *l
		var leads []int
		for _, pair := range c.Pairs {
			prices := [4]int{model.bid, model.ask, model.openBid, model.openAsk}
			isWhole := true
			for i, column := range prices {
				if column != absent && isWhole {
					prices[i], isWhole = at[tabular.Heading{Pair: pair, Field: fields[column]}]
				}
			}
			if isWhole {
				wide.addInstrument(pair, model.kind, prices)
				leads = append(leads, prices[0])
			}
		}
		// The levels of an order book are headed like this too, as are a broker's bid and ask bars.
		if len(leads) == len(c.Pairs) && (c.Stated || !c.Split || s.areApart(leads)) {
			*l = wide
			return true
		}
	}
	return false
}

// pricesOfFullest finds the prices among the columns of the instrument with the most values, or returns nil.
func (l *priceTable) pricesOfFullest(s *sample, c tabular.Crossing, columns []int) *priceTable {
	values := map[string]int{}
	fullest := c.Pairs[0]
	for i, h := range c.Headings {
		if values[h.Pair] += s.profile(columns[i]).N; values[h.Pair] > values[fullest] {
			fullest = h.Pair
		}
	}
	alone, own := *l, *s
	alone.header = make([]string, l.width)
	own.numbers = make([][]float64, l.width)
	own.profiles = map[int]evidence.Profile{}
	for i, h := range c.Headings {
		if h.Pair == fullest {
			alone.header[columns[i]] = h.Field
			own.numbers[columns[i]] = s.numbers[columns[i]]
		}
	}
	if alone.findPrices(&own) != nil {
		return nil
	}
	return &alone
}

// levelsAbove returns the last few records before the rows that are as wide as those.
func levelsAbove(records []text.Record, width int) (levels [][]string) {
	const most = 3
	for _, record := range records[max(len(records)-most, 0):] {
		if cells := record.Cells; filledWidth(cells) > 1 && filledWidth(cells) <= width {
			levels = append(levels, append(slices.Clone(cells), make([]string, width)...)[:width])
		}
	}
	return levels
}
