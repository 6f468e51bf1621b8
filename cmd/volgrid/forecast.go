package main

import (
	"errors"
	"fmt"
	"io/fs"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

type forecastFlags struct {
	cellFlags
	format table.Format
	top    int
}

func newForecastCommand() *cobra.Command {
	f := &forecastFlags{format: table.Text}
	command := &cobra.Command{
		Use:   "forecast DIR",
		Short: "Print a run's forecasts for the days after its data",
		Long: `Forecast prints the newest forecast of each pair and horizon, from the cells with
the least QLIKE so far. It fits nothing: after adding days to the data, run the spec again.`,
		Example: `  volgrid forecast runs/demo
  volgrid forecast runs/demo --horizon 1 --top 1 --format csv > tomorrow.csv`,
		Args: oneRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			if f.top < 0 {
				return fault.New("--top must be 0 or more")
			}
			if f.format == table.CSV && !command.Flags().Changed("top") {
				f.top = 0
			}
			return f.print(command, args[0])
		},
	}
	command.Flags().Var(&f.format, "format", "text, csv, markdown or latex")
	command.Flags().IntVar(&f.top, "top", 5, "cells of each pair and horizon; 0 shows all, as CSV does unless this is given")
	f.add(command)
	return command
}

func (f *forecastFlags) print(command *cobra.Command, dir string) error {
	where, err := f.conditions()
	if err != nil {
		return err
	}
	run, err := store.Open(dir)
	if err != nil {
		return err
	}
	study, err := compare.Open(run, compare.Options{Where: where, Workers: runtime.GOMAXPROCS(0)})
	if err != nil {
		return err
	}
	metrics, err := run.Metrics()
	if errors.Is(err, fs.ErrNotExist) {
		study.Notes = append(study.Notes, "The cells are in spec order, as only a finished run has the metrics that rank them.")
	} else if err != nil {
		return err
	}
	newest, err := study.Live(command.Context(), metrics)
	if err != nil {
		return err
	}
	live, err := present.Live(study, newest, f.top)
	if err != nil {
		return err
	}
	if f.format == table.CSV {
		for _, note := range live.Notes {
			fmt.Fprintln(command.ErrOrStderr(), "note:", table.Printable(note))
		}
	}
	return live.Write(command.OutOrStdout(), f.format)
}
