package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/insample"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/solvers"
)

type fitFlags struct {
	spec          grid.Options
	format        table.Format
	errors        []string
	scale         insample.Scale
	all, sameRows bool
}

func newFitCommand() *cobra.Command {
	flags := &fitFlags{format: table.Text}
	command := &cobra.Command{
		Use:   "fit [SPEC]",
		Short: "Print in-sample estimates on the whole sample",
		Long: `Fit estimates each model of SPEC (default volgrid.yaml) once, on all of its data, and
prints the models side by side for each pair and horizon. The spec's windows, start,
end and step play no part.`,
		Example: `  volgrid fit
  volgrid fit study.yaml --set horizons=1 --same-rows --errors white --format latex`,
		Args: someArguments(0, 1),
		RunE: flags.run,
	}
	addSpecFlags(command, &flags.spec)
	set := command.Flags()
	set.Var(&flags.format, "format", "text, csv, markdown or latex")
	set.StringSliceVar(&flags.errors, "errors", []string{"classical", "white", "newey-west"},
		"the `kinds` of standard error to show, or none")
	set.Var(&flags.scale, "scale", "of the Mincer-Zarnowitz and Diebold-Mariano tables: variance, sqrt or log")
	set.BoolVar(&flags.all, "all", false, "show the coefficients of every variant of a swept model")
	set.BoolVar(&flags.sameRows, "same-rows", false, "start all models on the same day, so that their figures compare")
	return command
}

func (f *fitFlags) run(command *cobra.Command, args []string) error {
	kinds, err := insample.ParseErrorKinds(f.errors)
	if err != nil {
		return err
	}
	if _, err := solvers.Kernel(); err != nil {
		return fault.New("%w", err)
	}
	ctx, warn := command.Context(), warnOn(command.ErrOrStderr())
	opened, err := study.Open(ctx, specPath(args), f.spec.Set,
		ingest.Options{Dir: f.spec.DataDir, Workers: f.spec.Workers}, warn)
	if err != nil {
		return err
	}
	printLines(command.ErrOrStderr(), opened.Data.Notes)
	options := insample.Options{SameRows: f.sameRows, Scale: f.scale, Workers: f.spec.Workers}
	results, err := insample.Run(ctx, opened, options)
	if err != nil {
		return err
	}
	for _, warning := range results.Warnings {
		warn(warning)
	}
	if f.format == table.CSV {
		err = results.Flat().Write(command.OutOrStdout(), f.format)
	} else {
		err = table.WriteAll(command.OutOrStdout(), f.format,
			results.Tables(insample.TableOptions{Errors: kinds, All: f.all})...)
	}
	if err != nil || len(results.Failures) == 0 {
		return err
	}
	for _, failure := range results.Failures {
		fmt.Fprintln(command.ErrOrStderr(), "failed:", table.Printable(failure))
	}
	return fmt.Errorf("%s failed", words.Count(len(results.Failures), "fit"))
}
