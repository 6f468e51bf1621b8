package report

import (
	"html"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/table"
)

// A pageTable is a table on the page, which the reader can save as CSV.
type pageTable struct {
	table.Table
	Name    string // of the saved file
	Caption string
	Wide    bool
}

func newPageTable(title, caption string, header ...string) *pageTable {
	return &pageTable{Table: table.Table{Title: title, Header: header}, Name: fileStem(title), Caption: caption}
}

// HoldsNumbers reports whether a column is set to the right.
func (s *pageTable) HoldsNumbers(column int) bool {
	return slices.ContainsFunc(s.Rows, func(row []table.Value) bool {
		_, isNumber := row[column].Number()
		return isNumber
	})
}

// cellsHTML writes the cells of a row. A number's holds it in full too, for sorting and saving.
func cellsHTML(row []table.Value) template.HTML {
	var markup strings.Builder
	for _, value := range row {
		if exact, _ := value.Number(); exact != "" {
			markup.WriteString("<td data-v=" + exact + ">")
		} else {
			markup.WriteString("<td>")
		}
		markup.WriteString(html.EscapeString(value.String()))
	}
	return template.HTML(markup.String())
}

var codeSpan = regexp.MustCompile("`([^`]+)`")

// proseHTML sets as code what a note has in backquotes.
func proseHTML(note string) template.HTML {
	return template.HTML(codeSpan.ReplaceAllString(escape(note), "<code>$1</code>"))
}

func escape(text string) string { return html.EscapeString(table.Printable(text)) }
