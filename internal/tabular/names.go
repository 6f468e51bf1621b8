package tabular

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"github.com/volgrid/volgrid/internal/words"
)

// Normalize returns a header in lower case with _ between its words, and
// without a unit in brackets: "Trade Date (UTC)" gives trade_date.
func Normalize(header string) string {
	if unit := strings.IndexAny(header, "(["); unit > 0 {
		header = header[:unit]
	}
	words := strings.FieldsFunc(strings.ToLower(header), func(c rune) bool {
		return !unicode.IsLetter(c) && !unicode.IsDigit(c)
	})
	return strings.Join(words, "_")
}

// IsOneOf reports whether a word is in a list that spaces part.
func IsOneOf(word, words string) bool {
	for one := range strings.SplitSeq(words, " ") {
		if one == word {
			return true
		}
	}
	return false
}

// DateRank says how surely a header names the date: 0 for not at all.
func DateRank(header string) int {
	switch name := Normalize(header); {
	case name == "date":
		return 3
	case IsOneOf(name, "dates day datum data fecha dato trade_date tradedate trading_date trading_day "+
		"observation_date dateid datadate caldt dlycaldt yyyymmdd 日付 日期"):
		return 2
	case IsOneOf(name, "time timestamp datetime date_time dt ds ts period"):
		return 1
	}
	return 0
}

// PairRank says how surely a header names the pair. At rank 1 it does so only over text.
func PairRank(header string) int {
	switch name := Normalize(header); {
	case name == "pair":
		return 4
	case IsOneOf(name, "symbol ticker instrument currency_pair ccy_pair ccypair sym_root"):
		return 3
	case IsOneOf(name, "pairs symbols sym tic ric asset security stock permno isin unique_id"):
		return 2
	case IsOneOf(name, "name id code series variable index market currency ccy contract"):
		return 1
	}
	return 0
}

func (o Options) namesDate(header string) bool {
	return DateRank(header) > 0 || o.DateHeader != "" && strings.EqualFold(o.DateHeader, header)
}

func (o Options) isKnown(header string) bool {
	return o.namesDate(header) || PairRank(header) > 2 || o.Known != nil && o.Known(header)
}

// Quote shows a cell in a message, however long it is.
func Quote(cell string) string {
	const most = 60
	if len(cell) > most {
		cell = strings.ToValidUTF8(cell[:most], "") + "..."
	}
	return strconv.Quote(cell)
}

// Some lists the first few items in a message.
func Some(items []string) string { return words.Some(items, 12, ", ") }

var plainScalar = regexp.MustCompile(`^[\pL\pN_.][\pL\pN_./+-]*$`)

// Scalar spells a value so that it can be pasted into a spec.
func Scalar(value string) string {
	if plainScalar.MatchString(value) && !strings.EqualFold(value, "null") {
		return value
	}
	return strconv.Quote(value)
}
