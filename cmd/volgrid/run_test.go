package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/store"
)

// inSweepFolder moves to a new folder whose default spec has four cells.
func inSweepFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	const sweep = "name: sweep\ndata: [{simulate: {pairs: 1, days: 200}}]\nmodels:\n  - har\n  - {type: lasso-har, spans: 10}\nwindows: [60, 100]\n"
	if err := os.WriteFile("volgrid.yaml", []byte(sweep), 0o666); err != nil {
		t.Fatal(err)
	}
}

// expectRun runs a command line, and requires its status and some phrases. Those that
// start with "2>" are to be in standard error.
func expectRun(t *testing.T, line string, status int, phrases ...string) {
	t.Helper()
	got, stdout, stderr := volgrid(strings.Fields(line)...)
	if got != status {
		t.Fatalf("volgrid %s: status %d, want %d\n%s", line, got, status, stderr)
	}
	for _, phrase := range phrases {
		output := stdout
		phrase, inStderr := strings.CutPrefix(phrase, "2>")
		if inStderr {
			output = stderr
		}
		if !strings.Contains(output, filepath.FromSlash(phrase)) && !strings.Contains(output, phrase) {
			t.Errorf("volgrid %s: no %q in\n%s", line, phrase, output)
		}
	}
}

func TestASweepFromPlanToPrune(t *testing.T) {
	inSweepFolder(t)
	expectRun(t, "plan", exitDone, "4 in 4 tasks", "runs/sweep: 0 already done, 4 to run", "simulated", "time ", "disk ", "memory ")
	expectRun(t, "status runs/sweep", exitBadInput, "2>no such run folder")
	expectRun(t, "run", exitDone, "Leaderboard", "lasso-har window=100", "Simulated data", "smallest penalty", "2>4 cells computed and 0 already done")
	expectRun(t, "plan --set windows=[60,80,100]", exitDone, "4 already done, 2 to run")
	expectRun(t, "run --set windows=[60,80] --workers 1", exitDone, "2>2 cells computed and 2 already done")
	expectRun(t, "status runs/sweep", exitDone, "finished", "4 done, 0 failed, 0 pending", "Set aside: 2 cells")
	expectRun(t, "prune runs/sweep", exitDone, "deleted 2 cells")
	expectRun(t, "plan", exitDone, "2 already done, 2 to run")
}

func TestQuietRunPrintsOnlyResults(t *testing.T) {
	inSweepFolder(t)
	status, stdout, stderr := volgrid("run", "--quiet", "--cpuprofile", "cpu.prof")
	if info, err := os.Stat("cpu.prof"); status != exitDone || stderr != "" || !strings.Contains(stdout, "Leaderboard") || err != nil || info.Size() == 0 {
		t.Errorf("status %d, profile %v, standard error %q", status, err, stderr)
	}
}

func TestFailedCellsAreListedAndSetTheStatus(t *testing.T) {
	inSweepFolder(t)
	expectRun(t, "plan --set windows=[60,900]", exitDone, "2 cells will fail", "SIM1 h=1 har window=900: no origin")
	expectRun(t, "run --set windows=[60,900]", exitFailure, "Leaderboard", "2>2 of 4 cells failed", "2>SIM1 h=1 har window=900: no origin")
	expectRun(t, "status runs/sweep", exitDone, "2 done, 2 failed, 0 pending", "no origin")
}

func TestRunRefusesBadInputBeforeWriting(t *testing.T) {
	inSweepFolder(t)
	for arguments, complaint := range map[string]string{
		"--set windows=900":       "no cell can run",
		"--set windows=800":       "change the spec's windows",
		`--set models="har,hexp"`: "write a list as [a, b]",
		"--set windows=4":         "volgrid.yaml:4: model har",
		"--set window=60":         "windows",
		"absent.yaml":             "no such spec",
		"--workers 0":             "from 1",
		"--shard 2/2":             "0 to N-1",
		"--shard 1":               "I/N",
		"--out .":                 "not a run folder",
	} {
		expectRun(t, "plan "+arguments, exitBadInput, "2>"+complaint)
		expectRun(t, "run "+arguments, exitBadInput, "2>"+complaint)
	}
	if files, _ := os.ReadDir("."); len(files) != 1 {
		t.Errorf("the folder now holds %v", files)
	}
}

func TestDataDirIsWhereRelativePathsStart(t *testing.T) {
	inSweepFolder(t)
	succeed(t, "run", "--out", "elsewhere")
	args := []string{"plan", "--out", "elsewhere", "--set", "data=[{path: daily.parquet}]"}
	if status, _, _ := volgrid(args...); status != exitBadInput {
		t.Errorf("without --data-dir, the status is %d", status)
	}
	// The stored daily data is the data, so the ids are the same.
	if plan := succeed(t, append(args, "--data-dir", "elsewhere")...); !strings.Contains(plan, "4 already done") {
		t.Errorf("the plan is\n%s", plan)
	}
}

func TestShardsInTheDefaultFolderMerge(t *testing.T) {
	inSweepFolder(t)
	expectRun(t, "run --shard 0/3", exitDone, "Shard 0/3 is in")
	expectRun(t, "run --shard 2/3", exitDone, "runs/sweep/shards/2-of-3")
	expectRun(t, "status runs/sweep", exitDone, "shard 0/3", "shard 2/3")
	expectRun(t, "merge runs/sweep", exitBadInput, "2>--out")
	expectRun(t, "merge runs/sweep --out runs/sweep", exitBadInput, "2>missing shards: 1/3")
	succeed(t, "run", "--shard", "1/3")
	if merged, whole := succeed(t, "merge", "runs/sweep", "--out", "runs/sweep"), succeed(t, "run", "--out", "whole"); merged != whole {
		t.Errorf("merge printed\n%s\nand one run\n%s", merged, whole)
	}
	expectRun(t, "run", exitDone, "2>0 cells computed")
}

func TestRunNamesDamageAndRefusesABusyFolder(t *testing.T) {
	inSweepFolder(t)
	succeed(t, "run", "--out", "out")
	const part = "out/coefficients/part-000001.parquet"
	if err := os.Truncate(part, 100); err != nil {
		t.Fatal(err)
	}
	expectRun(t, "status out", exitDone, part+" is damaged", "2 done, 0 failed, 2 pending")
	expectRun(t, "run --out out --quiet", exitDone, "2>warning: "+part+" is damaged")

	w, err := store.Resume(t.Context(), "busy", store.Plan{Manifest: store.Manifest{Spec: []byte("{}")}})
	if err != nil {
		t.Fatal(err)
	}
	expectRun(t, "run --out busy", exitFailure, "2>another volgrid is writing")
	expectRun(t, "status busy", exitDone, "running")
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
}

func TestVersionNamesTheKernel(t *testing.T) {
	expectRun(t, "version", exitDone, "volgrid ", "\nkernel ", fmt.Sprint("folder format ", store.FormatVersion))
}

func TestProgressLinesThinOutOverANight(t *testing.T) {
	const night = 12 * 3600
	var log strings.Builder
	m := newMeter(&log)
	for second := range night + 1 {
		m.now = func() time.Time { return time.Unix(int64(second), 0) }
		m.show(grid.Progress{Cells: night, Done: second, Fraction: float64(second) / night})
	}
	lines := strings.Split(strings.TrimSpace(log.String()), "\n")
	if len(lines) > 100 || lines[1] != "  0%  5/43200 cells, 12.0 h left" || strings.ContainsAny(log.String(), "\r\x1b") {
		t.Errorf("%d lines, the second being %q", len(lines), lines[1])
	}
}
