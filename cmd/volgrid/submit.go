package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/slurm"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// sbatchFlags are the options of sbatch that are flags of submit too.
var sbatchFlags = []struct{ flag, short, option, usage string }{
	{"partition", "p", "partition", "the `partition` of the jobs"},
	{"time", "t", "time", "the time `limit` of each job, such as 90 or 4:00:00; a shard that reaches it is requeued"},
	{"cpus", "c", "cpus-per-task", "the `number` of CPUs for each job"},
	{"mem", "", "mem", "the memory `size` for each job, such as 4G"},
	{"account", "A", "account", "the `account` to charge"},
}

type submitFlags struct {
	gridFlags
	request slurm.Request
	dryRun  bool
}

func newSubmitCommand() *cobra.Command {
	var f submitFlags
	command := &cobra.Command{
		Use:   "submit [SPEC] --shards N",
		Short: "Run a grid on a Slurm cluster",
		Long: `Submit checks SPEC (default volgrid.yaml) against its data, and hands Slurm a job array
of N shards and a job that then merges and evaluates them. The same command later
submits only what is neither done nor in the queue.`,
		Example: `  volgrid submit sweep.yaml --shards 64 --partition batch --time 2:00:00 --cpus 8
  volgrid submit sweep.yaml --shards 64 --sbatch=--qos=long --merge-sbatch=--mem=32G
  volgrid submit sweep.yaml --shards 4 --dry-run`,
		Args: someArguments(0, 1),
		RunE: f.submit,
	}
	flags, r := command.Flags(), &f.request
	flags.SortFlags = false
	flags.IntVar(&r.Shards, "shards", 0, "split the grid into `N` jobs of about equal cost")
	for _, s := range sbatchFlags {
		flags.StringP(s.flag, s.short, "", s.usage)
	}
	flags.StringArrayVar(&r.Options, "sbatch", nil,
		"pass any other long `option` to sbatch, as in --sbatch=--qos=long; may be repeated")
	flags.StringArrayVar(&r.MergeOptions, "merge-sbatch", nil,
		"pass an `option` to sbatch for the merge job alone; may be repeated")
	flags.IntVar(&r.MaxRunning, "max-running", 0, "run at most `N` shards of an array at a time")
	flags.BoolVar(&r.Report, "report", false, "have the merge job write report.html too")
	flags.StringVar(&r.Program, "program", "", "the `path` of volgrid on the nodes (default: that of this one)")
	flags.BoolVar(&f.dryRun, "dry-run", false, "print the scripts, and submit nothing")
	flags.StringVarP(&f.out, "out", "o", "", "the run folder (default runs/NAME)")
	addSpecFlags(command, &f.options)
	flags.Lookup("workers").Usage = "how many cores check the spec and data here (default: all); " +
		"see --cpus for the jobs"
	return command
}

func (f *submitFlags) submit(command *cobra.Command, args []string) error {
	if err := f.completeRequest(command, args); err != nil {
		return err
	}
	if f.dryRun {
		result, err := slurm.DryRun(command.Context(), f.request)
		if err != nil {
			return err
		}
		for i, job := range result.Jobs {
			if i > 0 {
				fmt.Fprintln(command.OutOrStdout())
			}
			fmt.Fprint(command.OutOrStdout(), job.Script)
		}
		f.printResult(command.ErrOrStderr(), result, "Would submit")
		return nil
	}
	result, err := whileChanging(func() (*slurm.Result, error) { return slurm.Submit(command.Context(), f.request) })
	if err == nil || len(result.Jobs) > 0 {
		f.printResult(command.OutOrStdout(), result, "Submitted")
	}
	if err != nil && len(result.Jobs) > 0 {
		return fmt.Errorf("%w\nThe jobs above stay in the queue. Submit again for the rest", err)
	}
	return cmp.Or(err, failedCells(&grid.Result{Cells: result.Cells}))
}

func (f *submitFlags) completeRequest(command *cobra.Command, args []string) (err error) {
	r := &f.request
	if r.Shards < 1 {
		return fault.New("submit needs --shards N, the number of jobs to split the grid into: 1 or more")
	}
	if r.MaxRunning < 0 {
		return fault.New("--max-running must be 1 or more, or 0 for no limit")
	}
	for _, s := range sbatchFlags {
		value := command.Flags().Lookup(s.flag).Value.String()
		if s.flag == "cpus" && value != "" {
			if err := new(workersFlag).Set(value); err != nil {
				return fault.New("--cpus %s: %w", value, err)
			}
		}
		if value != "" {
			r.Options = append(r.Options, "--"+s.option+"="+value)
		}
	}
	r.Warn = warnOn(command.ErrOrStderr())
	f.options.Warn = r.Warn
	if r.Grid, r.Dir, err = f.load(command, args); err != nil {
		return err
	}
	printLines(command.ErrOrStderr(), r.Grid.Notes())
	if cells := r.Grid.Cells(); countCells(cells).failed > 0 {
		fmt.Fprintf(command.ErrOrStderr(), "warning: %s will fail:\n%s\n",
			words.Count(countCells(cells).failed, "cell"), listFailures(cells))
	}
	r.DataDir = cmp.Or(f.options.DataDir, filepath.Dir(specPath(args)))
	if r.Program == "" {
		if r.Program, err = os.Executable(); err != nil {
			return err
		}
		if strings.Contains(r.Program, "go-build") && filepath.Base(filepath.Dir(r.Program)) == "exe" && !f.dryRun {
			return fault.New("`go run` deletes this program before the jobs start: install volgrid, or name one " +
				"with --program")
		}
	}
	return nil
}

func (f *submitFlags) printResult(w io.Writer, o *slurm.Result, verb string) {
	dir := table.Printable(f.request.Dir)
	if o.Cells != nil {
		fmt.Fprintf(w, "Nothing to submit: %s is finished and evaluated.\n", dir)
		return
	}
	fmt.Fprintf(w, "%s: %s, %d done, %d in the queue already.\n", dir, words.Count(o.Shards, "shard"), o.Done, o.Queued)
	for _, job := range o.Jobs {
		work := "merge and evaluate"
		if len(job.Shards) == 1 {
			work = "run shard " + slurm.Ranges(job.Shards)
		} else if len(job.Shards) > 1 {
			work = "run shards " + slurm.Ranges(job.Shards)
		}
		fmt.Fprintf(w, "%s %s to %s.\n", verb, strings.TrimSpace("job "+job.ID), work)
	}
	if o.MergeID != "" {
		fmt.Fprintf(w, "Nothing to submit: job %s will merge and evaluate.\n", o.MergeID)
	}
	fmt.Fprintf(w, "Logs go to %s.\n", table.Printable(o.LogDir))
}
