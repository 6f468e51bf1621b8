package ingest

import (
	"slices"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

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
	crossing := r.findCrossing(own, shared[0])
	if crossing == nil {
		return nil
	}
	headings := crossing.Headings
	r.given = map[string]string{}
	for name, header := range r.entry.columns {
		r.given[name] = header
		if at := slices.IndexFunc(own, func(j int) bool { return r.Columns[j].Name == header }); at >= 0 &&
			!slices.ContainsFunc(headings, func(h tabular.Heading) bool { return h.Field == header }) {
			if !r.hasLevels() || headings[at].Pair == header { // the user picks one column of a plain table
				r.given = r.entry.columns
				return nil
			}
			r.given[name] = headings[at].Field
		}
	}
	columns := map[tabular.Heading]*columnar.Column{}
	for i, h := range headings {
		columns[h] = &r.Columns[own[i]]
	}
	r.Format += ", a set of columns for each pair"
	return r.Lengthen(shared, pairKey, crossing.Pairs, crossing.Fields, func(pair, field string) *columnar.Column {
		return columns[tabular.Heading{Pair: pair, Field: field}]
	})
}

// namesField reports whether a name is that of a measure or a price.
func namesField(name string) bool {
	price, _ := priceOf(name)
	return price != "" || namesVariance(name) || measureOf(name) != ""
}

func countFields(names []string) int {
	return len(slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !namesField(name) }))
}

// oxfordManFields are the names in the Oxford-Man Institute's first library, whose rv is of five minutes.
var oxfordManFields = map[string]string{
	"r": series.Ret, "bv5": series.BPV, "rs5": series.RSNeg, "closeprice": series.Close,
}

// findCrossing returns the reading of the headers whose fields have the most known names, or else are
// a bar by their values. It returns nil for a plain table.
func (r *tableReader) findCrossing(own []int, labels int) (found *tabular.Crossing) {
	header := r.Headers()
	isMeasure := func(j int) bool { return namesVariance(header[j]) } // as rv_5min, which is no pair called 5min
	top := 0
	for _, c := range tabular.Crossings(append(slices.Clone(r.Heads), header), own, labels) {
		lead := c.Lead(namesField)
		if c.Split && (slices.ContainsFunc(own, isMeasure) ||
			countFields(c.Fields) < 2 && !slices.ContainsFunc(c.Fields, namesVariance)) {
			lead = min(lead, 0)
		}
		if lead == 0 && top == 0 && r.holdsBar(own, c.Headings) {
			lead = 1
		}
		if lead > top && (found == nil || !found.Split) {
			found, top = &c, lead
		}
	}
	if found != nil && slices.Contains(found.Fields, "r") && slices.Contains(found.Fields, series.RV) {
		rename := func(field *string) {
			if name := oxfordManFields[*field]; name != "" && !slices.Contains(found.Fields, name) {
				*field = name
			}
		}
		for i := range found.Headings {
			rename(&found.Headings[i].Field)
		}
		for i := range found.Fields {
			rename(&found.Fields[i])
		}
	}
	return found
}

// hasLevels reports whether the header has more than one full row.
func (r *tableReader) hasLevels() bool {
	return slices.ContainsFunc(r.Heads, func(row []string) bool { return row[len(row)/2] != "" })
}

// holdsBar reports whether the columns of the first pair are daily prices.
func (r *tableReader) holdsBar(own []int, headings []tabular.Heading) bool {
	var columns [][]float64
	for i, j := range own {
		if headings[i].Pair == headings[0].Pair {
			values, _ := r.Numbers(&r.Columns[j]) // a bad cell is refused later
			columns = append(columns, values[max(len(values)-barRows, 0):])
		}
	}
	_, found := evidence.FindBar(columns)
	return found
}
