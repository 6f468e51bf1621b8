package store

import (
	"io"
	"path/filepath"
	"testing"

	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// BenchmarkPages is why this package encodes and decodes its own pages. It reads and writes one
// table of forecasts so, and with Arrow's column readers and writers, whose values are laid out already.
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
	columns := readWithArrow(b, path, 0)
	readOwn := func() {
		p, err := openPart(forecastTable, path)
		if err == nil {
			_, err = p.decode(path, &p.Groups[0])
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	for _, c := range []struct {
		name string
		step func()
	}{
		{"read/own", readOwn}, {"read/arrow", func() { readWithArrow(b, path, axisColumns) }},
		{"write/own", writeOwn}, {"write/arrow", func() { writeWithArrow(b, path, columns) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				c.step()
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(cells)*benchmarkOrigins), "ns/row")
		})
	}
}

// readWithArrow reads a table of one row group, less its first columns, and returns a way to write each again.
func readWithArrow(b *testing.B, path string, first int) (columns []func(file.ColumnChunkWriter) error) {
	reader, err := file.OpenParquetFile(path, false)
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	group := reader.RowGroup(0)
	for i := first; i < group.NumColumns(); i++ {
		column, err := group.Column(i)
		if err != nil {
			b.Fatal(err)
		}
		read := map[parquet.Type]func(*testing.B, file.ColumnChunkReader, int64) func(file.ColumnChunkWriter) error{
			parquet.Types.Double: arrowColumn[float64], parquet.Types.ByteArray: arrowColumn[parquet.ByteArray],
			parquet.Types.Boolean: arrowColumn[bool], parquet.Types.Int32: arrowColumn[int32],
		}[column.Type()]
		columns = append(columns, read(b, column, group.NumRows()))
	}
	return columns
}

type (
	batchReader[T any] interface {
		ReadBatch(size int64, values []T, definitions, repetitions []int16) (rows int64, read int, err error)
	}
	batchWriter[T any] interface {
		WriteBatch(values []T, definitions, repetitions []int16) (int64, error)
	}
)

func arrowColumn[T any](b *testing.B, r file.ColumnChunkReader, rows int64) func(file.ColumnChunkWriter) error {
	values, levels := make([]T, rows), make([]int16, rows)
	_, read, err := r.(batchReader[T]).ReadBatch(rows, values, levels, nil)
	if err != nil {
		b.Fatal(err)
	}
	return func(w file.ColumnChunkWriter) error {
		_, err := w.(batchWriter[T]).WriteBatch(values[:read], levels, nil)
		return err
	}
}

// writeWithArrow makes the same choices: Snappy, and dictionaries and statistics for the axes alone.
func writeWithArrow(b *testing.B, path string, columns []func(file.ColumnChunkWriter) error) {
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
