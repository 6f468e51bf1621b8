package table

import (
	"bufio"
	"io"
	"strings"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

func (t *Table) writeCSV(out *bufio.Writer) {
	fields := make([]string, t.columns())
	if len(t.Header) > 0 {
		writeRecord(out, fields, Strings(t.Header...))
	}
	for _, row := range t.Rows {
		writeRecord(out, fields, row)
	}
}

// writeRecord overwrites fields, which has a place for each column.
func writeRecord(out *bufio.Writer, fields []string, row []Value) {
	clear(fields)
	for j, v := range row {
		fields[j] = csvField(v)
	}
	line(out, strings.Join(fields, ","))
}

// WriteColumns writes batches of a stored table as CSV, with numbers in full, ISO dates and an empty field for a
// null. scan hands over the batches, of which the first gives the header.
func WriteColumns(w io.Writer, scan func(write func([]store.Column) error) error) error {
	out := bufio.NewWriter(w)
	var fields []string
	return scan(func(batch []store.Column) error {
		row := lists.Map(batch, func(c store.Column) Value { return String(c.Name) })
		if fields == nil {
			fields = make([]string, len(batch))
			writeRecord(out, fields, row)
		}
		for i := range batch[0].Len() {
			for j := range batch {
				row[j] = valueAt(&batch[j], i)
			}
			writeRecord(out, fields, row)
		}
		return out.Flush()
	})
}

func valueAt(c *store.Column, row int) Value {
	switch {
	case c.Kind == store.Null || c.Nulls != nil && c.Nulls[row]:
		return Value{}
	case c.Kind == store.Float:
		return Exact(c.Floats[row])
	case c.Kind == store.Text:
		return String(c.Texts[row])
	case c.Kind == store.Day:
		return String(store.Date(c.Ints[row]).String())
	case c.Kind == store.Bool:
		return Bool(c.Ints[row] != 0)
	default:
		return Int(int(c.Ints[row]))
	}
}

// csvField puts an apostrophe before text that a spreadsheet would take for a
// formula. It quotes semicolons too, at which some locales split a line.
func csvField(v Value) string {
	if v.numeric {
		return v.exact
	}
	text := Printable(v.text)
	if start := strings.TrimSpace(text); start != "" && strings.ContainsRune("=+-@", rune(start[0])) &&
		!isDecimal(start) {
		text = "'" + text
	}
	if strings.ContainsAny(text, `,;"`) || strings.TrimSpace(text) != text {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}

// isDecimal reports whether text is a plain number such as -0.5.
func isDecimal(text string) bool {
	digits := strings.Replace(strings.TrimPrefix(text, "-"), ".", "", 1)
	return digits != "" && strings.Trim(digits, "0123456789") == ""
}
