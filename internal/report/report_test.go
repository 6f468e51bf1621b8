package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

func TestSweep(t *testing.T) {
	dir := runSpec(t, sweep)
	page := write(t, dir, Options{})

	t.Run("has every part", func(t *testing.T) {
		requireText(t, page, []string{
			"Does following the best cell so far beat har?", "QLIKE across both pairs",
			"This run uses simulated data", "Leaderboard",
			"QLIKE by model", "QLIKE against window", "QLIKE against kappa", "QLIKE against transform", "hexp: window × kappa", "Models across pairs",
			"Forecast against realized variance", "Cumulative gain", "Relative QLIKE by horizon", "Live forecasts",
			"Ratios across pairs", "Real-time against hindsight gain", "Fluctuation test", "The leading window over time",
			"The leading kappa over time",
			"Regularization path on 2001-08-10", "Validation curve", "Penalty over time", "Selected lags against their size",
			"Selected lags by date", "Significant lags by date", "Lag tests", "All pairs pooled, horizon 5",
			"under Holm's correction", "Density of realized variance", "Price", "Returns", "Autocorrelations", "Dickey-Fuller",
		}, []string{"left out", "There is no regularization path", "SPA", "DM", "packed"})
	})

	t.Run("agrees with the metrics", func(t *testing.T) {
		run, err := store.Open(dir)
		if err != nil {
			t.Fatal(err)
		}
		metrics, err := run.Metrics()
		if err != nil {
			t.Fatal(err)
		}
		rows, checked := strings.Split(page, "\n<tr data-model")[1:], 0
		text := shownText(page)
		for _, m := range metrics {
			if m.Loss != string(eval.QLIKE) {
				continue
			}
			row := regexp.MustCompile(fmt.Sprintf(` %s %d \d+ %s %s %s %s`,
				m.Pair, m.Horizon, m.Label, spellLoss(m.Mean), spellGain(gainOf(m.Relative)), table.PValue(m.EWCPValue)))
			if checked++; !row.MatchString(text) {
				t.Errorf("no row matches %s", row)
			}
		}
		if checked != 72 || len(rows) != checked {
			t.Errorf("%d rows for %d cells, want 72", len(rows), checked)
		}
	})

	t.Run("has the verdicts of the run", func(t *testing.T) {
		columns, err := store.ReadTable(filepath.Join(dir, "verdicts.parquet"))
		if err != nil {
			t.Fatal(err)
		}
		column := map[string]store.Column{}
		for _, c := range columns {
			column[c.Name] = c
		}
		var want []string
		for row, pair := range column["pair"].Texts {
			gain := func(ratio string) string { return spellGain(gainOf(column[ratio].Floats[row])) }
			want = append(want, fmt.Sprintf("%s %d %s %s %s %s", cmp.Or(pair, "both pairs"), column["horizon"].Ints[row],
				gain("hindsight_ratio"), gain("realtime_ratio"), table.PValue(column["p_value"].Floats[row]),
				column["verdict"].Texts[row]))
		}
		if requireText(t, page, want, nil); len(want) != 6 {
			t.Errorf("the verdicts are %q", want)
		}
	})

	t.Run("says which loss and origins each gain is on", func(t *testing.T) {
		requireText(t, write(t, dir, Options{Compare: compare.Options{Choose: "loss=mae"}}),
			[]string{"Gains in MAE, on the origins after the burn-in", "ranked by MAE", "MAE Gain with burn-in"}, nil)
	})

	t.Run("describes only what the filters keep", func(t *testing.T) {
		kept := []compare.Condition{{Key: "pair", Values: []string{"SIM2"}}, {Key: "model", Values: []string{"hexp"}}}
		requireText(t, write(t, dir, Options{Compare: compare.Options{Where: kept}}),
			[]string{"18 cells · 1 model · SIM2 ·", "leave out the benchmark har"}, []string{"SIM1", "finished", "lasso"})
	})

	t.Run("takes a period and slices", func(t *testing.T) {
		period, _ := compare.ParsePeriod("2001-06", "2001-07")
		slice, _ := compare.ParseSlice("rq:20%")
		page := write(t, dir, Options{Period: &period, Slices: []compare.Slice{slice}})
		requireText(t, page, []string{"origins 2001-06-01 to 2001-07-31", "below the top 20% of rq", "whole sample",
			" 43 "}, nil)
		if rows := strings.Count(page, "<tr data-model"); rows != 3*72 {
			t.Errorf("%d rows, want each cell's for the period and its two parts", rows)
		}
	})

	t.Run("saves few figures", func(t *testing.T) {
		o := quick(Options{Out: filepath.Join(t.TempDir(), "page.html"), Formats: []Format{SVG}})
		o.Compare.Where = []compare.Condition{{Key: "horizon", Values: []string{"1"}}}
		if result, err := Write(t.Context(), dir, o); err != nil || result.Saved != 21 {
			t.Errorf("%+v, %v", result, err)
		}
	})

	t.Run("does not depend on the workers", func(t *testing.T) {
		if write(t, dir, Options{Compare: compare.Options{Workers: 3}}) != page {
			t.Error("the pages differ")
		}
	})

	t.Run("follows the options", func(t *testing.T) {
		sunday := store.DateOf(time.Date(2001, 6, 3, 0, 0, 0, 0, time.UTC))
		requireText(t, write(t, dir, Options{
			Compare: compare.Options{Benchmark: "hexp kappa=0.9 window=200", Combinations: []compare.Combination{{Method: "mean"}}},
			Loss:    eval.MAE, PathDate: &sunday, PairSets: []compare.PairSet{{Name: "Second", Pairs: []string{"SIM2"}}},
		}), []string{"ranked by MAE", "benchmark: hexp kappa=0.9 window=200", "Regularization path on 2001-06-01", "Second pooled, horizon 1"}, []string{"All pairs pooled"})
	})

	t.Run("says why a path is missing", func(t *testing.T) {
		requireText(t, write(t, dir, Options{PathDate: new(store.Date(0))}), []string{"1970-01-01 is before the cell's first origin", "Penalty over time"}, nil)
	})

	t.Run("keeps the old page when it cannot finish", func(t *testing.T) {
		before := write(t, dir, Options{})
		for name, o := range map[string]Options{
			"pool":      {PairSets: []compare.PairSet{{Name: "Europe", Pairs: []string{"SIM3"}}}},
			"benchmark": {Compare: compare.Options{Benchmark: "garch"}},
			"folder":    {Out: filepath.Join(dir, "absent", "page.html")},
			"not file":  {Out: dir},
		} {
			if _, err := Write(t.Context(), dir, o); !fault.Is(err) {
				t.Errorf("%s: error %v, want a mistake in the input", name, err)
			}
		}
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := Write(ctx, dir, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("error %v after an interrupt", err)
		}
		drafts, _ := filepath.Glob(filepath.Join(dir, ".*.tmp"))
		if read(t, filepath.Join(dir, "report.html")) != before || len(drafts) > 0 {
			t.Errorf("the page changed, or drafts remain: %v", drafts)
		}
	})
}

