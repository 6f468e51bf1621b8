package tabular

import (
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// outline is where the table lies within a grid.
type outline struct {
	header int // the index of its row, or -1
	first  int // the index of the first dated row
	key    int // the column of dates
	names  []string
	// isKey tells the cells that date a row.
	isKey func(cell string) bool
}

// maxPreamble is how many rows may stand above the header.
const maxPreamble = 1000

// widthSetter names the row that says how many cells a row has.
func (o *outline) widthSetter() string {
	if o.header < 0 {
		return "the first row"
	}
	return "the header"
}

func (o *outline) isDated(row text.Record) bool { return o.isKey(cellAt(row, o.key)) }

// isRemark reports whether a row without a date is a title, a comment, units or a total.
func (o *outline) isRemark(row text.Record, inside bool) bool {
	cells := filled(row.Cells)
	lead := cells[0]
	switch {
	case o.isDated(row):
		return len(cells) == 1 && !inside
	case isComment(lead), slices.ContainsFunc(cells, isTotalLabel):
		return true
	case !inside && text.IsTimeOfDay(cellAt(row, o.key)): // the day so far, as Nasdaq.com puts it on top
		return true
	case startsWithDigit(lead) &&
		(inside || text.IsDate(lead[:min(len(lead), len("2006-01-02"))]) || text.IsNumber(lead)):
		return false
	}
	key := cellAt(row, o.key)
	isProse := !startsWithDigit(key) && !text.IsMissing(key) &&
		(2*len(cells) <= len(o.names) || !slices.ContainsFunc(cells, IsFraction) && strings.ContainsAny(key, ": "))
	return !row.HasNumber() || !inside && isProse
}

// isComment leaves out what spreadsheets show for errors and for too narrow a column.
func isComment(lead string) bool {
	return strings.HasPrefix(lead, "//") ||
		strings.HasPrefix(lead, "#") && !text.IsMissing(lead) &&
			!strings.HasSuffix(lead, "!") && !strings.HasSuffix(lead, "###")
}

// isSecondHeader reports whether a remark amid the rows could be naming the columns anew.
func (o *outline) isSecondHeader(row text.Record) bool {
	names := slices.DeleteFunc(slices.Clone(row.Cells), text.IsMissing)
	return len(names) > 0 && !isComment(names[0]) && !row.HasNumber() &&
		(len(names) >= len(filled(o.names)) || len(names) > 1 && DateRank(cellAt(row, o.key)) > 0)
}

func isTotalLabel(cell string) bool {
	words := strings.FieldsFunc(strings.ToLower(cell), func(c rune) bool { return strings.ContainsRune(" .:()", c) })
	return slices.ContainsFunc(words, func(word string) bool {
		return IsOneOf(word, "total totals subtotal sum summe mean average avg mittelwert median min minimum max "+
			"maximum std stdev sd deviation count rows records observations")
	})
}

func (t *Table) outline(g *grid) (*outline, error) {
	o := &outline{key: g.keyColumn(text.IsDate), isKey: text.IsDate}
	if key := g.keyColumn(isUnixMidnight); o.key < 0 && key >= 0 {
		o = &outline{key: key, isKey: func(cell string) bool { return text.CountDigits(cell) > 8 }}
	}
	if o.key >= 0 {
		o.first = g.firstDatedRow(o)
		o.header = t.findHeader(g, o)
	} else if err := t.outlineByNames(g, o); err != nil {
		return nil, err
	}
	width := len(g.rows[o.first].Cells)
	if o.header < 0 {
		for _, row := range g.rows[o.first:] {
			if g.ragged {
				width = max(width, len(row.Cells))
			}
		}
		for j := range width {
			o.names = append(o.names, strconv.Itoa(j+1))
		}
		return o, nil
	}
	o.names = headerCells(g.rows[o.header])
	for _, row := range g.rows[o.header:o.first] {
		if g.ragged { // a merged cell at the header's end spans the columns of the level below
			o.names = append(o.names, make([]string, max(len(row.Cells)-len(o.names), 0))...)
		}
	}
	if !g.ragged && t.lacksRowNames(o, g.rows[o.first].Cells) {
		o.names = append([]string{""}, o.names...)
	}
	return o, nil
}

// FindHeader finds the header of a table of stamps among its first records, and the index of the first
// row. The header is nil if there is none. The index is -1 if no column holds stamps.
func FindHeader(records []text.Record, options Options) (header []string, first int) {
	t, g := &Table{options: options}, &grid{rows: records}
	isSpelled := func(cell string) bool {
		isCompactDate := text.CountDigits(cell) >= len("20240131") && text.IsDate(cell)
		return (isCompactDate || !text.IsNumber(cell)) && text.IsStamp(cell)
	}
	isCount := func(cell string) bool { return text.CountDigits(cell) > 8 && text.IsStamp(cell) }
	// A price can pass for a spreadsheet's count of days, so that comes last.
	for _, isKey := range []func(string) bool{isSpelled, isCount, text.IsTimeOfDay, text.IsStamp} {
		if o := (&outline{key: g.keyColumn(isKey), isKey: isKey}); o.key >= 0 {
			o.first = g.firstDatedRow(o)
			if at := t.findHeader(g, o); at >= 0 && !startsWithDigit(cellAt(records[at], o.key)) {
				header = headerCells(records[at])
			}
			return header, o.first
		}
	}
	return nil, -1
}

// lacksRowNames reports whether the header has no cell for the first column,
// as R writes it, rather than a decimal comma having split a number in two.
func (t *Table) lacksRowNames(o *outline, first []string) bool {
	if len(first) != len(o.names)+1 || first[len(o.names)] == "" || o.names[0] == "" {
		return false
	}
	if named := slices.IndexFunc(o.names, t.options.namesDate); named >= 0 {
		return named == o.key-1
	}
	return o.key == 0 && slices.ContainsFunc(first, IsFraction) && !IsWholeNumber(first[1])
}

// headerCells returns the names, without the mark that makes the line a comment for NumPy.
func headerCells(row text.Record) []string {
	names := slices.Clone(row.Cells)
	if names[0] != "#" {
		names[0] = strings.TrimLeft(names[0], "# ")
	}
	return names
}

// keyColumn returns the first column in which the most rows have a date, or -1.
func (g *grid) keyColumn(isKey func(cell string) bool) int {
	const sample = 32
	var dates []int
	sampled := 0
	for i := len(g.rows) - 1; i >= 0; i -= len(g.rows)/sample + 1 {
		sampled++
		for j, cell := range g.rows[i].Cells {
			if j == len(dates) {
				dates = append(dates, 0)
			}
			if isKey(cell) {
				dates[j]++
			}
		}
	}
	most := slices.Max(dates)
	if most == 0 || most < sampled/8 || most == 1 && slices.ContainsFunc(g.rows, isTransposedHeader) {
		return -1
	}
	return slices.IndexFunc(dates, func(n int) bool { return 4*n >= 3*most })
}

func isTransposedHeader(row text.Record) bool {
	last := len(row.Cells) - 1
	return last >= 3 && text.IsDate(row.Cells[last]) && text.IsDate(row.Cells[last-1]) && text.IsDate(row.Cells[last-2])
}

// firstDatedRow passes over titles that hold a date but no value.
func (g *grid) firstDatedRow(o *outline) int {
	first := slices.IndexFunc(g.rows, func(row text.Record) bool {
		return o.isDated(row) &&
			(text.Record{Cells: slices.Delete(slices.Clone(row.Cells), o.key, o.key+1)}).HasNumber()
	})
	if first < 0 {
		first = len(g.rows) - 1
		for !o.isDated(g.rows[first]) {
			first--
		}
	}
	for first > 0 && o.isDated(g.rows[first-1]) {
		first--
	}
	return first
}

// findHeader returns the row above the first dated one that looks most like a
// header, or -1. Titles, units and groups have fewer known or distinct names.
func (t *Table) findHeader(g *grid, o *outline) int {
	width := len(filled(g.rows[o.first].Cells))
	header, topScore := -1, []int{}
	isUnknown := func(name string) bool { return !t.options.isKnown(name) }
	for i := max(o.first-maxPreamble, 0); i < o.first; i++ {
		cells := headerCells(g.rows[i])
		names := filled(cells)
		if slices.ContainsFunc(names, text.IsDate) ||
			slices.ContainsFunc(names, IsFraction) && !slices.ContainsFunc(names, t.options.namesDate) {
			continue
		}
		known := countDistinct(slices.DeleteFunc(slices.Clone(names), isUnknown))
		fits := len(names) >= width-1 && (len(cells) > 1 || g.aligned)
		if !fits && (known == 0 || len(names) < 2) {
			continue
		}
		// Of several full rows, as Oxford-Man's first library has, that which names the dates has the codes.
		namesKey := 0
		if width > 3 && len(names) >= width && DateRank(cellAt(g.rows[i], o.key)) > 1 {
			namesKey = 1
		}
		if o.key < len(cells) && len(cells) > 1 {
			cells[o.key] = "" // the dates often have no name
		}
		if score := []int{namesKey, known, countDistinct(filled(cells))}; slices.Compare(score, topScore) >= 0 {
			header, topScore = i, score
		}
	}
	return header
}

// outlineByNames finds a table in which no cell spells a date.
func (t *Table) outlineByNames(g *grid, o *outline) error {
	top := g.rows[:min(len(g.rows), maxPreamble)]
	if i := slices.IndexFunc(top, isTransposedHeader); i >= 0 {
		return t.errorAt(top[i].Line, "the dates run across this row; transpose the table, so that each row is a day")
	}
	o.isKey = text.IsNumber // such as Excel's serials
	for i, row := range top {
		o.header, o.first = i, i+1
		o.key = slices.IndexFunc(row.Cells, func(cell string) bool {
			return t.options.namesDate(cell) || Normalize(cell) == "year"
		})
		_, isDetail := dateOfNumber(cellAt(row, o.key+1)) // of an export: Date,45323
		switch {
		case o.key < 0 || len(row.Cells) < 2, isDetail && len(filled(row.Cells)) == 2:
			continue
		case o.first == len(g.rows):
			return t.errorAt(row.Line, "%w", errNoRows)
		}
		if below := slices.IndexFunc(g.rows[o.first:], o.isDated); below >= 0 {
			o.first += below
			return nil
		}
		return t.errorAt(g.rows[o.first].Line, "%s", notADate(cellAt(g.rows[o.first], o.key)))
	}
	switch lead := g.rows[0].Cells[0]; {
	case strings.HasPrefix(lead, "<"):
		return t.errorAt(0, "this is HTML or XML, not a table; a download may have failed")
	case strings.HasPrefix(lead, "{"), strings.HasPrefix(lead, "["):
		return t.errorAt(0, "this is JSON, which is not supported; save it as CSV or Parquet")
	}
	return t.errorAt(0, "%w; if a column counts days as a spreadsheet does, %s", ErrNoDates,
		t.advice("name it with `columns: {date: HEADER}`", "head it "+t.options.DateHeader))
}

func countDistinct(names []string) int {
	return len(slices.Compact(slices.Sorted(slices.Values(names))))
}
