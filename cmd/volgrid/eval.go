package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// evalFlags are the flags of eval. Those beside options and request still need parsing.
type evalFlags struct {
	options compare.Options
	request present.Evaluation

	losses, tests             []string
	compared                  compareFlags
	origins                   periodFlags
	slices, groups            []string
	setStatistic, out         string
	across, verdicts, details bool
}

func newEvalCommand() *cobra.Command {
	f := &evalFlags{request: present.Evaluation{Format: table.Text}}
	command := &cobra.Command{
		Use:   "eval DIR...",
		Short: "Say what a sweep was worth: verdicts, losses, tests and confidence sets",
		Long: `Eval compares the cells of each pair and horizon on the origins that all of them have. It prints
the verdicts, the table across pairs and, for up to three pairs, each one's losses and tests.
It writes the tests to DIR/tests.parquet, and fits nothing. Several folders on the same data
are compared as one run, with the benchmark of the first.`,
		Example: "  volgrid eval runs/demo\n" +
			"  volgrid eval runs/demo --across --format latex\n" +
			"  volgrid eval runs/demo --verdicts --choose top=5,memory=250\n" +
			"  volgrid eval runs/demo --loss qlike --horizon 1 --slice rq\n" +
			"  volgrid eval runs/demo --forecasts garch.csv --benchmark garch --combine mean",
		Args: func(command *cobra.Command, args []string) error {
			if len(args) == 0 {
				return oneRunFolder(command, nil)
			}
			return cmp.Or(lists.Map(args, func(dir string) error { return oneRunFolder(command, []string{dir}) })...)
		},
		RunE: func(command *cobra.Command, args []string) error {
			if (f.request.Format == table.CSV || f.across) && !command.Flags().Changed("top") {
				f.request.Top = 0
			}
			if err := errors.Join(f.checkNumbers(), f.parseOptions(), f.parseRequest(), f.parseView()); err != nil {
				return err
			}
			return f.evaluate(command, args)
		},
	}
	f.declare(command)
	return command
}

func (f *evalFlags) declare(command *cobra.Command) {
	flags := command.Flags()
	o := &f.options
	r := &f.request
	f.compared.declare(command, o)
	flags.BoolVar(&f.verdicts, "verdicts", false, "print the verdicts alone, for every pair and horizon")
	flags.BoolVar(&f.across, "across", false, "print the table across pairs alone, with every configuration")
	flags.StringArrayVar(&f.groups, "group", nil, "also sum up `NAME=PAIR,PAIR...` apart; may be repeated")
	flags.BoolVar(&f.details, "details", false, "print each pair's losses and tests, however many the pairs")
	flags.StringVarP(&f.out, "out", "o", "",
		"write the tests to this Parquet `file`, and leave DIR/tests.parquet as it is")
	flags.Var(&r.Format, "format", "text, csv, markdown or latex")
	flags.IntVar(&r.Top, "top", present.DefaultTop,
		"cells in each table; 0 shows all, as CSV and --across do unless this is given")
	flags.StringSliceVar(&f.losses, "loss", nil,
		"the `losses` to show and test: qlike, mse, rmse, mae, mse-log, mae-log, mse-sqrt, mae-sqrt, utility or all")
	flags.StringSliceVar(&f.tests, "test", nil,
		"the `tests` to run: ewc, dm, gw, mcs, spa, cw, mz, mz-gls, fluctuation, none or all (default all)")
	flags.BoolVar(&r.Matrix, "matrix", false,
		"add Diebold-Mariano tests of all cells against all; in CSV, print those alone")
	f.origins.add(command)
	flags.StringArrayVar(&f.slices, "slice", nil,
		"also evaluate a `part`: 2020-02..2020-06, 2020, years, or a daily column's top against the rest (rq, vix:10%)")
	flags.Var(&o.Lags, "lags", "Newey-West lags: auto, horizon or a number")
	flags.BoolVar(&o.Uncorrected, "no-small-sample", false, "leave the small-sample factor out of Diebold-Mariano")
	flags.BoolVar(&o.OneSided, "one-sided", false, "Diebold-Mariano tests only whether the cell is better")
	flags.Float64Var(&o.FluctuationWindow, "fluctuation-window", eval.DefaultFluctuationShare,
		"the fluctuation test's window: a share of the origins from 0.1 to 0.9, or a number of them")
	flags.Float64Var(&r.Alpha, "alpha", compare.DefaultAlpha, "the level at which the confidence set is marked")
	flags.StringVar(&f.setStatistic, "mcs-statistic", string(eval.Range), "range or max")
	flags.IntVar(&o.Draws, "draws", eval.DefaultDraws, "bootstrap draws")
	flags.Float64Var(&o.Block, "block", 0,
		"mean block length of the bootstrap (default: the root of the number of origins)")
	flags.Uint64Var(&o.Seed, "seed", 0, "seed of the bootstrap (default 0)")
	addWorkersFlag(command, &o.Workers)
}

