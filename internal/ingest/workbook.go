package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// frameOfWorkbook reads the sheet that the entry names, or the only one with a table.
func (r *tableReader) frameOfWorkbook(content []byte) (f *frame, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			f, err = nil, r.errorf(0, "the workbook is damaged: %v", cause)
		}
	}()
	book, err := excelize.OpenReader(bytes.NewReader(content),
		excelize.Options{RawCellValue: true, UnzipSizeLimit: maxTableBytes, UnzipXMLSizeLimit: maxTableBytes})
	if err != nil {
		return nil, r.errorf(0, "the workbook is damaged: %w", err)
	}
	defer func() { _ = book.Close() }() // only read

	sheets := book.GetSheetList()
	if wanted := r.entry.sheet; wanted != "" {
		at := slices.IndexFunc(sheets, func(sheet string) bool { return strings.EqualFold(sheet, wanted) })
		if at < 0 {
			return nil, r.errorf(0, "there is no sheet %q; %s", wanted, fault.Suggest(wanted, sheets))
		}
		sheets = sheets[at : at+1]
	}
	var tables []string
	var chosen, longest *grid
	for _, sheet := range sheets {
		g, err := gridOfSheet(book, sheet)
		if err != nil {
			return nil, r.errorf(0, "sheet %q: %w", sheet, err)
		}
		if longest == nil || len(g.rows) > len(longest.rows) {
			longest = g
		}
		if r.holdsTable(g) {
			tables, chosen = append(tables, sheet), g
		}
	}
	switch {
	case longest == nil:
		return nil, r.errorf(0, "the workbook has no sheet")
	case len(tables) > 1:
		return nil, r.errorf(0, "several sheets hold a table (%s); choose one, as in `sheet: %s`", list(tables), tables[0])
	case len(tables) == 0:
		chosen, tables = longest, []string{""}
	}
	if f, err = r.frameOfGrid(chosen); err != nil {
		return nil, err
	}
	f.format, f.plainPoints = strings.TrimSpace("workbook sheet "+tables[0]), true
	return f, nil
}

// holdsTable tells a sheet of data from a cover or from notes, which may hold a date too.
func (r *tableReader) holdsTable(g *grid) bool {
	if len(g.rows) < 2 {
		return false
	}
	o, err := r.outline(g)
	return err == nil && slices.ContainsFunc(g.rows[o.first:], func(row text.Record) bool { return o.isDated(row) && row.HasNumber() })
}

func gridOfSheet(book *excelize.File, sheet string) (*grid, error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	g := &grid{ragged: true}
	total := 0
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns()
		if total += len(cells) + 1; err == nil && total > maxTableCells {
			err = errTooManyCells
		}
		if err != nil {
			return nil, errors.Join(err, rows.Close())
		}
		for j, cell := range cells {
			cells[j] = text.Trim(cell)
		}
		if len(filled(cells)) > 0 {
			g.rows = append(g.rows, text.Record{Line: line, Cells: cells})
		}
	}
	if err := errors.Join(rows.Error(), rows.Close()); err != nil {
		return nil, err
	}
	if err := spellDates(book, sheet, g); err != nil {
		return nil, err
	}
	return g, fillMergedCells(book, sheet, g)
}

// spellDates replaces the numbers that a sheet shows as dates.
func spellDates(book *excelize.File, sheet string, g *grid) error {
	const earliest, latest = 61, 400_000 // from March 1900, after Excel's leap day that never was
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if properties, err := book.GetWorkbookProps(); err == nil && properties.Date1904 != nil && *properties.Date1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	}
	isDateStyle := map[int]bool{}
	for _, row := range g.rows {
		for j, cell := range row.Cells {
			if !startsWithDigit(cell) {
				continue
			}
			serial, err := strconv.ParseFloat(cell, 64)
			if err != nil || serial < earliest || serial > latest {
				continue
			}
			name, err := excelize.CoordinatesToCellName(j+1, row.Line)
			if err != nil {
				return err
			}
			id, err := book.GetCellStyle(sheet, name)
			if err != nil {
				return fmt.Errorf("cell %s: %w", name, err)
			}
			if _, known := isDateStyle[id]; !known {
				style, err := book.GetStyle(id)
				isDateStyle[id] = err == nil && showsDate(style)
			}
			if isDateStyle[id] {
				seconds := int64(math.Round(serial * 24 * 60 * 60))
				row.Cells[j] = strings.TrimSuffix(time.Unix(epoch.Unix()+seconds, 0).UTC().Format(time.DateTime), " 00:00:00")
			}
		}
	}
	return nil
}

func showsDate(style *excelize.Style) bool {
	if style.CustomNumFmt != nil {
		literals := regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|\\.`)
		return strings.ContainsAny(literals.ReplaceAllString(*style.CustomNumFmt, ""), "yYdD")
	}
	id := style.NumFmt // the built-in date formats, East Asian ones included
	return id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id >= 34 && id <= 36 || id >= 50 && id <= 58
}

// fillMergedCells repeats a date or a pair down the rows that its cell spans,
// as when pandas writes an index of two levels.
func fillMergedCells(book *excelize.File, sheet string, g *grid) error {
	merged, err := book.GetMergeCells(sheet, true)
	if err != nil {
		return err
	}
	for _, cells := range merged {
		column, top, startErr := excelize.CellNameToCoordinates(cells.GetStartAxis())
		right, bottom, endErr := excelize.CellNameToCoordinates(cells.GetEndAxis())
		first, found := slices.BinarySearchFunc(g.rows, top, func(row text.Record, line int) int { return row.Line - line })
		if startErr != nil || endErr != nil || !found || right != column {
			continue
		}
		for _, row := range g.rows[first+1:] {
			if row.Line > bottom {
				break
			}
			if column <= len(row.Cells) && row.Cells[column-1] == "" {
				row.Cells[column-1] = cellAt(g.rows[first], column-1)
			}
		}
	}
	return nil
}
