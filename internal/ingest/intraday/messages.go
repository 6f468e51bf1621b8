package intraday

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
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

// reading says what was taken for what.
func (l *priceTable) reading() string {
	var roles []string
	add := func(role string, columns ...int) {
		columns = slices.DeleteFunc(slices.Compact(columns), func(c int) bool { return c == absent })
		if len(columns) > 0 {
			roles = append(roles, l.headings(columns)+" as the "+role)
		}
	}
	add("time", l.date, l.time)
	if l.day != "" {
		roles = append(roles, "the date in the path")
	}
	add("pair", l.pair)
	add("open", l.openBid, l.openAsk)
	add(map[kind]string{bars: "close", trades: "price", quotes: "bid and the ask"}[l.kind], l.bid, l.ask)
	if len(l.instruments) > 1 {
		roles = append(roles, "and likewise for the "+words.Count(len(l.instruments)-1, "other pair")+" in the header")
	}
	for _, rule := range l.rules {
		add(map[exclusion]string{notATrade: "event", corrected: "correction", irregular: "sale condition"}[rule.reason],
			rule.column)
	}
	return "read " + strings.Join(roles, ", ")
}

// title returns a column's heading, or its number if it has none.
func (l *priceTable) title(column int) string {
	if l.header == nil || l.header[column] == "" {
		return fmt.Sprintf("column %d", column+1)
	}
	return l.header[column]
}

// headings names columns in a message.
func (l *priceTable) headings(columns []int) string {
	var names []string
	for _, column := range columns {
		if l.header == nil || l.header[column] == "" {
			names = append(names, l.title(column))
		} else {
			names = append(names, tabular.Quote(l.header[column]))
		}
	}
	return words.Some(names, 6, " and ")
}

func (l *priceTable) heading(column int) string {
	return "column " + strings.TrimPrefix(l.headings([]int{column}), "column ")
}