func TestEveryKindOfRun(t *testing.T) {
	const base = `
data: [{simulate: {pairs: 1, days: 330, seed: 5}}]
models: [har, {type: lasso-har, spans: 8, penalties: 10}]
windows: 250
rules: bic
`
	for name, c := range map[string]struct{ sets, want, unwanted []string }{
		"one cell": {[]string{"models=[har]"}, []string{"Forecast against"},
			[]string{"Lasso", "Settings", "Cumulative"}},
		"one model": {[]string{"models=[{type: hexp, kappa: [0.8, 0.9]}]"},
			[]string{"against kappa", "Cumulative"}, nil},
		"twins": {[]string{"models=[har, {type: hexp, kappa: 1}]", "choose.burn_in=5"}, []string{"no gain"},
			[]string{"unclear"}},
		"only live": {[]string{"horizons=5", "start=2001-04-06"},
			[]string{"too short", "Live forecasts", "Regularization path"}, []string{"Leaderboard"}},
		"two origins":  {[]string{"start=2001-04-05"}, []string{"2 origins", "too short"}, []string{"Calibration"}},
		"failed cells": {[]string{"windows=[250, 900]"}, []string{"Not compared: 2 failed cells, of 4", "Failed cells"}, nil},
		"failed bench": {[]string{"models=[{type: har, windows: 900}, ar, rw]"}, []string{"There is no verdict"},
			[]string{"Cumulative"}},
		"short sample": {[]string{"windows=[200, 280]"}, []string{"shortened by har window=280"}, nil},
		"expanding":    {[]string{"windows=expanding"}, []string{"Regularization path"}, []string{"against window"}},
		"look-ahead": {[]string{"horizons=5", "scheme=[direct, one-step-sum]"},
			[]string{"Look-ahead in 2 cells", "har [look-ahead]"}, nil},
		"value at risk": {[]string{"data.0.simulate.days=700"},
			[]string{"Hits of the value at risk: har", "Kupiec p"}, nil},
		"filtered": {[]string{"windows=12", "filter=range", "models=[har]"}, []string{"Filtered forecasts"}, nil},
		"unfiltered": {[]string{"windows=6", "filter=none", "models=[har]"},
			[]string{"have no QLIKE: undefined"}, nil},
		"swept penalty":   {[]string{"models=[{type: lasso-ar, lags: 4, penalty: [ridge, adaptive]}]"}, []string{"against penalty", "Significant lags"}, []string{"against min_ratio"}},
		"no coefficients": {[]string{"coefficients=none"}, []string{"kept no coefficients", "Penalty over time"}, []string{"Selected lags"}},
		"empty lasso":     {[]string{"rules=[{type: fixed, fraction: 1}]"}, []string{"No lag was selected", "Regularization path"}, []string{"Validation curve"}},
	} {
		t.Run(name, func(t *testing.T) {
			requireText(t, write(t, runSpec(t, base, c.sets...), Options{}), c.want, c.unwanted)
		})
	}
}

