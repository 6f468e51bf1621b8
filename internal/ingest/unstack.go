package ingest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// heading is what a column holds in a table that has several columns for each pair.
type heading struct{ pair, field string }

// lengthen gives a table with several columns for each of several pairs a row for each pair and day.
// The pair and the field are in two header rows, as from yfinance, or in one header, as in SPX2.rv.
func (r *tableReader) lengthen() error {
	var own, shared []int
	for j := range r.Columns {
		switch c := &r.Columns[j]; {
		case c.Name == "" && tabular.IsEmpty(c):
		case tabular.HoldsDates(c), j == 0 && (tabular.DateRank(c.Name) > 0 || namesIndex(c.Name)),
			!tabular.IsNumeric(c) && !tabular.IsEmpty(c):
			shared = append(shared, j)
		default:
			own = append(own, j)
		}
	}
	if len(shared) == 0 || len(own) < 2 {
		return nil
	}
	headings := r.splitHeaders(own)
	if headings == nil {
		headings = r.crossHeaders(own, shared[0])
	}
	if headings == nil {
		return nil
	}
	r.given = map[string]string{}
	for name, header := range r.entry.columns {
		r.given[name] = header
		if at := slices.IndexFunc(own, func(j int) bool { return r.Columns[j].Name == header }); at >= 0 &&
			!slices.ContainsFunc(headings, func(h heading) bool { return h.field == header }) {
			if !r.hasLevels() || headings[at].pair == header { // the user picks one column of a plain table
				r.given = r.entry.columns
				return nil
			}
			r.given[name] = headings[at].field
		}
	}
	pairs, fields := axes(headings)
	columns := map[heading]*columnar.Column{}
	for i, h := range headings {
		columns[h] = &r.Columns[own[i]]
	}
	r.Format += ", a set of columns for each pair"
	return r.Lengthen(shared, pairKey, pairs, fields, func(pair, field string) *columnar.Column {
		return columns[heading{pair, field}]
	})
}

// axes returns the pairs and the fields in order, or nil if the headings are no full cross of the two.
func axes(headings []heading) (pairs, fields []string) {
	for _, h := range headings {
		pairs = append(pairs, h.pair)
		fields = append(fields, h.field)
	}
	pairs, fields = unique(pairs), unique(fields)
	if len(fields) < 2 || slices.Contains(pairs, "") || slices.Contains(fields, "") ||
		len(unique(slices.Clone(headings))) < len(headings) || 5*len(headings) < 4*len(pairs)*len(fields) {
		return nil, nil
	}
	return pairs, fields
}

// namesField reports whether a name is that of a measure or a price.
func namesField(name string) bool {
	price, _ := priceOf(name)
	return price != "" || namesVariance(name) || measureOf(name) != ""
}

func countFields(names []string) int {
	return len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !namesField(name) }))
}

// cuts part a header in two: as pandas spells a tuple, or at its first or its last separator.
var cuts = []*regexp.Regexp{
	regexp.MustCompile(`^\('(.+)', '(.+)'\)$`),
	regexp.MustCompile(`^(.+)\.([^.]+)$`),
	regexp.MustCompile(`^(.+?)[_ :|/-]+(.+)$`),
	regexp.MustCompile(`^(.+)[_ :|/-](.+)$`),
	regexp.MustCompile(`^([^.]+)\.(.+)$`),
}

// oxfordManFields are the names in the Oxford-Man Institute's first library, whose rv is of five minutes.
var oxfordManFields = map[string]string{
	"r": series.Ret, "bv5": series.BPV, "rs5": series.RSNeg, "closeprice": series.Close,
}

// splitHeaders finds pair and field within each header.
func (r *tableReader) splitHeaders(own []int) []heading {
	for _, cut := range cuts {
		var forward, backward []heading
		for _, j := range own {
			match := cut.FindStringSubmatch(r.Columns[j].Name)
			if match == nil || namesVariance(match[0]) { // as rv_5min, which is no pair called 5min
				break
			}
			forward = append(forward, heading{match[1], match[2]})
			backward = append(backward, heading{match[2], match[1]})
		}
		for _, headings := range [][]heading{forward, backward} {
			pairs, fields := axes(headings)
			isTuple := strings.HasPrefix(r.Columns[own[0]].Name, "('")
			if len(headings) < len(own) || len(pairs) < 2 && !isTuple || slices.ContainsFunc(pairs, namesQuote) ||
				countFields(fields) <= countFields(pairs) ||
				countFields(fields) < 2 && !slices.ContainsFunc(fields, namesVariance) {
				continue
			}
			for i, h := range headings {
				if slices.Contains(fields, "r") && slices.Contains(fields, series.RV) {
					headings[i].field = cmp.Or(oxfordManFields[h.field], h.field)
				}
			}
			if pairs, _ := axes(headings); pairs != nil {
				return headings
			}
		}
	}
	return nil
}

func namesQuote(name string) bool { return tabular.IsOneOf(strings.ToLower(name), "bid ask mid adj") }

// crossHeaders finds pair and field in two header rows. The fields are the row with more known names,
// unless a label in the column of dates says which row has the pairs, or the values do.
func (r *tableReader) crossHeaders(own []int, labels int) []heading {
	header := make([]string, len(r.Columns))
	for j := range header {
		header[j] = r.Columns[j].Name
	}
	rows := append(slices.Clone(r.Heads), header)
	var found []heading
	top := 0
	for _, pairRow := range rows {
		for _, fieldRow := range rows {
			var headings []heading
			var h heading
			for _, j := range own {
				h.pair = cmp.Or(pairRow[j], h.pair) // a merged cell spans the columns to its right
				h.field = cmp.Or(fieldRow[j], h.field)
				headings = append(headings, h)
			}
			pairs, fields := axes(headings)
			score := countFields(fields) - countFields(pairs)
			if tabular.PairRank(pairRow[labels]) > 0 {
				score += len(fields)
			} else if len(pairs) < 2 {
				continue
			}
			if pairs != nil && score == 0 && r.holdsBar(own, headings) {
				score = 1
			}
			if pairs != nil && score > top {
				found, top = headings, score
			}
		}
	}
	return found
}

// hasLevels reports whether the header has more than one full row.
func (r *tableReader) hasLevels() bool {
	return slices.ContainsFunc(r.Heads, func(row []string) bool { return row[len(row)/2] != "" })
}

// holdsBar reports whether the columns of the first pair are daily prices.
func (r *tableReader) holdsBar(own []int, headings []heading) bool {
	var columns [][]float64
	for i, j := range own {
		if headings[i].pair == headings[0].pair {
			values, _ := r.Numbers(&r.Columns[j]) // a bad cell is refused later
			columns = append(columns, values[max(len(values)-barRows, 0):])
		}
	}
	_, found := evidence.FindBar(columns)
	return found
}
