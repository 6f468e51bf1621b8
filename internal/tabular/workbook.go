package tabular

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

const workbookPart = "xl/workbook.xml"

// workbook is an open xlsx file (ECMA-376, part 1). Its XML is read here because excelize tells a
// cell's format, and so whether it is a date, only after loading the sheet with all its empty cells.
type workbook struct {
	options  Options
	parts    map[string]*zip.File // by name, in lower case
	sheets   []sheet
	texts    []string // that cells share
	isDate   []bool   // by style
	from1904 bool     // days count from 1904, as on old Macs
}

type sheet struct{ name, part string }

func openWorkbook(archive *zip.Reader, options Options) (*workbook, error) {
	b := &workbook{options: options, parts: map[string]*zip.File{}}
	for _, member := range archive.File {
		b.parts[strings.ToLower(member.Name)] = member
	}
	var index struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name string `xml:"name,attr"`
			ID   string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	err := errors.Join(b.unmarshal(workbookPart, &index), b.unmarshal("xl/_rels/workbook.xml.rels", &links))
	if err != nil {
		return nil, err
	}
	targets := map[string]string{}
	for _, link := range links.All {
		target, absolute := strings.CutPrefix(strings.ToLower(link.Target), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		targets[link.ID] = target
	}
	for _, one := range index.Sheets {
		if b.parts[targets[one.ID]] == nil || len(b.sheets) == len(b.parts) {
			return nil, damagedBook(fmt.Errorf("sheet %s is missing", Quote(one.Name)))
		}
		b.sheets = append(b.sheets, sheet{one.Name, targets[one.ID]})
	}
	b.from1904 = index.Properties.From1904
	return b, errors.Join(b.readStyles(), b.readSharedTexts())
}

func damagedBook(cause error) error { return fmt.Errorf("the workbook is damaged: %v", cause) }

// unmarshal reads a small part. One that is absent leaves the value as it is.
func (b *workbook) unmarshal(name string, value any) error {
	const largest = 32 << 20
	if b.parts[name] == nil {
		return nil
	}
	content, err := b.parts[name].Open()
	if err == nil {
		err = errors.Join(xml.NewDecoder(io.LimitReader(content, largest)).Decode(value), content.Close())
	}
	if err != nil {
		return damagedBook(err)
	}
	return nil
}

func (b *workbook) readStyles() error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Own   []format `xml:"numFmts>numFmt"`
		Cells []format `xml:"cellXfs>xf"`
	}
	err := b.unmarshal("xl/styles.xml", &styles)
	literals := regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].|(?i)standard`)
	ownIsDate := map[int]bool{}
	for _, own := range styles.Own {
		ownIsDate[own.ID] = strings.ContainsAny(literals.ReplaceAllString(own.Code, ""), "yYdD")
	}
	for _, style := range styles.Cells {
		isDate, own := ownIsDate[style.ID]
		if id := style.ID; !own { // the built-in date formats, East Asian ones included
			isDate = id >= 14 && id <= 17 || id == 22 || id >= 27 && id <= 31 || id >= 34 && id <= 36 ||
				id >= 50 && id <= 58
		}
		b.isDate = append(b.isDate, isDate)
	}
	return err
}

func (b *workbook) readSharedTexts() error {
	return b.scan("xl/sharedstrings.xml", func(name string, _ []xml.Attr, value []byte) error {
		if name == "/si" {
			b.texts = append(b.texts, text.Trim(string(value)))
		}
		if len(b.texts) > maxLines {
			return errTooManyCells
		}
		return nil
	})
}

// chooseSheets returns the sheet that the options name, or else those that hold a table: at least one.
func (b *workbook) chooseSheets() ([]sheet, error) {
	if wanted := b.options.Sheet; wanted != "" {
		at := slices.IndexFunc(b.sheets, func(s sheet) bool { return strings.EqualFold(s.name, wanted) })
		if at < 0 {
			return nil, fmt.Errorf("there is no sheet %q; %s", wanted, fault.Suggest(wanted, sheetNames(b.sheets)))
		}
		return b.sheets[at : at+1], nil
	}
	switch len(b.sheets) {
	case 0:
		return nil, errors.New("the workbook has no sheet")
	case 1:
		return b.sheets, nil
	}
	var tables []sheet
	longest, mostRows := b.sheets[0], 0
	for _, s := range b.sheets {
		top, err := b.grid(s, 2*maxPreamble)
		if err != nil {
			return nil, err
		}
		if len(top.rows) > mostRows {
			longest, mostRows = s, len(top.rows)
		}
		if (&Table{options: b.options}).holdsTable(top) {
			tables = append(tables, s)
		}
	}
	switch {
	case len(tables) == 0:
		return []sheet{longest}, nil
	case len(tables) > 1 && !b.options.Keyless:
		return nil, fmt.Errorf("several sheets hold a table (%s); choose one, as in `sheet: %s`",
			Some(sheetNames(tables)), Scalar(tables[0].name))
	}
	return tables, nil
}

func sheetNames(sheets []sheet) []string {
	return lists.Map(sheets, func(s sheet) string { return s.name })
}

// holdsTable tells a sheet of data from a cover or from notes, which may hold a date too.
func (t *Table) holdsTable(g *grid) bool {
	if len(g.rows) < 2 {
		return false
	}
	o, err := t.outline(g)
	return err == nil &&
		slices.ContainsFunc(g.rows[o.first:], func(row text.Record) bool { return o.isDated(row) && row.HasNumber() })
}

// grid returns the first rows of a sheet.
func (b *workbook) grid(s sheet, mostRows int) (*grid, error) {
	enough := errors.New("enough rows")
	g := &grid{ragged: true}
	filledCells := 0
	merged, err := b.eachRow(s, func(row text.Record) error {
		const freeCells, emptyForEachFilled = 1 << 21, 200
		for _, cell := range row.Cells {
			filledCells += min(len(cell), 1)
		}
		switch {
		case len(g.rows) == mostRows:
			return enough
		case g.cells > freeCells+emptyForEachFilled*filledCells:
			return errors.New("its values lie thousands of columns apart; delete those that are far from the table")
		}
		return g.add(row)
	})
	if err != nil && err != enough {
		return nil, fmt.Errorf("sheet %s: %w", Quote(s.name), err)
	}
	g.fillDown(merged)
	return g, nil
}
