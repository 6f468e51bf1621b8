package backtest

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A recorder collects a block's rows, by cell.
type recorder struct {
	setup Setup
	names Names // of setup.Model
	dates []store.Date
	rv    []float64
	rows  []store.Rows
}

// reset empties the rows for a block, and keeps their memory.
func (r *recorder) reset(t *Task, block int) {
	if r.setup.Model != t.setup.Model {
		r.names = t.pairs[0].engine.Names()
	}
	r.setup = t.setup
	r.rows = lists.Resized(r.rows, len(t.pairs)*len(t.rules))
	for cell := range r.rows {
		f := &r.rows[cell].Forecasts
		c := &r.rows[cell].Coefficients
		d := &r.rows[cell].Diagnostics
		// Left to grow, the forecasts of a large pool would take twice the memory.
		n := t.BlockOrigins(cell, block)
		*f = store.Forecasts{
			Origin: room(f.Origin, n), TargetEnd: room(f.TargetEnd, n), Forecast: room(f.Forecast, n),
			Realized: room(f.Realized, n), Raw: room(f.Raw, n), Filtered: room(f.Filtered, n),
			Penalty: room(f.Penalty, n), PenaltyIndex: room(f.PenaltyIndex, n), Active: room(f.Active, n),
			KKT: room(f.KKT, n), Converged: room(f.Converged, n),
		}
		*c = store.Coefficients{
			Terms: r.names.Terms, Origin: c.Origin[:0], Term: c.Term[:0],
			Value: c.Value[:0], Standardized: c.Standardized[:0], TStat: c.TStat[:0],
		}
		*d = store.Diagnostics{Names: r.names.Diagnostics, Origin: d.Origin[:0], Name: d.Name[:0], Value: d.Value[:0]}
	}
}

// room empties a column, and makes room for n values.
func room[T any](column []T, n int) []T { return slices.Grow(column[:0], n) }

func (r *recorder) setPair(pair *series.Series) {
	r.dates = pair.Dates
	r.rv = pair.Columns[series.RV]
}

func (r *recorder) record(cell, origin int, forecast forecast, estimate *Estimate) {
	date := r.dates[origin]
	targetEnd, realized := r.setup.realized(r.dates, r.rv, origin)

	f := &r.rows[cell].Forecasts
	f.Origin = append(f.Origin, date)
	f.TargetEnd = append(f.TargetEnd, targetEnd)
	f.Realized = append(f.Realized, realized)
	f.Forecast = append(f.Forecast, forecast.value)
	f.Raw = append(f.Raw, forecast.raw)
	f.Filtered = append(f.Filtered, forecast.filtered)
	f.Penalty = append(f.Penalty, estimate.Penalty)
	f.PenaltyIndex = append(f.PenaltyIndex, int32(estimate.PenaltyIndex))
	f.Active = append(f.Active, int32(estimate.Active))
	f.KKT = append(f.KKT, estimate.KKT)
	f.Converged = append(f.Converged, estimate.Converged)

	if r.setup.Coefficients {
		recordCoefficients(&r.rows[cell].Coefficients, date, estimate)
	}
	d := &r.rows[cell].Diagnostics
	for i, value := range estimate.Diagnostics {
		d.Origin = append(d.Origin, date)
		d.Name = append(d.Name, int32(i))
		d.Value = append(d.Value, value)
	}
}

func recordCoefficients(c *store.Coefficients, origin store.Date, estimate *Estimate) {
	for term, value := range estimate.Coefficients {
		if value != 0 {
			c.Origin = append(c.Origin, origin)
			c.Term = append(c.Term, int32(term))
			c.Value = append(c.Value, value)
			c.Standardized = append(c.Standardized, valueOrNaN(estimate.Standardized, term))
			c.TStat = append(c.TStat, valueOrNaN(estimate.TStats, term))
		}
	}
}

func valueOrNaN(values []float64, i int) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return values[i]
}