// madeUpVariances returns those of two pairs, for every day from 2020-01-01.
func madeUpVariances(unit float64) (variances [2][]float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for pair := range variances {
		level := 0.0
		for range 200 {
			level = 0.9*level + 0.3*random.NormFloat64()
			variances[pair] = append(variances[pair], unit*math.Exp(level))
		}
	}
	return variances
}

// runOfNames runs a lasso sweep on pairs, with models, of the given names.
func runOfNames(t *testing.T, unit float64, pairs, models [2]string) string {
	t.Helper()
	first := store.DateOf(time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC))
	csv := "date,pair,rv\n"
	for pair, variances := range madeUpVariances(unit) {
		for day, variance := range variances {
			csv += fmt.Sprintf("%s,%s,%g\n", first+store.Date(day), pairs[pair], variance)
		}
	}
	data := filepath.Join(t.TempDir(), "daily.csv")
	put(t, data, csv)
	return runSpec(t, fmt.Sprintf(`
name: names
data: [{path: %q}]
models: [{name: %q, type: har}, {name: %q, type: lasso-hexp, spans: 5, penalties: 10, kappa: [0.8, 0.9]}]
horizons: [1, 2]
windows: [60, 80]
choose: {burn_in: 20}
rules: bic`, data, models[0], models[1]))
}

var (
	markupPairs  = [2]string{"<b>&_%", "=1+1"}
	markupModels = [2]string{"</svg><i>", "a'b\"/../é{{.}}"}
)

func TestUsersTextStaysText(t *testing.T) {
	dir := runOfNames(t, 1, markupPairs, markupModels)
	page := write(t, dir, Options{Formats: []Format{SVG}, AllFigures: true,
		PairSets: []compare.PairSet{{Name: "<u>", Pairs: markupPairs[:]}}})
	names := slices.Concat(markupPairs[:], markupModels[:], []string{"<u>"})
	requireText(t, page, names, nil)
	for _, markup := range []string{"<b>&", "<i>", "<u>", `b"/`} {
		if strings.Contains(page, markup) {
			t.Errorf("the page has %s unescaped", markup)
		}
	}
	files, err := os.ReadDir(filepath.Join(dir, "figures"))
	if err != nil {
		t.Fatal(err)
	}
	if want := strings.Count(page, `<div class="chart">`); len(files) != want {
		t.Errorf("%d files for %d figures", len(files), want)
	}
	var drawn string
	for _, file := range files {
		drawn += svgText(t, read(t, filepath.Join(dir, "figures", file.Name())))
	}
	for _, name := range names {
		if !strings.Contains(drawn, name) {
			t.Errorf("no saved figure has the text %q", name)
		}
	}
}

func TestFourEqualDays(t *testing.T) {
	data := filepath.Join(t.TempDir(), "daily.csv")
	put(t, data, "date,rv\n2020-01-01,1\n2020-01-02,1\n2020-01-03,1\n2020-01-04,1\n")
	dir := runSpec(t, fmt.Sprintf("data: [{path: %q}]\nmodels: [rw, ewma]\nwindows: 2", data))
	requireText(t, write(t, dir, Options{}), []string{"too short", "All 4 days"}, []string{"Density", "Price"})
}

func TestAnswerDoesNotDependOnUnits(t *testing.T) {
	answer := func(unit float64) string {
		page := write(t, runOfNames(t, unit, [2]string{"A", "B"}, [2]string{"har", "lasso"}), Options{})
		requireText(t, page, []string{"Regularization path", "Density"}, []string{"simulated"})
		return shownText(page[strings.Index(page, `<section id="answer">`):strings.Index(page,
			`<section id="leaderboard">`)])
	}
	if small, large := answer(1e-12), answer(1e8); small != large {
		t.Errorf("the answers differ:\n%s\n%s", small, large)
	}
}
