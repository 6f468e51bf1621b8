package main

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

// evalFlags are the flags of eval. Those beside options and request still need parsing.
type evalFlags struct {
	options compare.Options
	request present.Evaluation

	losses, tests          []string
	compared               compareFlags
	slices                 []string
	from, to, setStatistic string
}

func newEvalCommand() *cobra.Command {
	f := &evalFlags{request: present.Evaluation{Format: table.Text}}
	command := &cobra.Command{
		Use:   "eval DIR",
		Short: "Compare a run's forecasts: losses, tests and confidence sets",
		Long: "Eval compares the cells of each pair and horizon on the origins that all of them have. It prints\n" +
			"every loss, runs every test on QLIKE and MSE, and writes DIR/tests.parquet. It fits nothing.",
		Example: "  volgrid eval runs/demo\n" +
			"  volgrid eval runs/demo --loss qlike --horizon 1 --slice rq --format latex\n" +
			"  volgrid eval runs/demo --forecasts garch.csv --benchmark garch --combine mean",
		Args: oneRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			if f.request.Format == table.CSV && !command.Flags().Changed("top") {
				f.request.Top = 0
			}
			if err := errors.Join(f.checkNumbers(), f.parseOptions(), f.parseRequest()); err != nil {
				return err
			}
			return f.evaluate(command, args[0])
		},
	}
	f.declare(command)
	return command
}

func (f *evalFlags) declare(command *cobra.Command) {
	flags, o, r := command.Flags(), &f.options, &f.request
	f.compared.declare(command, o)
	flags.Var(&r.Format, "format", "text, csv, markdown or latex")
	flags.IntVar(&r.Top, "top", 20, "cells in each table; 0 shows all, as CSV does unless this is given")
	flags.StringSliceVar(&f.losses, "loss", nil, "the `losses` to show and test: qlike, mse, rmse, mae, mse-log, mae-log, mse-sqrt, mae-sqrt, utility or all")
	flags.StringSliceVar(&f.tests, "test", nil, "the `tests` to run: dm, gw, mcs, spa, cw, mz, none or all (default all)")
	flags.BoolVar(&r.Matrix, "matrix", false, "add Diebold-Mariano tests of all cells against all; in CSV, print those alone")
	flags.StringVar(&f.from, "from", "", "only origins from this `date`")
	flags.StringVar(&f.to, "to", "", "only origins up to this `date`")
	flags.StringArrayVar(&f.slices, "slice", nil, "also evaluate a `part`: 2020-02..2020-06, 2020, years, or a daily column's top against the rest (rq, vix:10%)")
	flags.Var(&o.Lags, "lags", "Newey-West lags: auto, horizon or a number")
	flags.BoolVar(&o.Uncorrected, "no-small-sample", false, "leave the small-sample factor out of Diebold-Mariano")
	flags.BoolVar(&o.OneSided, "one-sided", false, "Diebold-Mariano tests only whether the cell is better")
	flags.Float64Var(&r.Alpha, "alpha", compare.DefaultAlpha, "the level at which the confidence set is marked")
	flags.StringVar(&f.setStatistic, "mcs-statistic", string(eval.Range), "range or max")
	flags.IntVar(&o.Draws, "draws", eval.DefaultDraws, "bootstrap draws")
	flags.Float64Var(&o.Block, "block", 0, "mean block length of the bootstrap (default: the root of the number of origins)")
	flags.Uint64Var(&o.Seed, "seed", 0, "seed of the bootstrap (default 0)")
	flags.IntVarP(&o.Workers, "workers", "j", runtime.GOMAXPROCS(0), "cores to use; results do not depend on it")
}

func (f *evalFlags) checkNumbers() error {
	const mostDraws = 1_000_000
	switch o, r := &f.options, &f.request; {
	case o.Draws < 1 || o.Draws > mostDraws:
		return fault.New("--draws must be from 1 to %d", mostDraws)
	case o.Block != 0 && !(o.Block >= 1 && o.Block <= 1e9):
		return fault.New("--block must be a number of origins, at least 1")
	case o.Workers < 1:
		return fault.New("--workers must be at least 1")
	case r.Top < 0:
		return fault.New("--top must be 0 or more")
	case !(r.Alpha > 0 && r.Alpha < 1):
		return fault.New("--alpha must lie between 0 and 1")
	default:
		return nil
	}
}

func (f *evalFlags) parseOptions() error {
	o := &f.options
	if o.SetStatistic = eval.SetStatistic(f.setStatistic); o.SetStatistic != eval.Range && o.SetStatistic != eval.Max {
		return fault.New("--mcs-statistic %q: choose range or max", f.setStatistic)
	}
	return f.compared.parse(o)
}

func (f *evalFlags) parseRequest() (err error) {
	r := &f.request
	if r.Losses, err = parseChoices("--loss", f.losses, eval.Losses(), eval.ParseLoss); err != nil {
		return err
	}
	if slices.EqualFunc(f.tests, []string{"none"}, strings.EqualFold) {
		r.Tests = []compare.Test{}
	} else if r.Tests, err = parseChoices("--test", f.tests, compare.Tests(), compare.ParseTest); err != nil {
		return err
	}
	if f.from != "" || f.to != "" {
		period, err := compare.ParsePeriod(f.from, f.to)
		if err != nil {
			return err
		}
		r.Period = &period
	}
	r.Slices, err = parseEach("--slice", f.slices, compare.ParseSlice)
	return err
}

func (f *evalFlags) evaluate(command *cobra.Command, dir string) error {
	f.request.Warn = func(note string) { fmt.Fprintln(command.ErrOrStderr(), "note:", table.Printable(note)) }
	run, err := store.Open(dir)
	if err != nil {
		return err
	}
	study, err := compare.Open(run, f.options)
	if err != nil {
		return err
	}
	tests, err := f.request.Write(command.Context(), command.OutOrStdout(), study)
	if err != nil || len(tests) == 0 {
		return err
	}
	// Someone else's run can still be evaluated.
	if err = run.WriteTests(tests); errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		f.request.Warn(dir + " is read-only, so tests.parquet was not written.")
		return nil
	} else if errors.Is(err, store.ErrChanged) {
		f.request.Warn(err.Error() + ".")
		return nil
	}
	return err
}
