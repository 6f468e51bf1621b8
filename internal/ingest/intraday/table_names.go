package intraday

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/tabular"
)

// Headings as simplify leaves them, the preferred ones first.
var (
	timeNames = strings.Fields("datetime timestamp dt time timem gmttime localtime opentime utc timeutc datetimeutc " +
		"timestamputc tsevent ts t transacttime tradetime ratedatetime unix epoch date zeit uhrzeit heure hora")
	dateNames  = strings.Fields("date day tradedate dtyyyymmdd datum fecha data")
	pairNames  = strings.Fields("pair symbol ticker symroot sym instrument currencypair")
	closeNames = strings.Fields("close closeprice closelast schluss schlusskurs clôture cierre")
	priceNames = strings.Fields("price tradeprice mid midprice midquote kurs preis prix precio")
	lastNames  = strings.Fields("last lastprice px rate")
	bidNames   = strings.Fields("bid bidprice bidpx bestbid bestbidprice ratebid bidpx00")
	askNames   = strings.Fields("ask askprice askpx bestask bestaskprice rateask askpx00 ofr offer offerprice")
	openNames  = strings.Fields("open openprice o")

	notPriceNames = strings.Fields("volume size rv spread flags")
)

var logHeading = regexp.MustCompile(`(?i)^(log|ln)([_. (]|p$|price|close|mid)`)

// priceChoice is the headings that can give a price, and those of the open that goes with it.
type priceChoice struct {
	kind             kind
	bid, ask         []string
	openBid, openAsk []string
}

// priceChoices are in order of preference.
var priceChoices = []priceChoice{
	{bars, closeNames, closeNames, openNames, openNames},
	{bars, []string{"adjclose"}, []string{"adjclose"}, []string{"adjopen"}, []string{"adjopen"}},
	{bars, []string{"midclose"}, []string{"midclose"}, []string{"midopen"}, []string{"midopen"}},
	{bars, []string{"bidclose", "closebid", "bidc"}, []string{"askclose", "closeask", "askc"},
		[]string{"bidopen", "openbid", "bido"}, []string{"askopen", "openask", "asko"}},
	{trades, priceNames, priceNames, openNames, openNames},
	{quotes, bidNames, askNames, nil, nil},
	{trades, lastNames, lastNames, openNames, openNames},
	{bars, []string{"c"}, []string{"c"}, openNames, openNames},
}

// simplify keeps a heading's letters and digits, in lower case, up to a remark in brackets.
func simplify(heading string) string { return strings.ReplaceAll(tabular.Normalize(heading), "_", "") }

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

func isPriceName(heading string) bool {
	name := simplify(heading)
	return slices.ContainsFunc(priceChoices, func(c priceChoice) bool {
		return slices.Contains(c.bid, name) || slices.Contains(c.ask, name) || slices.Contains(c.openBid, name)
	})
}

// orNamed returns a column that is known, or else the free one with the first of some names.
func (l *priceTable) orNamed(column int, names []string) int {
	if column == absent {
		if column = findName(l.header, names...); column != absent && !l.isFree(column) {
			return absent
		}
	}
	return column
}

// findNamedPrices takes the first of priceChoices that the header has and whose values move, or else the
// first that it has. It refuses one whose values contradict it.
func (l *priceTable) findNamedPrices(s *sample, bar evidence.Bar, isBar bool) error {
	var chosen *priceChoice
	for i, choice := range priceChoices {
		bid, ask := l.orNamed(absent, choice.bid), l.orNamed(absent, choice.ask)
		if bid == absent || ask == absent || s.numbers[bid] == nil && choice.bid[0] == "c" {
			continue
		}
		// Snapshots of a market carry yesterday's close, or zero, beside the last price.
		moves := !math.IsNaN(s.profile(bid).Step)
		isFlatBar := chosen != nil && isBar && bar.Close == findName(l.header, chosen.bid...)
		if chosen == nil || moves && len(s.single) >= fewestRows && !isFlatBar {
			chosen = &priceChoices[i]
		}
		if moves {
			break
		}
	}
	if chosen == nil {
		return nil
	}
	bid, ask := l.orNamed(absent, chosen.bid), l.orNamed(absent, chosen.ask)
	if twin := findName(l.header[bid+1:], simplify(l.header[bid])); twin != absent {
		return fmt.Errorf("columns %d and %d are both headed %q; choose one, as in %s", bid+1, bid+twin+2,
			l.header[bid],
			adviseColumns(chosen.kind.role(), strconv.Itoa(bid+1)))
	}
	named := evidence.Bar{Open: l.orNamed(absent, chosen.openBid), High: findName(l.header, "high"),
		Low: findName(l.header, "low"), Close: bid}
	hasRange := named.High != absent && named.Low != absent
	l.setPrices(chosen.kind, bid, ask)
	if chosen.kind == trades && (hasRange || isBar && bar.Close == bid && s.areWholeMinutes()) {
		l.kind = bars
	}
	if open := l.orNamed(absent, chosen.openAsk); l.kind == bars && l.openBid == absent && named.Open != absent &&
		open != absent && s.areNear(bid, named.Open, 0.5) {
		l.openBid, l.openAsk = named.Open, open
	}
	doubt := l.doubt(s, named, isBar && bar.Close == named.Open)
	if doubt == "" {
		return nil
	}
	advice := l.advise(l.kind.role(), bid)
	if isBar {
		advice = l.advise("close", bar.Close)
	}
	return fmt.Errorf("%s %s; say which column is the price, as in %s, and which is the pair if there are several",
		l.heading(bid), doubt, advice)
}

// doubt says how the values contradict the heading of the price, or returns "". named is the bar that
// the headings give, and openMayClose says that by the values its open is a bar's close.
func (l *priceTable) doubt(s *sample, named evidence.Bar, openMayClose bool) string {
	isFilled := func(column int) bool {
		return column != absent && slices.ContainsFunc(s.numbers[column], func(x float64) bool { return x > 0 })
	}
	isWholeBar := isFilled(named.Open) && isFilled(named.High) && isFilled(named.Low) &&
		slices.Contains(closeNames, simplify(l.header[l.bid]))
	switch p := s.profile(l.bid); {
	case len(s.single) < fewestRows:
	case p.Step > 2*largestPriceStep && p.Spread > largestPriceStep && p.Roughness > 1,
		l.ask == l.bid && evidence.Alternates(s.series(l.bid)):
		return "leaps from row to row, as a size does or as the prices of several instruments do"
	case l.ask != l.bid && s.share(l.bid, l.ask, func(b, a float64) bool { return a < 3*b && b < 3*a }) < 0.5:
		return "is nowhere near " + l.heading(l.ask)
	case isWholeBar && p.N > 0 && !s.encloses(named):
		return "and the open do not lie between the high and the low"
	case openMayClose && evidence.OpenFollowsClose(s.series(l.bid), s.series(named.Open)):
		return "follows the last row's " + l.headings([]int{named.Open}) + ", as an open would"
	}
	return ""
}
