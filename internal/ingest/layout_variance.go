package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// basis is the ground on which a column is taken for the variance.
type basis int

const (
	measured   basis = iota // not from a daily table
	stated                  // by `columns`, or by the header rv
	byName                  // the only estimate of a known name, such as rk
	byDefault               // the only column of a long table that could be it
	asWide                  // its header is taken for a pair
	fromPrices              // there is none, but a high and a low
	noneAtAll               // the table has only regressors
)

// everyColumn stands in `columns` for all those of a wide table.
const everyColumn = "*"

// takeVariance finds the variance column, or that the table is wide, or holds prices, or has none.
func (l *layout) takeVariance() error {
	switch {
	case l.has(series.RV):
		l.basis = stated
		return nil
	case l.wideAs != "" && l.pair != nil:
		return l.Errorf("`columns: {%s: \"*\"}` is for a wide table, but column %s names the pairs",
			l.wideAs, tabular.Quote(l.pair.Name))
	case l.wideAs != "":
		l.takeWide(l.find(l.couldBePair))
		if l.basis = stated; l.wideAs != series.RV {
			l.lacksVariance(errNoOtherVariance)
		}
		return nil
	}
	named := best(l.free, l.varianceRank)
	switch {
	case len(named) == 0 || l.areTickers(named):
		return l.takeUnnamed()
	case len(named) > 1:
		return l.Errorf("%w", l.severalVariances(named))
	}
	if l.basis = stated; l.varianceRank(named[0]) == 1 {
		l.basis = byName
	}
	l.takeAs(series.RV, named[0])
	return l.checkRivals(named[0])
}

func (l *layout) varianceRank(j int) int {
	switch name := l.Columns[j].Name; {
	case strings.EqualFold(name, series.RV):
		return 3
	case measureOf(name) == series.RV:
		return 2
	case namesVariance(name) && (l.pair != nil || name != "BV"): // also a ticker
		return 1
	}
	return 0
}

// areTickers reports whether names such as RK stand among tickers whose values are of the same kind.
func (l *layout) areTickers(named []int) bool {
	others := slices.DeleteFunc(l.find(l.couldBePair), func(j int) bool { return slices.Contains(named, j) })
	if l.pair != nil || len(others) < 2 || l.varianceRank(named[0]) > 1 || len(named) > 1 ||
		len(l.Columns[named[0]].Name) > 2 {
		return false
	}
	level := l.profile(named[0]).Level
	return !slices.ContainsFunc(append(others, named...), func(j int) bool {
		name, p := l.Columns[j].Name, l.profile(j)
		return name != strings.ToUpper(name) || j != named[0] && measureOf(name) != "" ||
			p.IsSigned() || !isNear(p.Level, level, 30)
	})
}

func isNear(a, b, factor float64) bool { return a < factor*b && b < factor*a }

// checkRivals holds an abbreviation against the other columns: rk is a kernel to some, a kurtosis to others.
func (l *layout) checkRivals(chosen int) error {
	if l.basis != byName {
		return nil
	}
	name := l.Columns[chosen].Name
	for _, j := range l.free {
		rival := l.Columns[j].Name
		if measureOf(rival) != "" || namesPrice(rival) || !l.profile(j).IsVariance() {
			continue
		}
		agree := evidence.LogCorrelation(l.sample(chosen), l.sample(j)) > 0.5
		if !agree && strings.EqualFold(name, series.RK) && l.profile(chosen).IsKurtosis() {
			return l.Errorf("both %s and %s could be the variance, and the values of %[2]s look like a kurtosis; "+
				"set %s or %s", tabular.Quote(rival), tabular.Quote(name), l.hint(series.RV, j),
				l.hint(series.RV, chosen))
		}
		if !agree && namesVolatility(rival) && len(rival) > len("vol.") { // not a volume
			l.Warnf("%s is taken for the variance, but does not move with %s; %s or %s settles it",
				tabular.Quote(name), tabular.Quote(rival), l.hint(series.RV, chosen), l.hint(series.RV, j))
		}
	}
	return nil
}

// hint spells the key that gives a column a meaning.
func (l *layout) hint(name string, column int) string {
	return fmt.Sprintf("`columns: {%s: %s}`", name, l.reference(column))
}

