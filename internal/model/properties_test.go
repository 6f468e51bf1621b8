package model_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/solvers"
)

type variant struct {
	kind     string
	settings modeltest.Values
}

// catalogue returns every preset, and two of them under each value of each
// setting, so that a new model or setting cannot escape the tests below.
func catalogue(t *testing.T) []variant {
	examples := map[string][]string{"exog": {"[medrv, SIM2]"}, "unpenalized": {"[lag(2)]"},
		"transform": {"0.3", "-0.5"}, "discount": {"0.98"}}
	var variants []variant
	for _, kind := range model.Types() {
		variants = append(variants, variant{kind, modeltest.Values{}})
	}
	variants[slices.Index(model.Types(), "linear")].settings["terms"] = "[lag(2), exp(9), q*mean(3), jump(5), " +
		"factor(2)]"
	variants = append(variants, variant{"har", modeltest.Values{"transform": "sqrt", "intercept": "false",
		"estimator": "mixture"}},
		variant{"hexp-centred", modeltest.Values{"transform": "log", "discount": "0.99", "pool": "stacked"}},
		variant{"hexp-centred", modeltest.Values{"global": "true", "pool": "stacked"}},
		variant{"hexp-centred", modeltest.Values{"penalty": "lasso", "transform": "0.3", "intercept": "true"}},
		variant{"lasso-ar", modeltest.Values{"lags": "5", "pool": "within", "penalty": "hierarchical"}},
		variant{"lasso-har", modeltest.Values{"spans": "8", "pool": "stacked"}},
		variant{"adaptive-lasso-ar", modeltest.Values{"lags": "6", "pool": "within", "transform": "log"}},
		variant{"arq", modeltest.Values{"lags": "4", "pool": "within", "penalty": "ordered", "discount": "0.99"}})
	for _, s := range model.Settings() {
		choices := slices.Concat(s.Words, examples[s.Name])
		if s.Type == setting.Switch {
			choices = []string{"true", "false"}
		}
		for _, choice := range choices {
			tried := 0
			for _, v := range []variant{{"harq", modeltest.Values{}}, {"harq", modeltest.Values{"transform": "log"}},
				{"lasso-far", modeltest.Values{"lags": "8", "transform": "sqrt"}},
				{"lasso-far", modeltest.Values{"lags": "8"}},
				{"hexp-centred", modeltest.Values{}}, {"garch", modeltest.Values{}}, {"heavy", modeltest.Values{}}} {
				v.settings[s.Name] = choice
				if _, err := modeltest.Resolve(v.kind, v.settings, 1); err == nil {
					if tried++; choice != s.Default {
						variants = append(variants, v)
					}
				}
			}
			if tried == 0 {
				t.Fatalf("no model here takes %s: %s", s.Name, choice)
			}
		}
	}
	return variants
}

const (
	propertyDays   = 480
	propertyWindow = 150
	lastKnown      = 460 // an origin, with one more after it
)

// eachSetup visits the catalogue under both kinds of window and target, each
// scheme that does not look ahead, and with and without refits.
func eachSetup(t *testing.T, panel series.Panel, visit func(t *testing.T, setup backtest.Setup)) {
	for _, v := range catalogue(t) {
		t.Run(fmt.Sprint(v.kind, v.settings), func(t *testing.T) {
			t.Parallel()
			daily, weekly := modeltest.Setup(t, v.kind, v.settings, 1, propertyWindow),
				modeltest.Setup(t, v.kind, v.settings, 5, 0)
			weekly.MinWindow, weekly.Target, weekly.Filter, weekly.RefitEvery = propertyWindow, backtest.Mean,
				backtest.Range, 2
			iterated := weekly
			iterated.Scheme = backtest.Iterated
			m, isLinear := daily.Model.(*linear.Model)
			feedsBack := !isLinear || !slices.ContainsFunc(m.Terms, func(t linear.Term) bool { return !t.OwnHistory() })
			for _, setup := range []backtest.Setup{daily, weekly, iterated} {
				if setup.Scheme == backtest.Iterated && !feedsBack {
					continue
				}
				setup.Start, setup.Step = panel[0].Dates[lastKnown-19], 10
				visit(t, setup)
			}
		})
	}
}

