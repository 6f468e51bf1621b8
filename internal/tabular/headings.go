package tabular

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// Heading is what a column holds in a table that has several columns for each pair.
type Heading struct{ Pair, Field string }

// Crossing is one way to read the headers of some columns as pairs by fields.
type Crossing struct {
	Headings      []Heading // one for each of the columns
	Pairs, Fields []string  // in order of appearance
	Stated        bool      // a label, or the spelling of a tuple, says that there are pairs, if only one
	Split         bool      // pair and field are parts of one header
}

// cuts part a header in two: as pandas spells a tuple, or at its first or its last separator.
var cuts = []*regexp.Regexp{
	regexp.MustCompile(`^\('(.+)', '(.+)'\)$`),
	regexp.MustCompile(`^(.+)\.([^.]+)$`),
	regexp.MustCompile(`^(.+?)[_ :|/-]+(.+)$`),
	regexp.MustCompile(`^(.+)[_ :|/-](.+)$`),
	regexp.MustCompile(`^([^.]+)\.(.+)$`),
	regexp.MustCompile(`(?i)^(.+?)[._ ]((?:reali[sz]ed[._ ])?[^._ ]+)$`), // CAC 40 Realized Variance
}

// Crossings returns every way to find a pair and a field for each of some columns: within its header,
// as in SPX2.rv, or in two header rows, as from yfinance. The levels are those rows, all of one width,
// with the header last. Their cell in the column labels may say what a row holds.
func Crossings(levels [][]string, columns []int, labels int) []Crossing {
	var found []Crossing
	add := func(c Crossing) {
		if c.findAxes() && (len(c.Pairs) > 1 || c.Stated) && !slices.ContainsFunc(c.Pairs, namesQuote) {
			found = append(found, c)
		}
	}
	for i, cut := range cuts {
		var forward, backward []Heading
		for _, j := range columns {
			match := cut.FindStringSubmatch(levels[len(levels)-1][j])
			if match == nil {
				forward, backward = nil, nil
				break
			}
			forward = append(forward, Heading{match[1], match[2]})
			backward = append(backward, Heading{match[2], match[1]})
		}
		add(Crossing{Headings: forward, Stated: i == 0, Split: true})
		add(Crossing{Headings: backward, Stated: i == 0, Split: true})
	}
	for p, pairRow := range levels {
		for f, fieldRow := range levels {
			if p == f {
				continue
			}
			var headings []Heading
			var h Heading
			for _, j := range columns {
				h.Pair = cmp.Or(pairRow[j], h.Pair) // a merged cell spans the columns to its right
				h.Field = cmp.Or(fieldRow[j], h.Field)
				headings = append(headings, h)
			}
			add(Crossing{Headings: headings, Stated: PairRank(pairRow[labels]) > 0})
		}
	}
	return found
}

func namesQuote(name string) bool {
	return IsOneOf(strings.ToLower(name), "bid ask bids asks mid adj")
}

// findAxes reports whether nearly every pair has every field, and none has one twice.
func (c *Crossing) findAxes() bool {
	pairs, fields, seen := map[string]bool{}, map[string]bool{}, map[Heading]bool{}
	for _, h := range c.Headings {
		if h.Pair == "" || h.Field == "" || seen[h] {
			return false
		}
		if !pairs[h.Pair] {
			c.Pairs = append(c.Pairs, h.Pair)
		}
		if !fields[h.Field] {
			c.Fields = append(c.Fields, h.Field)
		}
		pairs[h.Pair] = true
		fields[h.Field] = true
		seen[h] = true
	}
	return len(c.Fields) > 1 && 5*len(c.Headings) >= 4*len(c.Pairs)*len(c.Fields)
}

// Lead returns by how many the fields with known names outnumber the pairs with such names.
func (c *Crossing) Lead(isKnown func(name string) bool) int {
	count := func(names []string) (known int) {
		for _, name := range names {
			if isKnown(name) {
				known++
			}
		}
		return known
	}
	lead := count(c.Fields) - count(c.Pairs)
	if c.Stated && !c.Split {
		lead += len(c.Fields)
	}
	return lead
}
