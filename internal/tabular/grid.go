package tabular

import (
	"runtime/debug"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/internal/words"
)

// grid is every filled row of a text file or a sheet, titles and footers too.
type grid struct {
	rows    []text.Record
	ragged  bool // rows end at their last filled cell, as in a sheet
	aligned bool // spaces part the cells, so an empty one leaves no trace

	block []string // holds the cells of many rows
	cells int
}

// add keeps a copy of a row.
func (g *grid) add(row text.Record) error {
	width := len(row.Cells)
	if g.cells += width; g.cells > maxCells || width > maxColumns {
		return errTooManyCells
	}
	if cap(g.block)-len(g.block) < width {
		g.block = make([]string, 0, max(width, min(2*g.cells, 4096)))
	}
	g.block = append(g.block, row.Cells...)
	g.rows = append(g.rows, text.Record{Line: row.Line, Cells: slices.Clip(g.block[len(g.block)-width:])})
	return nil
}

func (t *Table) setText(content string) error {
	content, encoding, err := text.Decode(content)
	if err != nil {
		return err
	}
	if len(content) > maxBytes {
		return errTooLarge
	}
	lines := strings.Count(content, "\n") + 1
	if lines > maxLines+maxPreamble {
		return errTooManyCells
	}
	delimiter := text.Sniff(content)
	g := &grid{aligned: delimiter == ' ', rows: make([]text.Record, 0, lines)}
	for record, err := range text.Records(content, delimiter) {
		if err == nil {
			err = g.add(record)
		}
		if err != nil {
			return t.errorAt(record.Line, "%w", err)
		}
	}
	t.Format = encoding + " text with " + delimiter.String()
	t.plainPoints = delimiter == ','
	return t.setGrid(g)
}

func cellAt(row text.Record, column int) string {
	if column >= len(row.Cells) {
		return ""
	}
	return row.Cells[column]
}

func startsWithDigit(cell string) bool { return cell != "" && text.IsDigit(cell[0]) }

// setGrid finds the header, and tells the table's rows from the remarks around them.
func (t *Table) setGrid(g *grid) error {
	if len(g.rows) == 0 {
		return errEmpty
	}
	t.addPartitionDate(g)
	o, err := t.outline(g)
	if err != nil {
		return err
	}
	t.Columns = make([]columnar.Column, len(o.names))
	if o.header >= 0 {
		t.setHeads(g.rows[:o.first], o.header)
	}
	body, err := t.tableRows(g, o)
	if err != nil {
		return err
	}
	if err := t.checkShortRows(g, o, body); err != nil {
		return err
	}
	if len(body) == 0 {
		return t.errorAt(g.rows[0].Line, "%w", errNoRows)
	}
	if len(body)*len(o.names) > maxCells {
		return t.errorAt(0, "%w", errTooManyCells)
	}
	if len(body)*len(o.names) > maxCells/2 {
		debug.FreeOSMemory() // the peak comes next, in steps too large for the collector to keep up with
	}
	t.Headless = o.header < 0
	t.lines = make([]int, len(body))
	if !t.Headless {
		t.header = g.rows[o.header].Line
	}
	for j, name := range o.names {
		t.Columns[j] = columnar.Column{Name: name, Kind: columnar.Text, Texts: make([]string, len(body))}
	}
	for i, row := range body {
		t.lines[i] = row.Line
		for j, cell := range row.Cells[:min(len(row.Cells), len(o.names))] {
			t.Columns[j].Texts[i] = cell
		}
	}
	return nil
}

// tableRows keeps, in place, the rows below the header that hold data. Only a row
// that plainly holds none is passed over; a doubtful one stays, to be refused later.
func (t *Table) tableRows(g *grid, o *outline) ([]text.Record, error) {
	end := len(g.rows)
	for end > o.first && !o.isDated(g.rows[end-1]) {
		end--
	}
	var skipped []int
	for _, row := range g.rows[:max(o.header, 0)] {
		skipped = append(skipped, row.Line)
	}
	body := g.rows[o.header+1:][:0]
	for i := o.header + 1; i < len(g.rows); i++ {
		row := g.rows[i]
		inside := i >= o.first && i < end
		if !inside || !startsWithDigit(cellAt(row, o.key)) {
			repeated := o.header >= 0 &&
				slices.EqualFunc(filled(row.Cells), filled(g.rows[o.header].Cells), strings.EqualFold)
			if repeated || o.isRemark(row, inside) {
				if inside && !repeated && o.isSecondHeader(row) {
					return nil, t.errorAt(row.Line,
						"a second table with another header starts here; give each table a file of its own")
				}
				skipped = append(skipped, row.Line)
				continue
			}
		}
		if len(row.Cells) > len(o.names) && slices.ContainsFunc(row.Cells[len(o.names):], text.IsNumber) {
			return nil, t.errorAt(row.Line, "the row has %d cells, but %s has %d; "+
				"a comma within a cell needs quotes around the cell", len(row.Cells), o.widthSetter(), len(o.names))
		}
		body = append(body, row)
	}
	t.skipped = skipped
	return body, nil
}

// noteSkipped names the lines that are neither rows nor a header in use.
func (t *Table) noteSkipped() {
	var lines []string
	for _, line := range t.skipped {
		lines = append(lines, "line "+strconv.Itoa(line))
	}
	if t.skipped = nil; len(lines) > 0 {
		t.Notef("passed over, as not data: %s", Some(lines))
	}
}

func filled(cells []string) []string {
	return slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" })
}

// checkShortRows lets rows end early only where that is the writer's habit,
// since a lost cell moves the later ones into the wrong columns.
func (t *Table) checkShortRows(g *grid, o *outline, body []text.Record) error {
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
		return t.errorAt(short[0].Line, "the row has %s, but %s has %d; the file may be cut short, or a cell is lost",
			words.Count(len(short[0].Cells), "cell"), o.widthSetter(), width)
	}
	t.Warnf("%s end early, the first on line %d; their last cells are taken as empty",
		words.Count(len(short), "row"), short[0].Line)
	return nil
}
