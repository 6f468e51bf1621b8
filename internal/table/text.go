package table

import (
	"bufio"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const noteWidth = 100

func (t *Table) writeText(out *bufio.Writer) {
	// Marks hang to the right of the numbers, so that the digits line up.
	markWidths := make([]int, t.columns())
	for _, row := range t.Rows {
		for j, v := range row {
			if v.numeric {
				markWidths[j] = max(markWidths[j], displayWidth(Printable(v.mark)))
			}
		}
	}
	l := t.spell(func(column int, v Value) string {
		return v.String() + strings.Repeat(" ", max(0, markWidths[column]-displayWidth(Printable(v.mark))))
	})
	writeRow := func(row []string) { line(out, strings.TrimRight(l.join(row, "  "), " ")) }

	if t.Title != "" {
		line(out, Printable(t.Title))
	}
	if spans := t.headings(); len(spans) > 0 {
		line(out, l.spanLine(spans))
	}
	if l.header != nil {
		writeRow(l.header)
		rules := make([]string, len(l.widths))
		for j, w := range l.widths {
			rules[j] = strings.Repeat("-", w)
		}
		writeRow(rules)
	}
	for i, row := range l.rows {
		if t.breaksBefore(i) {
			line(out, "")
		}
		writeRow(row)
	}
	for _, note := range t.Notes {
		line(out, wrap(Printable(note)))
	}
}

// spanLine centres each heading in a rule over its columns, and widens the first where the heading needs it.
func (l *spelledTable) spanLine(spans []Span) string {
	const gap = 2
	width := func(columns []int) (sum int) {
		for _, w := range columns {
			sum += w + gap
		}
		return sum
	}
	text := ""
	for _, s := range spans {
		heading := " " + Printable(s.Text) + " "
		l.widths[s.First] += max(0, displayWidth(heading)+gap-width(l.widths[s.First:s.First+s.Columns]))
		rule := width(l.widths[s.First:s.First+s.Columns]) - gap - displayWidth(heading)
		text += strings.Repeat(" ", width(l.widths[:s.First])-displayWidth(text))
		text += strings.Repeat("-", rule/2) + heading + strings.Repeat("-", rule-rule/2)
	}
	return strings.TrimRight(text, " ")
}

// wrap breaks a note at spaces, and indents its further lines.
func wrap(note string) string {
	var b strings.Builder
	column := 0
	for i, word := range strings.Split(note, " ") {
		w := displayWidth(word)
		switch {
		case i == 0:
		case column+1+w > noteWidth:
			b.WriteString("\n  ")
			column = 2
		default:
			b.WriteByte(' ')
			column++
		}
		b.WriteString(word)
		column += w
	}
	return b.String()
}

// Printable spells out, as Go escapes, what would break a line, command a
// terminal or reorder the text around it, and bytes that are not UTF-8.
func Printable(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' }) {
		return text
	}
	var b strings.Builder
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRuneInString(text[i:])
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, text[i])
		case unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control):
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		default:
			b.WriteRune(r)
		}
		i += size
	}
	return b.String()
}

// displayWidth counts the terminal columns that text takes.
func displayWidth(text string) int {
	columns := 0
	for _, r := range text {
		if r < utf8.RuneSelf {
			columns++
			continue
		}
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me, unicode.Cf):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			columns += 2
		default:
			columns++
		}
	}
	return columns
}
