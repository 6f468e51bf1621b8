package text

import (
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/volgrid/volgrid/store"
)

// Order is an order of day, month and year.
type Order string

// The orders.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Date is a date as spelled. One such as 01/02/2024 is a day only under an Order.
type Date struct {
	parts [3]int16
	fixed Order // set when the spelling itself shows the order
	short bool  // the year has two digits
}

// NeedsOrder reports whether the spelling leaves the order open.
func (d Date) NeedsOrder() bool { return d.fixed == "" }

// In returns the day, read in the given order unless the spelling has its own.
// Two-digit years are from 1950 to 2049.
func (d Date) In(order Order) (store.Date, bool) {
	if d.fixed != "" {
		order = d.fixed
	}
	year, month, day := int(d.parts[0]), int(d.parts[1]), int(d.parts[2])
	switch order {
	case DMY:
		year, day = day, year
	case MDY:
		month, day, year = year, month, day
	}
	switch {
	case d.short && year < 50:
		year += 2000
	case d.short:
		year += 1900
	}
	if year < 1600 || year > 2999 || month < 1 || month > 12 || day < 1 || day > 31 {
		return store.NoDate, false
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if day > 28 && t.Day() != day {
		return store.NoDate, false
	}
	return store.Date(t.Unix() / (24 * 60 * 60)), true
}

func (d Date) possible() bool {
	for _, order := range []Order{YMD, DMY, MDY} {
		if _, ok := d.In(order); ok {
			return true
		}
	}
	return false
}

// ParseDate reads the date of a cell as written: a time and a zone after it
// change nothing, so a stamp takes its date in its own zone.
func ParseDate(cell string) (Date, bool) {
	const longest = 80
	if len(cell) < 5 || len(cell) > longest {
		return Date{}, false
	}
	date, ok := parseCompact(cell)
	if !ok {
		date, ok = parseFields(cell)
	}
	return date, ok && date.possible()
}

// IsDate reports whether ParseDate reads a cell.
func IsDate(cell string) bool {
	_, ok := ParseDate(cell)
	return ok
}

// parseCompact reads 2006-01-02, the common case, and 20060102 with any time.
func parseCompact(cell string) (Date, bool) {
	var year, month, day string
	switch {
	case len(cell) == 10 && cell[4] == '-' && cell[7] == '-':
		year, month, day = cell[:4], cell[5:7], cell[8:]
	case len(cell) == 8, len(cell) > 8 && (cell[8:] == ".0" || isTime(cell[8:])), len(cell) == 14 && AllDigits(cell):
		year, month, day = cell[:4], cell[4:6], cell[6:8]
	}
	if year == "" || !AllDigits(year) || !AllDigits(month) || !AllDigits(day) {
		return Date{}, false
	}
	parts := [3]int16{int16(DigitsValue(year)), int16(DigitsValue(month)), int16(DigitsValue(day))}
	return Date{parts: parts, fixed: YMD}, true
}

// parseFields reads three numbers, or two and a month's name.
func parseFields(cell string) (Date, bool) {
	var date Date
	var widths [3]int
	fields, monthAt := 0, -1
	rest := strings.TrimPrefix(cell, "'")
	for fields < 3 {
		if rest = strings.TrimLeft(rest, " -/.,\u00a0年月"); rest == "" || fields == 0 && cell[0] == '-' {
			return date, false
		}
		length := len(rest) - len(strings.TrimLeft(rest, "0123456789"))
		if length > 4 || length == 3 {
			return date, false
		}
		if length > 0 {
			date.parts[fields], widths[fields] = int16(DigitsValue(rest[:length])), length
			rest, fields = rest[length:], fields+1
			continue
		}
		length = len(rest) - len(strings.TrimLeftFunc(rest, unicode.IsLetter))
		word := strings.ToLower(rest[:length])
		rest = rest[length:]
		if month := monthNumber(word); month > 0 && monthAt < 0 && fields < 2 {
			date.parts[fields], monthAt = month, fields
			fields++
		} else if !isFiller(word) {
			return date, false
		}
	}
	if rest = strings.TrimPrefix(strings.TrimPrefix(rest, "日"), "."); rest != "" && !isTime(rest) {
		return date, false
	}
	date.short = widths[0] < 4 && widths[2] < 4
	switch {
	case widths[1] == 4, widths[0] == 4 && widths[2] == 4, date.short && widths[0] < 2 && widths[2] < 2:
		return date, false
	case monthAt == 0:
		date.fixed = MDY
	case widths[0] == 4:
		date.fixed = YMD
	case monthAt == 1:
		date.fixed = DMY
	case !sameSeparators(cell): // 1.5,20 is two numbers
		return date, false
	}
	return date, true
}

// sameSeparators reports whether one of / . - is twice in a cell, before any other.
func sameSeparators(cell string) bool {
	first := strings.IndexAny(cell, "/.-")
	if first < 0 {
		return false
	}
	rest := strings.TrimLeft(cell[first+1:], " 0123456789")
	return rest != "" && rest[0] == cell[first]
}

// isTime reports whether what follows a date is a time, a zone or a weekday.
func isTime(rest string) bool {
	if after, ok := strings.CutPrefix(rest, ", "); ok {
		rest = " " + after
	}
	if !strings.ContainsRune("Tt _:Zz+-", rune(rest[0])) || strings.ContainsAny(rest, ",;|\t") {
		return false
	}
	words := strings.Fields(rest[1:])
	if len(words) == 0 {
		return rest[0] == 'Z' || rest[0] == 'z'
	}
	for i, word := range words {
		_, err := strconv.Atoi(word)
		clock := IsDigit(word[0]) && (strings.Contains(word, ":") || err == nil && len(word) >= 4 || rest[0] == 'T' ||
			endsInMeridiem(word))
		zone := i > 0 && !IsDigit(word[0]) && !strings.Contains(word, ".") || word == "UTC" || word == "GMT"
		if (!clock || i > 0) && !zone && !isFiller(strings.ToLower(strings.Trim(word, "()"))) {
			return false
		}
	}
	return true
}

// monthNumber knows English, German, French, Spanish, Portuguese, Italian and Dutch, whose
// abbreviations agree on the month but for "jui".
func monthNumber(word string) int16 {
	names := [...]string{
		"january januari janvier enero janeiro gennaio",
		"february februari février fevrier febrero fevereiro febbraio",
		"march märz mrz mars marzo março maart mrt",
		"april avril abril aprile",
		"mayo maio maggio mei",
		"june juni juin junio junho giugno",
		"july juli juillet julio julho luglio",
		"augustus août aout agosto",
		"september septembre septiembre setembro settembre",
		"october oktober octobre octubre outubro ottobre",
		"november novembre noviembre novembro",
		"december dezember décembre decembre diciembre dezembro dicembre",
	}
	for i, spellings := range names {
		if word != "jui" && abbreviates(word, spellings) {
			return int16(i + 1)
		}
	}
	return 0
}

// isFiller reports whether a word within a date adds nothing to it.
func isFiller(word string) bool {
	switch word {
	case "st", "nd", "rd", "th", "of", "de":
		return true
	}
	return abbreviates(word, "monday tuesday wednesday thursday friday saturday sunday")
}

func abbreviates(word, names string) bool {
	for name := range strings.SplitSeq(names, " ") {
		if len(word) >= 3 && strings.HasPrefix(name, word) {
			return true
		}
	}
	return false
}
