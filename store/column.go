package store

import (
	"os"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
)

// Kind is the type of a column or of a setting's value.
type Kind = columnar.Kind

// The kinds of values. The zero Kind is a null.
const (
	Null      = columnar.Null
	Float     = columnar.Float
	Int       = columnar.Int
	Bool      = columnar.Bool
	Text      = columnar.Text
	Day       = columnar.Day       // a Date
	Timestamp = columnar.Timestamp // nanoseconds since 1970
)

// Column is one column of a table whose schema is known only at run time. Its method Len counts
// its rows. Its values are in the one slice that its Kind uses:
//
//	Name   string
//	Kind   Kind
//	Floats []float64 // Float; NaN is null
//	Ints   []int64   // Int, Bool (0 or 1), Day and Timestamp
//	Texts  []string  // Text
//	Nulls  []bool    // marks the nulls of Ints or Texts; nil when there are none
//	Zone   string    // a Timestamp's zone or offset; empty for wall-clock stamps
type Column = columnar.Column

// ReadTable reads a whole Parquet or Arrow IPC file, as ScanTable does.
func ReadTable(path string) ([]Column, error) {
	f, size, err := openTable(path)
	if err != nil {
		return nil, err
	}
	defer closeRead(f)
	table, err := columnar.Read(f, size)
	if err != nil {
		return nil, fault.At(path, 0, "%w", err)
	}
	return table, nil
}

// ScanTable calls visit with each batch of rows of a Parquet or Arrow IPC file
// that any program wrote, and stops at visit's first error, which it returns as
// it is. A table without rows gives one empty batch. visit may keep the batch.
//
// Numbers of every width and decimals become Float or Int, dictionaries their
// values, and times of day Text. A column of any other type, such as a list,
// has the Kind Null. A damaged file is an error, never a shorter table.
func ScanTable(path string, visit func(batch []Column) error) error {
	f, size, err := openTable(path)
	if err != nil {
		return err
	}
	defer closeRead(f)
	var visitErr error
	err = columnar.Scan(f, size, func(batch []Column) error {
		visitErr = visit(batch)
		return visitErr
	})
	if err != nil && visitErr == nil {
		return fault.At(path, 0, "%w", err)
	}
	return err
}

func openTable(path string) (*os.File, int64, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, 0, fault.New("%w", err)
	}
	info, err := f.Stat()
	if err != nil {
		closeRead(f)
		return nil, 0, fault.New("%w", err)
	}
	return f, info.Size(), nil
}
