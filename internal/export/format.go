package export

import (
	"io"
	"path/filepath"
	"strconv"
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
		return CSV, nil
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

// CSV is the Format with numbers in full, ISO dates and an empty field for a null.
func CSV(w io.Writer, scan func(func([]store.Column) error) error) error {
	const rowsAtOnce = 1024
	begun := false
	return scan(func(batch []store.Column) error {
		t := &table.Table{}
		for i := 0; !begun && i < len(batch); i++ {
			t.Header = append(t.Header, batch[i].Name)
		}
		begun = true
		for row := range batch[0].Len() {
			values := make([]table.Value, len(batch))
			for i := range batch {
				values[i] = valueAt(&batch[i], row)
			}
			if t.Add(values...); len(t.Rows) == rowsAtOnce {
				if err := t.Write(w, table.CSV); err != nil {
					return err
				}
				t = &table.Table{}
			}
		}
		return t.Write(w, table.CSV)
	})
}

func valueAt(c *store.Column, row int) table.Value {
	switch {
	case c.Kind == store.Null || c.Nulls != nil && c.Nulls[row]:
		return table.Value{}
	case c.Kind == store.Float:
		return table.Exact(c.Floats[row])
	case c.Kind == store.Text:
		return table.String(c.Texts[row])
	case c.Kind == store.Day:
		return table.String(store.Date(c.Ints[row]).String())
	case c.Kind == store.Bool:
		return table.String(strconv.FormatBool(c.Ints[row] != 0))
	default:
		return table.Int(int(c.Ints[row]))
	}
}
