package series

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/store"
)

// Table lays the panel out as a long table: date, pair, rv, then the other
// columns by name. A column that a series lacks is null on its days.
func (p Panel) Table() []store.Column {
	rows, names := 0, map[string]bool{}
	for _, s := range p {
		rows += len(s.Dates)
		for name := range s.Columns {
			names[name] = true
		}
	}
	dates, pairs := make([]int64, 0, rows), make([]string, 0, rows)
	for _, s := range p {
		for _, day := range s.Dates {
			dates, pairs = append(dates, int64(day)), append(pairs, s.Pair)
		}
	}
	columns := []store.Column{
		{Name: "date", Kind: store.Day, Ints: dates},
		{Name: "pair", Kind: store.Text, Texts: pairs},
	}
	for _, placed := range []string{"date", "pair", RV} {
		delete(names, placed)
	}
	for _, name := range append([]string{RV}, slices.Sorted(maps.Keys(names))...) {
		values := make([]float64, 0, rows)
		for _, s := range p {
			values = append(values, s.Columns[name]...)
			for range len(s.Dates) - len(s.Columns[name]) {
				values = append(values, math.NaN())
			}
		}
		columns = append(columns, store.Column{Name: name, Kind: store.Float, Floats: values})
	}
	return columns
}

// FromTable undoes Table, and shares the columns' memory.
func FromTable(columns []store.Column) (panel Panel, err error) {
	if len(columns) < 3 || columns[0].Kind != store.Day || columns[1].Kind != store.Text || columns[2].Name != RV {
		return nil, errors.New("the stored daily data do not start with date, pair and rv")
	}
	dates, pairs := columns[0].Ints, columns[1].Texts
	for start, end := 0, 0; start < len(pairs); start = end {
		s := &Series{Pair: pairs[start], Columns: map[string][]float64{}}
		for ; end < len(pairs) && pairs[end] == s.Pair; end++ {
			s.Dates = append(s.Dates, store.Date(dates[end]))
		}
		for _, c := range columns[2:] {
			if c.Kind != store.Float {
				continue
			}
			values := c.Floats[start:end:end]
			if slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
				s.Columns[c.Name] = values
			}
		}
		panel = append(panel, s)
	}
	return panel, nil
}
