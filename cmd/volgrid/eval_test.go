package main

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

// evalRun runs a small grid on a made-up pair, and returns its folder and a file of outside forecasts.
func evalRun(t *testing.T, pair string) (dir, outside string) {
	t.Helper()
	var daily, garch strings.Builder
	daily.WriteString("date,pair,rv,rq\n")
	garch.WriteString("pair,model,horizon,origin,forecast\n")
	random, level := rand.New(rand.NewPCG(1, 2)), 0.0
	for day := store.Date(18262); day < 18262+500; day++ {
		level = 0.95*level + 0.2*random.NormFloat64()
		rv := 1e-4 * math.Exp(level+0.3*random.NormFloat64())
		fmt.Fprintf(&daily, "%s,%s,%.4e,%.4e\n", day, pair, rv, rv*rv*(1+random.Float64()))
		if day >= 18262+150 {
			fmt.Fprintf(&garch, "%s,garch,1,%s,%.4e\n", pair, day, 1e-4*math.Exp(level+0.2*random.NormFloat64()))
		}
	}
	root := t.TempDir()
	for name, content := range map[string]string{
		"daily.csv": daily.String(),
		"garch.csv": garch.String(),
		"spec.yaml": "data: [{path: daily.csv}]\nmodels: [har, {type: hexp, kappa: [0.8, 1]}, {type: harq, baseline: hexp}, rw]\nwindows: 100\n",
	} {
		if err := os.WriteFile(filepath.Join(root, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	dir = filepath.Join(root, "run")
	succeed(t, "run", filepath.Join(root, "spec.yaml"), "--out", dir, "--quiet")
	return dir, filepath.Join(root, "garch.csv")
}

// evalRecords parses CSV into a map by column for each row.
func evalRecords(t *testing.T, text string) (records []map[string]string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		record := map[string]string{}
		for j, name := range rows[0] {
			record[name] = row[j]
		}
		records = append(records, record)
	}
	return records
}

// evalNumber reads a blank as NaN.
func evalNumber(text string) float64 {
	if x, err := strconv.ParseFloat(text, 64); err == nil {
		return x
	}
	return math.NaN()
}

func evalAgrees(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want) || math.IsNaN(got) && math.IsNaN(want)
}

func evalStored(t *testing.T, dir string) ([]store.Metric, []store.Test) {
	t.Helper()
	run, err := store.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	metrics, err := run.Metrics()
	if err != nil {
		t.Fatal(err)
	}
	tests, err := run.Tests()
	if err != nil {
		t.Fatal(err)
	}
	return metrics, tests
}

// With VOLGRID_UPDATE=1, this test writes the golden files anew.
func TestEvalGoldenOutput(t *testing.T) {
	dir, garch := evalRun(t, "EURUSD")
	for golden, args := range map[string][]string{
		"default.txt": nil,
		"outside.txt": {"--forecasts", garch, "--benchmark", "garch", "--combine", "inverse:har,garch", "--loss", "qlike", "--slice", "rq:10%", "--top", "3"},
		"matrix.md":   {"--format", "markdown", "--loss", "mae", "--test", "dm", "--matrix", "--from", "2021", "--model", "har,rw"},
		"paper.tex":   {"--format", "latex", "--loss", "mse", "--test", "dm,mcs", "--lags", "horizon", "--no-small-sample", "--one-sided", "--mcs-statistic", "max", "--seed", "7"},
	} {
		got, path := succeed(t, append([]string{"eval", dir}, args...)...), filepath.Join("testdata", "eval", golden)
		if os.Getenv("VOLGRID_UPDATE") != "" {
			if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || got != strings.ReplaceAll(string(want), "\r\n", "\n") {
			t.Errorf("the output differs from %s (%v):\n%s", path, err, got)
		}
	}
}

func TestEvalCSVAgreesWithTheStoredTables(t *testing.T) {
	dir, _ := evalRun(t, "EURUSD")
	records := evalRecords(t, succeed(t, "eval", dir, "--format", "csv", "--slice", "years", "--draws", "500"))
	if want := 5 * 9 * 3; len(records) != want { // cells, losses, and the whole sample with two years
		t.Fatalf("%d rows, want %d", len(records), want)
	}
	find := func(cell, loss string) map[string]string {
		return records[slices.IndexFunc(records, func(r map[string]string) bool { return r["cell"] == cell && r["loss"] == loss && r["slice"] == "all" })]
	}
	metrics, tests := evalStored(t, dir)
	for _, m := range metrics {
		r := find(m.Cell, m.Loss)
		if !evalAgrees(evalNumber(r["mean"]), m.Mean, 1e-12) || !evalAgrees(evalNumber(r["ratio"]), m.Ratio, 1e-12) || m.Loss == "qlike" && !evalAgrees(evalNumber(r["dm"]), m.DM, 1e-12) {
			t.Errorf("%v, but the metric is %+v", r, m)
		}
	}
	if want := 5 * (6 + 9); len(tests) != want { // cells, and the tests on QLIKE and on MSE
		t.Errorf("%d tests, want %d", len(tests), want)
	}
	for _, test := range tests {
		if r := find(test.Cell, test.Loss); !evalAgrees(evalNumber(r[test.Test]), test.Statistic, 0) || !evalAgrees(evalNumber(r[test.Test+"_p"]), test.PValue, 0) {
			t.Errorf("%v, but the test is %+v", r, test)
		}
	}

	matrix := evalRecords(t, succeed(t, "eval", dir, "--format", "csv", "--matrix", "--loss", "qlike", "--test", "none"))
	for _, r := range matrix {
		mirror := matrix[slices.IndexFunc(matrix, func(m map[string]string) bool {
			return m["cell"] == r["benchmark_cell"] && m["benchmark_cell"] == r["cell"]
		})]
		own := find(r["cell"], "qlike")
		if !evalAgrees(evalNumber(r["dm"]), -evalNumber(mirror["dm"]), 1e-12) || r["benchmark"] == own["benchmark"] && r["dm"] != own["dm"] {
			t.Errorf("%v does not fit %v and %v", r, mirror, own)
		}
	}
	if len(matrix) != 5*4 {
		t.Errorf("the matrix has %d rows", len(matrix))
	}
}

func TestEvalDependsOnItsSeedAndNotOnWorkers(t *testing.T) {
	dir, _ := evalRun(t, "EURUSD")
	output := func(seed, workers string) string {
		return succeed(t, "eval", dir, "--format", "csv", "--draws", "500", "--seed", seed, "--workers", workers)
	}
	if first := output("1", "1"); first != output("1", "4") || first == output("2", "1") {
		t.Error("the output must change with the seed alone")
	}
}

func TestEvalKeepsUsersTextAsText(t *testing.T) {
	dir, garch := evalRun(t, "=<b>&_%")
	for format, want := range map[string]string{"text": "=<b>&_%", "csv": "'=<b>&_%", "markdown": `=&lt;b&gt;&amp;\_%`, "latex": `=\textless{}b\textgreater{}\&\_\%`} {
		out := succeed(t, "eval", dir, "--format", format, "--forecasts", garch, "--draws", "50")
		if rest := strings.ReplaceAll(out, want, ""); rest == out || strings.Contains(rest, "<b>") {
			t.Errorf("%s:\n%s", format, out)
		}
	}
}

// Parquet has no stamps in seconds, so pandas stores them in another unit than its schema says.
func TestEvalReadsForecastsThatPandasWrote(t *testing.T) {
	const script = `
import sys, pandas as pd
frame = pd.read_csv(sys.argv[1], parse_dates=["origin"], float_precision="round_trip")
frame["origin"] = frame["origin"].dt.tz_localize("Asia/Tokyo").dt.as_unit("s")
frame.astype({"pair": "category"}).set_index(["pair", "origin"]).to_parquet(sys.argv[1] + ".parquet")`
	python := realdata.Python(t)
	dir, garch := evalRun(t, "EURUSD")
	if out, err := exec.CommandContext(t.Context(), python, "-c", script, garch).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	output := func(file string) string {
		return succeed(t, "eval", dir, "--forecasts", file, "--test", "dm", "--format", "csv")
	}
	if got, want := output(garch+".parquet"), output(garch); got != want {
		t.Errorf("Parquet gives\n%s\nand CSV\n%s", got, want)
	}
}

func TestEvalRefusesBadArguments(t *testing.T) {
	dir, _ := evalRun(t, "EURUSD")
	for args, want := range map[string]string{
		"--benchmark hra":       `did you mean "har"`,
		"--loss qlik":           `did you mean "qlike"`,
		"--test t":              "choose from dm",
		"--format html":         "choose from text",
		"--lags -1":             "auto, horizon or a whole number",
		"--draws 0":             "--draws",
		"--block 0.5":           "--block",
		"--alpha 10":            "--alpha",
		"--mcs-statistic sum":   "range or max",
		"--slice vix":           `no column "vix"`,
		"--from 2021 --to 2020": "ends before it begins",
		"--from 2030":           "no origin",
		"--horizon 5":           "the run has 1",
		"--where kappa":         "KEY=VALUE",
		"--combine trimmed":     "unknown method",
		"--forecasts none.csv":  "none.csv",
	} {
		if status, _, stderr := volgrid(append([]string{"eval", dir}, strings.Fields(args)...)...); status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, message %q, want %q", args, status, stderr, want)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "tests.parquet")); err == nil {
		t.Error("a refused command wrote tests.parquet")
	}
}

func TestEvalMatchesTheThesisMetrics(t *testing.T) {
	expected, err := os.ReadFile(realdata.Path(t, "reference", "thesis-metrics.csv"))
	if err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(t.TempDir(), "run")
	succeed(t, "run", realdata.Path(t, "reference", "thesis.yaml"), "--out", dir, "--quiet")
	succeed(t, "eval", dir, "--loss", "all", "--test", "dm")
	metrics, tests := evalStored(t, dir)
	for _, want := range evalRecords(t, string(expected)) {
		is := func(a store.Axes, loss string) bool {
			return a.Pair == want["pair"] && strconv.Itoa(a.Horizon) == want["horizon"] && a.Model == want["model"] && loss == want["loss"]
		}
		m := metrics[slices.IndexFunc(metrics, func(m store.Metric) bool { return is(m.Axes, m.Loss) })]
		test := tests[slices.IndexFunc(tests, func(t store.Test) bool { return is(t.Axes, t.Loss) })]
		for column, got := range map[string][]float64{"n": {float64(m.N)}, "mean": {m.Mean}, "dm": {m.DM, test.Statistic}, "p_value": {m.PValue, test.PValue}} {
			if slices.ContainsFunc(got, func(x float64) bool { return !evalAgrees(x, evalNumber(want[column]), 1e-6) }) {
				t.Errorf("%s is %v, want %v", column, got, want)
			}
		}
	}
}

// The expected p-values are those of Python's arch 5.3.1 with 10,000 draws.
func TestEvalConfidenceSetOfTheHARQFamily(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	succeed(t, "run", realdata.Path(t, "reference", "harq.yaml"), "--out", dir, "--quiet", "--set", "horizons=1")
	records := evalRecords(t, succeed(t, "eval", dir, "--where", "window=1000", "--loss", "qlike", "--format", "csv"))
	want := map[string]float64{
		"shar": 1, "harq-j": 0.19, "harq": 0.15, "harq-h": 0.15, "charq": 0.03,
		"har": 0.02, "harq-f": 0.02, "sharq": 0.02, "char": 0.02, "har-j": 0.02, "arq": 0, "ar": 0,
	}
	if len(records) != len(want) {
		t.Fatalf("%d rows", len(records))
	}
	for _, r := range records {
		if r["n"] != "3059" || !(math.Abs(evalNumber(r["mcs_p"])-want[r["model"]]) <= 0.03) {
			t.Errorf("%s has p %s on %s origins, want %v", r["model"], r["mcs_p"], r["n"], want[r["model"]])
		}
	}
}
