package risk

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Columns are those of the forecasts table that NewSeries reads.
const Columns = store.OriginColumn | store.TargetEndColumn | store.ForecastColumn | store.RealizedColumn

// NewSeries joins forecasts with their pair's returns. It shares the memory of rows.
func NewSeries(daily *series.Series, horizon int, rows *store.Forecasts) *Series {
	s := &Series{
		Origins: rows.Origin, TargetEnds: rows.TargetEnd, Forecast: rows.Forecast, Realized: rows.Realized,
		Returns: lists.NaNs(len(rows.Origin)), Horizon: horizon, Step: math.MaxInt32,
	}
	returns := daily.Columns[series.Ret]
	day := 0
	for t, origin := range s.Origins {
		previous := day
		for day < len(daily.Dates) && daily.Dates[day] < origin {
			day++
		}
		if t > 0 {
			s.Step = max(1, min(s.Step, day-previous))
		}
		if day+horizon < len(returns) {
			s.Returns[t] = floats.Sum(returns[day+1:][:horizon])
		}
	}
	return s
}

// OfChoice returns the series of the real-time choice, which so is judged by its own errors.
func OfChoice(daily *series.Series, c *compare.Choice) *Series {
	rows := store.Forecasts{Origin: c.Origins, TargetEnd: c.TargetEnds, Forecast: c.Forecast, Realized: c.Realized}
	return NewSeries(daily, c.Horizon, &rows)
}

// OfCell reads the series of one of a run's cells.
func OfCell(run compare.Source, daily *series.Series, cell *store.Cell) (s *Series, err error) {
	err = run.ScanForecasts([]string{cell.Cell}, Columns, func(_ string, rows *store.Forecasts) error {
		s = NewSeries(daily, cell.Horizon, &store.Forecasts{
			Origin: slices.Clone(rows.Origin), TargetEnd: slices.Clone(rows.TargetEnd),
			Forecast: slices.Clone(rows.Forecast), Realized: slices.Clone(rows.Realized),
		})
		return nil
	})
	return s, err
}

// Within blanks the predictions, one for each origin, that lie outside a period. A nil period has all.
func (s *Series) Within(period *compare.Period, predictions ...[]float64) {
	for t, origin := range s.Origins {
		for _, values := range predictions {
			if !period.Has(origin) {
				values[t] = math.NaN()
			}
		}
	}
}
