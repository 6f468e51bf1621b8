package insample

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/internal/table"
)

const simulated = "data: [{simulate: {pairs: 5, days: 500, seed: 1}}]\n"

// open loads a spec whose data paths start at dir.
func open(t *testing.T, dir, text string) *study.Study {
	t.Helper()
	path := filepath.Join(t.TempDir(), "spec.yaml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	opened, err := study.Open(t.Context(), path, nil, ingest.Options{Dir: dir}, func(string) {})
	if err != nil {
		t.Fatal(err)
	}
	return opened
}

func fitAll(t *testing.T, opened *study.Study, options Options) *Results {
	t.Helper()
	results, err := Run(t.Context(), opened, options)
	if err != nil {
		t.Fatal(err)
	}
	if len(results.Failures) > 0 {
		t.Fatal(results.Failures)
	}
	return results
}

// numbers reads the results back from CSV, keyed by "label/fit/name/column".
func numbers(t *testing.T, results *Results) map[string]float64 {
	t.Helper()
	var text strings.Builder
	if err := results.Flat().Write(&text, table.CSV); err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(text.String())).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	found, at := map[string]float64{}, func(name string) int { return slices.Index(rows[0], name) }
	for _, row := range rows[1:] {
		for j := at("value"); j < len(row); j++ {
			if x, err := strconv.ParseFloat(row[j], 64); err == nil {
				found[strings.Join([]string{row[at("label")], row[at("fit")], row[at("name")], rows[0][j]}, "/")] = x
			}
		}
	}
	return found
}

func near(got, want, tolerance float64) bool { return math.Abs(got-want) <= tolerance*math.Abs(want) }

