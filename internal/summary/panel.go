package summary

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Scale is what values go through before they are described.
type Scale string

// The scales. The zero Scale leaves values as they are.
const (
	Log  Scale = "log"
	Sqrt Scale = "sqrt"
)

// apply gives NaN or an infinity for a value that the scale cannot take.
func (s Scale) apply(x float64) float64 {
	switch s {
	case Log:
		return math.Log(x)
	case Sqrt:
		return math.Sqrt(x)
	}
	return x
}

// Options says what to describe. The zero value is each pair's whole variance.
type Options struct {
	Columns    []string // by default rv
	AllColumns bool
	Scale      Scale
	Lags       []int        // of autocorrelations; by default 1, 5 and 22
	Splits     []store.Date // each starts a sub-period
	ByYear     bool         // each year does
}

// Row describes one column of one pair over one period.
type Row struct {
	Pair, Column string
	First, Last  store.Date
	SubPeriod    bool
	LeftOut      int // days without a value, or with one that the scale cannot take
	Statistics
}

// Description describes a panel. A whole sample comes before its sub-periods.
type Description struct {
	Rows  []Row
	Scale Scale
	Lags  []int
}

// Describe returns an error only for options that do not fit the panel.
func Describe(panel series.Panel, options Options) (*Description, error) {
	summary := &Description{Scale: options.Scale, Lags: options.Lags}
	if len(summary.Lags) == 0 {
		summary.Lags = []int{1, 5, 22}
	}
	if lag := slices.Min(summary.Lags); lag < 1 {
		return nil, fault.New("a lag must be at least 1, not %d", lag)
	}
	if err := checkColumns(panel, options.Columns); err != nil {
		return nil, err
	}
	for _, s := range panel {
		starts := options.periodStarts(s.Dates)
		for _, column := range options.columnsOf(s) {
			summary.add(s, column, 0, len(s.Dates), false)
			for i := 0; len(starts) > 2 && i+1 < len(starts); i++ {
				summary.add(s, column, starts[i], starts[i+1], true)
			}
		}
	}
	return summary, nil
}

func checkColumns(panel series.Panel, columns []string) error {
	known := map[string][]float64{}
	for _, s := range panel {
		maps.Copy(known, s.Columns)
	}
	for _, column := range columns {
		if known[column] == nil {
			return fault.New("the data has no column %q; %s", column,
				fault.Suggest(column, slices.Sorted(maps.Keys(known))))
		}
	}
	return nil
}

func (o *Options) columnsOf(s *series.Series) []string {
	switch {
	case o.AllColumns:
		return columnNames(s)
	case len(o.Columns) == 0:
		return []string{series.RV}
	}
	return slices.DeleteFunc(slices.Clone(o.Columns), func(column string) bool { return s.Columns[column] == nil })
}

// columnNames returns rv, then the others in alphabetical order.
func columnNames(s *series.Series) []string {
	others := slices.DeleteFunc(slices.Sorted(maps.Keys(s.Columns)),
		func(name string) bool { return name == series.RV })
	return append([]string{series.RV}, others...)
}

// periodStarts returns the first day of each sub-period, and then the number of days.
func (o *Options) periodStarts(dates []store.Date) []int {
	splits := slices.Clone(o.Splits)
	if o.ByYear && len(dates) > 0 {
		for year := dates[0].Time().Year(); year <= dates[len(dates)-1].Time().Year(); year++ {
			splits = append(splits, store.DateOf(time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC)))
		}
	}
	starts := []int{0, len(dates)}
	for _, split := range splits {
		day, _ := slices.BinarySearch(dates, split)
		starts = append(starts, day)
	}
	slices.Sort(starts)
	return slices.Compact(starts)
}

func (m *Description) add(s *series.Series, column string, from, to int, subPeriod bool) {
	if from == to {
		return
	}
	values := make([]float64, 0, to-from)
	for _, x := range s.Columns[column][from:to] {
		if x = m.Scale.apply(x); !math.IsNaN(x) && !math.IsInf(x, 0) {
			values = append(values, x)
		}
	}
	m.Rows = append(m.Rows, Row{Pair: s.Pair, Column: column, First: s.Dates[from], Last: s.Dates[to-1],
		SubPeriod: subPeriod, LeftOut: to - from - len(values), Statistics: Of(values, m.Lags)})
}