// reference is a column's header as a spec would spell it, or its position if that tells more.
func (l *layout) reference(column int) string {
	header := l.Columns[column].Name
	for j := range l.Columns {
		if header == "" || strings.ContainsAny(header, "`\n") ||
			j != column && strings.EqualFold(l.Columns[j].Name, header) {
			return strconv.Itoa(column + 1)
		}
	}
	return tabular.Scalar(header)
}

func (l *layout) severalVariances(columns []int) error {
	choice := best(columns, func(j int) int {
		switch {
		case tabular.Normalize(l.Columns[j].Name) == "rv5": // the usual choice, as from Oxford-Man's library
			return 3
		case l.profile(j).IsVariance():
			return 2
		}
		return 1
	})[0]
	return fmt.Errorf("several columns could be the variance (%s); choose one, as in %s",
		tabular.Some(l.headers(columns)), l.hint(series.RV, choice))
}

func (l *layout) lacksVariance(why error) {
	l.basis = noneAtAll
	l.noVariance = why
}

func (l *layout) couldBePair(j int) bool {
	c := &l.Columns[j]
	return (tabular.IsNumeric(c) || l.pair == nil && tabular.IsEmpty(c)) && !l.isCalendar(j)
}

// takeUnnamed deals with a table in which no header names a variance.
func (l *layout) takeUnnamed() error {
	if l.takePrices() {
		return nil
	}
	numeric := l.find(l.couldBePair)
	var unknown, prices []int
	for _, j := range numeric {
		switch name := l.Columns[j].Name; {
		case l.pair == nil && l.isTicker(j), measureOf(name) == "" && !namesPrice(name):
			unknown = append(unknown, j)
		case namesPrice(name):
			prices = append(prices, j)
		}
	}
	isOneOfSeveral := len(unknown) > 1 && (l.pair != nil || l.Headless)
	switch {
	case len(unknown) == 0 && len(prices) > 0, len(prices) >= 3 && len(unknown) <= 2*len(prices):
		l.lacksVariance(errors.New("the table has daily prices, but no realized variance and no high and low; " +
			"if columns do hold them, set `columns: {rv: HEADER}` or `columns: {high: HEADER, low: HEADER}`"))
	case len(unknown) == 0, l.pair != nil && len(l.values) > 0 && !l.givesOnlyMeasures(),
		(l.entry.namesRegressors() || isOneOfSeveral && l.entry.unit == "") &&
			!slices.ContainsFunc(unknown, l.mayBeVariance):
		l.lacksVariance(errors.New("no column holds a variance; head it rv, or set `columns: {rv: HEADER}`"))
	case isOneOfSeveral:
		l.lacksVariance(l.severalVariances(unknown))
	case l.pair != nil:
		l.basis = byDefault
		l.takeAs(series.RV, unknown[0])
	case len(unknown) > 1: // among tickers, any header in capitals is one
		l.takeWide(slices.DeleteFunc(numeric, func(j int) bool {
			name := l.Columns[j].Name
			_, isUnknown := slices.BinarySearch(unknown, j)
			return !isUnknown && name != strings.ToUpper(name)
		}))
	default:
		l.takeWide(unknown)
	}
	return nil
}

func (l *layout) mayBeVariance(j int) bool {
	_, sure := unlikeVariances(l.profile(j))
	return !sure
}

// isTicker reports whether a header such as LOW, OPEN or N stands over variances, and not what it names.
func (l *layout) isTicker(j int) bool {
	name := tabular.Normalize(l.Columns[j].Name)
	isShort := namesPrice(name) && name != "volume" || name == series.N || name == series.Ret || name == series.RK
	return isShort && l.profile(j).IsVariance()
}

func (l *layout) takeWide(columns []int) {
	l.basis = asWide
	l.wide = columns
	l.free = slices.DeleteFunc(l.free, func(j int) bool { _, wide := slices.BinarySearch(columns, j); return wide })
}

func (l *layout) givesOnlyMeasures() bool {
	return !slices.ContainsFunc(l.values, func(v value) bool { return measureOf(v.name) == "" })
}
