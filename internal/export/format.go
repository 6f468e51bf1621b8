package export

import (
	"io"
	"path/filepath"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

// A Format writes to w the batches that scan hands over.
type Format func(w io.Writer, scan func(write func([]store.Column) error) error) error

// FormatOf returns the format that a file's extension stands for.
func FormatOf(path string) (Format, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return table.WriteColumns, nil
	case ".arrow", ".feather", ".ipc":
		return Arrow, nil
	default:
		return nil, fault.At(path, 0, "end the name in .csv, or for Arrow IPC in .arrow or .feather")
	}
}

// Arrow is the Format of an Arrow IPC file.
func Arrow(w io.Writer, scan func(func([]store.Column) error) error) error {
	file := &columnar.ArrowWriter{Out: w}
	err := scan(func(batch []store.Column) error {
		columns := make([]columnar.Column, len(batch))
		for i, c := range batch {
			columns[i] = columnar.Column{
				Name: c.Name, Kind: columnar.Kind(c.Kind), Floats: c.Floats, Ints: c.Ints, Texts: c.Texts,
				Nulls: c.Nulls,
			}
		}
		return file.Write(columns)
	})
	if err != nil {
		return err
	}
	return file.Close()
}
