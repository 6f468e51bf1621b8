package ingest

import (
	"cmp"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// group is the rows of a table that belong to one pair.
type group struct {
	pair string
	rows []int
}

// holdsCodes reports whether a column has whole numbers alone. A ticker's column may be mostly zeros,
// from before its listing, so every row counts.
func holdsCodes(c *columnar.Column) bool {
	if !tabular.Mostly(c, tabular.IsWholeNumber) {
		return false
	}
	zeros := 0
	for row := range c.Len() {
		switch cell := tabular.CellText(c, row); {
		case cell == "0":
			zeros++
		case tabular.IsFraction(cell):
			return false
		}
	}
	return zeros < max(c.Len(), 3)
}

func holdsNames(c *columnar.Column) bool {
	return c.Kind == columnar.Text && !tabular.IsNumeric(c) && !tabular.HoldsDates(c) && !tabular.IsEmpty(c) &&
		!tabular.Mostly(c, text.IsTimeOfDay)
}

func (l *layout) takePair() error {
	if l.pair != nil {
		return nil
	}
	named := best(l.free, func(j int) int {
		c := &l.Columns[j]
		rank := tabular.PairRank(c.Name)
		if rank == 1 && !holdsNames(c) || rank > 1 && tabular.IsNumeric(c) && !holdsCodes(c) {
			return 0
		}
		return rank
	})
	// A column headed name or market may be the same throughout, while another one splits the rows.
	if len(named) == 0 || tabular.PairRank(l.Columns[named[0]].Name) == 1 && isConstant(&l.Columns[named[0]]) {
		if unnamed := l.unnamedPairs(); len(unnamed) > 0 {
			named = unnamed
		}
	}
	if len(named) == 0 {
		l.warnOfBlocks()
		return nil
	}
	length := func(j int) int { return len(tabular.CellText(&l.Columns[j], 0)) }
	l.pair = l.take(slices.MinFunc(named, func(a, b int) int { return length(a) - length(b) })) // a ticker, not a firm
	for _, j := range named {
		if !splitAlike(l.take(j), l.pair) {
			return l.Errorf("several columns could name the pair (%s); choose one, as in %s",
				tabular.Some(l.headers(named)), l.hint(pairKey, named[0]))
		}
	}
	return nil
}

// takeSuffix lengthens the pairs' names by a column of text, such as a share class, without which many
// rows would have the pair and the date of another.
func (l *layout) takeSuffix() error {
	const fewestRepeats = 3
	texts := l.find(func(j int) bool { return l.pair != nil && holdsNames(&l.Columns[j]) && !l.isCalendar(j) })
	if len(texts) == 0 || l.entry.duplicates != "" || l.repeats(l.pair) < fewestRepeats {
		return nil
	}
	for _, j := range texts {
		suffixes := l.Columns[j].Texts
		joined := &columnar.Column{Name: l.pair.Name, Kind: columnar.Text, Texts: make([]string, len(suffixes))}
		for row, suffix := range suffixes {
			joined.Texts[row] = strings.TrimSuffix(tabular.CellText(l.pair, row)+"."+suffix, ".")
		}
		namesMeasures := countFields(lists.Unique(slices.Clone(suffixes))) > 1
		if l.repeats(joined) == 0 && 2*distinct(joined.Texts) <= len(suffixes) && !namesMeasures {
			l.Warnf("column %s tells rows of one pair and date apart, so it is added to the pairs' names",
				tabular.Quote(l.take(j).Name))
			l.pair = joined
			break
		}
	}
	return nil
}

// repeats counts the rows whose date and whose name in a column are those of an earlier row.
func (l *layout) repeats(c *columnar.Column) int {
	numbers := map[string]int64{}
	keys := make([]int64, len(l.dates))
	for row, date := range l.dates {
		name := tabular.CellText(c, row)
		if numbers[name] == 0 {
			numbers[name] = int64(len(numbers)) + 1
		}
		keys[row] = numbers[name]<<32 + int64(date)
	}
	slices.Sort(keys)
	return len(keys) - len(slices.Compact(keys))
}

func isConstant(c *columnar.Column) bool {
	return !slices.ContainsFunc(c.Texts, func(cell string) bool { return cell != c.Texts[0] })
}

// splitAlike reports whether two columns have two names for each of the same sets of rows.
func splitAlike(a, b *columnar.Column) bool {
	inB, inA := map[string]string{}, map[string]string{}
	for row := 0; a != b && row < a.Len(); row++ {
		x, y := tabular.CellText(a, row), tabular.CellText(b, row)
		if cmp.Or(inB[x], y) != y || cmp.Or(inA[y], x) != x {
			return false
		}
		inB[x], inA[y] = y, x
	}
	return true
}

// refuseMeasuresAsPairs stops a table that has a row for each measure of a day, as pandas' melt makes.
func (l *layout) refuseMeasuresAsPairs() error {
	names := lists.Map(l.groups, func(g group) string { return g.pair })
	if fields := countFields(names); fields < 2 || 3*fields < 2*len(names) || l.given[pairKey] != "" ||
		tabular.PairRank(l.pair.Name) > 1 {
		return nil
	}
	return l.Errorf("column %s names measures (%s), not pairs; give each measure a column of its own, or, to "+
		"forecast each as a series, set `columns: {pair: %s}`", tabular.Quote(l.pair.Name), tabular.Some(names),
		tabular.Scalar(l.pair.Name))
}

// unnamedPairs returns the columns that split the rows into series, whatever their headers.
func (l *layout) unnamedPairs() []int {
	const fewestRepeats, fewNames = 3, 10
	repeats := len(l.dates) - distinct(l.dates)
	isLong := 4*repeats >= len(l.dates)
	texts := l.find(func(j int) bool {
		c := &l.Columns[j]
		return holdsNames(c) && measureOf(c.Name) == "" && !l.isCalendar(j) &&
			(isLong || distinct(c.Texts) <= max(len(l.dates)/2, fewNames)) // not volumes such as 1.25M
	})
	// A few repeated dates are more likely a slip, the more so if the entry expects them.
	if !isLong && !l.Headless && (repeats < fewestRepeats || l.entry.duplicates != "") {
		return nil
	}
	splitting := slices.DeleteFunc(slices.Clone(texts), func(j int) bool { return !l.splits(j, repeats) })
	switch {
	case len(splitting) > 0:
		return splitting
	case len(texts) > 0 && (isLong || l.Headless):
		return texts
	case l.entry.duplicates != "":
		return nil
	}
	return l.find(func(j int) bool {
		c := &l.Columns[j]
		return holdsCodes(c) && measureOf(c.Name) == "" && !namesPrice(c.Name) && l.splits(j, repeats)
	})
}

// splits reports whether a column has few values, and nearly every date once with each.
func (l *layout) splits(column, repeats int) bool {
	c, names := &l.Columns[column], map[string]bool{}
	for row := range l.dates {
		if names[tabular.CellText(c, row)] = true; names[""] || 2*len(names) > len(l.dates) {
			return false
		}
	}
	return 10*l.repeats(c) < repeats
}

// warnOfBlocks points out a column of text that changes only a few times, as where one instrument's
// days follow another's.
func (l *layout) warnOfBlocks() {
	const shortest = 5
	for _, j := range l.find(func(j int) bool { return holdsNames(&l.Columns[j]) }) {
		cells := l.Columns[j].Texts
		blocks := slices.Compact(slices.Clone(cells))
		if len(blocks) > 1 && len(blocks)*shortest <= len(cells) && distinct(blocks) == len(blocks) &&
			!slices.ContainsFunc(blocks, text.IsMissing) && l.entry.pair == "" &&
			!tabular.IsOneOf(strings.ToLower(blocks[0]), "true false") {
			l.Warnf("all rows are read as one series, but column %s goes from %s to %s; if it names instruments, "+
				"set %s",
				tabular.Quote(l.Columns[j].Name), tabular.Quote(blocks[0]), tabular.Quote(blocks[1]),
				l.hint(pairKey, j))
		}
	}
}

// groupRows splits a long table by pair, whatever the letter case, and sorts each group by date.
func (l *layout) groupRows() error {
	if l.pair == nil {
		l.groups = []group{{}}
	}
	spelled, folded := map[string]int{}, map[string]int{}
	for row := range l.dates {
		at := 0
		if l.pair != nil {
			name := tabular.CellText(l.pair, row)
			var known bool
			if at, known = spelled[name]; !known {
				if name == "" {
					return l.RowError(row, "the row has no pair in column %s", tabular.Quote(l.pair.Name))
				}
				if at, known = folded[fold(name)]; known {
					l.Warnf("%s is taken to be %s", name, l.groups[at].pair)
				} else {
					at = len(l.groups)
					l.groups = append(l.groups, group{pair: strings.Clone(name)})
				}
				spelled[name] = at
				folded[fold(name)] = at
			}
		}
		l.groups[at].rows = append(l.groups[at].rows, row)
	}
	l.warnOfStrays(l.groups)
	byDate := func(a, b int) int { return cmp.Compare(l.dates[a], l.dates[b]) }
	for _, g := range l.groups {
		if !slices.IsSortedFunc(g.rows, byDate) {
			slices.SortStableFunc(g.rows, byDate)
		}
		if len(g.rows) > len(l.longest) {
			l.longest = g.rows
		}
	}
	return l.refuseMeasuresAsPairs()
}

// warnOfStrays points out names that are so rare that they may be slips of the pen.
func (l *layout) warnOfStrays(groups []group) {
	const rare, common = 2, 20
	if !slices.ContainsFunc(groups, func(g group) bool { return len(g.rows) >= common }) {
		return
	}
	var strays []string
	for _, g := range groups {
		if len(g.rows) <= rare {
			strays = append(strays, tabular.Quote(g.pair)+" on "+l.Place(g.rows[0]))
		}
	}
	if len(strays) > 0 {
		l.Warnf("a pair with hardly any rows may be another one misspelled: %s", tabular.Some(strays))
	}
}
