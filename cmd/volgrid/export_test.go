package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/store"
)

func TestExportKeepsEveryValue(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged), "coefficients=all", "choose.burn_in=60")
	succeed(t, "eval", dir, "--test", "dm")
	for _, table := range []string{"cells", "daily", "metrics", "choices", "verdicts", "across", "tests"} {
		out := filepath.Join(t.TempDir(), "out.arrow")
		succeed(t, "export", dir, "--table", table, "--out", out)
		want, _ := store.ReadTable(filepath.Join(dir, table+".parquet"))
		if got, err := store.ReadTable(out); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s differs in Arrow: %v", table, err)
		}
		if rows := len(exported(t, dir, table)); rows != want[0].Len() {
			t.Errorf("%s has %d rows in CSV, want %d", table, rows, want[0].Len())
		}
	}
	out := filepath.Join(t.TempDir(), "out.feather")
	succeed(t, "export", dir, "--table", "diagnostics", "--out", out)
	if empty, err := store.ReadTable(out); err != nil || len(empty) != 4 || empty[0].Len() != 0 {
		t.Errorf("a table without rows gives %v, %v", empty, err)
	}
}

func TestExportFilters(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged), "coefficients=all")
	flags := []string{"--exclude-pair", "B,C,D", "--model", "hexp", "--where", "window=expanding", "--from",
		"2021-02", "--to", "2021-03"}
	want := slices.DeleteFunc(exported(t, dir, "forecasts"), func(r map[string]string) bool {
		return r["pair"] != "A" || r["model"] != "hexp" || r["window_days"] != "" || r["origin"] < "2021-02" ||
			r["origin"] >= "2021-04"
	})
	if got := exported(t, dir, "forecasts", flags...); len(got) < 100 || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("%d forecasts, want %d", len(got), len(want))
	}
	if got := exported(t, dir, "coefficients", flags...); len(got) != 4*len(want) {
		t.Errorf("%d coefficients for %d forecasts", len(got), len(want))
	}
	if got := exported(t, dir, "daily", flags...); 2*len(got) != len(want) {
		t.Errorf("%d days for %d forecasts of two cells", len(got), len(want))
	}
	for args, want := range map[string]string{
		"--table forecast --out -":            `did you mean "forecasts"`,
		"--table tests --out -":               "`volgrid eval` writes",
		"--table metrics --from 2021 --out -": "has no dates",
		"--out x.xlsx":                        "end the name in .csv",
		"--table cells":                       "needs --out",
	} {
		status, _, stderr := volgrid(append([]string{"export", dir}, strings.Fields(args)...)...)
		if status != exitBadInput || !strings.Contains(stderr, want) {
			t.Errorf("%s: status %d, message %q, want %q", args, status, stderr, want)
		}
	}
}

func TestExportWritesNoRowTwice(t *testing.T) {
	dir := runRagged(t, raggedData(unchanged))
	parts, _ := filepath.Glob(filepath.Join(dir, "forecasts", "part-*.parquet"))
	putFile(t, filepath.Join(dir, "forecasts", "part-000099.parquet"), string(contentOf(t, parts[0])))
	if status, stdout, stderr := volgrid("export", dir, "--out", "-"); status == exitDone || stdout != "" ||
		!strings.Contains(stderr, "is a stray file") {
		t.Errorf("status %d, %d bytes and %s", status, len(stdout), stderr)
	}
}
