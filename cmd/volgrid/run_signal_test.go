//go:build unix

package main

import (
	"bufio"
	"errors"
	"io"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

const signalledVariable = "VOLGRID_TEST_SIGNALLED"

// runUntilSignalled is the process that the test interrupts. Its last cell would take hours.
func runUntilSignalled() {
	os.Exit(run([]string{
		"run", "--set", "data=[{simulate: {pairs: 1, days: 20000}}]", "--set", "windows=5000",
		"--set", "models=[har, {type: lasso-ar, lags: 300, rules: {type: kfold, folds: 100}}]",
	}, os.Stdout, os.Stderr))
}

func TestSignalsStopARunCleanly(t *testing.T) {
	if os.Getenv(signalledVariable) != "" {
		runUntilSignalled()
	}
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		inSweepFolder(t)
		child := exec.CommandContext(t.Context(), program, "-test.run=^TestSignalsStopARunCleanly$")
		child.Env = append(os.Environ(), signalledVariable+"=1")
		pipe, err := child.StderrPipe()
		if err := errors.Join(err, child.Start()); err != nil {
			t.Fatal(err)
		}
		stderr := bufio.NewReader(pipe)
		for line := ""; !strings.Contains(line, "0/2 cells"); {
			if line, err = stderr.ReadString('\n'); err != nil {
				t.Fatalf("the run ended early: %s", line)
			}
		}
		expectRun(t, "status runs/sweep", exitDone, "running")
		if err := child.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
		rest, _ := io.ReadAll(stderr)
		if _ = child.Wait(); child.ProcessState.ExitCode() != exitInterrupted || !strings.Contains(string(rest), "Finished work is saved") {
			t.Errorf("%v: %v\n%s", signal, child.ProcessState, rest)
		}
		expectRun(t, "status runs/sweep", exitDone, "stopped", "0 failed")
	}
}

const limitedVariable = "VOLGRID_TEST_LIMITED"

func TestANarrowerRunUnderALimitOnFilesLeavesTheOldResults(t *testing.T) {
	if os.Getenv(limitedVariable) != "" {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 10 << 10, Max: 10 << 10}); err != nil {
			t.Fatal(err)
		}
		os.Exit(run([]string{"run"}, os.Stdout, os.Stderr))
	}
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	inSweepFolder(t)
	succeed(t, "run", "--set", "horizons=[1, 5]")
	before := succeed(t, "forecast", "runs/sweep")
	child := exec.CommandContext(t.Context(), program, "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), limitedVariable+"=1")
	if out, _ := child.CombinedOutput(); child.ProcessState.ExitCode() != exitFailure ||
		!strings.Contains(string(out), "file too large") {
		t.Fatalf("%v\n%s", child.ProcessState, out)
	}
	expectRun(t, "status runs/sweep", exitDone, ": finished", "8 done")
	if after := succeed(t, "forecast", "runs/sweep"); after != before {
		t.Errorf("the forecasts were\n%s\nand are\n%s", before, after)
	}
}
