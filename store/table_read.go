package store

import (
	"os"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
)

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
	return fromColumnar(table), nil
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
	err = columnar.Scan(f, size, func(batch []columnar.Column) error {
		visitErr = visit(fromColumnar(batch))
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

// fromColumnar shares the values. Column is no alias, since moving a released type to another
// package shows in reflection and counts as a break. The two number their kinds alike.
func fromColumnar(columns []columnar.Column) []Column {
	own := make([]Column, len(columns))
	for i, c := range columns {
		own[i] = Column{
			Name: c.Name, Kind: Kind(c.Kind), Zone: c.Zone,
			Floats: c.Floats, Ints: c.Ints, Texts: c.Texts, Nulls: c.Nulls,
		}
	}
	return own
}
