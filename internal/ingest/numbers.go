package ingest

import (
	"math"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// isNumeric reports whether a column is meant to hold numbers.
func isNumeric(c *store.Column) bool {
	switch c.Kind {
	case store.Float, store.Int:
		return true
	case store.Text:
		return mostly(c, text.IsNumber)
	}
	return false
}

// markOf returns the decimal mark of the first cell that is a number under one mark alone.
func markOf(cells []string) (text.Mark, bool) {
	for _, cell := range cells {
		if strings.IndexByte(cell, '.') < 0 && strings.IndexByte(cell, ',') < 0 {
			continue
		}
		_, point := text.ParseNumber(cell, text.Point)
		_, comma := text.ParseNumber(cell, text.Comma)
		switch {
		case point && !comma:
			return text.Point, true
		case comma && !point:
			return text.Comma, true
		}
	}
	return 0, false
}

// decimalMark settles what 1.234 and 1,234 mean in a column: by the setting,
// else by the column's other cells, else by the other columns.
func (r *tableReader) decimalMark(f *frame, c *store.Column) (text.Mark, error) {
	switch r.entry.decimal {
	case "point":
		return text.Point, nil
	case "comma":
		return text.Comma, nil
	}
	if mark, ok := markOf(c.Texts); ok {
		return mark, nil
	}
	for row, cell := range c.Texts {
		if !strings.ContainsAny(cell, ".,") || !text.IsNumber(cell) || f.plainPoints && !strings.Contains(cell, ",") {
			continue
		}
		if mark, ok := f.commonMark(); ok {
			return mark, nil
		}
		return 0, r.rowError(f, row, "%s in column %s is ambiguous: no cell shows whether that is a decimal mark or parts thousands; "+
			"set `decimal: point` or `decimal: comma`", quote(cell), quote(c.Name))
	}
	return text.Point, nil
}

// commonMark returns the decimal mark on which all columns that show one agree.
func (f *frame) commonMark() (text.Mark, bool) {
	if f.marks == nil {
		f.marks = map[text.Mark]bool{}
		for j := range f.columns {
			if mark, ok := markOf(f.columns[j].Texts); ok && !mostly(&f.columns[j], isDate) {
				f.marks[mark] = true
			}
		}
	}
	if f.marks[text.Comma] {
		return text.Comma, len(f.marks) == 1
	}
	return text.Point, len(f.marks) == 1
}

// readNumbers returns a column's values, with NaN for the missing ones.
func (r *tableReader) readNumbers(f *frame, c *store.Column) ([]float64, error) {
	mark, err := r.decimalMark(f, c)
	if err != nil {
		return nil, err
	}
	f.decimalCommas = f.decimalCommas || mark == text.Comma
	values := make([]float64, c.Len())
	for row := range values {
		ok := true
		switch {
		case isNull(c, row), c.Kind == store.Text && text.IsMissing(c.Texts[row]):
			values[row] = math.NaN()
		case c.Kind == store.Text:
			values[row], ok = text.ParseNumber(c.Texts[row], mark)
		case c.Kind == store.Float:
			values[row], ok = c.Floats[row], !math.IsInf(c.Floats[row], 0)
		case c.Kind == store.Int, c.Kind == store.Bool:
			values[row] = float64(c.Ints[row])
		default:
			return nil, r.errorf(f.header, "column %s holds dates, not numbers", quote(c.Name))
		}
		if ok {
			continue
		}
		cell := cellText(c, row)
		if text.IsNumber(cell) {
			return nil, r.rowError(f, row, "%s in column %s is not a number with a decimal %s, as the column's are", quote(cell), quote(c.Name), mark)
		}
		return nil, r.rowError(f, row, "%s in column %s is not a finite number; leave the cell empty if there is no value", quote(cell), quote(c.Name))
	}
	return values, nil
}
