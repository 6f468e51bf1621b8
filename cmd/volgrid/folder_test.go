package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/volgrid/volgrid/store"
)

// copyOver copies a folder's files over those of another, as cp -r does.
func copyOver(t *testing.T, to, from string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(from), ".", func(name string, file fs.DirEntry, err error) error {
		if err != nil || file.IsDir() {
			return os.MkdirAll(filepath.Join(to, name), 0o777)
		}
		return os.WriteFile(filepath.Join(to, name), contentOf(t, filepath.Join(from, name)), 0o666)
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOneFolderCopiedOverAnotherIsNamedAndMended(t *testing.T) {
	const longer = " --set data.0.simulate.days=210"
	for _, c := range []struct{ to, from, sets, stray string }{{"a", "b", longer, "000001"}, {"b", "a", "", "000002"}} {
		inSweepFolder(t)
		expectRun(t, "run --out a", exitDone)
		copyOver(t, "b", "a")
		expectRun(t, "run --out b"+longer, exitDone)
		expectRun(t, "eval --draws 10 "+c.to, exitDone)
		copyOver(t, c.to, c.from)

		stray := c.to + "/forecasts/part-" + c.stray + ".parquet is a stray file"
		expectRun(t, "status "+c.to, exitDone, "incomplete", stray,
			"tests.parquet is damaged (it was computed from other")
		for _, reader := range []string{"forecast ", "eval --draws 10 ", "report "} {
			expectRun(t, reader+c.to, exitDone, "2>warning: "+stray)
		}
		expectRun(t, "run --out "+c.to+c.sets, exitDone, "2>0 cells computed")
		expectRun(t, "status "+c.to, exitDone, ": finished")
		if parts, _ := filepath.Glob(c.to + "/forecasts/part-*"); len(parts) != 1 {
			t.Errorf("the forecasts are in %v", parts)
		}
	}
}

func TestStatusNamesEachTableThatIsMissingOrDamaged(t *testing.T) {
	inSweepFolder(t)
	succeed(t, "run", "--out", "out")
	written, _ := filepath.Glob("out/*.parquet")
	for _, path := range written {
		if strings.HasSuffix(path, "cells.parquet") {
			continue // without it there is nothing to count
		}
		if err := os.Remove(path); err != nil {
			t.Fatal(err)
		}
		expectRun(t, "status out", exitDone, "incomplete", path+" is missing")
		succeed(t, "run", "--out", "out")
	}
	for _, path := range append(written, "out/tests.parquet", "out/risk.parquet") {
		content, err := os.ReadFile(path)
		if err != nil {
			content = []byte("no table")
		}
		content[5] ^= 1
		if err := os.WriteFile(path, content, 0o666); err != nil {
			t.Fatal(err)
		}
		if _, stdout, stderr := volgrid("status", "out"); !strings.Contains(stdout+stderr, path+" is damaged") ||
			strings.Contains(stdout, "finished") {
			t.Errorf("with %s damaged, status says\n%s%s", path, stdout, stderr)
		}
		expectRun(t, "run --out out", exitDone, "2>0 cells computed")
		expectRun(t, "status out", exitDone, ": finished")
	}
}

// Windows leaves patterns to the program.
func TestMergeExpandsPatterns(t *testing.T) {
	inSweepFolder(t)
	succeed(t, "run", "--shard", "0/2", "--out", "s0")
	succeed(t, "run", "--shard", "1/2", "--out", "s[1]")
	if err := os.WriteFile("sweep.log", nil, 0o666); err != nil {
		t.Fatal(err)
	}
	expectRun(t, "merge s* --out sum", exitDone, "2>4 cells merged")
	expectRun(t, "merge s* --out sum", exitDone, "2>4 cells merged")
	expectRun(t, "merge s? s[1] --out whole", exitDone, "2>4 cells merged")
	expectRun(t, "merge x* --out whole", exitBadInput, "2>no folder matches x*")
}

// The kept folder is the released program's, whose numerics were others.
func TestEveryCommandTakesAFolderOfFormat1(t *testing.T) {
	kept, err := filepath.Abs("../../store/testdata/format1")
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	copyOver(t, "old", kept)
	expectRun(t, "status old", exitDone, ": finished", "2 done, 2 failed", "Set aside: 2 cells")
	for _, reader := range []string{"eval --draws 10", "forecast", "report",
		"export --table forecasts --out rows.csv"} {
		expectRun(t, reader+" old", exitDone)
	}
	expectRun(t, "status old", exitDone, ": finished")
	if status, _, stderr := volgrid("run", kept+".yaml", "--out", "old", "--set", "windows=90"); status != exitDone {
		t.Fatal(stderr)
	}
	expectRun(t, "status old", exitDone, ": finished", "4 done", "Set aside: 4 cells")
}

// changeOnWrite is an output that lets something happen in the middle of a command.
type changeOnWrite struct{ change func() }

func (c changeOnWrite) Write(p []byte) (int, error) {
	c.change()
	return len(p), nil
}

func TestEvalLeavesNoTestsOfCellsThatARunHasReplaced(t *testing.T) {
	inSweepFolder(t)
	succeed(t, "run", "--out", "out")
	var stderr strings.Builder
	stdout := changeOnWrite{sync.OnceFunc(func() { succeed(t, "run", "--out", "out", "--set", "horizons=2") })}
	run([]string{"eval", "out", "--draws", "10"}, stdout, &stderr)
	if exists("out/tests.parquet") || !strings.Contains(stderr.String(), "a run has changed the folder") {
		t.Errorf("tests.parquet is there, or eval does not say why not:\n%s", &stderr)
	}
}

func TestARevisionIsNamedAndOnlyTheRestComputed(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(days int, revised float64) {
		table := "date,pair,rv\n"
		for day := range days {
			rv := 1.5 + math.Sin(float64(day*day))
			if day == 500 {
				rv += revised
			}
			table += fmt.Sprintf("%s,ABC,%ge-4\n", store.Date(15000+day), rv)
		}
		spec := "{data: [{path: daily.csv}], models: lasso-har, windows: 150}"
		if err := errors.Join(os.WriteFile("daily.csv", []byte(table), 0o666),
			os.WriteFile("volgrid.yaml", []byte(spec), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	write(600, 0)
	succeed(t, "run", "--out", "out")
	write(601, 1)
	expectRun(t, "plan --out out", exitDone, "to carry over")
	expectRun(t, "run --out out", exitDone, "2>warning: ABC: rv was revised since the last run, first on 2012-06-09",
		"2>Carried over")
	if status := succeed(t, "status", "out"); strings.Contains(status, "Set aside") {
		t.Errorf("the status is\n%s", status)
	}
}

func TestNoCommandWritesOverATableOfTheRun(t *testing.T) {
	dir, _ := evalRun(t, "EURUSD")
	for _, line := range []string{"report --out", "eval --out", "risk --out", "forecast --log"} {
		for _, file := range []string{"metrics.parquet", "manifest.json", "forecasts/mine.parquet"} {
			expectRun(t, line+" "+filepath.Join(dir, file)+" "+dir, exitBadInput, "2>belongs to the run folder")
		}
	}
	expectRun(t, "eval "+dir+" --group all=EURUSD", exitBadInput, "2>all pairs together")
}
