package columnar

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"
)

const (
	scanBatchRows  = 1 << 15
	maxTableValues = 250_000_000 // of Read, which holds them all
)

// limitError is for a file that may be sound, but takes too much memory.
type limitError struct{}

func (limitError) Error() string {
	return fmt.Sprintf("reading it takes over %d MiB at a time, the limit; "+
		"write it again in smaller row groups or batches",
		maxBuffers>>20)
}

// batchRows returns the rows of a batch, which are fewer in a table of many columns.
func batchRows(columns int) int { return min(scanBatchRows, max(1<<21/max(columns, 1), 16)) }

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
func Scan(source io.ReaderAt, size int64, visit func(batch []Column) error) error {
	return ScanInTurn(source, size, nil, visit)
}

// ScanInTurn is Scan for files that are read in parallel. One with large buffers holds turn meanwhile.
func ScanInTurn(source io.ReaderAt, size int64, turn sync.Locker, visit func(batch []Column) error) (err error) {
	memory := &budget{turn: turn}
	defer memory.close()
	visiting := false // tells visit's panics from those of decoding
	defer func() {
		if visiting {
			return
		}
		switch cause := recover(); cause.(type) {
		case nil:
		case runtime.Error:
			err = errors.New("the file is damaged: a count or an offset in it points outside its data")
		case limitError:
			err = fmt.Errorf("%v", cause)
		default:
			err = fmt.Errorf("the file is damaged: %v", cause)
		}
	}()
	return scanFormat(io.NewSectionReader(source, 0, size), memory, func(batch []Column) error {
		visiting = true
		err := visit(batch)
		visiting = false
		return err
	})
}

func scanFormat(f *io.SectionReader, memory *budget, visit func([]Column) error) error {
	head := make([]byte, len(ipcFileMagic))
	if _, err := f.ReadAt(head, 0); err != nil && err != io.EOF {
		return err
	}
	switch {
	case bytes.HasPrefix(head, []byte(parquetMagic)):
		return scanParquet(f, memory, visit)
	case bytes.HasPrefix(head, []byte(ipcFileMagic)):
		return scanIPCFile(f, memory, visit)
	case bytes.HasPrefix(head, []byte(ipcStreamMagic)):
		return scanIPCStream(f, memory, visit)
	case bytes.HasPrefix(head, []byte(feather1Magic)):
		return errors.New("version 1 of Feather is not supported; write it again as version 2 or as Parquet")
	default:
		return errors.New("this is neither Parquet nor Arrow IPC")
	}
}
