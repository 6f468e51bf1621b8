package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"runtime/pprof"
	"time"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/report"
	"github.com/volgrid/volgrid/internal/words"
)

type runFlags struct {
	gridFlags
	quiet      bool
	report     bool
	loss       string
	cpuProfile string
}

func newRunCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run [SPEC]",
		Short: "Run the cells that the run folder lacks, and rank them",
		Long: `Run computes the cells of SPEC (default volgrid.yaml) that the run folder lacks,
writes the metrics and prints a leaderboard and the verdicts. It may be stopped at
any moment: the same command goes on from where it was.`,
		Example: `  volgrid run experiments/demo.yaml
  volgrid run sweep.yaml --set 'horizons=[1, 5]' --out runs/short
  volgrid run sweep.yaml --shard 0/4`,
		Args: someArguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			return profiled(flags.cpuProfile, func() error { return flags.run(command, args) })
		},
	}
	flags.add(command)
	command.Flags().BoolVarP(&flags.quiet, "quiet", "q", false,
		"print no progress; warnings and the leaderboard remain")
	command.Flags().BoolVar(&flags.report, "report", false, "also write report.html in the run folder")
	command.Flags().StringVar(&flags.loss, "loss", "",
		"rank and choose by this `loss`; short for --set choose.loss=LOSS")
	command.Flags().StringVar(&flags.cpuProfile, "cpuprofile", "", "write a CPU profile for go tool pprof to `FILE`")
	return command
}

func (f *runFlags) run(command *cobra.Command, args []string) error {
	if f.report && f.shard.count > 0 {
		return fault.New("--report needs the whole grid: merge the shards, then use `volgrid report`")
	}
	started, log := time.Now(), command.ErrOrStderr()
	if f.quiet {
		log = io.Discard
	}
	if f.loss != "" {
		f.options.Set = append(f.options.Set, "choose.loss="+f.loss)
	}
	f.options.Warn = warnOn(command.ErrOrStderr())
	g, dir, err := f.load(command, args)
	if err != nil {
		return err
	}
	spareMemory()
	printLines(log, g.Notes())
	meter := newMeter(log)
	f.options.Progress = meter.show
	result, err := whileChanging(func() (*grid.Result, error) { return g.Run(command.Context(), dir, f.options) })
	meter.clear()
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(log, "Finished work is saved. The same command goes on from here.")
	}
	if err != nil {
		return err
	}
	count := countCells(result.Cells)
	fmt.Fprintf(log, "%s: %s computed and %d already done, in %s.\n", result.Dir,
		words.Count(count.done-result.Reused, "cell"), result.Reused, spellDuration(time.Since(started)))
	if result.Carried > 0 {
		fmt.Fprintf(log, "Carried over from the earlier data: %s.\n", words.Count(result.Carried, "forecast"))
	}
	if f.shard.count > 0 {
		fmt.Fprintf(command.OutOrStdout(), "Shard %s is in %s: %s. `volgrid merge` joins and ranks the shards.\n",
			&f.shard, result.Dir, count)
		return failedCells(result)
	}
	err = rank(command, result)
	if f.report {
		options := report.Options{Compare: compare.Options{Workers: f.options.Workers}}
		err = errors.Join(err, writeReport(command.Context(), result.Dir, options, log, log))
	}
	return err
}

// rank prints the leaderboard and the verdicts, and fails if a cell did.
func rank(command *cobra.Command, result *grid.Result) error {
	// A change of results deletes the page, but not the figures, which a paper may include.
	figures := filepath.Join(result.Dir, "figures")
	if exists(figures) && !exists(filepath.Join(result.Dir, "report.html")) {
		warnOn(command.ErrOrStderr())(figures + " shows earlier results; `volgrid report --figures` draws it again")
	}
	return cmp.Or(result.WriteSummary(command.OutOrStdout()), failedCells(result))
}

func failedCells(result *grid.Result) error {
	count := countCells(result.Cells)
	if count.failed == 0 {
		return nil
	}
	return fmt.Errorf("%d of %s failed:\n%s", count.failed, words.Count(len(result.Cells), "cell"),
		listFailures(result.Cells))
}

// profiled runs work under the CPU profiler, if there is a path for the profile.
func profiled(path string, work func() error) error {
	if path == "" {
		return work()
	}
	file, err := os.Create(path)
	if err != nil {
		return fault.New("--cpuprofile: %w", err)
	}
	profile := &checkedWriter{w: file}
	if err = pprof.StartCPUProfile(profile); err == nil {
		err = work()
		pprof.StopCPUProfile()
	}
	return cmp.Or(err, profile.err, file.Close())
}

// spareMemory keeps a large heap from doubling between collections, unless GOGC says otherwise.
// Such a heap is mostly numbers, which cost the collector little.
func spareMemory() {
	const large, growthPercent = 256 << 20, 30
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.HeapAlloc > large && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(growthPercent)
	}
}
