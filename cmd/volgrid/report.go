package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/report"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// reportFlags are the flags of report. Those beside options still need parsing.
type reportFlags struct {
	options report.Options

	loss, pathDate          string
	compared                compareFlags
	origins                 periodFlags
	groups, figures, slices []string
}

func newReportCommand() *cobra.Command {
	var f reportFlags
	command := &cobra.Command{
		Use:   "report DIR",
		Short: "Write a run's answer, leaderboard and figures as one HTML page",
		Long: `Report writes DIR/report.html, one file that needs no network. It opens with the
verdicts, and goes on to a leaderboard and figures of the forecasts, the real-time choice,
the settings, the lasso and the data.`,
		Example: `  volgrid report runs/demo
  volgrid report runs/demo --benchmark "har window=500" --figures svg,pdf
  volgrid report runs/indices --path-date 2008-10-10 --group Europe=.FTSE,.GDAXI`,
		Args: oneRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			if err := cmp.Or(f.parse(), checkOutside(f.options.Out, args[0])); err != nil {
				return err
			}
			return writeReport(command.Context(), args[0], f.options, command.OutOrStdout(), command.ErrOrStderr())
		},
	}
	flags, o := command.Flags(), &f.options
	flags.StringVar(&o.Out, "out", "", "write the page to this `file` (default DIR/report.html)")
	flags.StringSliceVar(&f.figures, "figures", nil,
		"also save the figures for a paper in these `formats`, svg or pdf, in a folder figures beside the page")
	flags.BoolVar(&o.AllFigures, "all-figures", false, "save every figure of every pair (default format: svg)")
	flags.StringVar(&f.loss, "loss", "",
		"the `loss` to rank and test cells by (default: the verdict's, which is qlike unless the choice has another)")
	flags.StringVar(&f.pathDate, "path-date", "",
		"draw regularization paths at the last origin up to this `date` (default: the last of all)")
	flags.StringArrayVar(&f.groups, "group", nil,
		"also sum up `NAME=PAIR,PAIR...` apart, and pool its lag maps; may be repeated")
	f.origins.add(command)
	flags.StringArrayVar(&f.slices, "slice", nil,
		"also rank the cells on a `part` of the origins, as in eval: 2020, years, rq")
	f.compared.declare(command, &o.Compare)
	addWorkersFlag(command, &o.Compare.Workers)
	return command
}

func (f *reportFlags) parse() (err error) {
	o := &f.options
	if f.loss != "" {
		if o.Loss, err = eval.ParseLoss(f.loss); err != nil {
			return fault.New("--loss: %w", err)
		}
	}
	if f.pathDate != "" {
		day, err := time.Parse(time.DateOnly, f.pathDate)
		if err != nil {
			return fault.New("--path-date %s: write a day of the calendar, as in 2020-03-16", f.pathDate)
		}
		o.PathDate = new(store.DateOf(day))
	}
	formats := []report.Format{report.SVG, report.PDF}
	if o.Formats, err = parseChoices("--figures", f.figures, formats, report.ParseFormat); err != nil {
		return err
	}
	if o.AllFigures && o.Formats == nil {
		o.Formats = []report.Format{report.SVG}
	}
	if o.PairSets, err = parseEach("--group", f.groups, compare.ParsePairSet); err != nil {
		return err
	}
	if o.Period, err = f.origins.period(); err != nil {
		return err
	}
	if o.Slices, err = parseEach("--slice", f.slices, compare.ParseSlice); err != nil {
		return err
	}
	return f.compared.parse(&o.Compare)
}

func writeReport(ctx context.Context, dir string, options report.Options, out, log io.Writer) error {
	result, err := report.Write(ctx, dir, options)
	if err != nil {
		return err
	}
	printNotes(log, result.LeftOut...)
	fmt.Fprintf(out, "Wrote %s (%s).\n", result.Path, spellBytes(int64(result.Bytes)))
	if result.Saved > 0 {
		fmt.Fprintf(out, "Saved %s in %s.\n", words.Count(result.Saved, "figure file"), result.FigureDir)
	}
	if options.Formats != nil && !options.AllFigures {
		printNotes(log, "Those are the figures for a paper. --pair adds a few pairs' own, and --all-figures "+
			"saves every one.")
	}
	return nil
}
