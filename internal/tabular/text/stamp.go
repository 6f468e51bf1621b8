package text

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
)

const (
	nanosPerDay = int64(24 * time.Hour)
	serialEpoch = 25569 // 1970-01-01 as a spreadsheet counts days
)

var (
	earliestStamp = time.Date(realized.FirstYear, time.January, 1, 0, 0, 0, 0, time.UTC).UnixNano()
	latestStamp   = time.Date(realized.LastYear, time.December, 31, 0, 0, 0, 0, time.UTC).UnixNano()
)

// Stamp counts nanoseconds from 1970: in UTC if it is zoned, else on the file's clock.
type Stamp struct {
	Nanos int64
	Zoned bool
}

// InRange reports whether a stamp lies in the years that are read.
func (s Stamp) InRange() bool { return s.Nanos >= earliestStamp && s.Nanos <= latestStamp }

// AnyStamp reads a stamp in whichever order of day and month works.
func AnyStamp(cell string) (Stamp, bool) {
	for _, order := range []Order{DMY, MDY, YMD} {
		reader := StampReader{Order: order}
		if s, ok := reader.Whole(cell); ok {
			return s, true
		}
	}
	return Stamp{}, false
}

// IsStamp reports whether AnyStamp reads a cell.
func IsStamp(cell string) bool {
	_, ok := AnyStamp(cell)
	return ok
}

// IsTimeOfDay reports whether a cell is a time with colons and without a date.
func IsTimeOfDay(cell string) bool {
	_, ok := ParseTime(cell)
	return ok && strings.Contains(cell, ":")
}

// StampReader reads stamps. It remembers the last date, which most rows share.
type StampReader struct {
	Order Order
	// TimeDigits is the full width of a time of day that has a column of its
	// own and no colons, and so may have lost its leading zeros.
	TimeDigits int

	date     string // as spelled, with what separates it from the time
	midnight int64
	zone     string // the last one that a stamp named
	clock    realized.Clock
}

// LastDate returns the last date that was read, as CutStamp gives it.
func (r *StampReader) LastDate() string { return r.date }

// Whole reads a cell that holds both date and time. A date alone is midnight.
func (r *StampReader) Whole(cell string) (Stamp, bool) {
	if n := len(r.date); n > 0 && len(cell) > n && cell[:n] == r.date && !IsDigit(cell[n-1]) {
		if s, ok := ParseTime(cell[n:]); ok {
			return Stamp{r.midnight + s.Nanos, s.Zoned}, true
		}
	}
	if s, ok := parseNumericStamp(cell); ok {
		return s, true
	}
	date, timeOfDay := CutStamp(cell)
	if !r.setDate(date) {
		return Stamp{}, false
	}
	if timeOfDay == "" {
		return Stamp{Nanos: r.midnight}, true
	}
	s, ok := ParseTime(timeOfDay)
	if !ok {
		return r.inNamedZone(timeOfDay)
	}
	return Stamp{r.midnight + s.Nanos, s.Zoned}, ok
}

// inNamedZone reads a time such as 09:30:00 US/Eastern, as Interactive Brokers writes it.
func (r *StampReader) inNamedZone(timeOfDay string) (Stamp, bool) {
	space := strings.LastIndexByte(timeOfDay, ' ')
	name := timeOfDay[space+1:]
	s, ok := ParseTime(timeOfDay[:max(space, 0)])
	if !ok || s.Zoned || !strings.Contains(name, "/") {
		return Stamp{}, false
	}
	if name != r.zone {
		zone, err := realized.LoadZone(name)
		if err != nil {
			return Stamp{}, false
		}
		r.zone = strings.Clone(name)
		r.clock = realized.ZoneClock(zone)
	}
	return Stamp{r.clock.Instant(r.midnight + s.Nanos), true}, true
}

// Split reads a date and a time of day from cells of their own.
func (r *StampReader) Split(date, timeOfDay string) (Stamp, bool) {
	if !r.setDate(date) {
		return Stamp{}, false
	}
	if len(timeOfDay) < r.TimeDigits && timeOfDay != "" && AllDigits(timeOfDay) {
		timeOfDay = strings.Repeat("0", r.TimeDigits-len(timeOfDay)) + timeOfDay
	}
	s, ok := ParseTime(timeOfDay)
	if !ok {
		s, ok = ParseDayFraction(timeOfDay)
	}
	return Stamp{r.midnight + s.Nanos, s.Zoned}, ok
}

