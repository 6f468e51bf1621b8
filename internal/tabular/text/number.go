package text

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// Mark is a decimal mark.
type Mark byte

// The decimal marks.
const (
	Point Mark = '.'
	Comma Mark = ','
)

func (m Mark) String() string {
	if m == Comma {
		return "comma"
	}
	return "point"
}

// IsMissing reports whether a cell is empty or one of the usual markers of a
// missing value.
func IsMissing(cell string) bool {
	if cell != "" && IsDigit(cell[0]) || len(cell) > 10 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat", "null", "none", "nil", "missing", "<na>", "nd",
		"#n/a", "#na", "#n/a n/a", "#nv", `\n`, ".", "..", "-", "--", "–", "—", "?":
		return true
	}
	return false
}

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(cell string) bool {
	if _, ok := ParseNumber(cell, Point); ok {
		return true
	}
	_, ok := ParseNumber(cell, Comma)
	return ok
}

// ParseNumber reads a finite number with the given decimal mark. It takes
// digits grouped in threes, a currency sign, a typographic minus, parentheses
// for a negative number, and a percent sign, which divides by 100.
func ParseNumber(cell string, mark Mark) (float64, bool) {
	plain, digits := true, false
	for i := range len(cell) {
		switch c := cell[i]; {
		case IsDigit(c):
			digits = true
		case c == '.':
			plain = plain && mark == Point
		case c == '-' && i > 0 && i < len(cell)-1 && IsDigit(cell[i-1]), c == ':', c == '/':
			return 0, false // a date or a time, which is common enough to leave early
		case c != '-' && c != '+' && c != 'e' && c != 'E', i == len(cell)-1:
			plain = false
		}
	}
	if !digits {
		return 0, false
	}
	if !plain {
		if cell, plain = respell(cell, mark); !plain {
			return 0, false
		}
	}
	value, err := strconv.ParseFloat(cell, 64)
	return value, err == nil
}

// respell returns the number as strconv spells it.
func respell(cell string, mark Mark) (string, bool) {
	const padding = " \u00a0\u202f$€£¥"
	cell = strings.Trim(strings.TrimPrefix(cell, "'"), padding)
	cell = strings.ReplaceAll(strings.ReplaceAll(cell, "−", "-"), "–", "-")
	sign := ""
	switch {
	case strings.HasPrefix(cell, "(") && strings.HasSuffix(cell, ")"):
		sign, cell = "-", cell[1:len(cell)-1]
	case strings.HasPrefix(cell, "-"), strings.HasPrefix(cell, "+"):
		sign, cell = cell[:1], cell[1:]
	case strings.HasSuffix(cell, "-"):
		sign, cell = "-", cell[:len(cell)-1]
	}
	cell, percent := strings.CutSuffix(cell, "%")
	cell = strings.Trim(cell, padding)

	exponent := 0
	if i := strings.IndexAny(cell, "eE"); i >= 0 {
		power, err := strconv.ParseInt(cell[i+1:], 10, 16)
		if err != nil {
			return "", false
		}
		cell, exponent = cell[:i], int(power)
	}
	if percent {
		exponent -= 2
	}
	whole, fraction, _ := strings.Cut(cell, string(rune(mark)))
	whole, ok := ungroup(whole)
	if !ok || !AllDigits(fraction) {
		return "", false
	}
	return sign + whole + "." + fraction + "e" + strconv.Itoa(exponent), true
}

// ungroup removes the separators between thousands, or between lakhs.
func ungroup(whole string) (string, bool) {
	if AllDigits(whole) {
		return whole, true
	}
	rest := strings.TrimLeft(whole, "0123456789")
	separator, _ := utf8.DecodeRuneInString(rest)
	leading := len(whole) - len(rest)
	if leading < 1 || leading > 3 || whole[0] == '0' || !strings.ContainsRune(",. \u00a0\u202f'’", separator) {
		return "", false
	}
	groups := strings.Split(whole, string(separator))
	ok := len(groups[len(groups)-1]) == 3
	for _, group := range groups[1:] {
		ok = ok && (len(group) == 3 || len(group) == 2 && separator == ',')
	}
	joined := strings.Join(groups, "")
	return joined, ok && AllDigits(joined)
}
