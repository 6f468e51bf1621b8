package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/internal/summary"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

type describeFlags struct {
	source    ingest.Source
	format    table.Format
	of, split []string
	transform string
	out       string
	lags      []int
}

func newDescribeCommand() *cobra.Command {
	flags := &describeFlags{format: table.Text}
	command := &cobra.Command{
		Use:   "describe FILE...",
		Short: "Show what is read from a daily table, and its descriptive statistics",
		Example: `  volgrid describe daily.csv
  volgrid describe library.csv --columns rv=rv5 --pair .SPX --transform log --split 2008-09-15
  volgrid describe prices.csv --range parkinson --out daily.csv`,
		Args: someArguments(1, anyNumber),
		RunE: flags.run,
	}
	set := command.Flags()
	set.StringVarP(&flags.out, "out", "o", "",
		"write the table as it was read to a `FILE`, .csv or .parquet; - is CSV on standard output")
	set.Var(&flags.format, "format", "text, csv, markdown or latex")
	set.StringSliceVar(&flags.of, "of", []string{"rv"}, "the `columns` to describe, or all")
	set.StringVar(&flags.transform, "transform", "none", "the `scale` on which to describe them: none, log or sqrt")
	set.StringSliceVar(&flags.split, "split", nil, "`dates` that each start a sub-period, or year")
	set.IntSliceVar(&flags.lags, "lags", []int{1, 5, 22}, "the `lags` of the autocorrelations")
	listed := ingest.FlagKeys() // the flags of measure work too, and its help has them
	for i, key := range append(listed, intraday.Keys()...) {
		name, usage := ingest.Flag(key)
		if set.Lookup(name) != nil {
			continue
		}
		set.Func(name, usage, func(text string) error { return ingest.SetFlag(key, text, flags.source.Set) })
		set.Lookup(name).Hidden = i >= len(listed)
		if key.Type == setting.Switch {
			set.Lookup(name).NoOptDefVal = "true"
		}
	}
	return command
}

func (f *describeFlags) options() (summary.Options, error) {
	options := summary.Options{Lags: f.lags}
	for _, column := range f.of {
		options.Columns = append(options.Columns, strings.ToLower(column))
	}
	if slices.Contains(options.Columns, "all") {
		options.Columns, options.AllColumns = nil, true
	}
	switch scale := summary.Scale(strings.ToLower(f.transform)); scale {
	case summary.Log, summary.Sqrt:
		options.Scale = scale
	case "none":
	default:
		return options, fault.New("--transform cannot be %q; choose from none, log, sqrt", f.transform)
	}
	for _, split := range f.split {
		day, err := time.Parse(time.DateOnly, split)
		switch {
		case err == nil:
			options.Splits = append(options.Splits, store.DateOf(day))
		case strings.EqualFold(split, "year"):
			options.ByYear = true
		default:
			return options, fault.New("--split takes dates such as 2020-03-01, or year, not %q", split)
		}
	}
	return options, nil
}

func (f *describeFlags) run(command *cobra.Command, paths []string) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	for _, path := range paths {
		if err := f.source.Set("path", path); err != nil {
			return fault.New("%w", err)
		}
	}
	data, err := ingest.Load(command.Context(), []ingest.Source{f.source}, ingest.Options{})
	if fault.Is(err) {
		return fault.New("%s", ingest.WithFlags(err.Error()))
	} else if err != nil {
		return err
	}
	for _, warning := range data.Warnings {
		warnOn(command.ErrOrStderr())(ingest.WithFlags(warning))
	}
	inText := f.format == table.Text && f.out != "-"
	var notes []string
	for _, note := range data.Notes {
		if note = ingest.WithFlags(note); inText {
			notes = append(notes, note)
		} else {
			fmt.Fprintln(command.ErrOrStderr(), table.Printable(note))
		}
	}
	if f.out == "-" {
		return intraday.WriteCSV(command.OutOrStdout(), data.Panel)
	}
	statistics, err := summary.Describe(data.Panel, options)
	if err == nil && f.out != "" {
		err = writeAsRead(f.out, data)
		notes = append(notes, "wrote "+f.out)
	}
	if err != nil {
		return err
	}
	coverage := summary.Coverage(data.Panel)
	if inText {
		coverage.Notes = append(coverage.Notes, notes...)
	}
	tables := append([]*table.Table{coverage}, statistics.Tables()...)
	if f.format == table.CSV {
		tables = []*table.Table{statistics.Flat()}
	}
	return table.WriteAll(command.OutOrStdout(), f.format, tables...)
}

func writeAsRead(path string, data *ingest.Data) error {
	inputs := make([]tabular.File, len(data.Inputs))
	for i, input := range data.Inputs {
		inputs[i].Path = input.Path
	}
	if err := intraday.CheckOutput(path, inputs); err != nil {
		return err
	}
	return intraday.WriteFile(path, data.Panel)
}
