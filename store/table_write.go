package store

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// WriteTable writes columns of equal length to a Parquet file. The file appears
// whole or not at all, and after an error an older one is untouched. A Timestamp
// with a Zone is stored as an instant in UTC.
func WriteTable(path string, columns []Column) error {
	d, err := draftTable(path, columns)
	if err != nil {
		return err
	}
	return d.Commit()
}

// draftTable returns a sealed draft.
func draftTable(path string, columns []Column) (*wholefile.Draft, error) {
	return draftBatches(path, "", func(write func([]Column) error) error { return write(columns) })
}

// draftBatches is draftTable for a table that fill hands over in parts, all with the same columns.
// grid is empty unless the table is derived from a run.
func draftBatches(path, grid string, fill func(write func([]Column) error) error) (*wholefile.Draft, error) {
	var w *fileWriter
	encoder := groupEncoders.Get().(*groupEncoder)
	defer groupEncoders.Put(encoder)
	err := fill(func(columns []Column) error {
		fields, err := fieldsOfColumns(columns)
		switch {
		case err != nil:
			return wholefile.Error(path, err)
		case w == nil:
			if w, err = newFileWriter(filepath.Dir(path), path, fields); err != nil {
				return err
			}
			w.index.Grid = grid
		case !slices.Equal(fields, w.index.Fields):
			return wholefile.Error(path, errors.New("a batch has other columns than the first"))
		}
		for from, rows := 0, columns[0].Len(); from < rows; from += groupRows {
			to := min(from+groupRows, rows)
			chunks := encoder.encode(fields, func(i int, c *chunk) { c.addColumn(&columns[i], from, to) })
			if err := w.writeGroup(chunks, nil); err != nil {
				return err
			}
		}
		return nil
	})
	switch {
	case w == nil:
		return nil, cmp.Or(err, wholefile.Error(path, errors.New("a table needs a column")))
	case err != nil:
		w.draft.Discard()
		return nil, err
	default:
		return w.draft, w.seal()
	}
}

func fieldsOfColumns(columns []Column) ([]field, error) {
	if len(columns) == 0 {
		return nil, errors.New("a table needs a column")
	}
	rows := columns[0].Len()
	fields := make([]field, len(columns))
	named := map[string]bool{}
	for i, c := range columns {
		values := len(c.Ints)
		switch c.Kind {
		case Null:
			values = c.Len()
		case Float:
			values = len(c.Floats)
		case Text:
			values = len(c.Texts)
		}
		if values != rows || c.Nulls != nil && len(c.Nulls) != rows {
			return nil, fmt.Errorf("column %q does not have %d rows", c.Name, rows)
		}
		if named[c.Name] {
			return nil, fmt.Errorf("two columns are named %q", c.Name)
		}
		named[c.Name] = true
		fields[i] = field{Name: c.Name, Kind: c.Kind, Zone: c.Zone}
	}
	return fields, nil
}

func (c *chunk) addColumn(column *Column, from, to int) {
	if column.Kind == Float {
		c.addFloats(column.Floats[from:to])
		return
	}
	for row := from; row < to; row++ {
		switch {
		case column.Kind == Null || column.Nulls != nil && column.Nulls[row]:
			c.addNulls(1)
		case column.Kind == Text && c.rows > c.nulls &&
			column.Texts[row] == c.entries[c.indices[len(c.indices)-1].value]:
			c.repeatEntry(c.indices[len(c.indices)-1].value, 1)
		case column.Kind == Text:
			c.repeatText(column.Texts[row], 1)
		case column.Kind == Bool:
			c.addBools(column.Ints[row] != 0)
		case column.Kind == Day:
			c.addDates([]Date{Date(column.Ints[row])})
		default:
			c.addInt64(column.Ints[row])
		}
	}
}

// WriteTests writes rows of tests.parquet to a file outside a run folder, as WriteTable does.
func WriteTests(path string, tests []Test) error {
	return WriteTable(path, recordColumns(testBindings(), tests))
}
