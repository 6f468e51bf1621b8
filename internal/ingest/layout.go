package ingest

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
)

// layout is what the columns of a table mean.
type layout struct {
	*tabular.Table
	free     []int // the columns without a meaning so far
	date     *columnar.Column
	pair     *columnar.Column // nil unless the table is long
	wide     []int            // in a wide table, the variance of each pair
	values   []value          // what each pair has besides
	guessed  bool             // the variance is the only column that could be it
	variance error            // why the table has none, if so
}

// value is a column of numbers under the name by which models know it.
type value struct {
	name     string
	column   int
	optional bool // a bad cell costs the column, not the table
}

func (l *layout) take(column int) *columnar.Column {
	l.free = slices.DeleteFunc(l.free, func(j int) bool { return j == column })
	return &l.Columns[column]
}

// find returns the free columns that pass a test.
func (l *layout) find(passes func(c *columnar.Column) bool) []int {
	return slices.DeleteFunc(slices.Clone(l.free), func(j int) bool { return !passes(&l.Columns[j]) })
}

func (l *layout) headers(columns []int) []string {
	names := make([]string, len(columns))
	for i, j := range columns {
		names[i] = l.Columns[j].Name
	}
	return names
}

func (l *layout) has(name string) bool {
	return slices.ContainsFunc(l.values, func(v value) bool { return v.name == name })
}

