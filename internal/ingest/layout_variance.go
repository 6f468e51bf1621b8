package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// takeVariance finds the variance column, or that the table is wide or has none.
func (r *tableReader) takeVariance(l *layout) error {
	if l.has(series.RV) {
		return nil
	}
	named := best(l.free, func(j int) int {
		name := l.Columns[j].Name
		switch {
		case strings.EqualFold(name, series.RV):
			return 3
		case measureOf(name) == series.RV:
			return 2
		case namesVariance(name) && (l.pair != nil || name != "BV"): // also a ticker
			return 1
		}
		return 0
	})
	if len(named) == 0 {
		if named = r.unnamedVariances(l); l.pair == nil || len(named) != 1 {
			return nil
		}
		l.guessed = true
	}
	if len(named) > 1 {
		return l.Errorf("%w", l.severalVariances(named))
	}
	l.take(named[0])
	l.values = append(l.values, value{name: series.RV, column: named[0]})
	return nil
}

func (l *layout) severalVariances(columns []int) error {
	choice := l.Columns[columns[0]].Name
	if slices.Contains(l.headers(columns), "rv5") { // the usual choice from Oxford-Man's library
		choice = "rv5"
	}
	if choice == "" || strings.EqualFold(choice, l.Columns[columns[1]].Name) {
		choice = strconv.Itoa(columns[0] + 1)
	}
	return fmt.Errorf("several columns could be the variance (%s); choose one, as in `columns: {rv: %s}`", tabular.Some(l.headers(columns)), choice)
}

// unnamedVariances returns the columns that could be a variance although their
// names do not say so. In a table without a pair column they are the pairs.
func (r *tableReader) unnamedVariances(l *layout) []int {
	numeric := l.find(func(c *columnar.Column) bool {
		return (tabular.IsNumeric(c) || l.pair == nil && tabular.IsEmpty(c)) && !isCalendar(c)
	})
	prices := l.find(func(c *columnar.Column) bool { return namesPrice(c.Name) })
	unknown := slices.DeleteFunc(slices.Clone(numeric), func(j int) bool {
		return measureOf(l.Columns[j].Name) != "" || namesPrice(l.Columns[j].Name)
	})
	switch {
	case len(unknown) == 0 && len(prices) > 0, len(prices) >= 3 && len(unknown) <= 2*len(prices):
		l.variance = errors.New("the table has daily prices but no realized variance, which takes prices within each day; " +
			"if a column does hold it, set `columns: {rv: HEADER}`")
		return nil
	case len(unknown) == 0, l.pair != nil && len(l.values) > 0 && !l.givesOnlyMeasures():
		l.variance = errors.New("no column holds a variance; head it rv, or set `columns: {rv: HEADER}`")
		return nil
	case len(unknown) > 1 && (l.pair != nil || l.Headless):
		l.variance = l.severalVariances(unknown)
		return nil
	case l.pair == nil && len(unknown) > 1:
		// Among tickers, LOW and N are tickers.
		l.wide = slices.DeleteFunc(numeric, func(j int) bool {
			name := l.Columns[j].Name
			return !slices.Contains(unknown, j) && name != strings.ToUpper(name)
		})
	case l.pair == nil:
		l.wide = unknown
	}
	l.free = slices.DeleteFunc(l.free, func(j int) bool { _, wide := slices.BinarySearch(l.wide, j); return wide })
	return unknown
}

// warnOfVolatilities points out variances whose headers suggest standard deviations.
func (r *tableReader) warnOfVolatilities(l *layout) {
	columns := slices.Clone(l.wide)
	for _, v := range l.values {
		if v.name == series.RV {
			columns = append(columns, v.column)
		}
	}
	columns = slices.DeleteFunc(columns, func(j int) bool { return !namesVolatility(l.Columns[j].Name) })
	if len(columns) > 0 {
		r.Warnf("a column headed as a volatility is read as a variance (%s); if it holds standard deviations, square them first", tabular.Some(l.headers(columns)))
	}
}

func (l *layout) givesOnlyMeasures() bool {
	return !slices.ContainsFunc(l.values, func(v value) bool { return measureOf(v.name) == "" })
}