func (r *StampReader) setDate(spelled string) bool {
	if spelled == r.date {
		return spelled != ""
	}
	var day int64
	if serial, err := strconv.ParseUint(spelled, 10, 16); err == nil && len(spelled) == 5 {
		day = int64(serial) - serialEpoch
	} else {
		date, ok := ParseStampDate(spelled)
		if !ok {
			return false
		}
		known, ok := date.In(r.Order)
		if day = int64(known); !ok {
			return false
		}
	}
	if day < earliestStamp/nanosPerDay || day > latestStamp/nanosPerDay {
		return false
	}
	r.date, r.midnight = strings.Clone(spelled), day*nanosPerDay
	return true
}

const dateTimeSeparators = " TD_,-:" // BitMEX writes a D

// ParseStampDate reads the date that CutStamp returns.
func ParseStampDate(spelled string) (Date, bool) {
	return ParseDate(strings.TrimRight(spelled, dateTimeSeparators))
}

// CutStamp cuts a cell where its time of day begins.
func CutStamp(cell string) (date, timeOfDay string) {
	at := strings.IndexByte(cell, ':')
	switch {
	case at >= 0:
		start := len(strings.TrimRight(cell[:at], "0123456789"))
		if at-start > 2 { // 20240131:09:30
			start = at + 1
		}
		return cell[:start], cell[start:]
	case len(cell) >= 12 && AllDigits(cell):
		return cell[:8], cell[8:]
	}
	// Without colons, a time follows a date of 8 or 10 characters.
	for _, length := range []int{8, 10} {
		if len(cell) > length+2 && strings.IndexByte(dateTimeSeparators, cell[length]) >= 0 {
			if _, ok := ParseDate(cell[:length]); ok {
				return cell[:length+1], cell[length+1:]
			}
		}
	}
	return cell, ""
}

// ParseTime reads 9:30, 09:30:15.25 or 093015250, then any AM or PM and any
// offset from UTC, which it subtracts.
func ParseTime(s string) (Stamp, bool) {
	var hour, minute, second, fraction int64
	lead := CountDigits(s)
	switch {
	case (lead == 1 || lead == 2) && len(s) >= lead+3 && s[lead] == ':' && IsDigit(s[lead+1]) && IsDigit(s[lead+2]):
		hour, minute, s = DigitsValue(s[:lead]), DigitsValue(s[lead+1:lead+3]), s[lead+3:]
		if len(s) >= 3 && s[0] == ':' && IsDigit(s[1]) && IsDigit(s[2]) {
			second = DigitsValue(s[1:3])
			fraction, s = cutFraction(s[3:])
		}
	case (lead == 1 || lead == 2) && endsInMeridiem(s): // 3PM, or 03-PM as CryptoDataDownload writes it
		hour, s = DigitsValue(s[:lead]), strings.TrimPrefix(s[lead:], "-")
	case lead == 4:
		hour, minute, s = DigitsValue(s[:2]), DigitsValue(s[2:4]), s[4:]
	case lead == 6:
		hour, minute, second = DigitsValue(s[:2]), DigitsValue(s[2:4]), DigitsValue(s[4:6])
		if fraction, s = cutFraction(s[6:]); len(s) == len(" 1234567") && s[0] == ' ' && AllDigits(s[1:]) {
			fraction, s = fractionNanos(s[1:]), "" // as NinjaTrader writes it
		}
	case lead == 9 || lead == 12 || lead == 15:
		hour, minute, second = DigitsValue(s[:2]), DigitsValue(s[2:4]), DigitsValue(s[4:6])
		fraction, s = fractionNanos(s[6:lead]), s[lead:]
	default:
		return Stamp{}, false
	}
	var result Stamp
	if s != "" {
		var ok bool
		if hour, s, ok = cutMeridiem(hour, s); !ok {
			return Stamp{}, false
		}
		if result, ok = parseZone(s); !ok {
			return Stamp{}, false
		}
	}
	nanos := ((hour*60+minute)*60+second)*int64(time.Second) + fraction
	result.Nanos += nanos
	return result, minute < 60 && second <= 60 && (hour < 24 || nanos == nanosPerDay)
}

