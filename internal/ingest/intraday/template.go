package intraday

import (
	"encoding/binary"
	"strings"
	"unsafe"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// Programs write row after row that differ only in some digits. A template is
// such a row with those digits left open. Testing a line against it, eight
// bytes at a time, does the work of splitting and checking, and the numbers
// then come from known places. All else, the date included, must match exactly.
// BenchmarkLines shows what that saves.
type template struct {
	length int // with the line's end
	words  []templateWord

	base             text.Stamp // the stamp when the open digits are zero
	clock            clockDigits
	time             []digitRun // a count since 1970, or a fraction of a second
	bid, ask         priceRuns  // ask has no runs when a row has one price
	openBid, openAsk priceRuns  // without runs unless the stream keeps opens
	stream           *stream    // the pair, the labels and the codes are never left open
	excluded         exclusion
	others           []span
}

const maxTemplate = 128 // bytes

// window is a line and what follows it. A word at any uint8 lies within it,
// which spares the checks of bounds.
type window [256 + 8]byte

func (w *window) word(at uint8) uint64 { return binary.LittleEndian.Uint64(w[at:]) }

// templateWord holds eight bytes, with '0' for an open digit. For a line that
// fits, their differences plus room leave every high bit clear.
type templateWord struct {
	bytes, room uint64
	at          uint8
}

func (t *template) fits(line *window) bool {
	var misfit uint64
	for _, word := range t.words {
		difference := line.word(word.at) ^ word.bytes
		misfit |= difference + word.room | difference
	}
	return misfit&0x8080808080808080 == 0
}

type span struct{ from, to int }

// clockDigits is a time of day that begins with two digits for the hour.
type clockDigits struct {
	at                   uint8
	minuteBit, secondBit uint8
	open                 uint64 // the low half of each open byte
}

// seconds joins each digit with the next, and picks out the three pairs.
func (c *clockDigits) seconds(line *window) int64 {
	x := line.word(c.at) & c.open
	x = 10*x + x>>8
	return int64(uint8(x))*3600 + int64(uint8(x>>(c.minuteBit&63)))*60 + int64(uint8(x>>(c.secondBit&63)))
}

// digitRun is a number of up to eight digits, and what one of it is worth.
type digitRun struct {
	at     uint8
	unused uint8 // bits of a word
	weight int64
}

type priceRuns struct {
	runs  []digitRun
	scale float64
}

// sum joins neighbouring digits into pairs, fours and eights.
func (w *window) sum(runs []digitRun) (sum int64) {
	for _, run := range runs {
		x := w.word(run.at) << (run.unused & 63) & 0x0f0f0f0f0f0f0f0f * (1 + 10<<8) >> 8
		sum += int64(x&0x00ff00ff00ff00ff*(1+100<<16)>>16&0x0000ffff0000ffff*(1+10000<<32)>>32) * run.weight
	}
	return sum
}

// templateReader reads the lines that fit a template, of which it keeps one for each length.
type templateReader struct {
	rows      *rowReader
	templates [maxTemplate + 1]template
	// credit keeps the making of templates from slowing a file whose lines all differ.
	credit int
}

// readQuickly reads lines while they fit, and returns the rest and how many it read.
func (s *templateReader) readQuickly(lines string) (rest string, read int) {
	for {
		length := strings.IndexByte(lines, '\n') + 1
		if length > maxTemplate || s.templates[length].length == 0 {
			return lines, read
		}
		n := s.readFitting(&s.templates[length], lines)
		if n == 0 {
			return lines, read
		}
		lines, read = lines[n*length:], read+n
		s.credit += 8 * n
	}
}

func (s *templateReader) readFitting(t *template, lines string) (read int) {
	for ; len(lines) >= len(window{}); lines = lines[t.length:] {
		line := (*window)(unsafe.Pointer(unsafe.StringData(lines)))
		seconds := t.clock.seconds(line)
		if !t.fits(line) || seconds >= 24*3600 {
			break
		}
		if read++; t.excluded != included {
			s.rows.out.exclude(t.stream, t.excluded)
			continue
		}
		bid := float64(line.sum(t.bid.runs)) / t.bid.scale
		ask := bid
		if len(t.ask.runs) > 0 {
			ask = float64(line.sum(t.ask.runs)) / t.ask.scale
		}
		open := 0.0
		if t.stream.keepsOpens {
			open = float64(line.sum(t.openBid.runs)) / t.openBid.scale
			if len(t.openAsk.runs) > 0 {
				open = midOpen(open, float64(line.sum(t.openAsk.runs))/t.openAsk.scale)
			}
		}
		var rest uint32
		for _, other := range t.others {
			rest = hashText(rest, unquote(lines[other.from:other.to]))
		}
		at := text.Stamp{Nanos: t.base.Nanos + seconds*1e9 + line.sum(t.time), Zoned: t.base.Zoned}
		s.rows.add(t.stream, at, bid, ask, open, rest)
	}
	return read
}

// learn makes a template of a line, with its end, whose cells have just been read.
func (s *templateReader) learn(line string, cells []string) {
	const cost = 64
	if s.rows.instruments != nil {
		return
	}
	if s.credit = min(s.credit+1, 16*cost); s.credit < 0 || len(line) > maxTemplate || !strings.HasSuffix(line, "\n") {
		return
	}
	s.credit -= cost
	t := &s.templates[len(line)]
	*t = template{words: t.words[:0], time: t.time[:0], others: t.others[:0],
		bid: priceRuns{runs: t.bid.runs[:0]}, ask: priceRuns{runs: t.ask.runs[:0]},
		stream: s.rows.named, excluded: s.rows.excluded}
	draft := templateDraft{template: t}
	copy(draft.text[:], line)
	if draft.open(s.rows, cells) {
		draft.finish(len(line))
	}
}
