package store

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// BenchmarkPages is why this package encodes its own pages. It writes the same table of
// forecasts with them, and with Arrow's column writers from values that are laid out already.
func BenchmarkPages(b *testing.B) {
	var cells []*result
	for i, rows := range benchmarkBlocks("har") {
		r := &result{entry: entry{Cell: string(rune('A' + i)), Pair: "EURUSD", Model: "har", Horizon: 1, Rule: "none"}}
		r.blocks = []*Rows{rows}
		r.count(0)
		cells = append(cells, r)
	}
	path := filepath.Join(b.TempDir(), "forecasts.parquet")
	writeOwn := func() {
		w := &partWriter{table: forecastTable, tempDir: filepath.Dir(path), path: path}
		if err := w.writeGroup(cells); err != nil {
			b.Fatal(err)
		}
		if _, err := w.seal(); err != nil {
			b.Fatal(err)
		}
	}
	writeOwn()
	columns := arrowColumns(b, path)
	for name, write := range map[string]func(){"own": writeOwn, "arrow": func() { writeWithArrow(b, path, columns) }} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				write()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(cells)*benchmarkOrigins), "ns/row")
		})
	}
}

// arrowColumns reads a table of one row group, and returns a way to write each column again.
func arrowColumns(b *testing.B, path string) (columns []func(file.ColumnChunkWriter) error) {
	f, err := os.Open(path)
	if err != nil {
		b.Fatal(err)
	}
	defer closeRead(f)
	x, _, err := readIndex(f)
	if err != nil {
		b.Fatal(err)
	}
	r := &groupReader{group: &x.Groups[0]}
	r.start(f, x)
	for i, field := range x.Fields {
		switch field.Kind {
		case Float:
			columns = append(columns, arrowColumn(r, i, math.NaN()))
		case Text:
			columns = append(columns, arrowColumn(r, i, parquet.ByteArray(nil)))
		case Bool:
			columns = append(columns, arrowColumn(r, i, false))
		default:
			columns = append(columns, arrowColumn(r, i, int32(0)))
		}
	}
	if r.err != nil {
		b.Fatal(r.err)
	}
	return columns
}

type batchWriter[T any] interface {
	WriteBatch(values []T, definitions, repetitions []int16) (int64, error)
}

func arrowColumn[T any](r *groupReader, column int, null T) func(file.ColumnChunkWriter) error {
	var values []T
	for row, value := range readColumn(r, column, nil, null) {
		if r.levels[row] > 0 {
			values = append(values, value)
		}
	}
	levels := slices.Clone(r.levels)
	return func(w file.ColumnChunkWriter) error {
		_, err := w.(batchWriter[T]).WriteBatch(values, levels, nil)
		return err
	}
}

// writeWithArrow makes the same choices: Snappy, and dictionaries and statistics for the axes alone.
func writeWithArrow(b *testing.B, path string, columns []func(file.ColumnChunkWriter) error) {
	const axisColumns = 7
	fields := forecastTable.fields()
	options := []parquet.WriterProperty{parquet.WithCompression(compress.Codecs.Snappy)}
	for _, f := range fields[axisColumns:] {
		options = append(options, parquet.WithDictionaryFor(f.Name, false), parquet.WithStatsFor(f.Name, false))
	}
	layout, err := schemaOf(fields)
	if err != nil {
		b.Fatal(err)
	}
	err = wholefile.Write(path, func(out io.Writer) error {
		w := file.NewParquetWriter(out, layout.Root(), file.WithWriterProps(parquet.NewWriterProperties(options...)))
		group := w.AppendRowGroup()
		for _, write := range columns {
			column, err := group.NextColumn()
			if err == nil {
				err = write(column)
			}
			if err != nil {
				return err
			}
		}
		return w.Close()
	})
	if err != nil {
		b.Fatal(err)
	}
}
