// Package table writes tables as aligned text, CSV, Markdown and booktabs LaTeX.
// Text stays text in every format: it never becomes markup, a spreadsheet
// formula or a terminal command.
package table

import (
	"bufio"
	"io"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
)

// Format is a way to write a table. A *Format is a command-line flag's value.
// The zero Format writes as Text.
type Format string

// The formats.
const (
	Text     Format = "text"
	CSV      Format = "csv"
	Markdown Format = "markdown"
	LaTeX    Format = "latex"
)

// Set parses a format's name, in any letter case.
func (f *Format) Set(name string) error {
	switch format := Format(strings.ToLower(name)); format {
	case Text, CSV, Markdown, LaTeX:
		*f = format
	case "md":
		*f = Markdown
	case "tex":
		*f = LaTeX
	default:
		return fault.New("unknown format %q: choose from text, csv, markdown, latex", name)
	}
	return nil
}

func (f *Format) String() string { return string(*f) }

// Type names the flag's value in help.
func (f *Format) Type() string { return "format" }

// Table is a grid of values. A column that holds a number is aligned to the right.
type Table struct {
	Title  string // left out of CSV, which holds data alone
	Header []string
	// Above is by column, and may be short. Neighbours with the same text get it as one heading over their own.
	Above  []string
	Rows   [][]Value // a short row is filled with blanks
	Notes  []string  // below the table; left out of CSV
	breaks []int
}

// Add appends a row.
func (t *Table) Add(row ...Value) { t.Rows = append(t.Rows, row) }

// Break starts a new group of rows, which text and LaTeX set apart.
func (t *Table) Break() { t.breaks = append(t.breaks, len(t.Rows)) }

// Write writes the table.
func (t *Table) Write(w io.Writer, format Format) error {
	return WriteAll(w, format, t)
}

// WriteAll writes tables with an empty line between them.
func WriteAll(w io.Writer, format Format, tables ...*Table) error {
	out := bufio.NewWriter(w) // keeps its first error for Flush
	for i, t := range tables {
		if i > 0 {
			line(out, "")
		}
		switch format {
		case CSV:
			t.withOneHeader().writeCSV(out)
		case Markdown:
			t.withOneHeader().writeMarkdown(out)
		case LaTeX:
			t.writeLaTeX(out)
		default:
			t.writeText(out)
		}
	}
	return out.Flush()
}

func line(out *bufio.Writer, text string) {
	_, _ = out.WriteString(text)
	_ = out.WriteByte('\n')
}

func (t *Table) columns() int {
	count := len(t.Header)
	for _, row := range t.Rows {
		count = max(count, len(row))
	}
	return count
}

func (t *Table) breaksBefore(row int) bool {
	_, found := slices.BinarySearch(t.breaks, row)
	return found && row > 0
}

// A Span is some neighbouring columns under one heading, which may be empty.
type Span struct {
	Text           string
	First, Columns int
}

// Spans groups the columns by what is Above them.
func (t *Table) Spans() (spans []Span) {
	for j, text := range t.Above {
		if j == 0 || text != t.Above[j-1] {
			spans = append(spans, Span{Text: text, First: j})
		}
		spans[len(spans)-1].Columns++
	}
	return spans
}

// headings returns the Spans that have a text.
func (t *Table) headings() []Span {
	return slices.DeleteFunc(t.Spans(), func(s Span) bool { return s.Text == "" })
}

// withOneHeader puts the headings above in front of the columns' own, for a format that has one header row.
func (t *Table) withOneHeader() *Table {
	flat := *t
	flat.Header = slices.Clone(t.Header)
	for j, text := range t.Above {
		if text != "" {
			flat.Header[j] = text + ": " + t.Header[j]
		}
	}
	return &flat
}

// spelledTable is a table with every value spelled for one format.
type spelledTable struct {
	header []string // nil when the table has none
	rows   [][]string
	widths []int
	right  []bool
}

// spell applies a format's spelling, which is told the column of each value.
func (t *Table) spell(spelling func(column int, v Value) string) *spelledTable {
	count := t.columns()
	l := &spelledTable{widths: make([]int, count), right: make([]bool, count)}
	spellRow := func(row []Value) []string {
		texts := make([]string, count)
		for j, v := range row {
			texts[j] = spelling(j, v)
			l.widths[j] = max(l.widths[j], displayWidth(texts[j]))
			l.right[j] = l.right[j] || v.numeric
		}
		return texts
	}
	if len(t.Header) > 0 {
		l.header = spellRow(Strings(t.Header...))
	}
	for _, row := range t.Rows {
		l.rows = append(l.rows, spellRow(row))
	}
	return l
}

// join pads a row to the columns' widths.
func (l *spelledTable) join(row []string, separator string) string {
	padded := make([]string, len(row))
	for j, text := range row {
		fill := strings.Repeat(" ", max(0, l.widths[j]-displayWidth(text)))
		if l.right[j] {
			padded[j] = fill + text
		} else {
			padded[j] = text + fill
		}
	}
	return strings.Join(padded, separator)
}
