package columnar

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/parquet"
	"github.com/apache/arrow/go/v17/parquet/compress"
	"github.com/apache/arrow/go/v17/parquet/file"
	"github.com/apache/arrow/go/v17/parquet/pqarrow"
)

const reexportAdvice = "write it again with Snappy or Zstandard and the default encodings " +
	"(pandas: to_parquet(path); DuckDB: COPY ... TO 'path' (FORMAT parquet, PARQUET_VERSION v1))"

// foreignColumn appends the next rows of one column of a file.
type foreignColumn func(c *Column, rows int) error

// scanForeignParquet reads column by column, since Arrow's table and record
// readers start goroutines whose panics cannot be recovered.
func scanForeignParquet(f *io.SectionReader, size int64, visit func([]Column) error) error {
	properties := parquet.NewReaderProperties(boundedAllocator{})
	properties.BufferedStreamEnabled = true // a row group may be far larger than a batch
	source, err := file.NewParquetReader(f, file.WithReadProps(properties))
	if err != nil {
		return fmt.Errorf("the Parquet file is damaged or cut short: %w", err)
	}
	if err := checkStoredSchema(source); err != nil {
		return fmt.Errorf("the Parquet file's Arrow schema is damaged: %w", err)
	}
	reader, err := pqarrow.NewFileReader(source, pqarrow.ArrowReadProperties{BatchSize: scanBatchRows}, boundedAllocator{})
	if err != nil {
		return fmt.Errorf("cannot read the Parquet schema: %w", err)
	}
	fields := make([]arrow.Field, len(reader.Manifest.Fields))
	columns := make([]foreignColumn, len(fields))
	for i, field := range reader.Manifest.Fields {
		fields[i] = withStoredZone(*field.Field, reader.Manifest.OriginSchema)
		if columns[i], err = openForeignColumn(reader, i, size); err != nil {
			return fmt.Errorf("column %q %w", field.Field.Name, err)
		}
	}
	var total int64
	for group := range source.NumRowGroups() {
		total += source.MetaData().RowGroup(group).NumRows()
	}
	if total != source.NumRows() || total < 0 {
		return fmt.Errorf("the file is damaged: its footer counts %d rows, its row groups %d", source.NumRows(), total)
	}
	for done := int64(0); ; {
		rows := int(min(total-done, scanBatchRows))
		batch := emptyColumns(fields)
		for i, read := range columns {
			err := read(&batch[i], rows)
			if err == nil && batch[i].Len() != rows {
				err = errors.New("rows are missing")
			}
			if err != nil {
				return fmt.Errorf("the file is damaged: column %q, after row %d of %d: %w", batch[i].Name, done, total, err)
			}
		}
		if err := visit(batch); err != nil {
			return err
		}
		if done += int64(rows); done == total || len(batch) == 0 {
			return nil
		}
	}
}

// withStoredZone restores the zone that Arrow drops when a writer changed the
// unit of its stamps, as it must for seconds.
func withStoredZone(field arrow.Field, stored *arrow.Schema) arrow.Field {
	stamp, ok := field.Type.(*arrow.TimestampType)
	if !ok || stored == nil || !stored.HasField(field.Name) {
		return field
	}
	if original, ok := stored.Field(stored.FieldIndices(field.Name)[0]).Type.(*arrow.TimestampType); ok && original.TimeZone != "" {
		field.Type = &arrow.TimestampType{Unit: stamp.Unit, TimeZone: original.TimeZone}
	}
	return field
}

// checkStoredSchema checks the IPC message in which writers keep zones and categories.
func checkStoredSchema(source *file.Reader) error {
	encoded := source.MetaData().KeyValueMetadata().FindValue("ARROW:schema")
	if encoded == nil {
		return nil
	}
	message, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(*encoded, "="))
	if err == nil {
		_, err = checkIPCMessage(io.NewSectionReader(bytes.NewReader(message), 0, int64(len(message))), 0)
	}
	return err
}

func openForeignColumn(reader *pqarrow.FileReader, index int, fileSize int64) (foreignColumn, error) {
	source, field := reader.ParquetReader(), reader.Manifest.Fields[index]
	if kindOfArrow(field.Field.Type) == Null || source.NumRows() == 0 {
		return func(c *Column, rows int) error {
			c.Nulls = allNull(rows)
			return nil
		}, nil
	}
	split, err := checkForeignChunks(source, field.ColIndex, fileSize)
	switch id := field.Field.Type.ID(); {
	case err != nil:
		return nil, err
	case split && id == arrow.FLOAT64:
		return splitFloats[float64](source, field.ColIndex, arrow.Float64SizeBytes), nil
	case split && id == arrow.FLOAT32:
		return splitFloats[float32](source, field.ColIndex, arrow.Float32SizeBytes), nil
	case split:
		return nil, fmt.Errorf("is encoded as BYTE_STREAM_SPLIT, which is supported for floats alone; %s", reexportAdvice)
	}
	column, err := reader.GetColumn(context.Background(), index)
	if err != nil {
		return nil, fmt.Errorf("cannot be read: %w", err)
	}
	return func(c *Column, rows int) error {
		chunks, err := column.NextBatch(int64(rows))
		if err != nil {
			return err
		}
		defer chunks.Release()
		for _, chunk := range chunks.Chunks() {
			appendArray(c, chunk)
		}
		return nil
	}, nil
}

// checkForeignChunks finds up front what Arrow would read as too few rows.
func checkForeignChunks(source *file.Reader, column int, fileSize int64) (split bool, err error) {
	for group := range source.NumRowGroups() {
		chunk, err := source.MetaData().RowGroup(group).ColumnChunk(column)
		if err != nil {
			return false, fmt.Errorf("is damaged: %w", err)
		}
		if size := chunk.TotalCompressedSize(); size < 0 || size > fileSize {
			return false, errors.New("is damaged: it is larger than the file")
		}
		if _, err := compress.GetCodec(chunk.Compression()); err != nil {
			return false, fmt.Errorf("is compressed with %s, which is not supported; %s", chunk.Compression(), reexportAdvice)
		}
		split = split || slices.Contains(chunk.Encodings(), byteStreamSplit)
	}
	return split, nil
}
