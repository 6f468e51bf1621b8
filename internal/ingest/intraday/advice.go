package intraday

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular"
)

// advise spells a setting as a spec has it. A command that takes flags respells it as one.
func advise(key, value string) string {
	if inner, ok := strings.CutPrefix(key, "trading_day."); ok {
		return fmt.Sprintf("`trading_day: {%s: [%s]}`", inner, value)
	}
	return fmt.Sprintf("`%s: %s`", key, tabular.Scalar(value))
}

// adviseColumns is advise for columns, given as a role, a heading, a role, a heading.
func adviseColumns(pairs ...string) string {
	var items []string
	for pair := range slices.Chunk(pairs, 2) {
		items = append(items, pair[0]+": "+tabular.Scalar(pair[1]))
	}
	return "`columns: {" + strings.Join(items, ", ") + "}`"
}

func (l *priceTable) advise(role string, column int) string {
	return adviseColumns(role, l.reference(column))
}

// reference returns a column's heading, or its number where the heading would not do in a flag.
func (l *priceTable) reference(column int) string {
	if l.header != nil {
		heading := l.header[column]
		isSame := func(other string) bool { return strings.EqualFold(other, heading) }
		if heading != "" && !strings.ContainsAny(heading, ",{}\"'`\ufffd") &&
			slices.IndexFunc(l.header, isSame) == column {
			return heading
		}
	}
	return strconv.Itoa(column + 1)
}
