package store

import "slices"

// originTable is one of the tables that have rows per origin and are stored as
// a folder of parts.
type originTable int

const (
	forecastTable originTable = iota
	coefficientTable
	diagnosticTable
	originTables // how many there are
)

func (t originTable) String() string {
	return [...]string{"forecasts", "coefficients", "diagnostics"}[t]
}

func (t originTable) rowsIn(r *Rows) int {
	return len([...][]Date{r.Forecasts.Origin, r.Coefficients.Origin, r.Diagnostics.Origin}[t])
}

// originColumn is a column and the way to add n rows of one cell to it.
type originColumn struct {
	field
	add func(c *chunk, cell *entry, r *Rows, n int)
}

func (t originTable) fields() []field {
	var fields []field
	for _, c := range t.columns() {
		fields = append(fields, c.field)
	}
	return fields
}

func (t originTable) columns() []originColumn {
	cell := labelColumn("cell", func(e *entry) string { return e.Cell })
	switch t {
	case forecastTable:
		return []originColumn{
			cell,
			labelColumn("pair", func(e *entry) string { return e.Pair }),
			labelColumn("model", func(e *entry) string { return e.Model }),
			{field{Name: "kappa", Kind: Float},
				func(c *chunk, e *entry, _ *Rows, n int) { c.repeatFloat(e.kappa(), n) }},
			{narrow("horizon"), func(c *chunk, e *entry, _ *Rows, n int) { c.repeatPositive(e.Horizon, n) }},
			{narrow("window_days"), func(c *chunk, e *entry, _ *Rows, n int) { c.repeatPositive(e.Window, n) }},
			labelColumn("rule", func(e *entry) string { return e.Rule }),
			dateColumn("origin", func(r *Rows) []Date { return r.Forecasts.Origin }),
			dateColumn("target_end", func(r *Rows) []Date { return r.Forecasts.TargetEnd }),
			floatColumn("forecast", func(r *Rows) []float64 { return r.Forecasts.Forecast }),
			floatColumn("realized", func(r *Rows) []float64 { return r.Forecasts.Realized }),
			floatColumn("raw_forecast", func(r *Rows) []float64 { return r.Forecasts.Raw }),
			flagColumn("filtered", func(r *Rows) []bool { return r.Forecasts.Filtered }),
			floatColumn("penalty", func(r *Rows) []float64 { return r.Forecasts.Penalty }),
			countColumn("penalty_index", func(r *Rows) []int32 { return r.Forecasts.PenaltyIndex }),
			countColumn("n_active", func(r *Rows) []int32 { return r.Forecasts.Active }),
			floatColumn("kkt", func(r *Rows) []float64 { return r.Forecasts.KKT }),
			flagColumn("converged", func(r *Rows) []bool { return r.Forecasts.Converged }),
		}
	case coefficientTable:
		return []originColumn{
			cell,
			dateColumn("origin", func(r *Rows) []Date { return r.Coefficients.Origin }),
			{field{Name: "term", Kind: Text}, func(c *chunk, _ *entry, r *Rows, _ int) {
				terms := r.Coefficients.Terms
				c.addChoices(r.Coefficients.Term, len(terms), func(term int32) string { return terms[term].Name })
			}},
			{narrow("lag"), func(c *chunk, _ *entry, r *Rows, n int) {
				lags := make([]int32, n)
				for i, term := range r.Coefficients.Term {
					lags[i] = int32(r.Coefficients.Terms[term].Lag)
				}
				addInt32s(c, lags, 1)
			}},
			floatColumn("value", func(r *Rows) []float64 { return r.Coefficients.Value }),
			floatColumn("standardized", func(r *Rows) []float64 { return r.Coefficients.Standardized }),
			floatColumn("t_stat", func(r *Rows) []float64 { return r.Coefficients.TStat }),
		}
	default:
		return []originColumn{
			cell,
			dateColumn("origin", func(r *Rows) []Date { return r.Diagnostics.Origin }),
			{field{Name: "name", Kind: Text}, func(c *chunk, _ *entry, r *Rows, _ int) {
				names := r.Diagnostics.Names
				c.addChoices(r.Diagnostics.Name, len(names), func(name int32) string { return names[name] })
			}},
			floatColumn("value", func(r *Rows) []float64 { return r.Diagnostics.Value }),
		}
	}
}

func narrow(name string) field { return field{Name: name, Kind: Int, Narrow: true} }

func labelColumn(name string, label func(*entry) string) originColumn {
	return originColumn{field{Name: name, Kind: Text},
		func(c *chunk, e *entry, _ *Rows, n int) { c.repeatText(label(e), n) }}
}

// valueColumn stores an empty slice as nulls.
func valueColumn[T any](f field, values func(*Rows) []T, add func(*chunk, []T)) originColumn {
	return originColumn{f, func(c *chunk, _ *entry, r *Rows, n int) {
		add(c, values(r))
		c.addNulls(n - len(values(r)))
	}}
}

func dateColumn(name string, values func(*Rows) []Date) originColumn {
	return valueColumn(field{Name: name, Kind: Day}, values, (*chunk).addDates)
}

func floatColumn(name string, values func(*Rows) []float64) originColumn {
	return valueColumn(field{Name: name, Kind: Float}, values, (*chunk).addFloats)
}

func flagColumn(name string, values func(*Rows) []bool) originColumn {
	return valueColumn(field{Name: name, Kind: Bool}, values, func(c *chunk, flags []bool) { c.addBools(flags...) })
}

func countColumn(name string, values func(*Rows) []int32) originColumn {
	return valueColumn(narrow(name), values, func(c *chunk, counts []int32) { addInt32s(c, counts, 0) })
}

// consistent reports whether each table's columns are equally long or empty,
// and its indices in range.
func (r *Rows) consistent() bool {
	aligned := func(rows int, lengths ...int) bool {
		return !slices.ContainsFunc(lengths, func(n int) bool { return n != rows && n != 0 })
	}
	chosen := func(rows int, choices []int32, count int) bool {
		return len(choices) == rows && (rows == 0 || slices.Min(choices) >= 0 && int(slices.Max(choices)) < count)
	}
	f := &r.Forecasts
	c := &r.Coefficients
	d := &r.Diagnostics
	return aligned(len(f.Origin), len(f.TargetEnd), len(f.Forecast), len(f.Realized), len(f.Raw), len(f.Filtered),
		len(f.Penalty), len(f.PenaltyIndex), len(f.Active), len(f.KKT), len(f.Converged)) &&
		aligned(len(c.Origin), len(c.Value), len(c.Standardized), len(c.TStat)) &&
		chosen(len(c.Origin), c.Term, len(c.Terms)) &&
		aligned(len(d.Origin), len(d.Value)) && chosen(len(d.Origin), d.Name, len(d.Names))
}
