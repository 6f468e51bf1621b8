package tabular

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/tabular/text"
)

// The size of a sheet.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// scan streams a part's elements: the start of each as "c" with its attributes, and its end as "/c".
// value is the text in the v and t elements since the last cell or shared text began.
func (b *workbook) scan(part string, visit func(name string, attributes []xml.Attr, value []byte) error) error {
	if b.parts[part] == nil {
		return nil
	}
	content, err := b.parts[part].Open()
	if err != nil {
		return damagedBook(err)
	}
	defer func() { _ = content.Close() }() // only read
	limited := &io.LimitedReader{R: content}
	decoder := xml.NewDecoder(limited)
	var value []byte
	var inValue, inPhonetic bool
	for depth := 0; err == nil; {
		limited.N = text.MaxLine // of one token
		token, failure := decoder.RawToken()
		switch {
		case limited.N == 0 || len(value) > text.MaxLine:
			return damagedBook(errors.New("a cell is too long"))
		case failure == io.EOF && depth == 0:
			return nil
		case failure != nil:
			return damagedBook(failure)
		}
		switch token := token.(type) {
		case xml.StartElement:
			depth++
			name := token.Name.Local
			if name == "c" || name == "si" {
				value = value[:0]
			}
			inPhonetic = inPhonetic || name == "rPh"
			inValue = (name == "v" || name == "t") && !inPhonetic
			err = visit(name, token.Attr, nil)
		case xml.CharData:
			if inValue {
				value = append(value, token...)
			}
		case xml.EndElement:
			depth--
			inValue = false
			inPhonetic = inPhonetic && token.Name.Local != "rPh"
			err = visit("/"+token.Name.Local, nil, value)
		}
	}
	return err
}

func attribute(attributes []xml.Attr, name string) string {
	for _, one := range attributes {
		if one.Name.Local == name {
			return one.Value
		}
	}
	return ""
}

// cellPlace reads a reference such as B7. Columns count from 0.
func cellPlace(reference string) (column, line int) {
	digits := strings.TrimLeft(reference, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range reference[:len(reference)-len(digits)] {
		column = min(26*column+int(letter-'A')+1, sheetColumns+1)
	}
	line, _ = strconv.Atoi(digits) // 0 if there is none
	return column - 1, line
}

// eachRow streams the filled rows of a sheet, each up to its last filled cell, and returns the
// ranges of merged cells. The next row overwrites the slice of cells.
func (b *workbook) eachRow(s sheet, visit func(text.Record) error) (merged []string, err error) {
	var row text.Record
	var cell []xml.Attr
	column := -1
	underDateHeader := map[int]bool{}
	err = b.scan(s.part, func(name string, attributes []xml.Attr, value []byte) error {
		switch name {
		case "row":
			_, line := cellPlace(attribute(attributes, "r"))
			row = text.Record{Line: max(line, row.Line+1), Cells: row.Cells[:0]}
			column = -1
		case "c":
			cell = attributes
			if given, _ := cellPlace(attribute(attributes, "r")); given >= 0 {
				column = given
			} else {
				column++
			}
		case "/c":
			spelled, err := b.spell(cell, string(value), underDateHeader[column])
			switch {
			case err != nil || spelled == "":
				return err
			case column < 0 || column >= sheetColumns || row.Line > sheetRows:
				return damagedBook(errors.New("a cell lies outside the sheet"))
			case b.from1904 && !startsWithDigit(spelled) && b.options.namesDate(spelled):
				underDateHeader[column] = true
			}
			row.Cells = append(row.Cells, make([]string, max(column+1-len(row.Cells), 0))...)
			row.Cells[column] = spelled
		case "/row":
			if len(row.Cells) > 0 {
				return visit(row)
			}
		case "mergeCell":
			if len(merged) < sheetRows {
				merged = append(merged, attribute(attributes, "ref"))
			}
		}
		return nil
	})
	return merged, err
}

// spell returns a cell as a text file would hold it. A number that the sheet shows as a date becomes
// that date. So does one under a date's header where days count from 1904, which no later step knows.
func (b *workbook) spell(cell []xml.Attr, value string, underDateHeader bool) (string, error) {
	const earliest, latest = 61, 400_000 // from March 1900, after Excel's leap day that never was
	const daysFrom1900To1904 = 1462
	if attribute(cell, "t") == "s" && value != "" {
		index, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || index < 0 || index >= len(b.texts) {
			return "", damagedBook(fmt.Errorf("cell %s refers to a text that is missing", attribute(cell, "r")))
		}
		value = b.texts[index]
	}
	value = text.Trim(value)
	style, _ := strconv.Atoi("0" + attribute(cell, "s"))
	shownAsDate := style < len(b.isDate) && b.isDate[style]
	if !startsWithDigit(value) || !shownAsDate && !underDateHeader {
		return value, nil
	}
	serial, err := strconv.ParseFloat(value, 64)
	if b.from1904 && serial >= earliest {
		serial += daysFrom1900To1904
	}
	if err != nil || serial < earliest || serial > latest || !shownAsDate && !isSerialDay(serial) {
		return value, nil
	}
	stamp := time.UnixMilli(int64(math.Round((serial - serialOf1970) * 24 * 60 * 60 * 1000))).UTC()
	return strings.TrimSuffix(stamp.Format("2006-01-02 15:04:05.999"), " 00:00:00"), nil
}

// fillDown repeats a date or a pair down the rows that its merged cell spans, as when pandas writes
// an index of two levels.
func (g *grid) fillDown(merged []string) {
	budget := maxCells // ranges do not overlap in a sound sheet
	for _, cells := range merged {
		start, end, _ := strings.Cut(cells, ":")
		column, top := cellPlace(start)
		right, bottom := cellPlace(end)
		at, found := slices.BinarySearchFunc(g.rows, top, func(r text.Record, line int) int { return r.Line - line })
		if !found || column < 0 || right != column {
			continue
		}
		for _, row := range g.rows[at+1:] {
			if budget--; row.Line > bottom || budget < 0 {
				break
			}
			if column < len(row.Cells) && row.Cells[column] == "" {
				row.Cells[column] = cellAt(g.rows[at], column)
			}
		}
	}
}