func TestAgainstStatsmodels(t *testing.T) {
	text, err := os.ReadFile("testdata/goldens.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]map[string]map[string]float64 // by spec, fit and figure
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for models, fits := range cases {
		results := fitAll(t, open(t, "testdata", "data: [{path: daily.csv}]\n"+models), Options{})
		found, entries := numbers(t, results), results.Groups[0].Entries
		for fit, figures := range fits {
			for name, want := range figures {
				if got, there := found[entries[len(entries)-1].Label+"/"+fit+"/"+name]; !there || !near(got, want, 1e-8) {
					t.Errorf("%s: %s %s is %v, want %v", models, fit, name, got, want)
				}
			}
		}
	}
}

func TestPublishedSamples(t *testing.T) {
	dir := realdata.Path(t, "data", "daily")
	for text, figures := range map[string]map[string]float64{
		"data: [{path: sp500_bpq.csv}]\nmodels: [har, harq]": {
			"har/OLS/rows/value": 4074, "har/OLS/r2/value": .5224, "harq/OLS/r2/value": .5624,
			"har/OLS/intercept/value": .1123, "har/OLS/intercept/se_white": .0615,
			"har/OLS/mean(1)/value": .2273, "har/OLS/mean(1)/se_white": .1104,
			"har/OLS/mean(5)/value": .4903, "har/OLS/mean(5)/se_white": .1352,
			"har/OLS/mean(22)/value": .1864, "har/OLS/mean(22)/se_white": .1100,
			"harq/OLS/intercept/value": -.0098, "harq/OLS/intercept/se_white": .0617,
			"harq/OLS/mean(1)/value": .5929, "harq/OLS/mean(1)/se_white": .0839,
			"harq/OLS/mean(5)/value": .3586, "harq/OLS/mean(5)/se_white": .1284,
			"harq/OLS/mean(22)/value": .0976, "harq/OLS/mean(22)/se_white": .1052,
			"harq/OLS/q*mean(1)/value": -.3602, "harq/OLS/q*mean(1)/se_white": .0637,
		},
		"data: [{path: oxfordman_spx.csv, columns: {rv: rv10}, to: 2017-12-12}]\nmodels: {type: har, transform: log}": {
			"har/OLS/r2/value": .6932,
		},
		"data: [{path: oxfordman_spx.csv, columns: {rv: rk_th2}, to: 2015-05-20}]\nmodels: {type: har, transform: sqrt, intercept: false}": {
			"har/OLS/mean(1)/value": .4454, "har/OLS/mean(5)/value": .3600, "har/OLS/mean(22)/value": .1829,
		},
	} {
		found := numbers(t, fitAll(t, open(t, dir, text), Options{}))
		for name, want := range figures {
			if got := found[name]; !(math.Abs(got-want) <= 0.00005) {
				t.Errorf("%s is %.6f, want %.4f", name, got, want)
			}
		}
	}
}

// The refit made here and the one that a model makes for its forecasts share no code.
func TestRefitIsThatOfRelax(t *testing.T) {
	for _, settings := range []string{
		"type: lasso-ar, lags: 12",
		"type: lasso-ar, lags: 12, transform: 0.25",
		"type: lasso-ar, lags: 12, transform: sqrt, intercept: false, bias: none",
		"type: harq-f, penalty: elastic-net, weights: inverse-rv",
		"type: lasso-far, factors: 2, factor_pairs: [SIM2, SIM3], transform: log",
	} {
		text := fmt.Sprintf("%spairs: SIM1\nhorizons: 5\nrules: bic\nmodels: {%s, relax: %%v}", simulated, settings)
		got := numbers(t, fitAll(t, open(t, "", fmt.Sprintf(text, false)), Options{}))
		want := numbers(t, fitAll(t, open(t, "", fmt.Sprintf(text, true)), Options{}))
		if len(got) != len(want) {
			t.Errorf("%s: %d figures, want %d", settings, len(got), len(want))
		}
		for name := range want {
			if !near(got[name], want[name], 1e-7) {
				t.Errorf("%s: %s is %v, want %v", settings, name, got[name], want[name])
			}
		}
	}
}

// everyModel has each preset, and each estimator and penalty.
func everyModel() string {
	var types []string
	for _, preset := range model.Presets() {
		types = append(types, preset.Type)
	}
	types = slices.DeleteFunc(types, func(name string) bool { return name == "linear" })
	return simulated + "rules: bic\nmodels: [" + strings.Join(types, ", ") + `,
  {name: robust, type: har, estimator: [huber, qlike, mixture]},
  {name: selected, type: lasso-ar, lags: 8, estimator: huber},
  {name: shrunk, type: ar, lags: 8, penalty: [ridge, elastic-net, ordered, group]}]`
}

func TestUnitsDoNotMatter(t *testing.T) {
	opened := open(t, "", everyModel())
	opened.Cells = slices.DeleteFunc(opened.Cells, func(c spec.Cell) bool { return c.Pair != "SIM1" })
	want := fitAll(t, opened, Options{}).Groups[0].Entries
	const factor = 1e-8
	for _, s := range opened.Data.Panel {
		for name, values := range s.Columns {
			multiple := map[string]float64{series.RQ: factor * factor, series.TPQ: factor * factor, series.Ret: math.Sqrt(factor)}[name]
			if multiple == 0 {
				multiple = factor
			}
			for i := range values {
				values[i] *= multiple
			}
		}
	}
	free := func(e *Entry) (figures []float64) {
		for _, f := range e.Fits {
			figures = append(figures, f.R2, f.QLIKE, f.DurbinWatson, f.JarqueBera.Statistic)
			for _, c := range f.Coefficients[1:] {
				if c.Name == "xi" {
					continue // Realized GARCH's second intercept
				}
				figures = append(figures, c.Standardized, c.Value/c.Errors[Classical], c.Value/c.Errors[NeweyWest])
			}
		}
		return figures
	}
	same := func(a, b float64) bool {
		return math.Abs(a-b) <= 1e-6*max(1, math.Abs(b)) || math.IsNaN(a) && math.IsNaN(b)
	}
	for i, e := range fitAll(t, opened, Options{}).Groups[0].Entries {
		if !slices.EqualFunc(free(e), free(want[i]), same) || !(e.Fits[0].R2 > 0) {
			t.Errorf("%s: got %v, want %v", e.Label, free(e), free(want[i]))
		}
	}
}

func TestDegenerateData(t *testing.T) {
	for name, spoil := range map[string]func(rv []float64){
		"constant": func(rv []float64) { copy(rv, slices.Repeat([]float64{0.1}, len(rv))) },
		"periodic": func(rv []float64) { copy(rv, slices.Repeat([]float64{1, 2}, len(rv))) },
		"spike":    func(rv []float64) { rv[300] *= 1e6 },
		"zero":     func(rv []float64) { rv[300] = 0 },
	} {
		opened := open(t, "", everyModel())
		opened.Cells = slices.DeleteFunc(opened.Cells, func(c spec.Cell) bool { return c.Pair != "SIM1" })
		spoil(opened.Data.Panel[0].Columns[series.RV])
		results, err := Run(t.Context(), opened, Options{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if text := written(t, table.Text, results.Tables(TableOptions{Errors: []ErrorKind{White}, All: true})); strings.Contains(text, "Inf") || strings.Contains(text, "NaN") {
			t.Errorf("%s:\n%s", name, text)
		}
		har := results.Groups[0].Entries[slices.IndexFunc(results.Groups[0].Entries, func(e *Entry) bool { return e.Label == "har" })].Fits[0]
		if name == "constant" && !(har.Slopes == 0 && near(har.Coefficients[0].Value, 0.1, 1e-12) && math.IsNaN(har.R2) && math.IsNaN(har.AIC)) {
			t.Errorf("a constant: %+v", har)
		}
		if errors := har.Coefficients[0].Errors; (name == "constant" || name == "periodic") != math.IsNaN(errors[White]) {
			t.Errorf("%s: the intercept's errors are %v", name, errors)
		}
	}
}

func TestSameRows(t *testing.T) {
	opened := open(t, "", simulated+"pairs: SIM1\nrules: bic\nmodels: [ar, har, {name: late, type: ar, exog: [close]}, {type: lasso-har, spans: 60}, gjr]")
	closes := opened.Data.Panel[0].Columns[series.Close]
	copy(closes, slices.Repeat([]float64{math.NaN()}, 30))
	for sameRows, want := range map[bool][]int{false: {499, 478, 469, 440, 499}, true: {440, 440, 440, 440, 440}} {
		var got []int
		for _, e := range fitAll(t, opened, Options{SameRows: sameRows}).Groups[0].Entries {
			got = append(got, e.Fits[0].Rows)
		}
		if !slices.Equal(got, want) {
			t.Errorf("same rows %v: got %v, want %v", sameRows, got, want)
		}
	}
}

func TestSettingsOfTheBacktestPlayNoPart(t *testing.T) {
	const base = simulated + "pairs: SIM1\nhorizons: 5\nmodels: har\n"
	want := written(t, table.CSV, []*table.Table{fitAll(t, open(t, "", base), Options{}).Flat()})
	swept := base + "windows: [100, 9000, expanding]\nstep: [1, 5]\nrefit_every: [1, 10]\nfilter: [none, range]\nend: 2001-01-01"
	if got := written(t, table.CSV, []*table.Table{fitAll(t, open(t, "", swept), Options{}).Flat()}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// simulateLogHAR fills rv. The slope of lag 2 exceeds HAR's by tilt, and that of lag 3 falls short by as much.
func simulateLogHAR(rv []float64, seed uint64, tilt float64) {
	rng, x := rand.New(rand.NewPCG(seed, 4)), make([]float64, len(rv)+500)
	for t := harLags; t < len(x); t++ {
		x[t] = 0.35*x[t-1] + 0.35*stat.Mean(x[t-5:t], nil) + 0.25*stat.Mean(x[t-harLags:t], nil) + 0.5*rng.NormFloat64()
		x[t] += tilt * (x[t-2] - x[t-3])
	}
	for t := range rv {
		rv[t] = math.Exp(x[500+t])
	}
}

func TestTheWaldTestHasSizeAndPower(t *testing.T) {
	opened := open(t, "", "data: [{simulate: {pairs: 1, days: 1000}}]\nmodels: {type: har, transform: log}")
	rejections := func(samples uint64, tilt float64) (shares [len(errorKinds)]float64) {
		for seed := range samples {
			simulateLogHAR(opened.Data.Panel[0].Columns[series.RV], seed, tilt)
			r := fitAll(t, opened, Options{}).Groups[0].Entries[0].Fits[0].Restrictions
			for kind := range shares {
				if r.PValue(ErrorKind(kind)) < 0.05 {
					shares[kind] += 1 / float64(samples)
				}
			}
		}
		return shares
	}
	size, power := rejections(200, 0), rejections(20, 0.2)
	t.Logf("rejected at 5%%, by kind of error: %.3f of true HARs, %.2f of others", size, power)
	if slices.Min(size[:]) < 0.02 || slices.Max(size[:]) > 0.1 || slices.Min(power[:]) < 0.9 {
		t.Error("the test rejects too often or too seldom")
	}
}

// Without a correction for bias, the root of a fitted variance is the fit on the square-root scale.
func TestTheScaleOfTheTests(t *testing.T) {
	for scale, name := range map[Scale]string{Sqrt: "sqrt", Log: "log"} {
		opened := open(t, "", simulated+"pairs: SIM1\nmodels: [ar, {type: har, bias: none, transform: "+name+"}]")
		g := fitAll(t, opened, Options{Scale: scale}).Groups[0]
		plain := fitAll(t, opened, Options{}).Groups[0].Comparisons[0]
		if f := g.Entries[1].Fits[0]; f.Calibration.Slope != 1 || !near(f.Calibration.R2, f.R2, 1e-9) {
			t.Errorf("%s: %+v, and R2 is %v", name, f.Calibration, f.R2)
		}
		if c := g.Comparisons[0]; c.QLIKE != plain.QLIKE || !(c.MSE.Statistic > plain.MSE.Statistic) {
			t.Errorf("%s: %+v, and on variances %+v", name, c, plain)
		}
	}
}

// A HAR has no lag beyond 22, so finding one is an error of the first kind.
func TestLagTestsHoldTheirSize(t *testing.T) {
	const samples = 200
	opened := open(t, "", "data: [{simulate: {pairs: 1, days: 1000}}]\nrules: bic\nmodels: {type: adaptive-lasso-ar, lags: 40, transform: log}")
	rv := opened.Data.Panel[0].Columns[series.RV]
	var single, family int
	for seed := range uint64(samples) {
		simulateLogHAR(rv, seed, 0)
		fit, byHolm := fitAll(t, opened, Options{}).Groups[0].Entries[0].Fits[0], false
		for _, test := range fit.LagTests {
			if !math.IsNaN(test.Holm) && test.PValue < 0.05 {
				single++
			}
			byHolm = byHolm || test.Holm < 0.05
		}
		if byHolm {
			family++
		}
		if byHolm != fit.LagConclusions[linear.LaterLagSignificantHolm] || !(fit.LagTests[0].PValue < 1e-6) {
			t.Errorf("seed %d: %v from %+v", seed, fit.LagConclusions, fit.LagTests)
		}
	}
	singleRate, familyRate := float64(single)/samples/(40-harLags), float64(family)/samples
	t.Logf("false rejections: %.1f%% of single lags, %.1f%% of samples by Holm", 100*singleRate, 100*familyRate)
	if singleRate > 0.05 || familyRate > 0.05 {
		t.Error("the tests reject too often")
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, open(t, "", simulated+"models: har"), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
