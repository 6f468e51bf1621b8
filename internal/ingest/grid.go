package ingest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// grid is every filled row of a text file or a sheet, titles and footers too.
type grid struct {
	rows    []text.Record
	ragged  bool // rows end at their last filled cell, as in a sheet
	aligned bool // spaces part the cells, so an empty one leaves no trace
}

func (r *tableReader) frameOfText(content string) (*frame, error) {
	content, encoding, err := text.Decode(content)
	if err != nil {
		return nil, r.errorf(0, "%w", err)
	}
	lines := strings.Count(content, "\n") + 1
	if lines > maxTableLines {
		return nil, r.errorf(0, "the file has more than %d lines, the limit; split it by pair", maxTableLines)
	}
	delimiter := text.Sniff(content)
	g := &grid{aligned: delimiter == ' '}
	g.rows = make([]text.Record, 0, lines)
	var block []string // holds the cells of many rows
	cells := 0
	for record, err := range text.Records(content, delimiter) {
		if err != nil {
			return nil, r.errorf(record.Line, "%w", err)
		}
		width := len(record.Cells)
		if cells += width; cells > maxTableCells || width > maxColumns {
			return nil, r.errorf(record.Line, "%w", errTooManyCells)
		}
		if cap(block)-len(block) < width {
			block = make([]string, 0, max(width, min(2*cells, 4096)))
		}
		block = append(block, record.Cells...)
		g.rows = append(g.rows, text.Record{Line: record.Line, Cells: slices.Clip(block[len(block)-width:])})
	}
	f, err := r.frameOfGrid(g)
	if err != nil {
		return nil, err
	}
	f.format, f.plainPoints = encoding+" text with "+delimiter.String(), delimiter == ','
	return f, nil
}

var errTooManyCells = fmt.Errorf("the table has more than %d cells or %d columns, the limits; split it by pair", maxTableCells, maxColumns)

func cellAt(row text.Record, column int) string {
	if column >= len(row.Cells) {
		return ""
	}
	return row.Cells[column]
}

func isDate(cell string) bool {
	_, ok := text.ParseDate(cell)
	return ok
}

func startsWithDigit(cell string) bool { return cell != "" && text.IsDigit(cell[0]) }

// frameOfGrid finds the header, and tells the table's rows from the remarks around them.
func (r *tableReader) frameOfGrid(g *grid) (*frame, error) {
	if len(g.rows) == 0 {
		return nil, r.errorf(0, "the file is empty")
	}
	o, err := r.outline(g)
	if err != nil {
		return nil, err
	}
	body, err := r.tableRows(g, o)
	if err != nil {
		return nil, err
	}
	if err := r.checkShortRows(g, o, body); err != nil {
		return nil, err
	}
	if len(body)*len(o.names) > maxTableCells {
		return nil, r.errorf(0, "%w", errTooManyCells)
	}
	f := &frame{headless: o.header < 0, lines: make([]int, len(body)), columns: make([]store.Column, len(o.names))}
	if !f.headless {
		f.header = g.rows[o.header].Line
	}
	for j, name := range o.names {
		f.columns[j] = store.Column{Name: name, Kind: store.Text, Texts: make([]string, len(body))}
	}
	for i, row := range body {
		f.lines[i] = row.Line
		for j, cell := range row.Cells[:min(len(row.Cells), len(o.names))] {
			f.columns[j].Texts[i] = cell
		}
	}
	return f, nil
}

// tableRows keeps, in place, the rows below the header that hold data. Only a row
// that plainly holds none is passed over; a doubtful one stays, to be refused later.
func (r *tableReader) tableRows(g *grid, o *outline) ([]text.Record, error) {
	end := len(g.rows)
	for end > o.first && !o.isDated(g.rows[end-1]) {
		end--
	}
	var skipped []string
	for _, row := range g.rows[:max(o.header, 0)] {
		skipped = append(skipped, "line "+strconv.Itoa(row.Line))
	}
	body := g.rows[o.header+1:][:0]
	for i := o.header + 1; i < len(g.rows); i++ {
		row := g.rows[i]
		inside := i >= o.first && i < end
		if !inside || !startsWithDigit(cellAt(row, o.key)) {
			repeated := o.header >= 0 && slices.EqualFunc(filled(row.Cells), filled(g.rows[o.header].Cells), strings.EqualFold)
			if repeated || o.isRemark(row, inside) {
				if inside && !repeated && o.isSecondHeader(row) {
					return nil, r.errorf(row.Line, "a second table with another header starts here; give each table a file of its own")
				}
				skipped = append(skipped, "line "+strconv.Itoa(row.Line))
				continue
			}
		}
		if len(row.Cells) > len(o.names) && slices.ContainsFunc(row.Cells[len(o.names):], text.IsNumber) {
			return nil, r.errorf(row.Line, "the row has %d cells, but %s has %d; a comma within a cell needs quotes around the cell",
				len(row.Cells), o.model(), len(o.names))
		}
		body = append(body, row)
	}
	if len(skipped) > 0 {
		r.notef("passed over, as not data: %s", list(skipped))
	}
	return body, nil
}

func filled(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}

// checkShortRows lets rows end early only where that is the writer's habit,
// since a lost cell moves the later ones into the wrong columns.
func (r *tableReader) checkShortRows(g *grid, o *outline, body []text.Record) error {
	if g.ragged {
		return nil
	}
	width := len(o.names)
	for width > 0 && o.names[width-1] == "" {
		width--
	}
	var short []text.Record
	writesEmptyCells := false
	for _, row := range body {
		if len(row.Cells) < width {
			short = append(short, row)
		} else if width > 0 && row.Cells[width-1] == "" {
			writesEmptyCells = true
		}
	}
	switch {
	case len(short) == 0:
		return nil
	case len(short) == 1, writesEmptyCells, g.aligned:
		return r.errorf(short[0].Line, "the row has %s, but %s has %d; the file may be cut short, or a cell is lost",
			words.Count(len(short[0].Cells), "cell"), o.model(), width)
	}
	r.warnf("%s end early, the first on line %d; their last cells are taken as empty", words.Count(len(short), "row"), short[0].Line)
	return nil
}
