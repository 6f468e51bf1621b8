// Package words spells counts and lists for messages.
package words

import (
	"strconv"
	"strings"
)

// Grouped spells 12345 as 12,345.
func Grouped[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for at := len(digits) - 3; at > 0 && digits[at-1] != '-'; at -= 3 {
		digits = digits[:at] + "," + digits[at:]
	}
	return digits
}

// Count spells "1 row" or "12,345 rows".
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Grouped(n) + " " + noun
}

// Some joins the first most items, and counts the others.
func Some(items []string, most int, separator string) string {
	if len(items) <= most {
		return strings.Join(items, separator)
	}
	return strings.Join(items[:most], separator) + " and " + Grouped(len(items)-most) + " more"
}

// Capital starts a sentence of the program's own words.
func Capital(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
