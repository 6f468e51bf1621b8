package main

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

type riskFlags struct {
	cellFlags
	options compare.Options
	request risk.Request
	format  table.Format
	cells   []string
	origins periodFlags
	out     string
}

func newRiskCommand() *cobra.Command {
	f := &riskFlags{format: table.Text}
	command := &cobra.Command{
		Use:   "risk DIR",
		Short: "Give value at risk and expected shortfall, and backtest them",
		Long: `Risk turns forecasts of variance into value at risk and expected shortfall, by the
quantiles of their own past errors. It covers the real-time choice and the benchmark's
best cell, or the cells that --model or --cell names. It prints the newest figures and
their backtests, and writes every origin's to DIR/risk.parquet. The data needs returns.`,
		Example: `  volgrid risk runs/demo
  volgrid risk runs/demo --level 0.025 --cell "har window=500" --format csv`,
		Args: oneRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			if err := f.parse(); err != nil {
				return err
			}
			if f.format == table.CSV && !command.Flags().Changed("top") {
				f.request.Top = 0
			}
			return f.assess(command, args[0])
		},
	}
	flags, r := command.Flags(), &f.request
	flags.SortFlags = false
	flags.Float64SliceVar(&r.Levels, "level", []float64{0.01, 0.05},
		"the `probabilities` of a return below the value at risk")
	flags.Lookup("level").DefValue = "0.01,0.05"
	flags.IntVar(&r.Memory, "memory", risk.DefaultMemory, "the `days` of past errors that a quantile uses")
	flags.Float64Var(&r.Interval, "interval", risk.DefaultInterval,
		"the level of the variance's interval, whose coverage is given")
	flags.StringArrayVar(&f.cells, "cell", nil,
		"cover the cells of this `name`: an id, or one like \"har window=500\"; may be repeated")
	flags.IntVar(&r.Top, "top", 20,
		"the most cells of each pair and horizon; 0 covers all, as CSV does unless this is given")
	flags.StringVar(&f.options.Benchmark, "benchmark", "", "the `name` of the benchmark, as in eval")
	addChooseFlag(command, &f.options.Choose)
	f.add(command)
	f.origins.add(command)
	flags.Var(&f.format, "format", "text, csv, markdown or latex")
	flags.StringVar(&f.out, "out", "", "write the table to this Parquet `file` (default DIR/risk.parquet)")
	return command
}

func (f *riskFlags) parse() (err error) {
	const leastMemory = 20
	r := &f.request
	switch {
	case slices.ContainsFunc(r.Levels, func(level float64) bool { return !(level > 0 && level < 0.5) }):
		return fault.New("--level is the probability of the lower tail, between 0 and 0.5: write 0.01 for a 99%% " +
			"value at risk")
	case !(r.Interval > 0 && r.Interval < 1):
		return fault.New("--interval must lie between 0 and 1, as 0.9 does")
	case r.Memory < leastMemory || r.Memory > math.MaxInt32:
		return fault.New("--memory must be a number of days, at least %d", leastMemory)
	case r.Top < 0:
		return fault.New("--top must be 0 or more")
	}
	r.Levels = slices.Compact(slices.Sorted(slices.Values(r.Levels)))
	r.Period, err = f.origins.period()
	return err
}

func (f *riskFlags) assess(command *cobra.Command, dir string) error {
	if err := checkOutside(f.out, dir); err != nil {
		return err
	}
	run, study, err := f.open(dir, f.options)
	if err != nil {
		return err
	}
	if len(f.cells) > 0 {
		if f.request.Covers, err = study.Named(f.cells); err != nil {
			return fault.New("--cell: %w", err)
		}
	} else if len(f.models) > 0 {
		f.request.Covers = func(*compare.Entry) bool { return true }
	}
	findings, err := risk.Assess(command.Context(), study, f.request)
	if err != nil {
		return err
	}
	if f.origins.to == "" {
		if err := warnIfOutdated(command, study); err != nil {
			return err
		}
	}
	// The file comes first, since a reader such as head ends the program by closing its pipe.
	saveErr := f.save(command, run, findings.Table())
	if f.format == table.CSV {
		printNotes(command.ErrOrStderr(), present.RiskNotes(study, findings)...)
		err = present.RiskCSV(findings).Write(command.OutOrStdout(), table.CSV)
	} else {
		err = table.WriteAll(command.OutOrStdout(), f.format, present.RiskTables(study, findings)...)
	}
	return errors.Join(saveErr, err)
}

func (f *riskFlags) save(command *cobra.Command, run *store.Run, columns []store.Column) error {
	const name = "risk.parquet"
	if f.out != "" {
		return store.WriteTable(f.out, columns)
	}
	log := command.ErrOrStderr()
	saved, err := saveInRun(log, run, name, func() error { return run.WriteDerived(name, columns) })
	if saved {
		printNotes(log, fmt.Sprintf("%s now has the %s behind these figures.",
			filepath.Join(run.Dir(), name), words.Count(columns[0].Len(), "row")))
	}
	return err
}