func (r *tableReader) layoutOf() (*layout, error) {
	l := &layout{Table: r.Table}
	for j := range r.Columns {
		l.free = append(l.free, j)
	}
	for _, step := range []func(*layout) error{r.takeGiven, r.takeDate, r.dropUnused, r.takePair, r.takeVariance, r.takeValues} {
		if err := step(l); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// takeGiven applies the entry's columns.
func (r *tableReader) takeGiven(l *layout) error {
	all := slices.Clone(l.free)
	for _, name := range slices.Sorted(maps.Keys(r.entry.columns)) {
		header := strings.TrimSpace(r.entry.columns[name])
		matches := best(all, func(j int) int { return likeness(l.Columns[j].Name, header) })
		if position, err := strconv.Atoi(header); len(matches) == 0 && err == nil && position >= 1 && position <= len(all) {
			matches = []int{position - 1}
		}
		switch {
		case len(matches) == 0:
			return l.Errorf("`columns: {%s: %s}` names no column of the file; %s", name, header, fault.Suggest(header, l.headers(all)))
		case len(matches) > 1:
			return l.Errorf("%d columns are headed %s; give a position, as in `columns: {%s: %d}`", len(matches), tabular.Quote(header), name, matches[0]+1)
		case name == dateKey:
			l.date = l.take(matches[0])
		case name == pairKey:
			l.pair = l.take(matches[0])
		default:
			l.take(matches[0])
			l.values = append(l.values, value{name: name, column: matches[0]})
		}
	}
	return nil
}

func likeness(header, wanted string) int {
	switch {
	case header == wanted:
		return 3
	case strings.EqualFold(header, wanted):
		return 2
	case tabular.Normalize(header) != "" && tabular.Normalize(header) == tabular.Normalize(wanted):
		return 1
	}
	return 0
}

func (r *tableReader) takeDate(l *layout) error {
	if l.date != nil {
		return nil
	}
	dated := l.find(tabular.HoldsDates)
	if named := best(dated, func(j int) int { return tabular.DateRank(l.Columns[j].Name) }); len(named) > 0 {
		dated = named
	}
	if len(dated) == 0 && r.takeSplitDate(l) {
		return nil
	}
	if len(dated) == 0 {
		dated = best(l.free, func(j int) int { return tabular.DateRank(l.Columns[j].Name) })
	}
	if len(dated) == 0 {
		return l.Errorf("%w; `columns: {date: HEADER}` names the column", tabular.ErrNoDates)
	}
	l.date = &l.Columns[dated[0]]
	for _, j := range dated {
		if c := l.take(j); !sameCells(c, l.date) {
			return l.Errorf("several columns hold dates (%s); choose one, as in `columns: {date: %s}`", tabular.Some(l.headers(dated)), l.date.Name)
		}
	}
	return nil
}

func sameCells(a, b *columnar.Column) bool {
	return a == b || a.Kind == b.Kind && a.Kind != columnar.Float && slices.Equal(a.Texts, b.Texts) && slices.Equal(a.Ints, b.Ints)
}

// takeSplitDate joins columns named year, month and day.
func (r *tableReader) takeSplitDate(l *layout) bool {
	var parts []int
	for _, name := range []string{"year", "month", "day"} {
		found := l.find(func(c *columnar.Column) bool { return tabular.Normalize(c.Name) == name })
		if len(found) != 1 {
			return false
		}
		parts = append(parts, found[0])
	}
	year, month, day := l.take(parts[0]), l.take(parts[1]), l.take(parts[2])
	l.date = &columnar.Column{Name: dateKey, Kind: columnar.Text, Texts: make([]string, l.Rows())}
	for row := range l.date.Texts {
		l.date.Texts[row] = tabular.CellText(year, row) + "-" + tabular.CellText(month, row) + "-" + tabular.CellText(day, row)
	}
	return true
}

// dropUnused drops row numbers, further dates, and empty columns without a name.
func (r *tableReader) dropUnused(l *layout) error {
	l.free = l.find(func(c *columnar.Column) bool {
		numbersRows := namesIndex(c.Name) && (tabular.IsEmpty(c) || len(l.free) > 1 && tabular.Mostly(c, tabular.IsWholeNumber))
		return !numbersRows && c.Kind != columnar.Day && c.Kind != columnar.Timestamp
	})
	return nil
}

// isCalendar tells a column of years or weekdays from one for the ticker TS.
func isCalendar(c *columnar.Column) bool {
	return (tabular.DateRank(c.Name) > 0 || tabular.IsOneOf(tabular.Normalize(c.Name), "year month week weekday dow quarter")) && !tabular.Mostly(c, tabular.IsFraction)
}

func holdsNames(c *columnar.Column) bool {
	return c.Kind == columnar.Text && !tabular.IsNumeric(c) && !tabular.HoldsDates(c) && !tabular.IsEmpty(c)
}

func (r *tableReader) takePair(l *layout) error {
	if l.pair != nil {
		return nil
	}
	named := best(l.free, func(j int) int {
		rank := tabular.PairRank(l.Columns[j].Name)
		if c := &l.Columns[j]; rank == 1 && !holdsNames(c) || rank == 2 && tabular.IsNumeric(c) && !tabular.Mostly(c, tabular.IsWholeNumber) {
			return 0
		}
		return rank
	})
	if len(named) == 0 && (l.Headless || repeats(l.date)) {
		named = l.find(func(c *columnar.Column) bool { return holdsNames(c) && measureOf(c.Name) == "" && !isCalendar(c) })
	}
	if len(named) == 0 {
		return nil
	}
	l.pair = l.take(named[0])
	for _, j := range named {
		if !sameCells(l.take(j), l.pair) {
			return l.Errorf("several columns could name the pair (%s); choose one, as in `columns: {pair: %s}`", tabular.Some(l.headers(named)), l.pair.Name)
		}
	}
	return nil
}

// takeValues gives the remaining columns of numbers their names: their own,
// and that of the known column which they spell another way.
func (r *tableReader) takeValues(l *layout) error {
	taken := map[string]int{}
	for _, v := range l.values {
		taken[v.name] = -1
	}
	var unused []string
	for _, j := range l.free {
		c := &l.Columns[j]
		name := strings.ToLower(c.Name)
		known := measureOf(name) == name && name != ""
		earlier, twice := taken[name]
		switch {
		case name == "":
			unused = append(unused, "column "+strconv.Itoa(j+1))
		case twice && earlier >= 0 && !sameCells(c, &l.Columns[earlier]):
			return l.Errorf("two columns are headed %s; rename one", tabular.Quote(c.Name))
		case twice, tabular.IsEmpty(c), !known && !tabular.IsNumeric(c) && c.Kind != columnar.Bool, known && len(l.wide) > 1:
			unused = append(unused, c.Name)
		default:
			taken[name] = j
			l.values = append(l.values, value{name: name, column: j, optional: !known})
		}
	}
	if len(unused) > 0 {
		r.Notef("not used: %s", tabular.Some(unused))
	}
	for _, v := range slices.Clone(l.values) {
		header := l.Columns[v.column].Name
		for _, alias := range []string{measureOf(header), strings.ToLower(header)} {
			if _, twice := taken[alias]; !twice && alias != "" && alias != series.RV && len(l.wide) <= 1 && !l.Headless {
				taken[alias] = v.column
				l.values = append(l.values, value{name: alias, column: v.column, optional: v.optional})
			}
		}
	}
	return nil
}

// describe says how the table was read.
func (l *layout) describe() string {
	shape := "one series"
	switch {
	case l.variance != nil:
		shape = "regressors"
	case l.pair != nil:
		shape = "long"
	case l.wide != nil:
		shape = "wide"
	}
	words := []string{l.Format, words.Count(l.Rows(), "row"), shape}
	if l.DecimalCommas {
		words = append(words, "decimal commas")
	}
	if l.pair != nil && !strings.EqualFold(l.pair.Name, pairKey) {
		words = append(words, "pair from "+tabular.Quote(l.pair.Name))
	}
	for _, v := range l.values {
		if header := l.Columns[v.column].Name; !strings.EqualFold(header, v.name) {
			words = append(words, v.name+" from "+tabular.Quote(header))
		}
	}
	return strings.Join(words, ", ")
}

// repeats reports whether many rows share their date, as in a long table.
func repeats(dates *columnar.Column) bool {
	return dates.Kind != columnar.Float && 4*(distinct(dates.Texts)+distinct(dates.Ints)) <= 3*dates.Len()
}
