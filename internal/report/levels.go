package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/store"
)

// levels are the values that a key takes.
type levels struct {
	key     string
	names   []string
	index   map[string]int
	numbers []float64 // increasing, with +Inf for an expanding window; nil unless all are numbers
}

// levelsOf orders numbers by size, and names by their best cell.
func (c *comparison) levelsOf(key string, models ...*modelCells) levels {
	var members []int
	for _, f := range models {
		members = append(members, f.members...)
	}
	members = slices.DeleteFunc(members, func(i int) bool { return math.IsNaN(c.Means[i]) })
	slices.SortStableFunc(members, func(i, j int) int { return cmp.Compare(c.Means[i], c.Means[j]) })
	l := levels{key: key, index: map[string]int{}}
	l.names = distinct(members, func(i int) string { return valueOf(c.entries[i].Cell, key) })
	l.names = slices.DeleteFunc(l.names, func(name string) bool { return name == "" })
	if !slices.ContainsFunc(l.names, func(name string) bool { return math.IsNaN(numberOf(name)) }) {
		slices.SortFunc(l.names, func(a, b string) int { return cmp.Compare(numberOf(a), numberOf(b)) })
		for _, name := range l.names {
			l.numbers = append(l.numbers, numberOf(name))
		}
	}
	for i, name := range l.names {
		l.index[name] = i
	}
	return l
}

func valueOf(cell *store.Cell, key string) string {
	if key == modelKey {
		return cell.Model
	}
	return compare.Value(cell, key)
}

func numberOf(value string) float64 {
	if value == expanding {
		return math.Inf(1)
	}
	if x, err := strconv.ParseFloat(value, 64); err == nil {
		return x
	}
	return math.NaN()
}

func (l *levels) of(cell *store.Cell) (level int, found bool) {
	level, found = l.index[valueOf(cell, l.key)]
	return level, found
}

func (l *levels) label() string {
	if l.key == windowKey {
		return "window (days)"
	}
	return l.key
}

// namedAxis gives each level the same room.
func (l *levels) namedAxis() chart.Axis {
	return chart.Axis{Label: l.label(), Names: l.names, Ordered: l.numbers != nil || len(l.names) > mostNames}
}

// numericAxis places a few levels evenly, so that each is named, and many to scale.
func (l *levels) numericAxis() (axis chart.Axis, places []float64) {
	const mostNamed = 7
	last := len(l.names) - 1
	if last < mostNamed {
		return l.namedAxis(), indices(len(l.names))
	}
	axis, places = chart.Axis{Label: l.label()}, slices.Clone(l.numbers)
	if places[0] > 0 && places[last-1] > 50*places[0] && places[last/2] < places[last-1]/4 {
		axis.Label, axis.Scale = axis.Label+logSuffix, chart.Log
	}
	if math.IsInf(places[last], 1) {
		axis.Beyond = expanding
		places[last] = places[last-1] + 0.15*(places[last-1]-places[0])
		if axis.Scale == chart.Log {
			places[last] = places[last-1] * math.Pow(places[last-1]/places[0], 0.15)
		}
	}
	return axis, places
}
