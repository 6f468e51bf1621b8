package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/arrio"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

const (
	scanBatchRows   = 1 << 15
	maxTableValues  = 250_000_000 // of Read, which holds them all
	maxForeignAlloc = 1 << 30     // the largest buffer that a file may ask for
)

// The first bytes of each format.
const (
	parquetMagic   = "PAR1"
	ipcFileMagic   = "ARROW1"
	ipcStreamMagic = "\xff\xff\xff\xff"
	feather1Magic  = "FEA1"
)

// Recognize reports whether a file that begins with head is one for Scan.
func Recognize(head []byte) bool {
	return slices.ContainsFunc([]string{parquetMagic, ipcFileMagic, ipcStreamMagic, feather1Magic},
		func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) })
}

// Read reads a whole file, as Scan does.
func Read(source io.ReaderAt, size int64) ([]Column, error) {
	var table []Column
	values := 0
	err := Scan(source, size, func(batch []Column) error {
		if table == nil {
			table = make([]Column, len(batch))
		}
		for i := range batch {
			if values += batch[i].Len(); values > maxTableValues {
				return fmt.Errorf("the table has more than %d values, the limit; split it", maxTableValues)
			}
			Append(&table[i], &batch[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return table, nil
}

// Scan calls visit with each batch of rows of a Parquet or Arrow IPC file, and stops at visit's first
// error, which it returns as it is. A table without rows gives one empty batch. visit may keep the batch.
// A column of a type that no Kind holds has the Kind Null. A damaged file is an error, never a shorter table.
func Scan(source io.ReaderAt, size int64, visit func(batch []Column) error) (err error) {
	visiting := false // tells visit's panics from those of decoding
	defer func() {
		if visiting {
			return
		}
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the file is damaged: %v", cause)
		}
	}()
	return scanFormat(io.NewSectionReader(source, 0, size), func(batch []Column) error {
		visiting = true
		err := visit(batch)
		visiting = false
		return err
	})
}

func scanFormat(f *io.SectionReader, visit func([]Column) error) error {
	head := make([]byte, len(ipcFileMagic))
	if _, err := f.ReadAt(head, 0); err != nil && err != io.EOF {
		return err
	}
	switch {
	case bytes.HasPrefix(head, []byte(parquetMagic)):
		return scanForeignParquet(f, f.Size(), visit)
	case bytes.HasPrefix(head, []byte(ipcFileMagic)):
		return scanIPCFile(f, visit)
	case bytes.HasPrefix(head, []byte(ipcStreamMagic)):
		return scanIPCStream(f, visit)
	case bytes.HasPrefix(head, []byte(feather1Magic)):
		return errors.New("version 1 of Feather is not supported; write it again as version 2 or as Parquet")
	default:
		return errors.New("this is neither Parquet nor Arrow IPC")
	}
}

// boundedAllocator turns the absurd sizes of a damaged file into a panic,
// which can be recovered, where running out of memory cannot.
type boundedAllocator struct{}

func (boundedAllocator) Allocate(size int) []byte {
	if size > maxForeignAlloc {
		panic(fmt.Sprintf("it asks for a buffer of %d bytes", size))
	}
	return memory.DefaultAllocator.Allocate(size)
}

func (a boundedAllocator) Reallocate(size int, b []byte) []byte {
	if size <= cap(b) {
		return b[:size]
	}
	grown := a.Allocate(size)
	copy(grown, b)
	return grown
}

func (boundedAllocator) Free([]byte) {}

func scanRecords(reader arrio.Reader, schema *arrow.Schema, visit func([]Column) error) error {
	for batches := 0; ; batches++ {
		record, err := reader.Read()
		switch {
		case err == io.EOF && batches == 0:
			return visit(emptyColumns(schema.Fields()))
		case err == io.EOF:
			return nil
		case err != nil:
			return fmt.Errorf("the Arrow data is damaged or cut short: %w", err)
		}
		rows := int(record.NumRows())
		if rows < 0 || rows > maxTableValues/max(schema.NumFields(), 1) {
			return fmt.Errorf("one batch has %d rows; the limit is %d values", rows, maxTableValues)
		}
		batch := emptyColumns(schema.Fields())
		for i := range batch {
			switch column := record.Column(i); {
			case batch[i].Kind == Null:
				batch[i].Nulls = allNull(rows)
			case column.Len() != rows:
				return fmt.Errorf("the file is damaged: column %q has %d of %d rows", batch[i].Name, column.Len(), rows)
			default:
				appendArray(&batch[i], column)
			}
		}
		if err := visit(batch); err != nil {
			return err
		}
	}
}
