package store

import (
	"math"
	"slices"
)

// cellBindings are the fixed columns of cells.parquet. The settings go between
// the two lists.
func cellBindings() (axes, outcome []binding[Cell]) {
	axesOf := func(c *Cell) *Axes { return &c.Axes }
	return axisBindings(axesOf), append([]binding[Cell]{
		{name: "look_ahead", flag: func(c *Cell) *bool { return &c.LookAhead }},
		{name: "simulated", flag: func(c *Cell) *bool { return &c.Simulated }},
		{name: "status", text: func(c *Cell) *string { return (*string)(&c.Status) }},
		{name: "message", optional: true, text: func(c *Cell) *string { return &c.Message }},
		{name: "origins", integer: func(c *Cell) *int { return &c.Origins }},
		{name: "seconds", float: func(c *Cell) *float64 { return &c.Seconds }},
		{name: "n_filtered", integer: func(c *Cell) *int { return &c.Filtered }},
		{name: "n_unconverged", integer: func(c *Cell) *int { return &c.Unconverged }},
		{name: "n_smallest_penalty", integer: func(c *Cell) *int { return &c.SmallestPenalty }},
	}, labelBindings(axesOf, func(c *Cell) *string { return &c.Label })...)
}

func cellColumns(cells []Cell) []Column {
	axes, outcome := cellBindings()
	return slices.Concat(recordColumns(axes, cells), settingColumns(cells), recordColumns(outcome, cells))
}

// settingColumns gives each setting a column, null for the cells without it. A
// setting whose kind differs between cells is stored as text.
func settingColumns(cells []Cell) []Column {
	var columns []Column
	columnOf := map[string]int{}
	for i := range cells {
		for _, s := range cells[i].Settings {
			if at, known := columnOf[s.Name]; !known {
				columnOf[s.Name] = len(columns)
				columns = append(columns, Column{Name: s.Name, Kind: s.Kind})
			} else if columns[at].Kind != s.Kind {
				columns[at].Kind = Text
			}
		}
	}
	for at, c := range columns {
		columns[at] = blankColumn(c.Name, c.Kind, len(cells), true)
	}
	for i := range cells {
		for _, s := range cells[i].Settings {
			switch c := &columns[columnOf[s.Name]]; c.Kind {
			case Float:
				c.Floats[i] = s.Number
			case Text:
				c.Texts[i], c.Nulls[i] = s.String(), false
			default:
				c.Ints[i], c.Nulls[i] = int64(s.Number), false
			}
		}
	}
	return columns
}

func loadCells(path string) ([]Cell, error) {
	axes, outcome := cellBindings()
	cells, columns, err := loadRecords(path, append(axes, outcome...))
	if err != nil {
		return nil, err
	}
	var settings []Setting
	for i := range cells {
		settings = settings[:0]
		for j := range columns {
			c := &columns[j]
			s := Setting{Name: c.Name, Kind: c.Kind}
			switch c.Kind {
			case Float:
				s.Number = c.Floats[i]
			case Text:
				s.Text = c.Texts[i]
			default:
				s.Number = float64(c.Ints[i])
			}
			if !math.IsNaN(s.Number) && (c.Nulls == nil || !c.Nulls[i]) {
				settings = append(settings, s)
			}
		}
		cells[i].Settings = shared(settings, cells[:i])
	}
	return cells, nil
}

// shared returns a copy of the settings, or a neighbour's if those are equal. In a
// sweep of windows and horizons most are, and they are the bulk of a cell's memory.
func shared(settings []Setting, earlier []Cell) []Setting {
	const neighbours = 8
	for i := len(earlier) - 1; i >= max(0, len(earlier)-neighbours); i-- {
		if slices.Equal(earlier[i].Settings, settings) {
			return earlier[i].Settings
		}
	}
	return slices.Clip(slices.Clone(settings))
}
