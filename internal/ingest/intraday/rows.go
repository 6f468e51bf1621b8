package intraday

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// rowReader turns the cells of rows into ticks.
type rowReader struct {
	*priceTable
	stamps text.StampReader
	out    *collector

	naming           []int     // the columns of the pair and the labels
	names            []string  // their cells in the last row
	named            *stream   // that row's
	excluded         exclusion // likewise
	key              []byte
	lastBid, lastAsk float64
	readers          []*rowReader // one for each of the instruments
}

func newRowReader(l *priceTable, out *collector) *rowReader {
	r := &rowReader{priceTable: l, stamps: l.newStampReader(), out: out, naming: l.naming(),
		names: make([]string, len(l.naming())), lastBid: math.NaN(), lastAsk: math.NaN()}
	for _, one := range l.instruments {
		r.readers = append(r.readers, newRowReader(l.forInstrument(one), out))
	}
	return r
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
	return r.readAt(at, func(column int) string { return cells[column] },
		func(column int) (float64, error) { return r.price(unquote(cells[column]), column) },
		func(hash uint32, column int) uint32 { return hashText(hash, unquote(cells[column])) })
}

// readAt passes on a row of text or of typed values, given the ways to spell, to parse and to hash a cell.
func (r *rowReader) readAt(at text.Stamp, cell func(column int) string, price func(column int) (float64, error),
	hash func(hash uint32, column int) uint32) error {
	if r.readers != nil {
		return r.readInstruments(at, cell, price)
	}
	bid, err := price(r.bid)
	ask := bid
	if err == nil && r.ask != r.bid {
		ask, err = price(r.ask)
	}
	if err == nil {
		err = r.selectStream(cell)
	}
	open := 0.0
	if err == nil && r.named.keepsOpens {
		openBid, bidErr := price(r.openBid)
		openAsk, askErr := price(r.openAsk)
		open = midOpen(openBid, openAsk)
		err = cmp.Or(bidErr, askErr)
	}
	if err != nil {
		return err
	}
	if r.excluded = r.exclusionOf(cell); r.excluded != included {
		r.out.exclude(r.named, r.excluded)
		return nil
	}
	var rest uint32
	for _, column := range r.others {
		rest = hash(rest, column)
	}
	r.add(r.named, at, bid/r.divisor, ask/r.divisor, open, rest)
	return nil
}

// readInstruments passes on a row of several instruments, or nothing if one of its prices fails.
func (r *rowReader) readInstruments(at text.Stamp, cell func(int) string, price func(int) (float64, error)) error {
	for _, one := range r.instruments {
		for _, column := range one.prices {
			if column == absent {
				continue
			}
			if _, err := price(column); err != nil {
				return err
			}
		}
	}
	for _, one := range r.readers {
		if err := one.readAt(at, cell, price, nil); err != nil {
			return err
		}
	}
	return nil
}

// midOpen returns 0 unless both sides are prices.
func midOpen(bid, ask float64) float64 {
	if bid > 0 && ask > 0 {
		return bid/2 + ask/2
	}
	return 0
}

func (l *priceTable) stampOf(stamps *text.StampReader, cells []string) (text.Stamp, bool) {
	switch {
	case l.inSeconds:
		midnight, isDate := stamps.Split(l.day, "0:00")
		seconds, ok := parsePrice(cells[l.time], text.Point)
		return text.Stamp{Nanos: midnight.Nanos + int64(math.Round(seconds*1e9))}, isDate && ok && seconds >= 0 &&
			seconds < 86400
	case l.day != "":
		return stamps.Split(l.day, unquote(cells[l.time]))
	case l.date == absent:
		return stamps.Whole(unquote(cells[l.time]))
	}
	return stamps.Split(unquote(cells[l.date]), unquote(cells[l.time]))
}

func (l *priceTable) stampError(cells []string) error {
	spelled := cells[l.time]
	if l.date != absent {
		spelled = cells[l.date] + " " + spelled
	}
	if text.IsStamp(spelled) && l.order != "" {
		return fmt.Errorf("%.60q is not a date in the order %s; see date_order", spelled, l.order)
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

// selectStream finds the stream that a row's pair and labels name.
func (r *rowReader) selectStream(cell func(column int) string) error {
	if r.tentative != nil && len(r.out.streams) >= maxTentativeStreams {
		isTentative := func(column int) bool { return slices.Contains(r.tentative, column) }
		r.naming = slices.DeleteFunc(slices.Clone(r.naming), isTentative)
		r.names = r.names[:len(r.naming)]
		r.tentative = nil
		r.named = nil
	}
	isSame := r.named != nil
	for i, column := range r.naming {
		if name := cell(column); name != r.names[i] {
			r.names[i], isSame = name, false
		}
	}
	if isSame {
		return nil
	}
	r.key = r.key[:0]
	for _, name := range r.names {
		r.key = append(append(r.key, name...), 0)
	}
	r.key = append(r.key, r.name.name...)
	if r.named = r.out.streams[string(r.key)]; r.named == nil {
		name := streamName{pairName: r.name}
		for i, column := range r.naming {
			value := strings.Clone(text.Trim(unquote(r.names[i])))
			switch {
			case column == r.pair && value == "":
				return errors.New("the row names no pair")
			case column == r.pair:
				name.pairName = pairName{pairOfCell(value), true}
			case !text.IsMissing(value):
				name.labels[i] = label{r.title(column), value}
			}
		}
		r.named = r.out.open(string(r.key), name)
		r.named.cells = strings.Split(string(r.key), "\x00")
	}
	copy(r.names, r.named.cells) // which outlast the row's memory
	return nil
}

func (r *rowReader) add(s *stream, at text.Stamp, bid, ask, open float64, rest uint32) {
	if r.omitsUnchanged && r.ask != r.bid {
		bid, ask = r.carry(bid, ask)
	}
	r.out.add(s, at, bid, ask, open, rest)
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
