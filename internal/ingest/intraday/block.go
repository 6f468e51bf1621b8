package intraday

import (
	"cmp"
	"encoding/binary"
	"math"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/store"
)

// The most ticks in a block. Merging holds one block of each sorted run, and
// rows that come out of order make many runs.
const (
	blockTicks         = 1024
	unsortedBlockTicks = 192
)

// block is where the spool keeps some ticks of one day, in order of time.
type block struct {
	first   int64 // the time of the first tick
	offset  int64
	open    float64 // of the first bar; 0 if it is not known
	date    store.Date
	size    uint16 // in bytes; a tick takes at most 36
	ticks   uint16
	atClose bool // bars stamped at the very end of the day, or at the start of a break
}

func compareBlocks(a, b block) int {
	return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(b.open, a.open))
}

// rawPrices, in place of a number of decimals, marks prices that are kept as their bits.
const rawPrices = 12

// encodeBlock appends ticks as differences from the tick before, which for
// prices with few decimals take a byte or two. It loses nothing.
func encodeBlock(out []byte, ticks []realized.Tick) []byte {
	for decimals := 0; ; decimals++ {
		if encoded, ok := encodeWith(out, ticks, decimals); ok {
			return encoded
		}
	}
}

// A tick is a byte of these flags, a byte for the move of its bid, and the
// fields that the flags announce. One that is left out is as it was.
const (
	longMove = 1 << iota // too far for its byte
	newGap
	newSpread
	newRest
)

func encodeWith(out []byte, ticks []realized.Tick, decimals int) ([]byte, bool) {
	scale := powersOfTen[decimals]
	code := func(price float64) (int64, bool) {
		if decimals == rawPrices {
			return int64(math.Float64bits(price)), true
		}
		units := int64(price*scale + 0.5)
		return units, float64(units)/scale == price
	}
	out = append(out, byte(decimals))
	var lastBid, lastGap, lastSpread int64
	var lastRest uint32
	lastTime := ticks[0].Time
	for i := range ticks {
		tick := &ticks[i]
		bid, ok := code(tick.Bid)
		ask := bid
		if ok && tick.Ask != tick.Bid {
			ask, ok = code(tick.Ask)
		}
		if !ok {
			return nil, false
		}
		move, gap, spread := bid-lastBid, tick.Time-lastTime, ask-bid
		head := len(out)
		out = append(out, 0, byte(move))
		if move != int64(int8(move)) {
			out = binary.AppendVarint(out, move)
			out[head] |= longMove
		}
		if gap != lastGap {
			out = binary.AppendVarint(out, gap)
			out[head] |= newGap
		}
		if spread != lastSpread {
			out = binary.AppendVarint(out, spread)
			out[head] |= newSpread
		}
		if tick.Rest != lastRest {
			out = binary.LittleEndian.AppendUint32(out, tick.Rest)
			out[head] |= newRest
		}
		lastTime, lastGap, lastBid, lastSpread, lastRest = tick.Time, gap, bid, spread, tick.Rest
	}
	return out, true
}

// decodeBlock fills ticks, the first of which has the given time.
func decodeBlock(ticks []realized.Tick, in []byte, time int64) {
	decimals, at := int(in[0]), 1
	varint := func() int64 {
		x, n := binary.Varint(in[at:])
		at += n
		return x
	}
	scale := powersOfTen[decimals]
	var gap, bid, spread int64
	var rest uint32
	for i := range ticks {
		head, move := in[at], int64(int8(in[at+1]))
		if at += 2; head != 0 {
			if head&longMove != 0 {
				move = varint()
			}
			if head&newGap != 0 {
				gap = varint()
			}
			if head&newSpread != 0 {
				spread = varint()
			}
			if head&newRest != 0 {
				rest = binary.LittleEndian.Uint32(in[at:])
				at += 4
			}
		}
		time, bid = time+gap, bid+move
		tick := &ticks[i]
		tick.Time, tick.Rest = time, rest
		if decimals == rawPrices {
			tick.Bid, tick.Ask = math.Float64frombits(uint64(bid)), math.Float64frombits(uint64(bid+spread))
			continue
		}
		tick.Bid = float64(bid) / scale
		if tick.Ask = tick.Bid; spread != 0 {
			tick.Ask = float64(bid+spread) / scale
		}
	}
}
