package spec

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

func TestExpansion(t *testing.T) {
	for _, c := range []struct{ name, content, keys, want string }{
		{"defaults", "models: [har, lasso-har]",
			"model horizon window rule folds step refit_every min_window target scheme filter coefficients baseline",
			"har 1 1000 none - 1 1 - sum direct nonpositive false har; lasso-har 1 1000 tscv 10 1 1 - sum direct nonpositive true har"},
		{"order", "models: lasso-ar\nhorizons: [5, 1]\nwindows: [expanding, 500]\nrules: [bic, aic]", "horizon window rule",
			"5 0 bic; 5 0 aic; 5 500 bic; 5 500 aic; 1 0 bic; 1 0 aic; 1 500 bic; 1 500 aic"},
		{"ranges within a list", "models: har\nwindows: [{from: 250, to: 800, step: 250}, expanding, {from: 4, to: 3, step: -1}]", "window",
			"250; 500; 750; 0; 4; 3"},
		{"repeated values", "models: [hexp, HExp, {type: hexp, kappa: [0.940, 0.9]}]\nhorizons: [1, 1.0]", "kappa", "0.94; 0.9"},
		{"repeated rules", "models: lasso-ar\nrules: [tscv, {type: [tscv, bic], folds: [10, 5]}, none]", "rule folds", "tscv 10; tscv 5; bic -"},
		{"rule settings", "models: lasso-ar\nrules: [oos-mae, {type: fixed, fraction: {from: 0.1, to: 0.3, step: 0.1}}]", "last fraction",
			"50 -; - 0.1; - 0.2; - 0.3"},
		{"a sweep that applies to some", "models: {type: ar, penalty: [none, elastic-net], alpha: [0.2, 0.8]}", "penalty alpha rule",
			"none - none; elastic-net 0.2 tscv; elastic-net 0.8 tscv"},
		{"several types", "models: {type: [har, hexp], kappa: [0.9, 1]}", "model kappa", "har NaN; hexp 0.9; hexp 1"},
		{"two spellings of log", "models: {type: har, transform: [log, 0, 0.5]}", "transform", "log; 0.5"},
		{"min_window is for expanding windows", "models: har\nwindows: [500, expanding]\nmin_window: [100, 200]", "window min_window",
			"500 -; 0 100; 0 200"},
		{"step", "models: har\nhorizons: [1, 5]\nstep: [horizon, 1]", "horizon step", "1 1; 5 5; 5 1"},
		{"dates", "models: har\nstart: [2016-4-1, null]\nend: 20171231", "start_date end_date", "2016-04-01 2017-12-31; - 2017-12-31"},
		{"one list of components", "models: {type: har, components: [22, {from: 1, to: 3}]}", "components", "[1, 2, 3, 22]"},
		{"a sweep of components", "models: {type: har, components: [[1, 5], [5, 1], [1, 22]]}", "components", "[1, 5]; [1, 22]"},
		{"terms that YAML cuts", "models: {type: linear, terms: [mean(5, bpv), Q(1)A(1), exog(vix,2)]}", "terms",
			"[mean(5,bpv), q*mean(1), exog(vix,2)]"},
		{"exog", "models: {type: har, exog: [VIX, {name: oil, lag: 2}]}", "exog", "[vix, exog(oil,2)]"},
		{"one name for two models", "models: [{name: m, type: har}, {name: m, type: hexp}, {name: m, type: har, positive: true}]",
			"model type positive", "m har false; m hexp false; m har true"},
		{"two names for one model", "models: [har, {name: twin, type: har}]", "model", "har; twin"},
		{"a model's own grid", "models: [harq, {type: lasso-ar, scheme: iterated, rules: bic, windows: 300}]\nwindows: 500",
			"model scheme rule window", "harq direct none 500; lasso-ar iterated bic 300"},
		{"grids that overlap", "models: [{type: har, horizons: [1, 5]}, rw, {type: har, horizons: [5, 22]}, har, {type: har, horizons: [22, 2]}]", "model horizon",
			"har 1; har 5; rw 1; har 22; har 2"},
		{"baselines", "models: [har, hexp, {type: lasso-hexp, baseline: HAR}]\nbenchmark: HExp", "baseline", "hexp; hexp; har"},
		{"coefficients", "models: [har, lasso-ar]\ncoefficients: all", "coefficients", "true; true"},
		{"no coefficients", "models: [har, lasso-ar]\ncoefficients: none", "coefficients", "false; false"},
	} {
		if got := pick(mustExpand(t, mustParse(t, withData+c.content), "A"), c.keys); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, c.want)
		}
	}
}

