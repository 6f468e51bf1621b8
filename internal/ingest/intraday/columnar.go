package intraday

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// columnarFile is the path of a table in Parquet or Arrow IPC.
type columnarFile string

func (f columnarFile) sample() (records []text.Record, _ text.Delimiter, err error) {
	err = store.ScanTable(string(f), func(batch []store.Column) error {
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
				cells[i] = cellText(&batch[i], row)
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

func (f columnarFile) eachCell(_ *layout, column int, visit func(string) error) error {
	return store.ScanTable(string(f), func(batch []store.Column) error {
		for row := range batch[column].Len() {
			if err := visit(cellText(&batch[column], row)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f columnarFile) read(l *layout, out *collector) error {
	rows := newRowReader(l, out)
	cells := make([]string, l.width)
	done := 0
	return store.ScanTable(string(f), func(batch []store.Column) error {
		for row := 0; row < batch[0].Len() && out.err == nil; row++ {
			done++
			if err := rows.readTyped(batch, row, cells); err != nil {
				return fault.At(string(f), 0, "row %d: %w", done, err)
			}
		}
		return out.err
	})
}

// readTyped is read for a row whose values need not pass through text.
func (r *rowReader) readTyped(batch []store.Column, row int, cells []string) error {
	at, ok := typedStamp(&batch[r.time], row)
	if !ok || r.date != absent {
		cells[r.time] = cellText(&batch[r.time], row)
		cells[r.dateColumn()] = cellText(&batch[r.dateColumn()], row)
		if at, ok = r.stampOf(&r.stamps, cells); !ok {
			return r.stampError(cells)
		}
	}
	var prices [2]float64
	for side, column := range [...]int{r.bid, r.ask} {
		var err error
		if c := &batch[column]; c.Kind == store.Float {
			prices[side] = c.Floats[row]
		} else if prices[side], err = r.price(cellText(c, row), column); err != nil {
			return err
		}
		if math.IsInf(prices[side], 0) {
			return fmt.Errorf("%s is infinite", r.heading(column))
		}
	}
	if r.pair != absent {
		if err := r.setPair(cellText(&batch[r.pair], row)); err != nil {
			return err
		}
	}
	var rest uint32
	for _, column := range r.others {
		switch c := &batch[column]; {
		case c.Floats != nil:
			rest = hashBits(rest, math.Float64bits(c.Floats[row]))
		case c.Ints != nil:
			rest = hashBits(rest, uint64(c.Ints[row]))
		default:
			rest = hashText(rest, cellText(c, row))
		}
	}
	r.add(at, prices[0], prices[1], rest)
	return nil
}

func hashBits(hash uint32, bits uint64) uint32 {
	return uint32((bits ^ bits>>32 ^ uint64(hash)) * 0x9e3779b97f4a7c15 >> 32)
}

func typedStamp(c *store.Column, row int) (stamp, bool) {
	switch {
	case c.Nulls != nil && c.Nulls[row]:
		return stamp{}, false
	case c.Kind == store.Timestamp:
		nanos := c.Ints[row]
		return stamp{nanos, c.Zone != ""}, nanos >= earliestStamp && nanos <= latestStamp
	case c.Kind == store.Int && c.Ints[row] >= 1e12: // a smaller one may spell a date
		nanos, ok := epochNanos(c.Ints[row], 0)
		return stamp{nanos, true}, ok
	}
	return stamp{}, false
}

// cellText spells a value as a CSV file would.
func cellText(c *store.Column, row int) string {
	switch {
	case c.Kind == store.Null, c.Nulls != nil && c.Nulls[row]:
		return ""
	case c.Kind == store.Text:
		return text.Trim(c.Texts[row])
	case c.Kind == store.Float:
		return strconv.FormatFloat(c.Floats[row], 'f', -1, 64)
	case c.Kind == store.Day:
		return store.Date(c.Ints[row]).String()
	case c.Kind == store.Timestamp:
		return time.Unix(0, c.Ints[row]).UTC().Format("2006-01-02 15:04:05.999999999")
	}
	return strconv.FormatInt(c.Ints[row], 10)
}
