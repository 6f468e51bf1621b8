package daywindow_test

import (
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
)

// eachType visits the types of the catalogue that are built on this package.
func eachType(t *testing.T, visit func(t *testing.T, kind string, needsReturns bool)) {
	panel, found := modeltest.Simulated(50), 0
	for _, kind := range model.Types() {
		m, err := modeltest.Resolve(kind, nil, 1)
		if err != nil {
			continue
		}
		engine, _ := m.Bind(modeltest.Setup(t, kind, nil, 1, 1000), []backtest.Rule{modeltest.NoRule}, panel)
		if _, ok := engine.(daywindow.Summarizer); ok {
			found++
			t.Run(kind, func(t *testing.T) { visit(t, kind, engine.Inputs()[0].Columns[series.Ret] != nil) })
		}
	}
	if found < 5 {
		t.Fatalf("only %d types were found", found)
	}
}

func TestAgainstArchAndSciPy(t *testing.T) {
	text, err := os.ReadFile("testdata/goldens.json")
	if err != nil {
		t.Fatal(err)
	}
	var goldens struct {
		Horizon int
		Ret, RV []float64
		Fits    []struct {
			Type                      string
			Settings                  modeltest.Values
			Values, Robust, Classical map[string]float64
			LogLikelihood, Forecast   float64
		}
	}
	if err := json.Unmarshal(text, &goldens); err != nil || len(goldens.Fits) == 0 {
		t.Fatalf("%d fits: %v", len(goldens.Fits), err)
	}
	panel := modeltest.PanelOf(map[string][]float64{series.RV: goldens.RV, series.Ret: goldens.Ret})
	for _, want := range goldens.Fits {
		check := func(what string, got, expected, tolerance float64) {
			if !modeltest.Near(got, expected, tolerance) {
				t.Errorf("%s %v, %s: got %v, want %v", want.Type, want.Settings, what, got, expected)
			}
		}
		setup := modeltest.Setup(t, want.Type, want.Settings, goldens.Horizon, 0)
		setup.MinWindow = len(goldens.RV) - goldens.Horizon - 3
		results := modeltest.Run(t, setup, panel, modeltest.NoRule)[0]
		last := results[len(results)-1]
		check("forecast", last.Forecast, want.Forecast, 1e-6)
		for name, value := range want.Values {
			check(name, last.Coefficients[name], value, 1e-5)
		}

		engine, _ := setup.Model.Bind(setup, nil, panel)
		summary, err := engine.(daywindow.Summarizer).Summarize(0)
		if err != nil || !summary.Converged || !last.Converged {
			t.Fatalf("%s: %v, %+v", want.Type, err, last)
		}
		check("last in-sample forecast", summary.Forecasts[len(goldens.RV)-1], last.Forecast, 1e-9)
		if want.LogLikelihood != 0 {
			check("log likelihood", summary.LogLikelihood, want.LogLikelihood, 1e-10)
		}
		for _, p := range summary.Parameters {
			// The other side's derivatives are differences.
			check("robust error of "+p.Name, floats.Norm(p.Influence, 2), want.Robust[p.Name], 1e-3)
			if classical, known := want.Classical[p.Name]; known || !math.IsNaN(p.Classical) {
				check("classical error of "+p.Name, p.Classical, classical, 1e-3)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	full := modeltest.Simulated(400)
	eachType(t, func(t *testing.T, kind string, needsReturns bool) {
		refusal := func(setup backtest.Setup, panel series.Panel) string {
			if err := backtest.Check(backtest.Cell{Setup: setup, Rule: modeltest.NoRule}, panel); err != nil {
				return err.Error()
			}
			return ""
		}
		setup := modeltest.Setup(t, kind, nil, 5, 100)
		got := refusal(setup, series.Panel{full[0].Only(series.RV)})
		if strings.Contains(got, `needs the column "ret"`) != needsReturns {
			t.Errorf("without ret: %q", got)
		}
		setup.Scheme = backtest.OneStepSum
		if got := refusal(setup, full); !strings.Contains(got, "scheme: direct") {
			t.Errorf("one-step-sum: %q", got)
		}
		if got := refusal(modeltest.Setup(t, kind, nil, 5, 5), full); !strings.Contains(got, "window of at least") {
			t.Errorf("window 5: %q", got)
		}
	})
}

func TestAValueFailsTheCellOnlyInsideAWindow(t *testing.T) {
	const window, horizon = 100, 5 // the first origin is day 104, and its window begins on day 5
	full := modeltest.Simulated(130)
	eachType(t, func(t *testing.T, kind string, needsReturns bool) {
		for _, c := range []struct {
			column      string
			day, window int
			value       float64
			fails       bool
		}{
			{series.Ret, 4, window, math.NaN(), false},
			{series.Ret, 5, window, math.NaN(), needsReturns},
			{series.Ret, 129, window, math.NaN(), needsReturns},
			{series.Ret, 50, window, 1e200, needsReturns},
			{series.Ret, 0, 0, math.NaN(), false},
			{series.Ret, 1, 0, math.NaN(), needsReturns},
			{series.RV, 50, window, -1, true},
		} {
			panel := modeltest.Altered(full, func(column string, day int, x float64) float64 {
				if column == c.column && day == c.day {
					return c.value
				}
				return x
			})
			setup := modeltest.Setup(t, kind, nil, horizon, c.window)
			setup.MinWindow, setup.Start = window, panel[0].Dates[105]
			_, err := backtest.NewTask(setup, []backtest.Rule{modeltest.NoRule}, panel)
			if (err != nil) != c.fails || c.fails && !strings.Contains(err.Error(), panel[0].Dates[c.day].String()) {
				t.Errorf("%+v: %v", c, err)
			}
			if setup.Step = 20; err == nil && modeltest.Run(t, setup, panel, modeltest.NoRule)[0][0].Filtered {
				t.Errorf("%+v: the first forecast was filtered", c)
			}
		}
	})
}

// Whatever the data, a forecast is positive and finite, by the filter if need be.
func TestDegenerateData(t *testing.T) {
	full := modeltest.Simulated(150)
	for name, change := range map[string]func(column string, day int, x float64) float64{
		"no returns": func(column string, day int, x float64) float64 {
			return map[bool]float64{false: x}[column == series.Ret && day > 50 && day < 130]
		},
		"rare returns": func(column string, day int, x float64) float64 {
			return map[bool]float64{false: x}[column == series.Ret && day%30 != 0]
		},
		"no falls":    func(_ string, _ int, x float64) float64 { return math.Abs(x) },
		"alternating": func(_ string, day int, _ float64) float64 { return float64(1 + day%2) },
		"growth":      func(_ string, day int, _ float64) float64 { return math.Pow(1.2, float64(day)) },
		"spike": func(_ string, day int, x float64) float64 {
			return x * map[bool]float64{false: 1, true: 1e8}[day == 80]
		},
	} {
		panel := modeltest.Altered(full, change)
		eachType(t, func(t *testing.T, kind string, _ bool) {
			setup := modeltest.Setup(t, kind, nil, 5, 50)
			setup.Step = 13
			for _, got := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
				if !(got.Forecast > 0) || math.IsInf(got.Forecast, 0) {
					t.Errorf("%s: %+v", name, got)
				}
				for term, value := range got.Coefficients {
					if math.IsNaN(value) {
						t.Errorf("%s: %s is NaN", name, term)
					}
				}
			}
		})
	}
}

func TestNeitherTheBlockNorTheTargetChangesAForecast(t *testing.T) {
	panel := modeltest.Simulated(330)
	eachType(t, func(t *testing.T, kind string, _ bool) {
		setup := modeltest.Setup(t, kind, nil, 5, 300)
		all := modeltest.Run(t, setup, panel, modeltest.NoRule)[0]
		setup.Start, setup.Target = all[20].Origin+1, backtest.Mean
		for i, got := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
			if want := all[20+i]; !modeltest.Near(5*got.Forecast, want.Forecast, 1e-8) {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
}

func TestTheRecursionRunsOnBetweenRefits(t *testing.T) {
	panel := modeltest.Simulated(330)
	ret := panel[0].Columns[series.Ret]
	setup := modeltest.Setup(t, "gjr", nil, 1, 300)
	setup.RefitEvery = 100
	results := modeltest.Run(t, setup, panel, modeltest.NoRule)[0]
	c := results[0].Coefficients
	for i, got := range results[1:] {
		r, weight := ret[301+i], c["alpha"]
		if r < 0 {
			weight += c["gamma"]
		}
		want := c["scale"]*(c["omega"]+weight*r*r) + c["beta"]*results[i].Forecast
		if !modeltest.Near(got.Forecast, want, 1e-12) {
			t.Errorf("%s: got %v, want %v", got.Origin, got.Forecast, want)
		}
	}
}
