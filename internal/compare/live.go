package compare

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

// LiveForecast is a cell's newest forecast. Its Value is NaN unless the outcome is still unknown.
type LiveForecast struct {
	Entry  *Entry
	Origin store.Date
	Value  float64
	QLIKE  float64
}

// compareLive puts the least QLIKE first, but stale forecasts and losses won by looking ahead last.
func compareLive(a, b *LiveForecast) int {
	if a.Entry.Cell.LookAhead == b.Entry.Cell.LookAhead {
		return cmp.Or(cmp.Compare(b.Origin, a.Origin), ByLoss(a.QLIKE, b.QLIKE))
	}
	if a.Entry.Cell.LookAhead {
		return 1
	}
	return -1
}

// Live returns each group's newest forecasts whose outcome is not known yet, best first by the metrics' QLIKE.
func (s *Study) Live(ctx context.Context, metrics []store.Metric) (map[Group][]*LiveForecast, error) {
	qlikes := map[string]float64{}
	for _, m := range metrics {
		if m.Loss == string(eval.QLIKE) {
			qlikes[m.Cell] = m.Mean
		}
	}
	var all []*LiveForecast
	for _, g := range s.groups {
		for i := range s.stored[g] {
			f := &LiveForecast{Entry: &s.stored[g][i], Value: math.NaN(), QLIKE: math.NaN()}
			if qlike, scored := qlikes[f.Entry.Cell.Cell]; scored {
				f.QLIKE = qlike
			}
			all = append(all, f)
		}
	}
	takeNewest := func(f *LiveForecast, rows *store.Forecasts) {
		if last := len(rows.Origin) - 1; last >= 0 && math.IsNaN(rows.Realized[last]) {
			f.Origin, f.Value = rows.Origin[last], rows.Forecast[last]
		}
	}
	err := scanCells(ctx, s.run, all, func(f *LiveForecast) string { return f.Entry.Cell.Cell }, forecastColumns|store.RealizedColumn,
		s.options.Workers, func() func(*LiveForecast, *store.Forecasts) { return takeNewest })
	live := map[Group][]*LiveForecast{}
	slices.SortStableFunc(all, compareLive)
	for _, f := range all {
		if g := GroupOf(f.Entry.Cell.Axes); !math.IsNaN(f.Value) {
			live[g] = append(live[g], f)
		}
	}
	return live, err
}
