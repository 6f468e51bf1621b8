package backtest

import (
	"math"
	"slices"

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

// reset empties the rows, and keeps their memory.
func (r *recorder) reset(t *Task) {
	if r.setup.Model != t.setup.Model {
		r.names = t.pairs[0].engine.Names()
	}
	r.setup = t.setup
	cells := len(t.pairs) * len(t.rules)
	r.rows = slices.Grow(r.rows[:cap(r.rows)], max(0, cells-cap(r.rows)))[:cells]
	for i := range r.rows {
		f := &r.rows[i].Forecasts
		c := &r.rows[i].Coefficients
		d := &r.rows[i].Diagnostics
		*f = store.Forecasts{
			Origin: f.Origin[:0], TargetEnd: f.TargetEnd[:0], Forecast: f.Forecast[:0], Realized: f.Realized[:0],
			Raw: f.Raw[:0], Filtered: f.Filtered[:0], Penalty: f.Penalty[:0], PenaltyIndex: f.PenaltyIndex[:0],
			Active: f.Active[:0], KKT: f.KKT[:0], Converged: f.Converged[:0],
		}
		*c = store.Coefficients{
			Terms: r.names.Terms, Origin: c.Origin[:0], Term: c.Term[:0],
			Value: c.Value[:0], Standardized: c.Standardized[:0], TStat: c.TStat[:0],
		}
		*d = store.Diagnostics{Names: r.names.Diagnostics, Origin: d.Origin[:0], Name: d.Name[:0], Value: d.Value[:0]}
	}
}

func (r *recorder) setPair(pair *series.Series) {
	r.dates = pair.Dates
	r.rv = pair.Columns[series.RV]
}

// reserve makes room for a cell's forecasts. Left to grow, those of a large pool would take twice the memory.
func (r *recorder) reserve(cell, origins int) {
	f := &r.rows[cell].Forecasts
	*f = store.Forecasts{
		Origin: slices.Grow(f.Origin, origins), TargetEnd: slices.Grow(f.TargetEnd, origins),
		Forecast: slices.Grow(f.Forecast, origins), Realized: slices.Grow(f.Realized, origins),
		Raw: slices.Grow(f.Raw, origins), Filtered: slices.Grow(f.Filtered, origins),
		Penalty: slices.Grow(f.Penalty, origins), PenaltyIndex: slices.Grow(f.PenaltyIndex, origins),
		Active: slices.Grow(f.Active, origins), KKT: slices.Grow(f.KKT, origins),
		Converged: slices.Grow(f.Converged, origins),
	}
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
