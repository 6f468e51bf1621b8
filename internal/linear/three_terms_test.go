package linear_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
)

func TestThreeTermsMatchTheGeneralFit(t *testing.T) {
	for name, change := range map[string]func(day int, x float64) float64{
		"ordinary": func(_ int, x float64) float64 { return x },
		"spikes":   func(day int, x float64) float64 { return x * (1 + 100*float64(max(0, day%170-168))) },
		"a break":  func(day int, x float64) float64 { return x * (1 + 1e3*float64(min(day/300, 1))) },
		"a peg": func(day int, x float64) float64 {
			if day > 250 && day < 450 {
				return 1e-5
			}
			return x
		},
	} {
		panel := modeltest.Altered(modeltest.Simulated(700), func(column string, day int, x float64) float64 {
			if column != series.RV {
				return x
			}
			return change(day, x)
		})
		for _, settings := range []modeltest.Values{{}, {"transform": "log"}, {"transform": "0.3"}, {"kappa": "0.8"}} {
			for _, window := range []int{0, 30, 120} {
				setup := modeltest.Setup(t, "hexp", settings, 1+window%7, window)
				setup.MinWindow = 60
				setup.Step = 1 + window/100
				got := modeltest.Run(t, setup, panel, modeltest.NoRule)[0]
				setup.Model = &linear.General{Model: setup.Model.(*linear.Model)}
				for i, want := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
					const level = 1e-4 // of the data: a forecast near zero is a difference of terms of that size
					miss := math.Abs(got[i].Raw - want.Raw)
					if got[i].Active != want.Active || !(miss <= 1e-9*max(math.Abs(want.Raw), level)) {
						t.Fatalf("%s, %v, window %d:\ngot  %+v\nwant %+v", name, settings, window, got[i], want)
					}
				}
			}
		}
	}
}

func TestRowsAreSharedOnlyBetweenWindows(t *testing.T) {
	panel := modeltest.Simulated(300)
	doubled := modeltest.InUnits(panel, 2)
	setup := modeltest.Setup(t, "har", nil, 5, 100)
	var used backtest.Workspace
	for _, change := range []func(){
		func() {},
		func() { setup.Window = 150 },
		func() { setup.Target = backtest.Mean },
		func() { setup.Horizon = 1 },
		func() { panel = doubled },
	} {
		change()
		task := modeltest.Task(t, setup, panel, modeltest.NoRule)
		got, err := task.Run(t.Context(), 0, &used)
		want, freshErr := task.Run(t.Context(), 0, new(backtest.Workspace))
		if err != nil || freshErr != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%+v: the rows differ, with errors %v and %v", setup, err, freshErr)
		}
	}
}
