package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestReport(t *testing.T) {
	spec, dir := filepath.Join(t.TempDir(), "spec.yaml"), filepath.Join(t.TempDir(), "run")
	const content = "data: [{simulate: {pairs: 2, days: 300, seed: 1}}]\nmodels: [har, rw]\nwindows: [250, 900]\n"
	if err := os.WriteFile(spec, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	exists := func(elem ...string) {
		t.Helper()
		if _, err := os.Stat(filepath.Join(elem...)); err != nil {
			t.Error(err)
		}
	}

	if status, _, stderr := volgrid("run", spec, "--out", dir, "--report"); status != exitFailure || !strings.Contains(stderr, "report.html") {
		t.Errorf("a run with failed cells: status %d\n%s", status, stderr)
	}
	exists(dir, "report.html")

	elsewhere := t.TempDir()
	succeed(t, "report", dir, "--out", filepath.Join(elsewhere, "sim2.html"), "--pair", "SIM2", "--figures", "svg,PDF")
	exists(elsewhere, "sim2.html")
	exists(elsewhere, "figures", "sim2-h1-forecasts.svg")
	exists(elsewhere, "figures", "sim2-rv.pdf")

	for want, args := range map[string][]string{
		"no such run folder":  {"report", filepath.Join(dir, "absent")},
		"choose svg or pdf":   {"report", dir, "--figures", "png"},
		"as in 2020-03-16":    {"report", dir, "--path-date", "2020-02-30"},
		"NAME=PAIR,PAIR":      {"report", dir, "--group", "SIM1,SIM2"},
		`did you mean "SIM1"`: {"report", dir, "--group", "A=sim1"},
		`did you mean "har"`:  {"report", dir, "--benchmark", "hars"},
		"--loss":              {"report", dir, "--loss", "r2"},
		"merge the shards":    {"run", spec, "--out", dir, "--report", "--shard", "0/2"},
	} {
		if status, _, stderr := volgrid(args...); status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%v: status %d, message %q", args, status, stderr)
		}
	}
}

func TestRunWarnsOfFiguresFromEarlierResults(t *testing.T) {
	spec, dir := filepath.Join(t.TempDir(), "spec.yaml"), filepath.Join(t.TempDir(), "run")
	const content = "data: [{simulate: {pairs: 1, days: 300, seed: 1}}]\nmodels: [har, rw]\nwindows: 250\n"
	if err := os.WriteFile(spec, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	succeed(t, "run", spec, "--out", dir)
	succeed(t, "report", dir, "--figures", "svg")
	for _, window := range []string{"250", "200"} {
		_, _, stderr := volgrid("run", spec, "--out", dir, "--set", "windows="+window)
		if strings.Contains(stderr, "shows earlier results") != (window == "200") {
			t.Errorf("window %s: %s", window, stderr)
		}
	}
}
