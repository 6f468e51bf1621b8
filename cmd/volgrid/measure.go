package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/tabular"
)

func newMeasureCommand() *cobra.Command {
	var (
		settings intraday.Settings
		options  = intraday.Options{CacheDir: intraday.DefaultCacheDir()}
		out      string
		noCache  bool
	)
	command := &cobra.Command{
		Use:   "measure FILE... --out FILE",
		Short: "Turn bars or ticks into a table of daily measures",
		Long: `Turn bars or ticks into a table of daily measures: rv, rq, bpv, rs_neg, rs_pos,
tpq, medrv, rk, tsrv, ret, close and n.

Formats are recognized by content: HistData, Dukascopy, TrueFX, MetaTrader,
Binance, TAQ, Polygon, LOBSTER, and any table with a time and a price, or a bid
and an ask. Files may be packed, overlap and come in any order; a folder stands
for the files below it, and - for standard input. The flags are the keys of a spec's data entry.`,
		Example: `  volgrid measure HISTDATA_COM_ASCII_EURUSD_M1*.zip --out eurusd.csv
  volgrid measure trades.csv.gz --zone Europe/London --open 08:00 --close 16:30 --out daily.parquet`,
		Args: someArguments(1, anyNumber),
		RunE: func(command *cobra.Command, args []string) error {
			if noCache {
				options.CacheDir = ""
			}
			return measure(command, args, out, settings, options)
		},
	}
	command.Flags().StringVarP(&out, "out", "o", "",
		"the `FILE` to write, .csv or .parquet; - is CSV on standard output")
	addMeasureFlags(command, &settings)
	command.Flags().BoolVar(&noCache, "no-cache", false, "neither read nor write the cache of results")
	addWorkersFlag(command, &options.Workers)
	return command
}

func measure(command *cobra.Command, args []string, out string, settings intraday.Settings, options intraday.Options,
) error {
	files, err := listArguments(args)
	switch {
	case out == "":
		err = fault.New("measure needs --out, such as --out daily.csv")
	case err == nil && out != "-":
		err = intraday.CheckOutput(out, files)
	}
	if err != nil {
		return err
	}
	result, err := intraday.Measure(command.Context(), files, settings, options)
	if fault.Is(err) {
		return fault.New("%s", ingest.WithFlags(err.Error()))
	}
	if err != nil {
		return err
	}
	notes, account := result.Notes(), command.OutOrStdout()
	if out == "-" {
		account, err = command.ErrOrStderr(), intraday.WriteCSV(command.OutOrStdout(), result.Panel)
	} else {
		notes, err = append(notes, "wrote "+out), intraday.WriteFile(out, result.Panel)
	}
	if err != nil {
		return err
	}
	for _, warning := range result.Warnings {
		warnOn(command.ErrOrStderr())(ingest.WithFlags(warning))
	}
	for _, note := range notes {
		fmt.Fprintln(account, table.Printable(ingest.WithFlags(note)))
	}
	return nil
}

// listArguments expands folders, and the globs that a shell did not.
func listArguments(args []string) ([]tabular.File, error) {
	paths, err := tabular.Expand("", args)
	if err == nil {
		return tabular.List(paths)
	}
	if slices.Contains(args, "true") || slices.Contains(args, "false") {
		return nil, fault.New("%w; a switch takes its value after an equals sign, as in --overnight=false", err)
	}
	return nil, err
}
