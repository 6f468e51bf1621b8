package ingest

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// layout is what the columns of a table mean.
type layout struct {
	*tableReader
	free   []int // the columns without a meaning so far
	date   *columnar.Column
	pair   *columnar.Column // nil unless the table is long
	wide   []int            // in a wide table, a column for each pair
	wideAs string           // what `columns` says that those hold
	values []value          // what each pair has besides
	prices map[string]int   // the columns of daily prices, by key

	basis      basis
	noVariance error // why the table has none, if so

	dates   []store.Date
	groups  []group
	longest []int             // the rows of the longest group, by date
	numbers map[int][]float64 // the columns read so far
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

func (l *layout) takeAs(name string, column int) {
	l.take(column)
	l.values = append(l.values, value{name: name, column: column})
}

// find returns the free columns that pass a test.
func (l *layout) find(passes func(column int) bool) []int {
	return slices.DeleteFunc(slices.Clone(l.free), func(j int) bool { return !passes(j) })
}

// read returns a column's numbers.
func (l *layout) read(column int) (values []float64, err error) {
	if l.numbers[column] == nil {
		l.numbers[column], err = l.Numbers(&l.Columns[column])
	}
	return l.numbers[column], err
}

// sample returns a column's numbers for one pair, by date, or nil if it has none or a bad cell.
func (l *layout) sample(column int) []float64 {
	if !tabular.IsNumeric(&l.Columns[column]) {
		return nil
	}
	values, err := l.read(column)
	if err != nil {
		return nil
	}
	return pick(values, l.longest)
}

func (l *layout) profile(column int) evidence.Profile { return evidence.ProfileOf(l.sample(column)) }

func (l *layout) headers(columns []int) []string {
	return lists.Map(columns, func(j int) string { return l.Columns[j].Name })
}

func (l *layout) has(name string) bool {
	return slices.ContainsFunc(l.values, func(v value) bool { return v.name == name })
}

func (r *tableReader) findLayout() (*layout, error) {
	l := &layout{tableReader: r, numbers: map[int][]float64{}}
	for j := range r.Columns {
		l.free = append(l.free, j)
	}
	for _, step := range []func() error{
		l.takeGiven, l.takeDate, l.readDates, l.takePair, l.takeSuffix, l.groupRows, l.takeVariance, l.takeValues,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return l, nil
}

// takeGiven applies the entry's columns.
func (l *layout) takeGiven() error {
	all := slices.Clone(l.free)
	for _, name := range slices.Sorted(maps.Keys(l.given)) {
		header := strings.TrimSpace(l.given[name])
		if header == everyColumn && name != dateKey && name != pairKey {
			l.wideAs = name
			continue
		}
		matches := best(all, func(j int) int { return likeness(l.Columns[j].Name, header) })
		if position, err := strconv.Atoi(header); len(matches) == 0 && err == nil && position >= 1 &&
			position <= len(all) {
			matches = []int{position - 1}
		}
		switch {
		case len(matches) == 0:
			return l.Errorf("`columns: {%s: %s}` names no column of the file; %s",
				name, tabular.Scalar(header), fault.Suggest(header, l.headers(all)))
		case len(matches) > 1:
			return l.Errorf("%d columns are headed %s; give a position, as in `columns: {%s: %d}`",
				len(matches), tabular.Quote(header), name, matches[0]+1)
		case name == dateKey:
			l.date = l.take(matches[0])
		case name == pairKey:
			l.pair = l.take(matches[0])
		default:
			l.takeAs(name, matches[0])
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

func sameCells(a, b *columnar.Column) bool {
	return a == b || a.Kind == b.Kind && a.Kind != columnar.Float &&
		slices.Equal(a.Texts, b.Texts) && slices.Equal(a.Ints, b.Ints)
}

// takeValues gives the remaining columns of numbers their names: their own,
// and that of the known column which they spell another way.
func (l *layout) takeValues() error {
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
		case twice, tabular.IsEmpty(c), !known && !tabular.IsNumeric(c) && c.Kind != columnar.Bool,
			known && len(l.wide) > 1:
			unused = append(unused, c.Name)
		default:
			taken[name] = j
			l.values = append(l.values, value{name: name, column: j, optional: !known || l.basis == fromPrices})
		}
	}
	if len(unused) > 0 {
		l.Notef("not used: %s", tabular.Some(unused))
	}
	for _, v := range slices.Clone(l.values) {
		header := l.Columns[v.column].Name
		for _, alias := range []string{measureOf(header), strings.ToLower(header)} {
			if _, twice := taken[alias]; !twice && alias != "" && alias != series.RV &&
				len(l.wide) <= 1 && !l.Headless {
				taken[alias] = v.column
				l.values = append(l.values, value{name: alias, column: v.column, optional: v.optional})
			}
		}
	}
	l.takeCompanions(taken)
	return nil
}

// takeCompanions finds the measures that go with the variance by the end of their names: rq5 with rv5.
func (l *layout) takeCompanions(taken map[string]int) {
	at := slices.IndexFunc(l.values, func(v value) bool { return v.name == series.RV })
	if at < 0 {
		return
	}
	ending := func(header string) (stem, rest string) {
		name := tabular.Normalize(header)
		rest = strings.TrimLeft(name, "abcdefghijklmnopqrstuvwxyz")
		return name[:len(name)-len(rest)], rest
	}
	_, wanted := ending(l.Columns[l.values[at].column].Name)
	for _, v := range slices.Clone(l.values) {
		stem, rest := ending(l.Columns[v.column].Name)
		name := cmp.Or(map[string]string{"rsp": series.RSPos, "rsn": series.RSNeg}[stem], measureOf(stem))
		if _, twice := taken[name]; !twice && rest == wanted && name != "" && v.column != l.values[at].column &&
			name != series.RV && !tabular.IsOneOf(name, "ret close n") { // ret5 is the return of five days
			taken[name] = v.column
			l.values = append(l.values, value{name: name, column: v.column, optional: v.optional})
		}
	}
}

// describe says how the table was read.
func (l *layout) describe() string {
	shape := "one series"
	switch {
	case l.basis == fromPrices:
		shape = "daily prices"
	case l.basis == noneAtAll:
		shape = "regressors"
	case l.pair != nil:
		shape = "long"
	case l.wide != nil:
		shape = "wide"
	}
	said := []string{l.Format, shape}
	if !l.oneOfMany {
		said = slices.Insert(said, 1, words.Count(l.Rows(), "row"))
	}
	if l.DecimalCommas {
		said = append(said, "decimal commas")
	}
	say := func(name, header string) {
		if !strings.EqualFold(header, name) {
			said = append(said, name+" from "+tabular.Quote(header))
		}
	}
	if l.pair != nil {
		say(pairKey, l.pair.Name)
	}
	for _, key := range priceKeys {
		if j, ok := l.prices[key]; ok {
			say(key, l.Columns[j].Name)
		}
	}
	for _, v := range l.values {
		if _, ok := l.prices[v.name]; !ok {
			say(v.name, l.Columns[v.column].Name)
		}
	}
	return strings.Join(said, ", ")
}
