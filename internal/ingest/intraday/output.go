package intraday

import (
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/wholefile"
	"github.com/volgrid/volgrid/store"
)

// CheckOutput refuses, before any work, a path that WriteFile cannot write or
// that is one of the inputs under whatever name.
func CheckOutput(out string, inputs []tabular.File) error {
	if !isParquetName(out) && !strings.EqualFold(filepath.Ext(out), ".csv") {
		return fault.At(out, 0, "the name of the output must end in .csv or .parquet")
	}
	if dir, err := os.Stat(filepath.Dir(out)); err != nil || !dir.IsDir() {
		return fault.At(out, 0, "there is no folder %s to write it in", filepath.Dir(out))
	}
	existing, err := os.Stat(out)
	if err != nil {
		return nil // nothing there to lose
	}
	if !existing.Mode().IsRegular() {
		return fault.At(out, 0, "the output must be an ordinary file")
	}
	if slices.ContainsFunc(inputs, func(file tabular.File) bool {
		info, err := os.Stat(file.Path)
		return err == nil && os.SameFile(info, existing)
	}) {
		return fault.At(out, 0, "the output is also an input; write it somewhere else")
	}
	// As when a shell expands "--out *.csv".
	if Detect([]tabular.File{{Path: out, Size: existing.Size()}}, Settings{}) {
		return fault.At(out, 0, "the output would replace a file of bars or ticks; write it somewhere else")
	}
	return nil
}

func isParquetName(path string) bool {
	return slices.Contains([]string{".parquet", ".pq"}, strings.ToLower(filepath.Ext(path)))
}

// WriteFile writes series as a long table, in Parquet or CSV as the
// path's extension says. The file appears whole or not at all.
func WriteFile(path string, panel series.Panel) error {
	if isParquetName(path) {
		return store.WriteTable(path, longColumns(panel))
	}
	return wholefile.Write(path, func(w io.Writer) error { return WriteCSV(w, panel) })
}

// WriteCSV writes series as a long table, every number in full.
func WriteCSV(w io.Writer, panel series.Panel) error {
	names := columnNames(panel)
	out := table.Table{Header: append([]string{"date", "pair"}, names...)}
	for _, daily := range panel {
		for i, date := range daily.Dates {
			row := table.Strings(date.String(), daily.Pair)
			for _, name := range names {
				row = append(row, table.Exact(valueOf(daily, name, i)))
			}
			out.Add(row...)
		}
	}
	return out.Write(w, table.CSV)
}

// columnNames returns the measures that a panel has, in their usual order, and then its other columns.
func columnNames(panel series.Panel) []string {
	has := map[string]bool{}
	for _, daily := range panel {
		for name := range daily.Columns {
			has[name] = true
		}
	}
	measures := slices.DeleteFunc(measureNames(), func(name string) bool { return !has[name] })
	for _, name := range append(measureNames(), "date", "pair") {
		delete(has, name)
	}
	return append(measures, slices.Sorted(maps.Keys(has))...)
}

func valueOf(daily *series.Series, name string, day int) float64 {
	if values := daily.Columns[name]; values != nil {
		return values[day]
	}
	return math.NaN()
}

func longColumns(panel series.Panel) []store.Column {
	dates, pairs := store.Column{Name: "date", Kind: store.Day}, store.Column{Name: "pair", Kind: store.Text}
	for _, daily := range panel {
		for _, date := range daily.Dates {
			dates.Ints, pairs.Texts = append(dates.Ints, int64(date)), append(pairs.Texts, daily.Pair)
		}
	}
	columns := []store.Column{dates, pairs}
	for _, name := range columnNames(panel) {
		column := store.Column{Name: name, Kind: store.Float}
		for _, daily := range panel {
			for i := range daily.Dates {
				column.Floats = append(column.Floats, valueOf(daily, name, i))
			}
		}
		isFraction := func(n float64) bool { return n != float64(int64(n)) }
		if name == series.N && !slices.ContainsFunc(column.Floats, isFraction) {
			for _, n := range column.Floats {
				column.Ints = append(column.Ints, int64(n))
			}
			column.Kind, column.Floats = store.Int, nil
		}
		columns = append(columns, column)
	}
	return columns
}