func TestNoModelLooksAhead(t *testing.T) {
	panel := modeltest.Simulated(propertyDays)
	changed := modeltest.Altered(panel, func(_ string, day int, x float64) float64 {
		if day > lastKnown {
			return 1000 * x
		}
		return x
	})
	eachSetup(t, panel, func(t *testing.T, setup backtest.Setup) {
		setup.End = panel[0].Dates[lastKnown+1+setup.Step]
		rules := modeltest.Rules(setup)
		before, after := modeltest.Run(t, setup, panel, rules...), modeltest.Run(t, setup, changed, rules...)
		for rule := range rules {
			for i, want := range before[rule] {
				got := after[rule][i]
				same := got.Forecast == want.Forecast && modeltest.Near(got.Penalty, want.Penalty, 0) &&
					maps.Equal(got.Coefficients, want.Coefficients)
				if want.Origin <= panel[0].Dates[lastKnown] && !same {
					t.Errorf("%s, horizon %d, origin %s: got %+v, want %+v", rules[rule].Kind, setup.Horizon,
						want.Origin, got, want)
				}
			}
			if final := len(before[rule]) - 1; before[rule][final].Forecast == after[rule][final].Forecast &&
				before[rule][final].Active != 0 {
				t.Errorf("%s, horizon %d: the change did not reach a later origin", rules[rule].Kind, setup.Horizon)
			}
		}
	})
}

// A market that closes later than the forecast one must not be seen on the origin's date.
func TestPooledAndGlobalModelsSeeOtherPairsBeforeTheOriginAlone(t *testing.T) {
	panel := modeltest.Simulated(propertyDays)
	changed := modeltest.Altered(panel, func(_ string, day int, x float64) float64 {
		if day >= lastKnown {
			return 30 * x
		}
		return x
	})
	changed[0] = panel[0]
	eachSetup(t, panel, func(t *testing.T, setup backtest.Setup) {
		if m, ok := setup.Model.(*linear.Model); !ok || m.SpecPairs == nil {
			return
		}
		setup.RefitEvery = 1
		rules := modeltest.Rules(setup)
		before, after := modeltest.Run(t, setup, panel, rules...), modeltest.Run(t, setup, changed, rules...)
		for rule := range rules {
			for i, want := range before[rule] {
				got := after[rule][i]
				if same := got.Raw == want.Raw; same != (want.Origin <= panel[0].Dates[lastKnown]) && want.Active != 0 {
					t.Errorf("%v, horizon %d: got %+v, had %+v", rules[rule], setup.Horizon, got, want)
				}
			}
		}
	})
}

func TestNoModelDependsOnUnits(t *testing.T) {
	panel := modeltest.Simulated(propertyDays)
	scaled := map[float64]series.Panel{1e-8: modeltest.InUnits(panel, 1e-8), 1e8: modeltest.InUnits(panel, 1e8)}
	eachSetup(t, panel, func(t *testing.T, setup backtest.Setup) {
		if m, ok := setup.Model.(*linear.Model); ok && !m.Intercept && !m.Terms[0].IsCentred() &&
			(m.Transform.Kind == linear.Log || m.Transform.Kind == linear.BoxCox) {
			return // units shift such a scale, and nothing absorbs the shift
		}
		rules := modeltest.Rules(setup)
		plain := modeltest.Run(t, setup, panel, rules...)
		for factor, other := range scaled {
			for rule, results := range modeltest.Run(t, setup, other, rules...) {
				for i, got := range results {
					want := plain[rule][i]
					if !modeltest.Near(got.Forecast, factor*want.Forecast, 1e-7) || got.Index != want.Index ||
						got.Active != want.Active ||
						!maps.EqualFunc(got.Diagnostics, want.Diagnostics,
							func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
						t.Errorf("%s, horizon %d, times %g: got %+v, want %+v", rules[rule].Kind, setup.Horizon,
							factor, got, want)
					}
					if got.KKT > solvers.Tolerance || !got.Converged {
						t.Errorf("%s, horizon %d, times %g: kkt %g, converged %v", rules[rule].Kind, setup.Horizon,
							factor, got.KKT, got.Converged)
					}
				}
			}
		}
	})
}

