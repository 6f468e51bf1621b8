package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/export"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/wholefile"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

type exportFlags struct {
	request export.Request
	cells   cellFlags
	origins periodFlags
	out     string
}

func newExportCommand() *cobra.Command {
	f := &exportFlags{}
	command := &cobra.Command{
		Use:   "export DIR --table NAME --out FILE",
		Short: "Write a table of a run as CSV or Arrow IPC",
		Long: `Export writes one table of a run folder to a file, with eval's filters. The file's
extension gives the format: .csv, or .arrow or .feather for Arrow IPC.`,
		Example: `  volgrid export runs/demo --table forecasts --horizon 1 --model har --out har.csv
  volgrid export runs/demo --table choices --choose top=5 --out choices.arrow`,
		Args: oneRunFolder,
		RunE: func(command *cobra.Command, args []string) error { return f.export(command, args[0]) },
	}
	flags := command.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.request.Table, "table", "forecasts", "the `name`: "+strings.Join(export.Tables(), ", "))
	flags.StringVarP(&f.out, "out", "o", "", "the `file` to write; - prints CSV")
	f.cells.add(command)
	f.origins.add(command)
	addChooseFlag(command, &f.request.Options.Choose)
	addWorkersFlag(command, &f.request.Options.Workers)
	return command
}

func (f *exportFlags) export(command *cobra.Command, dir string) (err error) {
	r := &f.request
	r.Table = strings.TrimSuffix(r.Table, ".parquet")
	if r.Options.Where, err = f.cells.conditions(); err != nil {
		return err
	}
	if r.Period, err = f.origins.period(); err != nil {
		return err
	}
	run, err := store.Open(dir)
	if err != nil {
		return err
	}
	rows := 0
	scan := func(write func([]store.Column) error) error {
		return export.Scan(command.Context(), run, *r, func(batch []store.Column) error {
			rows += batch[0].Len()
			return write(batch)
		})
	}
	switch f.out {
	case "":
		return fault.New("export needs --out, a file that ends in .csv or .arrow, or - to print CSV")
	case "-":
		return table.WriteColumns(command.OutOrStdout(), scan)
	}
	format, err := export.FormatOf(f.out)
	if err != nil {
		return err
	}
	if err := checkOutside(f.out, dir); err != nil {
		return err
	}
	if err := wholefile.Write(f.out, func(w io.Writer) error { return format(w, scan) }); err != nil {
		return err
	}
	fmt.Fprintf(command.ErrOrStderr(), "%s: %s of %s.\n", f.out, words.Count(rows, "row"), r.Table)
	return nil
}
