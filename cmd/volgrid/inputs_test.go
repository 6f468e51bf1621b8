package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func inFolderWith(t *testing.T, from string, files map[string]string) {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(from)); err != nil {
		t.Fatal(err)
	}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(dir)
}

func TestOutsideForecastsComeInEveryForm(t *testing.T) {
	inFolderWith(t, "testdata/outside", map[string]string{"s.yaml": "data: [d.csv]\nmodels: [rw]\nwindows: 5"})
	succeed(t, "run", "-q", "s.yaml")
	for _, file := range []string{"f.xlsx", "title.csv", "serial.csv"} {
		expectRun(t, "eval runs/s --test none --forecasts "+file, 0, "0.1064")
	}
}

func TestOutsideForecastsThatKnowTheirTargetAreNamed(t *testing.T) {
	inFolderWith(t, "testdata/outside", map[string]string{"s.yaml": "data: [leak_data.csv]\nmodels: [ar]\nwindows: 30"})
	succeed(t, "run", "-q", "s.yaml")
	expectRun(t, "eval runs/s --test none --forecasts leak.csv", 0, "The dates of g seem shifted")
}

func TestDescribeWritesWhatItRead(t *testing.T) {
	inFolderWith(t, "../../internal/ingest/testdata/cases", nil)
	want := succeed(t, "describe", "idx_d.csv", "--overnight", "--out", "-")
	if !strings.HasPrefix(want, "date,pair,rv,ret,close,") {
		t.Fatalf("the table begins %.60q", want)
	}
	for _, out := range []string{"daily.csv", "daily.parquet"} {
		succeed(t, "describe", "idx_d.csv", "--overnight=true", "--out", out)
		if got := succeed(t, "describe", out, "--out", "-"); got != want {
			t.Errorf("%s reads back as %s", out, got)
		}
	}
	expectRun(t, "describe idx_d.csv --out ./idx_d.csv", exitBadInput, "2>also an input")

	stdin := os.Stdin
	defer func() { os.Stdin = stdin }()
	var err error
	if os.Stdin, err = os.Open("daily.parquet"); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.Stdin.Close() }()
	if got := succeed(t, "describe", "-", "--out", "-"); got != want {
		t.Errorf("standard input reads as %s", got)
	}
}

func TestEveryCommandSaysWhatItTookForWhat(t *testing.T) {
	inFolderWith(t, "../../internal/ingest/testdata/cases", map[string]string{"s.yaml": "data: [idx_d.csv]\nmodels: [ar]\nwindows: 10"})
	for _, line := range []string{"describe idx_d.csv", "plan s.yaml", "fit s.yaml", "submit s.yaml --shards 1 --dry-run", "run s.yaml"} {
		if _, stdout, stderr := volgrid(strings.Fields(line)...); strings.Count(stdout+stderr, "Garman-Klass") != 1 {
			t.Errorf("%s says %s%s", line, stdout, stderr)
		}
	}
}