func TestSettingsReachTheBacktest(t *testing.T) {
	s := mustParse(t, withData+`
models: lasso-ar
horizons: 5
windows: expanding
min_window: 300
start: 1970-01-11
step: horizon
refit_every: 7
target: mean
scheme: iterated
filter: range
rules: {type: kfold-1se, folds: 4}`)
	got := mustExpand(t, s, "A")[0]
	want := backtest.Cell{
		Setup: backtest.Setup{
			Pair: "A", Model: got.Model, Horizon: 5, MinWindow: 300, Start: 10, End: store.NoDate, Step: 5, RefitEvery: 7,
			Target: backtest.Mean, Scheme: backtest.Iterated, Filter: backtest.Range, Coefficients: true,
		},
		Rule: backtest.Rule{Kind: backtest.KFold1SE, Folds: 4},
	}
	if got.Cell != want || got.Line != 3 {
		t.Errorf("got %+v on line %d\nwant %+v", got.Cell, got.Line, want)
	}
}

func TestRangesDoNotDrift(t *testing.T) {
	cells := mustExpand(t, mustParse(t, withData+"models: {type: hexp, kappa: {from: 0.001, to: 1, step: 0.001}}"), "A")
	if len(cells) != 1000 {
		t.Fatalf("%d values", len(cells))
	}
	for i, c := range cells {
		if typed, _ := strconv.ParseFloat(fmt.Sprintf("%de-3", i+1), 64); c.Axes.Kappa != typed {
			t.Fatalf("value %d is %v, want %v", i, c.Axes.Kappa, typed)
		}
	}
}

func TestCellsShareTheirModel(t *testing.T) {
	s := mustParse(t, withData+"models: [lasso-far, harq-h]\nhorizons: [1, 5]\nwindows: [500, expanding]\nrules: [tscv, bic]")
	cellsOf := map[backtest.Model]int{}
	for _, c := range mustExpand(t, s, "A", "B") {
		cellsOf[c.Model]++
		terms := c.Model.(*linear.Model).Terms
		if last := terms[len(terms)-1]; c.Axes.Model == "harq-h" && last.Days != c.Horizon {
			t.Errorf("harq-h has %s at horizon %d", last.Name(), c.Horizon)
		}
	}
	for m, n := range cellsOf {
		if want := map[string]int{"lasso-far": 16, "harq-h": 4}[m.(*linear.Model).Name]; n != want {
			t.Errorf("%d cells share a %s, want %d", n, m.(*linear.Model).Name, want)
		}
	}
}

func TestPairs(t *testing.T) {
	panel := append(panelOf("EURUSD", "USDJPY", "abc", "ABC"), &series.Series{Pair: "VIX", Source: "vix.csv"})
	for content, want := range map[string]string{
		"models: har": "EURUSD -; USDJPY -; abc -; ABC -; VIX -",
		"models: {type: har, exog: [vix, eurusd]}":                                       "EURUSD -; USDJPY -; abc -; ABC -",
		"models: har\npairs: all":                                                        "EURUSD -; USDJPY -; abc -; ABC -; VIX -",
		"models: {type: har, exog: vix}\npairs: VIX":                                     "VIX -",
		"models: fhar\npairs: [usdjpy, ABC, USDJPY]":                                     "USDJPY [USDJPY, ABC]; ABC [USDJPY, ABC]",
		"models: [fhar, {type: fhar, factor_pairs: [[vix], [eurusd, abc]]}]\npairs: VIX": "VIX [VIX]; VIX [EURUSD, abc]",
	} {
		cells, err := mustParse(t, withData+content).Expand(panel)
		if got := pick(cells, "pair factor_pairs"); got != want {
			t.Errorf("%s:\n got %s, error %v\nwant %s", content, got, err, want)
		}
	}
	for content, reason := range map[string]string{
		"models: har\npairs: EURUDS":                      `did you mean "EURUSD"?`,
		"models: har\npairs: Abc":                         `no pair "Abc"`,
		"models:\n- {type: fhar, factor_pairs: [GBP]}":    `factor_pairs: the data has no pair "GBP"`,
		"models: [har, rw,\n  {type: har, baseline: rw}]": "twice with different baselines",
	} {
		_, err := mustParse(t, withData+content).Expand(panel)
		wantFault(t, err, "test.yaml:3", reason)
	}
}

// BenchmarkExpand reads and expands about 20,000 cells.
func BenchmarkExpand(b *testing.B) {
	for name, content := range map[string]string{
		"grid": "models: {type: lasso-hexp, kappa: {from: 0.8, to: 0.99, step: 0.01}}\nhorizons: [1, 5, 10, 22, 66]\n" +
			"windows: {from: 100, to: 2500, step: 100}\nrules: [tscv, kfold, aic, bic]",
		"models": "models: {type: lasso-hexp, kappa: {from: 0.0001, to: 1, step: 0.0001}}",
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				mustExpand(b, mustParse(b, withData+content), "A", "B")
			}
		})
	}
}
