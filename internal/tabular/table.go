package tabular

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// Table is a header and the rows below it, before they mean anything. The columns of a text file or a
// sheet are all Text, until Dates or Numbers reads them.
type Table struct {
	Path     string
	Name     string // what the path calls its content: EURUSD for fx/EURUSD.csv.gz
	Format   string // for notes: "UTF-8 text with commas"
	Columns  []columnar.Column
	Heads    [][]string // the rows next to the header, as wide as it, which may be further levels of it
	Headless bool       // the columns are named 1, 2, ...

	Notes, Warnings []string // each begins with the path
	DecimalCommas   bool     // a column was read with them

	options     Options
	typed       bool               // Parquet or Arrow, which have rows for lines
	lines       []int              // of each row, or nil for 1, 2, ...; a lengthened table goes through them again
	pieces      []pieceStart       // if the rows come from several files
	header      int                // its line
	headLines   []int              // those of Heads that are no titles
	skipped     []int              // the lines that hold no data, until they are noted
	plainPoints bool               // 1.234 cannot mean a thousand and more
	marks       map[text.Mark]bool // those that the columns show, once asked for
}

type pieceStart struct {
	path string
	row  int
}

// setTyped takes the columns of Parquet or Arrow, less the rows that are empty.
func (t *Table) setTyped(columns []columnar.Column, isParquet bool) {
	t.Columns = columns
	t.plainPoints = true
	t.typed = true
	if t.Format = "Arrow IPC"; isParquet {
		t.Format = "Parquet"
	}
	filled := make([]bool, t.Rows())
	for j := range columns {
		c := &columns[j]
		c.Name = text.Trim(c.Name)
		for row, cell := range c.Texts {
			c.Texts[row] = text.Trim(cell)
		}
		for row := range filled {
			filled[row] = filled[row] || !isNull(c, row) && !strings.HasPrefix(c.Name, "__index_level_")
		}
	}
	if date, ok := partitionDate(t.Path); ok && !slices.ContainsFunc(columns, func(c columnar.Column) bool {
		return HoldsDates(&c) || t.options.namesDate(c.Name)
	}) {
		t.Columns = append(t.Columns, constant(date.Key, date.Value, len(filled)))
	}
	if !slices.Contains(filled, false) {
		return
	}
	t.lines = Where(t.numbering(), filled)
	for j := range t.Columns {
		c := &t.Columns[j]
		c.Floats = Where(c.Floats, filled)
		c.Ints = Where(c.Ints, filled)
		c.Texts = Where(c.Texts, filled)
		c.Nulls = Where(c.Nulls, filled)
	}
}

// Rows returns the number of rows.
func (t *Table) Rows() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

// numbering returns the line of each row.
func (t *Table) numbering() []int {
	if t.lines != nil {
		return t.lines
	}
	lines := make([]int, t.Rows())
	for row := range lines {
		lines[row] = row + 1
	}
	return lines
}

// locate returns the file and the line of a row.
func (t *Table) locate(row int) (path string, line int) {
	if t.lines == nil {
		return t.Path, row + 1
	}
	row %= len(t.lines)
	path = t.Path
	if after := sort.Search(len(t.pieces), func(i int) bool { return t.pieces[i].row > row }); after > 0 {
		path = t.pieces[after-1].path
	}
	return path, t.lines[row]
}

// Place names a row within a message.
func (t *Table) Place(row int) string {
	path, line := t.locate(row)
	place := "line " + strconv.Itoa(line)
	if t.typed {
		place = "row " + strconv.Itoa(line)
	}
	if len(t.pieces) > 1 {
		place += " of " + path
	}
	return place
}

// RowError returns an input error at a row.
func (t *Table) RowError(row int, format string, args ...any) error {
	path, line := t.locate(row)
	if t.typed {
		return fault.At(path, 0, "row %d: %w", line, fmt.Errorf(format, args...))
	}
	return fault.At(path, line, format, args...)
}

func (t *Table) errorAt(line int, format string, args ...any) error {
	return fault.At(t.Path, line, format, args...)
}

// Errorf returns an input error at the header.
func (t *Table) Errorf(format string, args ...any) error { return t.errorAt(t.header, format, args...) }

// Notef adds a note on how the table was read.
func (t *Table) Notef(format string, args ...any) {
	t.Notes = append(t.Notes, t.Path+": "+fmt.Sprintf(format, args...))
}

// Warnf adds a warning.
func (t *Table) Warnf(format string, args ...any) {
	t.Warnings = append(t.Warnings, t.Path+": "+fmt.Sprintf(format, args...))
}

func isNull(c *columnar.Column, row int) bool {
	switch c.Kind {
	case columnar.Null:
		return true
	case columnar.Float:
		return math.IsNaN(c.Floats[row])
	case columnar.Text:
		return c.Texts[row] == ""
	}
	return c.Nulls != nil && c.Nulls[row]
}

// IsEmpty reports whether every value of a column is missing.
func IsEmpty(c *columnar.Column) bool {
	for row := range c.Len() {
		if !isNull(c, row) && (c.Kind != columnar.Text || !text.IsMissing(c.Texts[row])) {
			return false
		}
	}
	return true
}

// CellText spells a value as a CSV file would, without loss. A stamp is in UTC.
func CellText(c *columnar.Column, row int) string {
	switch {
	case isNull(c, row):
		return ""
	case c.Kind == columnar.Text:
		return text.Trim(c.Texts[row])
	case c.Kind == columnar.Float:
		return strconv.FormatFloat(c.Floats[row], 'f', -1, 64)
	case c.Kind == columnar.Day:
		return store.Date(c.Ints[row]).String()
	case c.Kind == columnar.Timestamp:
		return time.Unix(0, c.Ints[row]).UTC().Format("2006-01-02 15:04:05.999999999")
	}
	return strconv.FormatInt(c.Ints[row], 10)
}

// Mostly reports whether half of a sample of a column's filled cells pass a test.
func Mostly(c *columnar.Column, passes func(cell string) bool) bool {
	const sample = 24
	filled, passed := 0, 0
	for _, step := range slices.Compact([]int{c.Len()/sample + 1, 1}) { // then every row of a sparse column
		for row := 0; row < c.Len() && filled < sample; row += step {
			if cell := CellText(c, row); !text.IsMissing(cell) {
				filled++
				if passes(cell) {
					passed++
				}
			}
		}
		if filled >= sample/2 {
			break
		}
	}
	return passed > 0 && 2*passed >= filled
}

// Where returns a copy of the values that are marked.
func Where[T any](values []T, marked []bool) []T {
	if values == nil {
		return nil
	}
	kept := make([]T, 0, len(values))
	for i, value := range values {
		if marked[i] {
			kept = append(kept, value)
		}
	}
	return kept
}

// Headers returns the names of the columns.
func (t *Table) Headers() []string {
	return lists.Map(t.Columns, func(c columnar.Column) string { return c.Name })
}