func TestARuleAloneAgreesWithItAmongOthers(t *testing.T) {
	panel := modeltest.Simulated(400)
	setup := modeltest.Setup(t, "lasso-hexp", nil, 5, 200)
	setup.Step = 7
	for rule, together := range modeltest.Run(t, setup, panel, modeltest.AllRules...) {
		for i, got := range modeltest.Run(t, setup, panel, modeltest.AllRules[rule])[0] {
			if want := together[i]; !modeltest.Near(got.Forecast, want.Forecast, 1e-9) || got.Index != want.Index {
				t.Errorf("%s: got %+v, want %+v", modeltest.AllRules[rule].Kind, got, want)
			}
		}
	}
}

// One workspace serves the whole catalogue in turn, as a worker's does.
func TestAUsedWorkspaceGivesTheSameBits(t *testing.T) {
	panel := modeltest.Simulated(propertyDays)
	var used backtest.Workspace
	for _, v := range catalogue(t) {
		setup := modeltest.Setup(t, v.kind, v.settings, 5, propertyWindow)
		setup.Start = panel[0].Dates[propertyDays-1]
		task := modeltest.Task(t, setup, panel, modeltest.Rules(setup)...)
		got, err := task.Run(t.Context(), 0, &used)
		want, freshErr := task.Run(t.Context(), 0, new(backtest.Workspace))
		if err != nil || freshErr != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%v: errors %v and %v\ngot  %v\nwant %v", v, err, freshErr, got, want)
		}
	}
}

func TestTheOriginLoopAllocatesNothing(t *testing.T) {
	panel := modeltest.Simulated(propertyDays)
	for _, v := range catalogue(t) {
		setup := modeltest.Setup(t, v.kind, v.settings, 5, propertyWindow)
		var w backtest.Workspace
		run := func(origins int) float64 {
			setup.Start = panel[0].Dates[propertyDays-20]
			setup.End = panel[0].Dates[propertyDays-21+origins]
			task := modeltest.Task(t, setup, panel, modeltest.Rules(setup)[0])
			return testing.AllocsPerRun(4, func() {
				if _, err := task.Run(t.Context(), 0, &w); err != nil {
					t.Fatal(err)
				}
			})
		}
		if many, one := run(8), run(1); many != one {
			t.Errorf("%v: %v allocations for 8 origins, %v for one", v, many, one)
		}
	}
}

func TestBlocksDoNotChangeResults(t *testing.T) {
	panel := modeltest.Simulated(500)
	for _, kind := range []string{"harq", "lasso-har", "rough"} {
		setup := modeltest.Setup(t, kind, nil, 5, 200)
		setup.RefitEvery, setup.Filter = 3, backtest.Range
		rule := modeltest.Rules(setup)[0]
		all := modeltest.Run(t, setup, panel, rule)[0]
		for first := 3; first < len(all); first += 63 {
			setup.Start = all[first].Origin + 1
			for i, got := range modeltest.Run(t, setup, panel, rule)[0] {
				if want := all[first+i]; got.Origin != want.Origin ||
					!modeltest.Near(got.Forecast, want.Forecast, 1e-10) {
					t.Fatalf("%s: got %+v, want %+v", kind, got, want)
				}
			}
		}
	}
}

func TestAConstantTargetGivesTheInterceptAlone(t *testing.T) {
	constant := modeltest.Altered(modeltest.Simulated(propertyDays), func(column string, _ int, _ float64) float64 {
		if column == series.Ret {
			return math.Sqrt(3e-5)
		}
		return 3e-5
	})
	eachSetup(t, constant, func(t *testing.T, setup backtest.Setup) {
		if m, ok := setup.Model.(*linear.Model); ok && !m.Intercept && !m.Terms[0].IsCentred() {
			return
		}
		for _, results := range modeltest.Run(t, setup, constant, modeltest.Rules(setup)...) {
			for _, got := range results {
				if !modeltest.Near(got.Raw, got.Realized, 1e-12) || got.Active > 0 || got.Filtered || !got.Converged {
					t.Fatalf("got %+v", got)
				}
			}
		}
	})
}
