package intraday

import (
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// templateDraft is a template in the making.
type templateDraft struct {
	*template
	text    window
	largest window // the value of an open digit; 0 elsewhere
}

// open leaves open the digits that it can, and reports whether that is enough.
func (d *templateDraft) open(r *rowReader, cells []string) bool {
	from, nextOther := 0, 0
	for column, cell := range cells {
		ok := true
		switch column {
		case r.time:
			ok = d.openTime(r, cells, from)
		case r.date:
		case r.bid:
			ok = d.openPrice(&d.bid, cell, from, byte(r.mark))
		case r.ask:
			ok = d.openPrice(&d.ask, cell, from, byte(r.mark))
		default:
			ok = d.openOther(r, column, cell, from)
		}
		if !ok {
			return false
		}
		if nextOther < len(r.others) && r.others[nextOther] == column {
			d.others = append(d.others, span{from, from + len(cell)})
			nextOther++
		}
		from += len(cell) + 1
	}
	return !r.inSeconds && r.divisor == 1 && (!d.stream.keepsOpens || len(d.openBid.runs) > 0) &&
		len(d.bid.runs) > 0 && (r.ask == r.bid || len(d.ask.runs) > 0)
}

func (d *templateDraft) openOther(r *rowReader, column int, cell string, from int) bool {
	switch {
	case column == r.openBid && d.stream.keepsOpens:
		return d.openPrice(&d.openBid, cell, from, byte(r.mark))
	case column == r.openAsk && d.stream.keepsOpens:
		return d.openPrice(&d.openAsk, cell, from, byte(r.mark))
	case slices.Contains(r.naming, column),
		slices.ContainsFunc(r.rules, func(rule codeRule) bool { return rule.column == column }):
		return true
	}
	for i := range len(cell) {
		if text.IsDigit(cell[i]) {
			d.largest[from+i] = 9
		}
	}
	return true
}

// openDigits adds the runs of a number whose last digit is worth weight.
func (d *templateDraft) openDigits(runs []digitRun, from, digits int, weight int64) []digitRun {
	for i := range digits {
		d.largest[from+i] = 9
	}
	for ; digits > 0; digits, weight = digits-8, weight*1e8 {
		n := min(digits, 8)
		runs = append(runs, digitRun{uint8(from + digits - n), uint8(64 - 8*n), weight})
	}
	return runs
}

func (d *templateDraft) openPrice(price *priceRuns, cell string, from int, mark byte) bool {
	whole, fraction, _ := strings.Cut(cell, string(rune(mark)))
	if len(cell) >= len(powersOfTen) || whole == "" || !text.AllDigits(whole) || !text.AllDigits(fraction) {
		return false
	}
	price.scale = powersOfTen[len(fraction)]
	price.runs = d.openDigits(price.runs, from, len(whole), int64(price.scale))
	price.runs = d.openDigits(price.runs, from+len(whole)+1, len(fraction), 1)
	return true
}

func (d *templateDraft) openTime(r *rowReader, cells []string, from int) bool {
	d.base, _ = r.stampOf(&r.stamps, cells) // it has been read once
	cell := unquote(cells[r.time])
	from += (len(cells[r.time]) - len(cell)) / 2
	if !r.hasTimeOfDay() {
		if n := len(cell); d.base.Zoned && text.AllDigits(cell) && n >= 10 && n%3 == 1 {
			const fixed = 3 // digits, which keep the count within the years that are read
			d.time = d.openDigits(d.time, from+fixed, n-fixed, int64(powersOfTen[19-n]))
			return cell[0] == '1'
		}
		date, timeOfDay := text.CutStamp(cell)
		if date != r.stamps.LastDate() { // the cell was read another way
			return false
		}
		cell, from = timeOfDay, from+len(date)
	}
	step, digits := 3, text.CountDigits(cell)
	if digits == 6 || digits == 9 {
		step = 2
	}
	if step == 3 && !hasShape(cell, "00:00") || step == 2 && (digits < r.timeDigits || d.base.Zoned) ||
		strings.ContainsAny(cell, "AaPp/") {
		return false
	}
	d.clock = clockDigits{at: uint8(from), minuteBit: uint8(8 * step), secondBit: uint8(16 * step)}
	for field, tens := range []byte{9, 5, 5} {
		if field == 2 && step == 3 && !hasShape(cell, "00:00:00") {
			return true
		}
		d.largest[from+field*step], d.largest[from+field*step+1] = tens, 9
		d.clock.open |= 0x0f0f << (8 * field * step)
	}
	fraction := 2*step + 2
	if strings.HasPrefix(cell[fraction:], ".") {
		fraction++
	}
	digits = min(text.CountDigits(cell[fraction:]), 9)
	d.time = d.openDigits(d.time, from+fraction, digits, int64(powersOfTen[9-digits]))
	return true
}

func (d *templateDraft) finish(length int) {
	d.length = length
	d.base.Nanos -= d.clock.seconds(&d.text)*1e9 + d.text.sum(d.time)
	for i, largest := range d.largest[:length] {
		if largest > 0 {
			d.text[i] = '0'
		}
	}
	for from := 0; from < length; from += 8 {
		at := uint8(min(from, length-8)) // the last word overlaps the one before
		d.words = append(d.words, templateWord{d.text.word(at), 0x7f7f7f7f7f7f7f7f - d.largest.word(at), at})
	}
}
