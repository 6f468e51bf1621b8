package linear_test

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/solvers"
	"github.com/volgrid/volgrid/store"
)

func TestLogBias(t *testing.T) {
	m := linear.Model{Transform: linear.Transform{Kind: linear.Log}}
	if got := m.ToVariance(0, 0.5); math.Abs(got-1.2840) > 5e-5 {
		t.Errorf("got %v, want 1.2840", got)
	}
}

func TestLogOfZeroNamesTheDayAndTheRemedy(t *testing.T) {
	panel := modeltest.Simulated(200)
	zeroed := modeltest.Altered(panel, func(column string, day int, x float64) float64 {
		if column == series.RV && day == 60 {
			return 0
		}
		return x
	})
	_, err := backtest.NewTask(modeltest.Setup(t, "har", modeltest.Values{"transform": "log"}, 1, 100),
		[]backtest.Rule{modeltest.NoRule}, zeroed)
	for _, want := range []string{modeltest.Pair, panel[0].Dates[60].String(), "nonpositive: drop"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v does not say %q", err, want)
		}
	}
}

func TestZeroJumpsAreOrdinary(t *testing.T) {
	panel := modeltest.Simulated(200)
	panel[0].Columns[series.BPV] = panel[0].Columns[series.RV]
	want := modeltest.Run(t, modeltest.Setup(t, "har", modeltest.Values{"transform": "log"}, 1, 100), panel,
		modeltest.NoRule)[0]
	for i, got := range modeltest.Run(t, modeltest.Setup(t, "har-j", modeltest.Values{"transform": "log"}, 1, 100),
		panel, modeltest.NoRule)[0] {
		if !modeltest.Near(got.Forecast, want[i].Forecast, 1e-12) {
			t.Fatalf("got %v, want HAR's %v", got.Forecast, want[i].Forecast)
		}
	}
}

func TestFilters(t *testing.T) {
	// AR(1) fits the fall of 3 a day exactly, and the rise too.
	falling, rising := modeltest.PanelOfRV(13, 10, 7, 4, 1, 5), modeltest.PanelOfRV(1, 4, 7, 10, 13, 5)
	for _, c := range []struct {
		panel         series.Panel
		filter        backtest.Filter
		forecast, raw float64
	}{
		{falling, backtest.NonPositive, 5.5, -2}, {falling, backtest.Range, 5.5, -2},
		{falling, backtest.NoFilter, -2, -2},
		{rising, backtest.NonPositive, 16, 16}, {rising, backtest.Range, 8.5, 16},
	} {
		setup := modeltest.Setup(t, "ar", nil, 1, 4)
		setup.Filter = c.filter
		got := modeltest.Run(t, setup, c.panel, modeltest.NoRule)[0][0]
		if !modeltest.Near(got.Forecast, c.forecast, 1e-12) || !modeltest.Near(got.Raw, c.raw, 1e-12) ||
			got.Filtered != (c.forecast != c.raw) || got.Realized != 5 {
			t.Errorf("%s: got %+v, want %v from %v", c.filter, got, c.forecast, c.raw)
		}
	}
}

func TestTheFilterWorksOnTheReportedVariance(t *testing.T) {
	panel := modeltest.PanelOfRV(1, 2, 4, 8, 16, 32, 64)
	for _, c := range []struct {
		scheme backtest.Scheme
		target backtest.Target
		want   float64
	}{{backtest.Direct, backtest.Sum, (24 + 48 + 96) / 3.0}, {backtest.Direct, backtest.Mean, (12 + 24 + 48) / 3.0},
		{backtest.Iterated, backtest.Sum, 2 * (16 + 32 + 64) / 3.0}} {
		setup := modeltest.Setup(t, "ar", modeltest.Values{"transform": "log"}, 2, 3)
		setup.Filter, setup.Scheme, setup.Target = backtest.Range, c.scheme, c.target
		if got := modeltest.At(modeltest.Run(t, setup, panel, modeltest.NoRule)[0], 6); !got.Filtered ||
			!modeltest.Near(got.Forecast, c.want, 1e-12) {
			t.Errorf("%s, %s: got %+v, want %v", c.scheme, c.target, got, c.want)
		}
	}
}

