package tabular

import (
	"math"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// IsNumeric reports whether a column is meant to hold numbers.
func IsNumeric(c *columnar.Column) bool {
	switch c.Kind {
	case columnar.Float, columnar.Int:
		return true
	case columnar.Text:
		return Mostly(c, text.IsNumber)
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
func (t *Table) decimalMark(c *columnar.Column) (text.Mark, error) {
	switch t.options.Decimal {
	case "point":
		return text.Point, nil
	case "comma":
		return text.Comma, nil
	}
	if mark, ok := markOf(c.Texts); ok {
		return mark, nil
	}
	for row, cell := range c.Texts {
		if !strings.ContainsAny(cell, ".,") || !text.IsNumber(cell) ||
			t.plainPoints && !strings.Contains(cell, ",") {
			continue
		}
		if mark, ok := t.commonMark(); ok {
			return mark, nil
		}
		return 0, t.RowError(row, "%s in column %s is ambiguous: no cell shows whether that is a decimal mark "+
			"or parts thousands; %s", Quote(cell), Quote(c.Name),
			t.advice("set `decimal: point` or `decimal: comma`", "write numbers like 1234.5"))
	}
	return text.Point, nil
}

// commonMark returns the decimal mark on which all columns that show one agree.
func (t *Table) commonMark() (text.Mark, bool) {
	if t.marks == nil {
		t.marks = map[text.Mark]bool{}
		for j := range t.Columns {
			if mark, ok := markOf(t.Columns[j].Texts); ok && !Mostly(&t.Columns[j], text.IsDate) {
				t.marks[mark] = true
			}
		}
	}
	if t.marks[text.Comma] {
		return text.Comma, len(t.marks) == 1
	}
	return text.Point, len(t.marks) == 1
}

// Numbers returns a column's values, with NaN for the missing ones.
func (t *Table) Numbers(c *columnar.Column) ([]float64, error) {
	mark, err := t.decimalMark(c)
	if err != nil {
		return nil, err
	}
	t.DecimalCommas = t.DecimalCommas || mark == text.Comma
	values := make([]float64, c.Len())
	for row := range values {
		ok := true
		switch {
		case isNull(c, row), c.Kind == columnar.Text && text.IsMissing(c.Texts[row]):
			values[row] = math.NaN()
		case c.Kind == columnar.Text:
			values[row], ok = text.ParseNumber(c.Texts[row], mark)
		case c.Kind == columnar.Float:
			values[row], ok = c.Floats[row], !math.IsInf(c.Floats[row], 0)
		case c.Kind == columnar.Int, c.Kind == columnar.Bool:
			values[row] = float64(c.Ints[row])
		default:
			return nil, t.Errorf("column %s holds dates, not numbers", Quote(c.Name))
		}
		if ok {
			continue
		}
		cell := CellText(c, row)
		if text.IsNumber(cell) {
			return nil, t.RowError(row, "%s in column %s is not a number with a decimal %s, as the column's are",
				Quote(cell), Quote(c.Name), mark)
		}
		return nil, t.RowError(row, "%s in column %s is not a finite number; leave the cell empty if there is no value",
			Quote(cell), Quote(c.Name))
	}
	return values, nil
}

// IsWholeNumber reports whether a cell is nothing but digits.
func IsWholeNumber(cell string) bool {
	_, err := strconv.ParseUint(cell, 10, 64)
	return err == nil
}

// IsFraction tells a value from a name. 7203 can be a name: it is Toyota's.
func IsFraction(cell string) bool {
	return (strings.ContainsAny(cell, ".,") || strings.Contains(cell, "e-")) && text.IsNumber(cell)
}

// advice returns the way out of a doubt: a key where the user has one, else a change to the file.
func (t *Table) advice(key, change string) string {
	if t.options.Keyless {
		return change
	}
	return key
}
