package intraday

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// Headings as simplify leaves them, the preferred ones first.
var (
	timeNames = strings.Fields("datetime timestamp dt time timem gmttime localtime opentime utc timeutc datetimeutc " +
		"timestamputc tsevent ts t transacttime tradetime ratedatetime unix epoch date zeit uhrzeit heure hora")
	dateNames  = strings.Fields("date day tradedate dtyyyymmdd datum fecha data")
	pairNames  = strings.Fields("pair symbol ticker symroot sym instrument currencypair")
	closeNames = strings.Fields("close closeprice closelast midclose adjclose schluss schlusskurs clôture cierre")
	priceNames = strings.Fields("price tradeprice mid midprice midquote kurs preis prix precio")
	lastNames  = strings.Fields("last lastprice px rate")
	bidNames   = strings.Fields("bid bidprice bidpx bestbid bestbidprice ratebid bidpx00")
	askNames   = strings.Fields("ask askprice askpx bestask bestaskprice rateask askpx00 ofr offer offerprice")
)

// priceChoices are the columns that can give a price, in order of preference.
var priceChoices = []struct {
	bid, ask []string
	kind     kind
}{
	{closeNames, closeNames, bars},
	{[]string{"bidclose", "closebid", "bidc"}, []string{"askclose", "closeask", "askc"}, bars},
	{priceNames, priceNames, trades},
	{bidNames, askNames, quotes},
	{lastNames, lastNames, trades},
	{[]string{"c"}, []string{"c"}, bars},
}

// simplify keeps a heading's letters and digits, in lower case, up to a remark in brackets.
func simplify(heading string) string {
	if at := strings.IndexAny(heading, "(["); at > 0 {
		heading = heading[:at]
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// findName returns the column with the first of names that a header has.
func findName(header []string, names ...string) int {
	column, rank := absent, len(names)
	for i, heading := range header {
		if r := slices.Index(names, simplify(heading)); r >= 0 && r < rank {
			column, rank = i, r
		}
	}
	return column
}

func isIndexName(heading string) bool {
	return slices.Contains([]string{"", "index", "unnamed0", "indexlevel0"}, simplify(heading))
}

// namesPrice reports whether a heading is one of prices, or one that the user gave.
func namesPrice(heading string, s *Settings) bool {
	name := simplify(heading)
	for _, given := range s.Columns {
		if name != "" && name == simplify(given) {
			return true
		}
	}
	return slices.Contains(slices.Concat(closeNames, priceNames, lastNames, bidNames, askNames), name)
}

func (l *priceTable) findNamedPrices(rows []text.Record) error {
	if l.pair == absent {
		l.pair = findName(l.header, pairNames...)
	}
	if l.kind == quotes && l.bid == absent {
		l.bid = findName(l.header, bidNames...)
	}
	if l.kind == quotes && l.ask == absent {
		l.ask = findName(l.header, askNames...)
	}
	if l.kind != "" {
		return l.checkGivenPrices()
	}
	hasRange := findName(l.header, "high") != absent && findName(l.header, "low") != absent
	for _, choice := range priceChoices {
		bid, ask := findName(l.header, choice.bid...), findName(l.header, choice.ask...)
		if bid == absent || ask == absent {
			continue
		}
		if l.bid, l.ask, l.kind = bid, ask, choice.kind; hasRange && choice.kind == trades {
			l.kind = bars
		}
		if twin := findName(l.header[bid+1:], simplify(l.header[bid])); twin != absent {
			return fmt.Errorf("columns %d and %d are both headed %q; give the number of one as columns.price or columns.close",
				bid+1, bid+twin+2, l.header[bid])
		}
		return nil
	}
	var numeric []int
	for column := range l.width {
		taken := column == l.time || column == l.date || column == l.pair || isIndexName(l.header[column])
		if !taken && most(rows, func(cells []string) bool { return text.IsNumber(cells[column]) }) {
			numeric = append(numeric, column)
		}
	}
	if len(numeric) != 1 || findName(l.header, "volume", "size", "rv") == numeric[0] {
		return fmt.Errorf("no column is headed price, close, or bid and ask; name one of %q as columns.price or columns.close, "+
			"or two as columns.bid and columns.ask", l.header[:min(l.width, 20)])
	}
	l.bid, l.ask, l.kind = numeric[0], numeric[0], trades
	return nil
}

func (l *priceTable) checkGivenPrices() error {
	if l.bid == absent || l.ask == absent {
		return fmt.Errorf("quotes need both columns.bid and columns.ask; to use one side alone, give it as columns.price")
	}
	return nil
}
