package store

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/volgrid/volgrid/internal/lists"
)

// binding ties a column of a small table to a field of its row type R.
type binding[R any] struct {
	name     string
	optional bool // the zero value is stored as null
	added    bool // since the first release, so that a table may lack it
	// One of these gives the field.
	text    func(*R) *string
	float   func(*R) *float64
	integer func(*R) *int
	flag    func(*R) *bool
}

func axisBindings[R any](axes func(*R) *Axes) []binding[R] {
	return []binding[R]{
		{name: "cell", text: func(r *R) *string { return &axes(r).Cell }},
		{name: "pair", text: func(r *R) *string { return &axes(r).Pair }},
		{name: "model", text: func(r *R) *string { return &axes(r).Model }},
		{name: "kappa", float: func(r *R) *float64 { return &axes(r).Kappa }},
		{name: "horizon", integer: func(r *R) *int { return &axes(r).Horizon }},
		{name: "window_days", optional: true, integer: func(r *R) *int { return &axes(r).Window }},
		{name: "rule", text: func(r *R) *string { return &axes(r).Rule }},
	}
}

// labelBindings are never null, so that a pivot on them drops no row.
func labelBindings[R any](axes func(*R) *Axes, label func(*R) *string) []binding[R] {
	windows := map[int]*string{0: new("expanding")} // follows from window_days, so what is read is not used
	return []binding[R]{
		{name: "label", added: true, text: label},
		{name: "window_label", added: true, text: func(r *R) *string {
			days := axes(r).Window
			if windows[days] == nil {
				windows[days] = new(strconv.Itoa(days))
			}
			return windows[days]
		}},
	}
}

func metricBindings() []binding[Metric] {
	axes := func(m *Metric) *Axes { return &m.Axes }
	return slices.Concat(axisBindings(axes), []binding[Metric]{
		{name: "loss", text: func(m *Metric) *string { return &m.Loss }},
		{name: "n", integer: func(m *Metric) *int { return &m.N }},
		{name: "mean", float: func(m *Metric) *float64 { return &m.Mean }},
		{name: "ratio", float: func(m *Metric) *float64 { return &m.Ratio }},
		{name: "dm", float: func(m *Metric) *float64 { return &m.DM }},
		{name: "p_value", float: func(m *Metric) *float64 { return &m.PValue }},
		{name: "benchmark", optional: true, text: func(m *Metric) *string { return &m.Benchmark }},
		{name: "note", optional: true, text: func(m *Metric) *string { return &m.Note }},
		{name: "relative", added: true, float: func(m *Metric) *float64 { return &m.Relative }},
		{name: "ewc", added: true, float: func(m *Metric) *float64 { return &m.EWC }},
		{name: "ewc_p", added: true, float: func(m *Metric) *float64 { return &m.EWCPValue }},
	}, labelBindings(axes, func(m *Metric) *string { return &m.Label }))
}

func testBindings() []binding[Test] {
	return append(axisBindings(func(t *Test) *Axes { return &t.Axes }), []binding[Test]{
		{name: "loss", text: func(t *Test) *string { return &t.Loss }},
		{name: "test", text: func(t *Test) *string { return &t.Test }},
		{name: "statistic", float: func(t *Test) *float64 { return &t.Statistic }},
		{name: "p_value", float: func(t *Test) *float64 { return &t.PValue }},
		{name: "note", optional: true, text: func(t *Test) *string { return &t.Note }},
	}...)
}

func (b binding[R]) kind() Kind {
	switch {
	case b.text != nil:
		return Text
	case b.float != nil:
		return Float
	case b.integer != nil:
		return Int
	default:
		return Bool
	}
}

// blankColumn returns a column of zero values, or of nulls.
func blankColumn(name string, kind Kind, rows int, null bool) Column {
	c := Column{Name: name, Kind: kind}
	switch kind {
	case Float:
		c.Floats = make([]float64, rows)
		for i := 0; null && i < rows; i++ {
			c.Floats[i] = math.NaN()
		}
		return c
	case Text:
		c.Texts = make([]string, rows)
	default:
		c.Ints = make([]int64, rows)
	}
	if null {
		c.Nulls = slices.Repeat([]bool{true}, rows)
	}
	return c
}

func recordColumns[R any](bindings []binding[R], records []R) []Column {
	columns := make([]Column, len(bindings))
	for j, b := range bindings {
		c := blankColumn(b.name, b.kind(), len(records), b.optional)
		for i := range records {
			switch r := &records[i]; c.Kind {
			case Text:
				c.Texts[i] = *b.text(r)
			case Float:
				c.Floats[i] = *b.float(r)
			case Int:
				c.Ints[i] = int64(*b.integer(r))
			default:
				c.Ints[i] = int64(lists.OneIf(*b.flag(r)))
			}
			if b.optional {
				c.Nulls[i] = c.Kind == Text && c.Texts[i] == "" || c.Kind == Int && c.Ints[i] == 0
			}
		}
		columns[j] = c
	}
	return columns
}

// loadRecords reads a table's rows, and returns the columns left unbound too.
func loadRecords[R any](path string, bindings []binding[R]) (records []R, rest []Column, err error) {
	if rest, err = loadColumns(path); err != nil {
		return nil, nil, err
	}
	records = make([]R, rest[0].Len())
	for _, b := range bindings {
		at := slices.IndexFunc(rest, func(c Column) bool { return c.Name == b.name && c.Kind == b.kind() })
		if at < 0 && b.added {
			at = len(rest)
			rest = append(rest, blankColumn(b.name, b.kind(), len(records), true))
		} else if at < 0 {
			return nil, nil, &damageError{path, fmt.Sprintf("it has no column %q", b.name)}
		}
		c := &rest[at]
		for i := range records {
			switch r := &records[i]; c.Kind {
			case Text:
				*b.text(r) = c.Texts[i]
			case Float:
				*b.float(r) = c.Floats[i]
			case Int:
				*b.integer(r) = int(c.Ints[i])
			default:
				*b.flag(r) = c.Ints[i] != 0
			}
		}
		rest = slices.Delete(rest, at, at+1)
	}
	return records, rest, nil
}
