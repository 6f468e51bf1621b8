package intraday

import (
	"fmt"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// exclusion is why a row's code keeps it from being a price.
type exclusion int

const (
	included exclusion = iota
	notATrade
	corrected
	irregular
	exclusions // how many there are
)

// codeRule drops the rows with some codes in a column.
type codeRule struct {
	column int
	keeps  func(code string) bool
	reason exclusion
}

func (l *priceTable) exclusionOf(cell func(column int) string) exclusion {
	for _, rule := range l.rules {
		if !rule.keeps(text.Trim(unquote(cell(rule.column)))) {
			return rule.reason
		}
	}
	return included
}

var (
	correctionNames = strings.Fields("corr trcorr correction tradecorrectionindicator")
	eventNames      = strings.Fields("action event eventtype msgtype messagetype")
	conditionNames  = strings.Fields("cond trscond salecondition conditions")
)

// addCleaningRules keeps the trades that were never corrected and were regular sales: rules T1 and T2
// of Barndorff-Nielsen, Hansen, Lunde and Shephard (2009), with the codes that R's highfrequency keeps.
func (l *priceTable) addCleaningRules() {
	if column := findName(l.header, correctionNames...); column != absent {
		keeps := func(code string) bool { return strings.Trim(code, "0.") == "" || text.IsMissing(code) }
		l.rules = append(l.rules, codeRule{column, keeps, corrected})
	}
	column := findName(l.header, conditionNames...)
	if column != absent && l.vendor == taq.vendor {
		// Regular (also * and 0 in old files), automatic, intermarket sweep, odd lot.
		keeps := func(code string) bool {
			return strings.Trim(code, " @*0EFI") == "" || text.IsMissing(code) && len(code) > 1
		}
		l.rules = append(l.rules, codeRule{column, keeps, irregular})
	}
	if column != absent && l.vendor == polygon.vendor {
		// Polygon's numbers for the same, and for a trade that is exempt from the trade-through rule.
		isIrregular := func(code string) bool { return !slices.Contains([]string{"0", "3", "14", "37", "41"}, code) }
		keeps := func(codes string) bool {
			return !slices.ContainsFunc(strings.FieldsFunc(codes, func(c rune) bool { return c < '0' || c > '9' }),
				isIrregular)
		}
		l.rules = append(l.rules, codeRule{column, keeps, irregular})
	}
}

// What happens to an order in a book, as vendors spell it.
var (
	orderEvents = strings.Fields("a add added new insert c cancel cancelled canceled d delete remove m modify amend " +
		"u update change replace r clear f fill n none")
	quoteEvents = strings.Fields("bid ask best_bid best_ask quote")
	tradeEvents = strings.Fields("t trade e execute executed execution match")
)

// eventColumn returns a column that says what happened to an order, so that a price in its row is
// mostly not one at which anything was traded.
func (l *priceTable) eventColumn(s *sample) int {
	if l.header == nil || l.vendor == taq.vendor {
		return absent
	}
	for column, heading := range l.header[:l.width] {
		orders, quotes, letters := 0, 0, 0
		isEvent := func(cell string) bool {
			if cell = strings.ToLower(cell); len(cell) == 1 {
				letters++
			}
			if slices.Contains(orderEvents, cell) {
				orders++
				return true
			}
			if slices.Contains(quoteEvents, cell) {
				quotes++
				return true
			}
			return slices.Contains(tradeEvents, cell)
		}
		// Single letters could be venues or conditions, so they need a heading or Add and Cancel to go by.
		isNamed := slices.Contains(eventNames, simplify(heading)) || tabular.IsOneOf(simplify(heading), "type op")
		lacks := func(code string) bool { return s.all(column, func(cell string) bool { return cell != code }) }
		// Bid and ask alone are the sides of trades.
		if s.all(column, isEvent) && (orders > 0 || quotes > 0 && quotes < len(s.rows)) &&
			(letters == 0 || isNamed || !lacks("A") && !lacks("C") && lacks("N")) {
			return column
		}
	}
	return absent
}

func isTradeEvent(code string) bool { return slices.Contains(tradeEvents, strings.ToLower(code)) }

// applyEvents keeps the prices of orders from passing for those of trades. It measures the best quotes
// where the rows have them, and else the trades alone.
func (l *priceTable) applyEvents(first *sample, s *Settings) error {
	events := l.eventColumn(first)
	bid, ask := l.orNamed(absent, bidNames), l.orNamed(absent, askNames)
	if events != absent && (bid == absent || ask == absent) {
		bid, ask = first.findQuote(l.bid)
	}
	hasQuotes := bid != absent && ask != absent && s.Columns["price"] == ""
	switch {
	case hasQuotes && (events != absent || l.hasEventHeading(first)):
		l.setPrices(quotes, bid, ask)
	case hasQuotes && first.liesOutside(l.bid, bid, ask):
		return fmt.Errorf("%s mostly lies outside the bid and the ask, as the prices of orders do; "+
			"choose the quotes with %s, or the price with %s", l.heading(l.bid),
			adviseColumns("bid", l.reference(bid), "ask", l.reference(ask)), l.advise("price", l.bid))
	case events == absent:
	case !strings.HasPrefix(simplify(l.header[l.bid]), "mid"): // a mid-quote is a price after any event
		l.rules = append(l.rules, codeRule{events, isTradeEvent, notATrade})
	}
	return nil
}

// hasEventHeading reports whether a column is headed as what happened, and varies, in codes of whatever kind.
func (l *priceTable) hasEventHeading(s *sample) bool {
	column := findName(l.header[:min(len(l.header), l.width)], eventNames...)
	return column != absent && !s.all(column, func(cell string) bool { return cell == s.rows[0].Cells[column] })
}

// liesOutside reports whether a price is mostly below the bid or above the ask, by more than their spread.
func (s *sample) liesOutside(price, bid, ask int) bool {
	prices, bids, asks := s.series(price), s.series(bid), s.series(ask)
	outside := 0
	for i := range min(len(prices), len(bids), len(asks)) {
		spread := asks[i] - bids[i]
		isOutside := prices[i] < bids[i]-spread || prices[i] > asks[i]+spread
		outside += lists.OneIf(isOutside && bids[i] > 0 && prices[i] > 0)
	}
	return len(prices) >= fewestRows && 2*outside > len(prices)
}
