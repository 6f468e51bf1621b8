package store

import "slices"

// ForecastColumns is a set of the columns of Forecasts.
type ForecastColumns uint16

// The columns that ScanForecasts can read. Combine them with |.
const (
	OriginColumn ForecastColumns = 1 << iota
	TargetEndColumn
	ForecastColumn
	RealizedColumn
	RawColumn
	FilteredColumn
	PenaltyColumn
	PenaltyIndexColumn
	ActiveColumn
	KKTColumn
	ConvergedColumn

	AllColumns ForecastColumns = 1<<iota - 1
)

// decode reads the current row group into rows, reusing their memory. Columns
// are numbered as in originTable.columns.
func (t originTable) decode(r *groupReader, which ForecastColumns, rows *Rows) {
	switch t {
	case forecastTable:
		decodeForecasts(r, which, &rows.Forecasts)
	case coefficientTable:
		c := &rows.Coefficients
		c.Origin = r.dates(1, c.Origin)
		var names []string
		names, c.Term = r.texts(2, c.Term)
		r.int32s = readInt32s(r, 3, r.int32s, 0)
		if r.err == nil {
			c.Terms = termsOf(names, r.int32s, c.Term)
		}
		c.Value = r.floats(4, c.Value)
		c.Standardized = r.floats(5, c.Standardized)
		c.TStat = r.floats(6, c.TStat)
	default:
		d := &rows.Diagnostics
		d.Origin = r.dates(1, d.Origin)
		d.Names, d.Name = r.texts(2, d.Name)
		d.Value = r.floats(3, d.Value)
	}
}

// axisColumns is how many columns of the forecasts are constant within a cell. They come first.
const axisColumns = 7

func decodeForecasts(r *groupReader, which ForecastColumns, f *Forecasts) {
	for i, read := range []func(column int){
		func(column int) { f.Origin = r.dates(column, f.Origin) },
		func(column int) { f.TargetEnd = r.dates(column, f.TargetEnd) },
		func(column int) { f.Forecast = r.floats(column, f.Forecast) },
		func(column int) { f.Realized = r.floats(column, f.Realized) },
		func(column int) { f.Raw = r.floats(column, f.Raw) },
		func(column int) { f.Filtered = r.bools(column, f.Filtered) },
		func(column int) { f.Penalty = r.floats(column, f.Penalty) },
		func(column int) { f.PenaltyIndex = readInt32s(r, column, f.PenaltyIndex, -1) },
		func(column int) { f.Active = readInt32s(r, column, f.Active, -1) },
		func(column int) { f.KKT = r.floats(column, f.KKT) },
		func(column int) { f.Converged = r.bools(column, f.Converged) },
	} {
		if which&(1<<i) != 0 {
			read(axisColumns + i)
		}
	}
}

// termsOf returns a term for each name and lag that the rows have, and makes their choices of a
// name refer to those. Cells of different models may give one name different lags.
func termsOf(names []string, lags, choices []int32) []Term {
	const unset = -1
	terms := make([]Term, len(names))
	for i, name := range names {
		terms[i] = Term{Name: name, Lag: unset}
	}
	others := map[Term]int32{}
	for row, choice := range choices {
		first, lag := &terms[choice], int(lags[row])
		if first.Lag == unset {
			first.Lag = lag
		} else if first.Lag != lag {
			term := Term{Name: first.Name, Lag: lag}
			if others[term] == 0 {
				others[term] = int32(len(terms))
				terms = append(terms, term)
			}
			choices[row] = others[term]
		}
	}
	return terms
}

// cut returns one cell's rows of a decoded group. It may be called once a cell.
func (t originTable) cut(r *Rows, from, to int) (cell Rows) {
	switch t {
	case forecastTable:
		cell.Forecasts = r.Forecasts.slice(from, to)
	case coefficientTable:
		c := &cell.Coefficients
		*c = r.Coefficients.slice(from, to)
		c.Terms = renumber(c.Terms, c.Term)
	default:
		d := &cell.Diagnostics
		*d = r.Diagnostics.slice(from, to)
		d.Names = renumber(d.Names, d.Name)
	}
	return cell
}

func (f *Forecasts) slice(from, to int) Forecasts {
	return Forecasts{
		Origin: within(f.Origin, from, to), TargetEnd: within(f.TargetEnd, from, to),
		Forecast: within(f.Forecast, from, to), Realized: within(f.Realized, from, to),
		Raw: within(f.Raw, from, to), Filtered: within(f.Filtered, from, to),
		Penalty: within(f.Penalty, from, to), PenaltyIndex: within(f.PenaltyIndex, from, to),
		Active: within(f.Active, from, to), KKT: within(f.KKT, from, to), Converged: within(f.Converged, from, to),
	}
}

func (c *Coefficients) slice(from, to int) Coefficients {
	return Coefficients{
		Terms: c.Terms, Term: within(c.Term, from, to), Origin: within(c.Origin, from, to),
		Value: within(c.Value, from, to), Standardized: within(c.Standardized, from, to),
		TStat: within(c.TStat, from, to),
	}
}

func (d *Diagnostics) slice(from, to int) Diagnostics {
	return Diagnostics{
		Names: d.Names, Name: within(d.Name, from, to), Origin: within(d.Origin, from, to),
		Value: within(d.Value, from, to),
	}
}

// within slices a column that may not have been read.
func within[T any](values []T, from, to int) []T {
	if len(values) == 0 {
		return nil
	}
	return values[from:to:to]
}

// renumber returns the values that are chosen, in order of first use, and makes
// the choices refer to them. So a cell reads alike whatever cells share its group.
func renumber[T any](values []T, choices []int32) []T {
	var used []T
	number := slices.Repeat([]int32{-1}, len(values))
	for i, choice := range choices {
		if number[choice] < 0 {
			number[choice] = int32(len(used))
			used = append(used, values[choice])
		}
		choices[i] = number[choice]
	}
	return used
}