// A spike leaves no positive correlation while it is in the window, and no
// rounding error once it has left.
func TestASpike(t *testing.T) {
	const day, window, spans = 200, 120, 20
	calm := modeltest.Simulated(420)
	spiked := modeltest.Altered(calm, func(_ string, d int, x float64) float64 {
		if d == day {
			return 1e6 * x
		}
		return x
	})
	setup := modeltest.Setup(t, "lasso-har", modeltest.Values{"spans": "20"}, 1, window)
	want, interceptOnly := modeltest.Run(t, setup, calm, modeltest.TSCV)[0], 0
	for i, got := range modeltest.Run(t, setup, spiked, modeltest.TSCV)[0] {
		if !(got.Forecast > 0) || !(got.KKT <= solvers.Tolerance) || !got.Converged {
			t.Fatalf("got %+v", got)
		}
		if got.Penalty == 0 && got.KKT == 0 && got.Active == 0 {
			interceptOnly++
		}
		if got.Origin >= calm[0].Dates[day+window+spans] && !modeltest.Near(got.Forecast, want[i].Forecast, 1e-10) {
			t.Errorf("%s: got %v, want %v", got.Origin, got.Forecast, want[i].Forecast)
		}
	}
	if interceptOnly < window/2 {
		t.Errorf("only %d fits were the intercept alone", interceptOnly)
	}
}

func TestConstantAndDuplicatedColumnsChangeNoForecast(t *testing.T) {
	panel := modeltest.Simulated(260)
	panel[0].Columns["copy"] = panel[0].Columns[series.RV]
	panel[0].Columns["flat"] = slices.Repeat([]float64{0.1}, 260)
	for _, settings := range []modeltest.Values{{}, {"positive": "true"}, {"penalty": "lasso"},
		{"estimator": "huber"}} {
		plain := modeltest.Setup(t, "har", settings, 1, 200)
		settings["exog"] = "[copy, flat]"
		rule := modeltest.Rules(plain)[0]
		want := modeltest.Run(t, plain, panel, rule)[0]
		for i, got := range modeltest.Run(t, modeltest.Setup(t, "har", settings, 1, 200), panel, rule)[0] {
			if !modeltest.Near(got.Forecast, want[i].Forecast, 1e-9) || !got.Converged ||
				got.Coefficients["exog(flat)"] != 0 {
				t.Fatalf("%v: got %+v, want %v", settings, got, want[i].Forecast)
			}
		}
	}
}

