package intraday

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular"
)

// advise spells a setting as a flag and as a key of a spec, each ready to be pasted.
func advise(key, value string) string {
	flag := strings.ReplaceAll(strings.TrimPrefix(key, "trading_day."), "_", "-")
	if inner, ok := strings.CutPrefix(key, "trading_day."); ok {
		return fmt.Sprintf("`--%s %s` or `trading_day: {%s: [%s]}`", flag, shellWord(value), inner, value)
	}
	return fmt.Sprintf("`--%s %s` or `%s: %s`", flag, shellWord(value), key, tabular.Scalar(value))
}

// adviseColumns is advise for columns, given as a role, a heading, a role, a heading.
func adviseColumns(pairs ...string) string {
	var flag, key []string
	for pair := range slices.Chunk(pairs, 2) {
		flag = append(flag, pair[0]+"="+pair[1])
		key = append(key, pair[0]+": "+tabular.Scalar(pair[1]))
	}
	return fmt.Sprintf("`--columns %s` or `columns: {%s}`", shellWord(strings.Join(flag, ",")), strings.Join(key, ", "))
}

func (l *priceTable) advise(role string, column int) string {
	return adviseColumns(role, l.reference(column))
}

// reference returns a column's heading, or its number where the heading would not do in a flag.
func (l *priceTable) reference(column int) string {
	if l.header != nil {
		heading := l.header[column]
		isSame := func(other string) bool { return strings.EqualFold(other, heading) }
		if heading != "" && !strings.ContainsAny(heading, ",{}\"'`$%!\\\ufffd") && slices.IndexFunc(l.header, isSame) == column {
			return heading
		}
	}
	return strconv.Itoa(column + 1)
}

var plainWord = regexp.MustCompile(`^[\pL\pN_.,:=/+-]+$`)

// shellWord uses double quotes, which every shell knows.
func shellWord(word string) string {
	if plainWord.MatchString(word) {
		return word
	}
	return `"` + word + `"`
}