func (f *evalFlags) checkNumbers() error {
	const mostDraws = 1_000_000
	within := func(x, least, most float64) bool { return least <= x && x <= most }
	switch o, r := &f.options, &f.request; {
	case o.Draws < 1 || o.Draws > mostDraws:
		return fault.New("--draws must be from 1 to %d", mostDraws)
	case o.Block != 0 && !within(o.Block, 1, 1e9):
		return fault.New("--block must be a number of origins, at least 1")
	case !within(o.FluctuationWindow, 0.1, 0.9) && !within(o.FluctuationWindow, 2, 1e9):
		return fault.New("--fluctuation-window must be a share from 0.1 to 0.9, or a number of origins")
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
	if r.Period, err = f.origins.period(); err != nil {
		return err
	}
	if r.PairSets, err = parseEach("--group", f.groups, compare.ParsePairSet); err != nil {
		return err
	}
	r.Slices, err = parseEach("--slice", f.slices, compare.ParseSlice)
	return err
}

// parseView takes a flag that only each pair's tables show as asking for them.
func (f *evalFlags) parseView() error {
	r := &f.request
	alone, byPair := f.across || f.verdicts, f.details || r.Matrix || f.slices != nil
	switch {
	case f.across && f.verdicts:
		return fault.New("give --across or --verdicts; without either, eval prints both")
	case alone && (byPair || f.out != ""):
		return fault.New("--across and --verdicts do not go with --details, --matrix, --slice or --out; " +
			"--from and --to limit them to a period")
	case f.verdicts && f.losses != nil:
		return fault.New("the verdicts are on the loss of the choice: write --choose loss=%s", f.losses[0])
	case !alone && f.groups != nil && r.Format == table.CSV:
		return fault.New("in CSV, --group needs --across or --verdicts")
	case f.across:
		r.View = present.Across
	case f.verdicts:
		r.View = present.Verdicts
	case byPair || len(r.Tests) > 0:
		r.View = present.Details
	}
	return nil
}

func (f *evalFlags) evaluate(command *cobra.Command, dirs []string) (err error) {
	f.request.Warn = func(note string) { printNotes(command.ErrOrStderr(), note) }
	runs := make([]*store.Run, len(dirs))
	for i, dir := range dirs {
		if runs[i], err = store.Open(dir); err != nil {
			return err
		}
		if err := checkOutside(f.out, dir); err != nil {
			return err
		}
	}
	source, err := compare.Join(runs)
	if err != nil {
		return err
	}
	study, err := compare.Open(source, f.options)
	if err != nil {
		return err
	}
	tests, err := f.request.Write(command.Context(), command.OutOrStdout(), study)
	switch {
	case err != nil || len(tests) == 0:
		return err
	case f.out != "":
		return store.WriteTests(f.out, tests)
	case len(runs) > 1:
		f.request.Warn("The tests of several folders are saved only with --out FILE.")
		return nil
	default:
		return replaceTests(command.ErrOrStderr(), runs[0], tests)
	}
}

// replaceTests writes tests.parquet, and says so if that drops rows of an earlier evaluation.
func replaceTests(log io.Writer, run *store.Run, tests []store.Test) error {
	type key struct{ cell, loss, test string }
	earlier, _ := run.Tests() // a missing or damaged table has nothing to lose
	dropped := make(map[key]bool, len(earlier))
	for _, t := range earlier {
		dropped[key{t.Cell, t.Loss, t.Test}] = true
	}
	for _, t := range tests {
		delete(dropped, key{t.Cell, t.Loss, t.Test})
	}
	saved, err := saveInRun(log, run, "tests.parquet", func() error { return run.WriteTests(tests) })
	if saved && len(dropped) > 0 {
		printNotes(log, fmt.Sprintf("tests.parquet replaced a wider table, and lacks %s of its %s; "+
			"--out FILE writes elsewhere.", words.Grouped(len(dropped)), words.Count(len(earlier), "row")))
	}
	return err
}