func TestTheLassoFitsAWindowShorterThanItsTerms(t *testing.T) {
	panel := modeltest.Simulated(170)
	for _, kind := range []string{"lasso-har", "lasso-ar"} {
		for rule, results := range modeltest.Run(t, modeltest.Setup(t, kind, nil, 1, 40), panel,
			modeltest.AllRules...) {
			for _, got := range results {
				if !(got.Forecast > 0) || !(got.KKT <= solvers.Tolerance) || !got.Converged {
					t.Fatalf("%s, %s: got %+v", kind, modeltest.AllRules[rule].Kind, got)
				}
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	panel := modeltest.PanelOfRV(make([]float64, 500)...)
	for want, cell := range map[string]backtest.Cell{
		"23 coefficients by least squares": {Setup: modeltest.Setup(t, "ar", modeltest.Values{"lags": "22"}, 1, 20),
			Rule: modeltest.NoRule},
		"101 coefficients": {Setup: modeltest.Setup(t, "adaptive-lasso-ar", nil, 1, 101),
			Rule: modeltest.TSCV},
		"needs 2 folds":         {Setup: modeltest.Setup(t, "lasso-har", nil, 22, 24), Rule: modeltest.TSCV},
		`needs the column "rq"`: {Setup: modeltest.Setup(t, "harq", nil, 1, 100), Rule: modeltest.NoRule},
		`needs "vix"`: {Setup: modeltest.Setup(t, "har", modeltest.Values{"exog": "[vix]"}, 1,
			100), Rule: modeltest.NoRule},
		`no pair "SIM2"`: {Setup: modeltest.Setup(t, "fhar", nil, 1, 100), Rule: modeltest.NoRule},
	} {
		if err := backtest.Check(cell, panel); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v does not say %q", err, want)
		}
	}
}

func TestAPoolTakesRegressorsButNoOtherMarket(t *testing.T) {
	panel := modeltest.Simulated(300)
	vix := panel[1].Only(series.RV)
	vix.Pair, vix.Source = "VIX", "vix.csv"
	for exog, refused := range map[string]bool{"[medrv]": false, "[vix]": false, "[SIM2]": true} {
		setup := modeltest.Setup(t, "har", modeltest.Values{"pool": "within", "exog": exog}, 1, 100)
		err := backtest.Check(backtest.Cell{Setup: setup, Rule: modeltest.NoRule}, append(panel, vix))
		if refused != (err != nil) || refused && !strings.Contains(err.Error(), "the pair SIM2 under exog") {
			t.Errorf("%s: got %v", exog, err)
		}
	}
}

func TestCoefficientsHoldBetweenRefits(t *testing.T) {
	panel := modeltest.Simulated(200)
	setup := modeltest.Setup(t, "ar", nil, 1, 100)
	daily := modeltest.Run(t, setup, panel, modeltest.NoRule)[0]
	setup.RefitEvery = 7
	for i, got := range modeltest.Run(t, setup, panel, modeltest.NoRule)[0] {
		held := daily[i-i%7].Coefficients
		want := held[linear.InterceptTerm] + held["lag(1)"]*panel[0].Columns[series.RV][100+i]
		if !modeltest.Near(got.Forecast, want, 1e-10) ||
			!maps.EqualFunc(got.Coefficients, held, func(a, b float64) bool { return modeltest.Near(a, b, 1e-10) }) {
			t.Fatalf("origin %d: got %+v, want %v from %v", i, got, want, held)
		}
	}
}

func TestOrderedCoefficientsNeverRise(t *testing.T) {
	setup := modeltest.Setup(t, "lasso-ar", modeltest.Values{"lags": "30", "penalty": "ordered"}, 1, 300)
	for _, got := range modeltest.Run(t, setup, modeltest.Simulated(360), modeltest.TSCV)[0] {
		previous := math.Inf(1)
		for _, term := range setup.Model.(*linear.Model).Terms {
			b := got.Coefficients[term.Name()]
			if b > previous || b < 0 || got.Active < 2 {
				t.Fatalf("got %v", got.Coefficients)
			}
			previous = b
		}
	}
}

func TestGroupsEnterWhole(t *testing.T) {
	setup := modeltest.Setup(t, "lasso-ar", modeltest.Values{"lags": "30", "penalty": "group", "transform": "log"},
		1, 300)
	setup.Step = 20
	sizes := map[int32]bool{}
	rules := []backtest.Rule{{Kind: backtest.Fixed, Fraction: 0.9}, {Kind: backtest.Fixed, Fraction: 0.2},
		{Kind: backtest.Fixed, Fraction: 0.001}}
	for _, results := range modeltest.Run(t, setup, modeltest.Simulated(400), rules...) {
		for _, got := range results {
			sizes[got.Active] = true
			for _, block := range [][]linear.Term{setup.Model.(*linear.Model).Terms[1:5],
				setup.Model.(*linear.Model).Terms[5:22], setup.Model.(*linear.Model).Terms[22:]} {
				for _, term := range block {
					if (got.Coefficients[term.Name()] == 0) != (got.Coefficients[block[0].Name()] == 0) {
						t.Fatalf("got %v", got.Coefficients)
					}
				}
			}
		}
	}
	if len(sizes) < 3 {
		t.Errorf("the penalties gave only the sizes %v", sizes)
	}
}

func TestHierarchicalLagsEnterInOrder(t *testing.T) {
	setup := modeltest.Setup(t, "linear", modeltest.Values{"penalty": "hierarchical", "transform": "log",
		"terms":       "[lag(9), lag(2), leverage(1), lag(30), mean(9), lag(1), lag(4), lag(60)]",
		"unpenalized": "[lag(60)]"}, 1, 300)
	setup.Step = 10
	var rules []backtest.Rule
	for _, fraction := range []float64{0.99, 0.7, 0.3, 0.1, 0.03, 0.001} {
		rules = append(rules, backtest.Rule{Kind: backtest.Fixed, Fraction: fraction})
	}
	terms := setup.Model.(*linear.Model).Terms
	depths := map[int]bool{}
	for _, results := range modeltest.Run(t, setup, modeltest.Simulated(500), rules...) {
		for _, got := range results {
			in := func(term int) bool { return got.Coefficients[terms[term].Name()] != 0 }
			chain := []bool{in(5), in(1), in(6), in(0), in(3), false}
			depth := slices.Index(chain, false)
			if slices.Contains(chain[depth:], true) || in(0) != in(4) || !in(7) || !got.Converged {
				t.Fatalf("got %+v", got)
			}
			depths[depth] = true
		}
	}
	if len(depths) < 3 {
		t.Errorf("the penalties gave only the depths %v", depths)
	}
}

func TestAStaleFactorIsWarnedOf(t *testing.T) {
	panel := modeltest.Simulated(300)
	panel[2] = &series.Series{Pair: "SIM3", Dates: panel[2].Dates[:250],
		Columns: map[string][]float64{series.RV: panel[2].Columns[series.RV][:250]}}
	warnings := modeltest.Task(t, modeltest.Setup(t, "fhar", nil, 1, 100), panel, modeltest.NoRule).Warnings()
	if len(warnings) != 1 || !strings.Contains(warnings[0], "SIM3 is over 30 days old") {
		t.Errorf("got %q", warnings)
	}
}

func TestLiveForecastsHaveNoRealizedValue(t *testing.T) {
	results := modeltest.Run(t, modeltest.Setup(t, "har", nil, 5, 100), modeltest.Simulated(200), modeltest.NoRule)[0]
	for i, got := range results {
		if live := i >= len(results)-5; math.IsNaN(got.Realized) != live || !(got.Forecast > 0) {
			t.Errorf("origin %d of %d: got %+v", i, len(results), got)
		}
	}
}

func TestRunStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := modeltest.Task(t, modeltest.Setup(t, "har", nil, 1, 100), modeltest.Simulated(200),
		modeltest.NoRule).Run(ctx, 0, new(backtest.Workspace))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestInspectShowsWhatTheRuleChoseFrom(t *testing.T) {
	panel := modeltest.Simulated(400)
	setup := modeltest.Setup(t, "lasso-har", modeltest.Values{"spans": "30"}, 5, 200)
	setup.Step = 10
	for _, rule := range []backtest.Rule{modeltest.TSCV, {Kind: backtest.BIC}} {
		want := modeltest.Run(t, setup, panel, rule)[0][3]
		got, err := linear.Inspect(t.Context(), backtest.Cell{Setup: setup, Rule: rule}, panel,
			want.Origin+store.Date(3))
		if err != nil {
			t.Fatal(err)
		}
		best, active := slices.Index(got.Scores, slices.Min(got.Scores)), 0
		for _, b := range got.Standardized[best] {
			active += lists.OneIf(b != 0)
		}
		if got.Origin != want.Origin || best != int(want.Index) || active != int(want.Active) ||
			!modeltest.Near(got.Chosen, want.Penalty, 1e-9) || got.Penalties[best] != got.Chosen {
			t.Errorf("%s: index %d with %d terms at %v on %s, want %+v", rule.Kind, best, active, got.Chosen,
				got.Origin, want)
		}
	}
}

func TestTheSamplesRowsAndCoefficientsGiveItsFit(t *testing.T) {
	panel := modeltest.Simulated(300)
	for _, settings := range []modeltest.Values{{"transform": "0.3", "bias": "none"},
		{"transform": "0.3", "bias": "none", "penalty": "ordered"}} {
		setup := modeltest.Setup(t, "harq", settings, 5, 100)
		s, err := linear.FitAll(t.Context(), backtest.Cell{Setup: setup, Rule: modeltest.Rules(setup)[0]}, panel)
		if err != nil || len(s.Y) != 300-21-5 {
			t.Fatal(err, len(s.Y))
		}
		variance := func(x float64) float64 { return 5 * math.Pow(1+0.3*x, 1/0.3) }
		for row := range s.Y {
			fitted := s.Intercept
			for j, b := range s.Coefficients {
				fitted += b * s.X[row*len(s.Terms)+j]
			}
			if !modeltest.Near(variance(fitted), s.Fitted[row], 1e-10) ||
				!modeltest.Near(variance(s.Y[row]), s.Realized[row], 1e-10) {
				t.Fatalf("%v, row %d: %v and %v, want %v and %v", settings, row, variance(fitted),
					variance(s.Y[row]), s.Fitted[row], s.Realized[row])
			}
		}
	}
}

func TestCriteriaCountEveryNonZeroOrderedCoefficient(t *testing.T) {
	const rows = 300
	panel := modeltest.Simulated(360)
	setup := modeltest.Setup(t, "lasso-ar", modeltest.Values{"lags": "30", "penalty": "ordered"}, 1, rows)
	inspect := func(kind backtest.RuleKind) *linear.Inspection {
		got, err := linear.Inspect(t.Context(), backtest.Cell{Setup: setup, Rule: backtest.Rule{Kind: kind}}, panel,
			panel[0].Dates[359])
		if err != nil {
			t.Fatal(err)
		}
		return got
	}
	aic, bic := inspect(backtest.AIC), inspect(backtest.BIC)
	for i, slopes := range bic.Standardized {
		got, want := (bic.Scores[i]-aic.Scores[i])/(math.Log(rows)-2), float64(linear.CountNonZero(slopes))
		if math.Abs(got-want) > 1e-9 {
			t.Fatalf("penalty %d: %v degrees of freedom for %v coefficients", i, got, want)
		}
	}
}
