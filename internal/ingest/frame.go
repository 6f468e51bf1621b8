package ingest

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

// frame is a header and the rows below it, before they mean anything.
type frame struct {
	format   string // for notes: "UTF-8 text with commas"
	columns  []store.Column
	lines    []int // of each row; nil in a format without lines
	header   int   // its line
	headless bool  // the columns are named 1, 2, ...
	// plainPoints is set where 1.234 cannot mean a thousand and more.
	plainPoints   bool
	marks         map[text.Mark]bool // those that the columns show, once asked for
	decimalCommas bool               // a column was read with them
}

func typedFrame(columns []store.Column, content []byte) *frame {
	f := &frame{format: "Arrow IPC", columns: columns, plainPoints: true}
	if bytes.HasPrefix(content, []byte("PAR1")) {
		f.format = "Parquet"
	}
	for j := range columns {
		columns[j].Name = text.Trim(columns[j].Name)
		for i, cell := range columns[j].Texts {
			columns[j].Texts[i] = text.Trim(cell)
		}
	}
	f.dropEmptyRows()
	return f
}

func (f *frame) rows() int {
	if len(f.columns) == 0 {
		return 0
	}
	return f.columns[0].Len()
}

func (f *frame) dropEmptyRows() {
	filled, empty := make([]bool, f.rows()), 0
	for i := range filled {
		for j := 0; j < len(f.columns) && !filled[i]; j++ {
			filled[i] = !isNull(&f.columns[j], i) && !strings.HasPrefix(f.columns[j].Name, "__index_level_")
		}
		if !filled[i] {
			empty++
		}
	}
	if empty == 0 {
		return
	}
	for j := range f.columns {
		c := &f.columns[j]
		c.Floats, c.Ints, c.Texts, c.Nulls = where(c.Floats, filled), where(c.Ints, filled), where(c.Texts, filled), where(c.Nulls, filled)
	}
}

func (f *frame) headers(columns []int) []string {
	names := make([]string, len(columns))
	for i, j := range columns {
		names[i] = f.columns[j].Name
	}
	return names
}

// place names a row within a message.
func (f *frame) place(row int) string {
	if f.lines == nil {
		return "row " + strconv.Itoa(row+1)
	}
	return "line " + strconv.Itoa(f.lines[row])
}

// rowError returns an error at a row of a frame.
func (r *tableReader) rowError(f *frame, row int, format string, args ...any) error {
	if f.lines == nil {
		return r.errorf(0, "%s: %w", f.place(row), fmt.Errorf(format, args...))
	}
	return r.errorf(f.lines[row], format, args...)
}

func isNull(c *store.Column, row int) bool {
	switch c.Kind {
	case store.Float:
		return math.IsNaN(c.Floats[row])
	case store.Text:
		return c.Texts[row] == ""
	}
	return c.Nulls != nil && c.Nulls[row]
}

func isEmpty(c *store.Column) bool {
	for row := range c.Len() {
		if !isNull(c, row) && (c.Kind != store.Text || !text.IsMissing(c.Texts[row])) {
			return false
		}
	}
	return true
}

// cellText spells a cell of text or numbers, and is empty for any other.
func cellText(c *store.Column, row int) string {
	switch {
	case isNull(c, row):
		return ""
	case c.Kind == store.Text:
		return c.Texts[row]
	case c.Kind == store.Float:
		return strconv.FormatFloat(c.Floats[row], 'f', -1, 64)
	case c.Kind == store.Int:
		return strconv.FormatInt(c.Ints[row], 10)
	}
	return ""
}

// mostly reports whether half of a sample of the filled cells pass a test.
func mostly(c *store.Column, passes func(cell string) bool) bool {
	const sample = 24
	filled, passed := 0, 0
	for _, step := range slices.Compact([]int{c.Len()/sample + 1, 1}) { // then every row of a sparse column
		for row := 0; row < c.Len() && filled < sample; row += step {
			if cell := cellText(c, row); !text.IsMissing(cell) {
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
