package intraday

import (
	"errors"
	"path/filepath"
	"regexp"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

var (
	lobster     = format{vendor: "LOBSTER", calendar: realized.NYSE}
	lobsterName = regexp.MustCompile(`^(.+)_(\d{4}-\d\d-\d\d)_\d+_\d+_(message|orderbook)_\d+\.`)
)

// lobsterTable describes a file of LOBSTER's, whose name has its pair and date, or returns nil for another.
// A message is seconds since midnight, a type, an order's number, a size, dollars times 10,000 and a side.
func lobsterTable(path string, records []text.Record) (*priceTable, error) {
	name := lobsterName.FindStringSubmatch(filepath.Base(path))
	switch {
	case name == nil || len(records) == 0 || !records[0].HasNumber():
		return nil, nil
	case name[3] == "orderbook":
		return nil, auxiliaryFile{errors.New("LOBSTER's order book has no times; measure the message file beside it")}
	}
	l := newPriceTable()
	l.format = lobster
	l.name = pairName{name: name[1], certain: true}
	l.day = name[2]
	l.width = max(len(records[0].Cells), 6)
	l.time = 0
	l.inSeconds = true
	l.setPrices(trades, 4, 4)
	l.divisor = 1e4
	l.mark = text.Point
	l.others = []int{2, 3}
	isExecution := func(kind string) bool { return kind == "4" || kind == "5" } // of a visible or a hidden order
	l.rules = []codeRule{{1, isExecution, notATrade}}
	return l, nil
}
