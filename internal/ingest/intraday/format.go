package intraday

import (
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// format is what is known of a vendor's files beyond their columns.
type format struct {
	vendor         string     // empty for a table of no known make
	calendar       string     // the trading day of the vendor's market
	usualClock     string     // what its zoneless stamps mean as a rule
	usualOrder     text.Order // of its dates
	omitsUnchanged bool       // an empty bid or ask is one that has not changed
}

var (
	histData   = format{vendor: "HistData", calendar: realized.FX}
	dukascopy  = format{vendor: "Dukascopy", calendar: realized.FX, usualClock: "UTC", usualOrder: text.DMY}
	trueFX     = format{vendor: "TrueFX", calendar: realized.FX, usualClock: "UTC"}
	metaTrader = format{vendor: "MetaTrader", calendar: realized.FX, usualClock: "metatrader", omitsUnchanged: true}
	binance    = format{vendor: "Binance", calendar: realized.UTC}
	polygon    = format{vendor: "Polygon", calendar: realized.NYSE}
	taq        = format{vendor: "TAQ", calendar: realized.NYSE}
)

// recognize tells the vendor from a table's header, or from the shape of its rows.
func recognize(l *priceTable, rows []text.Record) format {
	if l.header == nil {
		return recognizeBare(l, rows)
	}
	has := func(names ...string) bool { return findName(l.header, names...) != absent }
	date := rows[0].Cells[l.dateColumn()]
	var f format
	switch {
	case has("tickvol", "flags") && l.date != absent:
		f = metaTrader
	case has("closetime") && has("opentime") && has("ignore", "takerbuyvolume"):
		f = binance
	case has("siptimestamp") && has("tape"): // of shares; its other markets have other hours and codes
		f = polygon
	case isTAQ(l.header):
		f = taq
	case has("gmttime", "localtime", "askvolume") && hasShape(date, "00.00.0000"),
		has("timestamp") && has("askprice") && has("bidprice") && l.pair == absent && l.ask < l.bid:
		f = dukascopy
	}
	return f
}

func recognizeBare(l *priceTable, rows []text.Record) format {
	date := rows[0].Cells[l.dateColumn()]
	noVolume := most(rows, func(cells []string) bool { return cells[l.width-1] == "0" })
	switch {
	case l.pair == 0 && l.width == 4 && l.kind == quotes && hasShape(date, "00000000 00:"):
		return trueFX
	case hasShape(date, "00000000 000000") && noVolume:
		return histData
	case hasShape(date, "0000.00.00") && l.kind == bars && l.date != absent && l.width == 7 && noVolume:
		return histData
	case hasShape(date, "0000.00.00") && l.kind == bars:
		return metaTrader
	case l.width == 12 && l.kind == bars && text.AllDigits(date), isBinanceTrade(l, rows[0].Cells):
		return binance
	}
	return format{}
}

func isTAQ(header []string) bool {
	has := func(names ...string) bool { return findName(header, names...) != absent }
	return has("ex", "exchange") && has("ofr", "bidsiz", "cond", "corr", "salecondition") ||
		has("symroot", "trscond", "trcorr") || has("cond") && has("corr")
}

// isBinanceTrade recognizes a trade's number, its price and size, more numbers, the time and flags.
func isBinanceTrade(l *priceTable, cells []string) bool {
	return l.header == nil && (l.time == 4 || l.time == 5) && l.time+1 < l.width && text.AllDigits(cells[0]) &&
		slices.Contains([]string{"true", "false"}, strings.ToLower(cells[l.time+1]))
}

// hasShape reports whether a cell begins like shape, in which 0 is any digit.
func hasShape(cell, shape string) bool {
	if len(cell) < len(shape) {
		return false
	}
	for i := range len(shape) {
		if cell[i] != shape[i] && (shape[i] != '0' || !text.IsDigit(cell[i])) {
			return false
		}
	}
	return true
}
