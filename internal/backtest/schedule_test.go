package backtest_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/store"
)

func TestOrigins(t *testing.T) {
	// Ten days, dated 0, 2, ... 18. Three rows of AR(1) are full on day 3.
	panel := modeltest.PanelOfRV(1, 2, 4, 3, 5, 2, 6, 1, 3, 4)
	for day := range panel[0].Dates {
		panel[0].Dates[day] *= 2
	}
	for name, c := range map[string]struct {
		change func(*backtest.Setup)
		want   []store.Date
	}{
		"from the first full window":   {func(*backtest.Setup) {}, []store.Date{6, 8, 10, 12, 14, 16, 18}},
		"a longer target":              {func(s *backtest.Setup) { s.Horizon = 3 }, []store.Date{10, 12, 14, 16, 18}},
		"steps count from day 0":       {func(s *backtest.Setup) { s.Step = 4 }, []store.Date{8, 16}},
		"start on a trading day":       {func(s *backtest.Setup) { s.Start, s.Step = 12, 2 }, []store.Date{10, 14, 18}},
		"start on a holiday":           {func(s *backtest.Setup) { s.Start, s.Step = 13, 2 }, []store.Date{12, 16}},
		"start before the full window": {func(s *backtest.Setup) { s.Start, s.Step = 4, 3 }, []store.Date{8, 14}},
		"end on a trading day":         {func(s *backtest.Setup) { s.End = 12 }, []store.Date{6, 8, 10}},
		"end on a holiday":             {func(s *backtest.Setup) { s.End = 13 }, []store.Date{6, 8, 10}},
		"end on the last day":          {func(s *backtest.Setup) { s.Start, s.End = 16, 18 }, []store.Date{14, 16}},
		"end after the data":           {func(s *backtest.Setup) { s.Start, s.End = 16, 19 }, []store.Date{14, 16, 18}},
		"expanding": {func(s *backtest.Setup) { s.Window, s.MinWindow = 0, 7 },
			[]store.Date{14, 16, 18}},
		"one-step-sum needs its days": {func(s *backtest.Setup) { s.Horizon, s.Scheme = 4, backtest.OneStepSum },
			[]store.Date{6, 8, 10, 12}},
		"window too long":     {func(s *backtest.Setup) { s.Window = 10 }, nil},
		"end before the data": {func(s *backtest.Setup) { s.End = -5 }, nil},
	} {
		t.Run(name, func(t *testing.T) {
			setup := modeltest.Setup(t, "ar", nil, 1, 3)
			c.change(&setup)
			if c.want == nil {
				if _, err := backtest.NewTask(setup, []backtest.Rule{modeltest.NoRule}, panel); !errors.Is(err,
					backtest.ErrNoOrigins) {
					t.Fatalf("got %v", err)
				}
				return
			}
			var got []store.Date
			for _, r := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
				got = append(got, r.Origin)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("got %v, want %v", got, c.want)
			}
		})
	}
}
