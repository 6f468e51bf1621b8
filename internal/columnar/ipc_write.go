package columnar

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

// WriteArrow writes columns of equal length as an Arrow IPC file, also called Feather. NaN is written as null.
func WriteArrow(w io.Writer, columns []Column) error {
	file := &ArrowWriter{Out: w}
	if err := file.Write(columns); err != nil {
		return err
	}
	return file.Close()
}

// ArrowWriter is WriteArrow for a table that comes in batches, at least one and all with the same columns.
type ArrowWriter struct {
	Out     io.Writer
	builder *array.RecordBuilder
	file    *ipc.FileWriter
}

// Close completes the file.
func (w *ArrowWriter) Close() error {
	if w.file == nil {
		return errors.New("a table needs a column")
	}
	return w.file.Close()
}

func (w *ArrowWriter) Write(columns []Column) (err error) {
	if len(columns) == 0 {
		return errors.New("a table needs a column")
	}
	rows := columns[0].Len()
	fields := make([]arrow.Field, len(columns))
	for i, c := range columns {
		if c.Len() != rows {
			return fmt.Errorf("column %q does not have %d rows", c.Name, rows)
		}
		fields[i] = arrow.Field{Name: c.Name, Type: arrowType(&c), Nullable: true}
	}
	if schema := arrow.NewSchema(fields, nil); w.file == nil {
		w.builder = array.NewRecordBuilder(memory.DefaultAllocator, schema)
		w.file, err = ipc.NewFileWriter(&countingWriter{Writer: w.Out}, ipc.WithSchema(schema))
	} else if !schema.Equal(w.builder.Schema()) {
		return errors.New("a batch has other columns than the first")
	}
	for from := 0; from < rows && err == nil; from += scanBatchRows {
		for i := range columns {
			for row := from; row < min(from+scanBatchRows, rows); row++ {
				appendCell(w.builder.Field(i), &columns[i], row)
			}
		}
		err = w.file.Write(w.builder.NewRecord())
	}
	return err
}

func arrowType(c *Column) arrow.DataType {
	return [...]arrow.DataType{
		Null:      arrow.Null,
		Float:     arrow.PrimitiveTypes.Float64,
		Int:       arrow.PrimitiveTypes.Int64,
		Bool:      arrow.FixedWidthTypes.Boolean,
		Text:      arrow.BinaryTypes.String,
		Day:       arrow.FixedWidthTypes.Date32,
		Timestamp: &arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: c.Zone},
	}[c.Kind]
}

func appendCell(b array.Builder, c *Column, row int) {
	if c.Kind == Null || c.Nulls != nil && c.Nulls[row] || c.Kind == Float && math.IsNaN(c.Floats[row]) {
		b.AppendNull()
		return
	}
	switch b := b.(type) {
	case *array.Float64Builder:
		b.Append(c.Floats[row])
	case *array.Int64Builder:
		b.Append(c.Ints[row])
	case *array.BooleanBuilder:
		b.Append(c.Ints[row] != 0)
	case *array.StringBuilder:
		b.Append(c.Texts[row])
	case *array.Date32Builder:
		b.Append(arrow.Date32(c.Ints[row]))
	case *array.TimestampBuilder:
		b.Append(arrow.Timestamp(c.Ints[row]))
	}
}

// countingWriter lets Arrow write to a pipe: its file writer seeks only to learn its position.
type countingWriter struct {
	io.Writer
	written int64
}

func (w *countingWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	w.written += int64(n)
	return n, err
}

func (w *countingWriter) Seek(int64, int) (int64, error) { return w.written, nil }