func cutFraction(s string) (nanos int64, rest string) {
	if len(s) < 2 || s[0] != '.' && s[0] != ',' && s[0] != ':' || !IsDigit(s[1]) {
		return 0, s
	}
	end := 1 + CountDigits(s[1:])
	return fractionNanos(s[1:end]), s[end:]
}

// billionths[n] is the worth of the last of n decimals.
var billionths = [...]int64{1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}

// fractionNanos returns the billionths in the digits after a decimal mark.
func fractionNanos(digits string) int64 {
	digits = digits[:min(len(digits), 9)]
	return DigitsValue(digits) * billionths[len(digits)]
}

func endsInMeridiem(s string) bool {
	end := s[max(len(s)-2, 0):]
	return strings.EqualFold(end, "am") || strings.EqualFold(end, "pm")
}

func cutMeridiem(hour int64, s string) (hourOfDay int64, rest string, ok bool) {
	s = strings.TrimLeft(s, " \u00a0\u202f")
	if len(s) < 2 || s[1]|0x20 != 'm' || s[0]|0x20 != 'a' && s[0]|0x20 != 'p' {
		return hour, s, true
	}
	hourOfDay = hour % 12
	if s[0]|0x20 == 'p' {
		hourOfDay += 12
	}
	return hourOfDay, strings.TrimLeft(s[2:], " "), hour <= 12
}

// parseZone returns the stamp of midnight in a zone such as Z, GMT+0100 or -05:00.
func parseZone(s string) (Stamp, bool) {
	switch s {
	case "":
		return Stamp{}, true
	case "Z", "z", "UTC", "GMT":
		return Stamp{Zoned: true}, true
	}
	offset, ok := realized.ParseOffset(strings.TrimPrefix(strings.TrimPrefix(s, "UTC"), "GMT"))
	return Stamp{-int64(offset), true}, ok
}

// ParseDayFraction reads a time of day as a spreadsheet stores it.
func ParseDayFraction(cell string) (Stamp, bool) {
	days, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil || !(days >= 0 && days < 1) {
		return Stamp{}, false
	}
	return Stamp{Nanos: roundDays(days, len(cell)-len("0."))}, true
}

// roundDays converts days to nanoseconds: to the whole second that was written
// with so many decimals, if there is one, or else to a spreadsheet's millisecond.
func roundDays(days float64, decimals int) int64 {
	const secondsPerDay = 86400
	seconds := math.Round(days * secondsPerDay)
	if decimals >= 5 && math.Abs(seconds/secondsPerDay-days) <= math.Pow10(-decimals)*0.501 {
		return int64(seconds) * 1e9
	}
	return int64(math.Round(days*secondsPerDay*1e3)) * 1e6
}

// parseNumericStamp reads seconds, milliseconds, microseconds or nanoseconds
// since 1970, told apart by their size, or a spreadsheet's count of days.
func parseNumericStamp(cell string) (Stamp, bool) {
	digits := CountDigits(cell)
	if digits == 1 && strings.Contains(cell, "e+") { // as R writes round numbers; a spreadsheet's E+ has lost digits
		value, err := strconv.ParseFloat(cell, 64)
		if err != nil || value < 1e8 {
			return Stamp{}, false
		}
		return parseNumericStamp(strconv.FormatFloat(value, 'f', -1, 64))
	}
	fraction, rest := cutFraction(cell[digits:])
	if rest != "" || digits > 19 {
		return Stamp{}, false
	}
	whole := DigitsValue(cell[:digits])
	switch {
	case digits == 5 && cell[0] != '0':
		return Stamp{Nanos: (whole-serialEpoch)*nanosPerDay + roundDays(float64(fraction)/1e9,
			len(cell)-digits-1)}, true
	case digits == 12 && cell[0] <= '2': // 202401310930
		return Stamp{}, false
	}
	nanos, ok := EpochNanos(whole, fraction)
	return Stamp{nanos, true}, ok
}

// EpochNanos converts a count since 1970, and billionths of one more, whose
// unit is the one that puts it after February 1973.
func EpochNanos(count, fraction int64) (int64, bool) {
	var unit int64
	switch {
	case count >= 1e8 && count < latestStamp/1e9:
		unit = 1e9
	case count >= 1e11 && count < latestStamp/1e6:
		unit = 1e6
	case count >= 1e14 && count < latestStamp/1e3:
		unit = 1e3
	case count >= 1e17 && count < latestStamp:
		unit = 1
	}
	return count*unit + fraction*unit/1e9, unit > 0
}
