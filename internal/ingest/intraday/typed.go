package intraday

import (
	"errors"
	"fmt"
	"math"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// typedRows is a table in Parquet or Arrow IPC.
type typedRows struct{ tabular.Source }

func (f typedRows) sample() (records []text.Record, _ text.Delimiter, err error) {
	err = f.Scan(func(batch []columnar.Column) error {
		if len(batch) == 0 {
			return errNoRows
		}
		if records == nil {
			header := make([]string, len(batch))
			for i := range batch {
				header[i] = batch[i].Name
			}
			records = append(records, text.Record{Cells: header})
		}
		for row := range batch[0].Len() {
			cells := make([]string, len(batch))
			for i := range batch {
				cells[i] = tabular.CellText(&batch[i], row)
			}
			if records = append(records, text.Record{Cells: cells}); len(records) == sampleRows {
				return errEnough
			}
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return records, 0, err
}

func (f typedRows) eachCell(_ *priceTable, column int, visit func(string) error) error {
	return f.Scan(func(batch []columnar.Column) error {
		for row := range batch[column].Len() {
			if err := visit(tabular.CellText(&batch[column], row)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f typedRows) read(l *priceTable, out *collector) error {
	rows := newRowReader(l, out)
	cells := make([]string, l.width)
	done := 0
	return f.Scan(func(batch []columnar.Column) error {
		for row := 0; row < batch[0].Len() && out.err == nil; row++ {
			done++
			if err := rows.readTyped(batch, row, cells); err != nil {
				return fault.At(f.Path, 0, "row %d: %w", done, err)
			}
		}
		return out.err
	})
}

// readTyped is read for a row whose values need not pass through text.
func (r *rowReader) readTyped(batch []columnar.Column, row int, cells []string) error {
	at, ok := typedStamp(&batch[r.time], row)
	if !ok || r.hasTimeOfDay() {
		cells[r.time] = tabular.CellText(&batch[r.time], row)
		cells[r.dateColumn()] = tabular.CellText(&batch[r.dateColumn()], row)
		if at, ok = r.stampOf(&r.stamps, cells); !ok {
			return r.stampError(cells)
		}
	}
	cell := func(column int) string { return tabular.CellText(&batch[column], row) }
	return r.readAt(at, cell, func(column int) (float64, error) {
		switch c := &batch[column]; {
		case c.Kind != columnar.Float:
			return r.price(cell(column), column)
		case math.IsInf(c.Floats[row], 0):
			return 0, fmt.Errorf("%s is infinite", r.heading(column))
		default:
			return c.Floats[row], nil
		}
	}, func(hash uint32, column int) uint32 {
		switch c := &batch[column]; {
		case c.Floats != nil:
			return hashBits(hash, math.Float64bits(c.Floats[row]))
		case c.Ints != nil:
			return hashBits(hash, uint64(c.Ints[row]))
		}
		return hashText(hash, cell(column))
	})
}

func hashBits(hash uint32, bits uint64) uint32 {
	return uint32((bits ^ bits>>32 ^ uint64(hash)) * 0x9e3779b97f4a7c15 >> 32)
}

func typedStamp(c *columnar.Column, row int) (text.Stamp, bool) {
	switch {
	case c.Nulls != nil && c.Nulls[row]:
		return text.Stamp{}, false
	case c.Kind == columnar.Timestamp:
		at := text.Stamp{Nanos: c.Ints[row], Zoned: c.Zone != ""}
		return at, at.InRange()
	case c.Kind == columnar.Int && c.Ints[row] >= 1e12: // a smaller one may spell a date
		nanos, ok := text.EpochNanos(c.Ints[row], 0)
		return text.Stamp{Nanos: nanos, Zoned: true}, ok
	}
	return text.Stamp{}, false
}
