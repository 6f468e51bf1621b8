package intraday

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// rowReader turns the cells of rows into ticks.
type rowReader struct {
	*priceTable
	stamps text.StampReader
	out    *collector

	pairCell         string
	lastBid, lastAsk float64
}

func newRowReader(l *priceTable, out *collector) *rowReader {
	return &rowReader{priceTable: l, stamps: l.newStampReader(), out: out, lastBid: math.NaN(), lastAsk: math.NaN()}
}

func (l *priceTable) newStampReader() text.StampReader {
	return text.StampReader{Order: l.order, TimeDigits: l.timeDigits}
}

// read passes on one row, or nothing if it fails.
func (r *rowReader) read(cells []string) error {
	at, ok := r.stampOf(&r.stamps, cells)
	if !ok {
		return r.stampError(cells)
	}
	bid, err := r.price(cells[r.bid], r.bid)
	ask := bid
	if err == nil && r.ask != r.bid {
		ask, err = r.price(cells[r.ask], r.ask)
	}
	if err == nil && r.pair != absent {
		err = r.setPair(cells[r.pair])
	}
	if err != nil {
		return err
	}
	var rest uint32
	for _, column := range r.others {
		rest = hashText(rest, unquote(cells[column]))
	}
	r.add(at, bid, ask, rest)
	return nil
}

func (l *priceTable) stampOf(stamps *text.StampReader, cells []string) (text.Stamp, bool) {
	if l.date == absent {
		return stamps.Whole(unquote(cells[l.time]))
	}
	return stamps.Split(unquote(cells[l.date]), unquote(cells[l.time]))
}

func (r *rowReader) stampError(cells []string) error {
	spelled := cells[r.time]
	if r.date != absent {
		spelled = cells[r.date] + " " + spelled
	}
	if text.IsStamp(spelled) && r.order != "" {
		return fmt.Errorf("%.60q is not a date in the order %s; see date_order", spelled, r.order)
	}
	return fmt.Errorf("%.60q is not a date and time", spelled)
}

// price returns NaN for a cell that is marked as missing.
func (r *rowReader) price(cell string, column int) (float64, error) {
	price, ok := parsePrice(cell, r.mark)
	switch {
	case ok:
		return price, nil
	case text.IsMissing(cell):
		return math.NaN(), nil
	}
	return 0, fmt.Errorf("%.60q in %s is not a number with a decimal %s", cell, r.heading(column), r.mark)
}

func (r *rowReader) setPair(cell string) error {
	if cell == r.pairCell && cell != "" {
		return nil
	}
	name := text.Trim(unquote(cell))
	if name == "" {
		return errors.New("the row names no pair")
	}
	r.pairCell = strings.Clone(cell)
	r.out.selectCell(name)
	return nil
}

func (r *rowReader) add(at text.Stamp, bid, ask float64, rest uint32) {
	if r.carries && r.ask != r.bid {
		bid, ask = r.carry(bid, ask)
	}
	r.out.add(at, bid, ask, rest)
}

// carry completes a quote of which only one side changed.
func (r *rowReader) carry(bid, ask float64) (float64, float64) {
	if math.IsNaN(bid) && math.IsNaN(ask) {
		return bid, ask
	}
	if !math.IsNaN(bid) {
		r.lastBid = bid
	}
	if !math.IsNaN(ask) {
		r.lastAsk = ask
	}
	return r.lastBid, r.lastAsk
}

// unquote takes off the quotes that R and others put around all text.
func unquote(cell string) string {
	if n := len(cell); n >= 2 && cell[0] == '"' && cell[n-1] == '"' {
		return cell[1 : n-1]
	}
	return cell
}

// hashText adds a cell to a hash, in the manner of FNV-1a. Spaces do not count.
func hashText(hash uint32, cell string) uint32 {
	const prime = 16777619
	for i := range len(cell) {
		if cell[i] != ' ' {
			hash = (hash ^ uint32(cell[i])) * prime
		}
	}
	return (hash ^ 0xff) * prime
}
