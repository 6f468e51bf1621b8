package main

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/live"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

type forecastFlags struct {
	cellFlags
	options compare.Options
	format  formatOrJSON
	top     int
	level   float64
	log     string
}

// formatOrJSON is a flag's value.
type formatOrJSON struct{ table.Format }

const jsonFormat table.Format = "json"

func (f *formatOrJSON) Set(name string) error {
	if strings.EqualFold(name, string(jsonFormat)) {
		f.Format = jsonFormat
	} else if f.Format.Set(name) != nil {
		return fault.New("unknown format %q: choose from text, csv, json, markdown, latex", name)
	}
	return nil
}

func newForecastCommand() *cobra.Command {
	f := &forecastFlags{format: formatOrJSON{table.Text}}
	command := &cobra.Command{
		Use:   "forecast DIR",
		Short: "Print a run's forecasts for the days after its data",
		Long: `Forecast prints the newest forecasts of each pair and horizon, with intervals: first that of
the cell that leads in real time, then those of the best others. It fits nothing: after
adding days to the data, run the spec again.`,
		Example: `  volgrid forecast runs/demo
  volgrid forecast runs/demo --horizon 1 --top 1 --format json --log published.csv`,
		Args: oneRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			switch {
			case f.top < 0:
				return fault.New("--top must be 0 or more")
			case !(f.level > 0 && f.level < 1):
				return fault.New("--level must lie between 0 and 1, as 0.9 does")
			case f.format.Format == table.CSV && !command.Flags().Changed("top"):
				f.top = 0
			}
			if err := checkOutside(f.log, args[0]); err != nil {
				return err
			}
			return f.forecast(command, args[0])
		},
	}
	flags := command.Flags()
	flags.Var(&f.format, "format", "text, csv, json, markdown or latex")
	flags.IntVar(&f.top, "top", 5, "cells of each pair and horizon; 0 shows all, as CSV does unless this is given")
	flags.Float64Var(&f.level, "level", risk.DefaultInterval, "the probability of the interval from lower to upper")
	flags.StringVar(&f.log, "log", "", "append the rows to this CSV `file`, once for each pair, horizon and origin")
	addChooseFlag(command, &f.options.Choose)
	f.add(command)
	return command
}

func (f *forecastFlags) forecast(command *cobra.Command, dir string) error {
	_, study, err := f.open(dir, f.options)
	if err != nil {
		return err
	}
	if pending := countCells(study.Cells).pending; pending > 0 && f.log != "" {
		return fmt.Errorf("the run has %s, and the log would keep a leader among the others for good: "+
			"let the run finish, or run the spec again", words.Count(pending, "pending cell"))
	}
	forecasts, err := live.Collect(command.Context(), study, f.level)
	if err != nil {
		return err
	}
	if err := warnIfOutdated(command, study); err != nil {
		return err
	}
	rows := present.LiveRows(forecasts, f.top, f.format.Format != table.CSV)
	// The log comes first, so that nothing is published without it.
	if err := f.appendToLog(command, rows); err != nil {
		return err
	}
	switch out := command.OutOrStdout(); f.format.Format {
	case table.CSV:
		printNotes(command.ErrOrStderr(), present.LiveNotes(forecasts, rows)...)
		return present.LiveCSV(rows).Write(out, table.CSV)
	case jsonFormat:
		printNotes(command.ErrOrStderr(), present.LiveNotes(forecasts, rows)...)
		return present.WriteLiveJSON(out, rows)
	default:
		return present.LiveTable(forecasts, rows).Write(out, f.format.Format)
	}
}

func (f *forecastFlags) appendToLog(command *cobra.Command, rows []present.LiveRow) error {
	if f.log == "" {
		return nil
	}
	var published bytes.Buffer
	if err := present.LiveCSV(rows).Write(&published, table.CSV); err != nil {
		return err
	}
	added, known, err := live.Log(command.Context(), f.log, published.Bytes(), warnOn(command.ErrOrStderr()))
	if err != nil {
		return err
	}
	note := fmt.Sprintf("Added %s to %s.", words.Count(added, "row"), f.log)
	if known > 0 {
		note += fmt.Sprintf(" It has the origin of %s already, and keeps what was published first.",
			words.Count(known, "row"))
	}
	printNotes(command.ErrOrStderr(), note)
	return nil
}

func warnIfOutdated(command *cobra.Command, study *compare.Study) error {
	warnings, err := live.Check(command.Context(), study)
	for _, warning := range warnings {
		warnOn(command.ErrOrStderr())(warning)
	}
	return err
}
