package ingest

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func TestOtherProgramsFilesGiveTheCleanResult(t *testing.T) {
	want := dump(mustLoad(t, file(t, cleanLong)).Panel)
	paths := must(filepath.Glob("testdata/tables/*"))
	if len(paths) == 0 {
		t.Fatal("testdata/tables is empty")
	}
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			requirePanel(t, mustLoad(t, entry(t, path)), want)
		})
	}
}

// workbook returns the content of a workbook with sheets named A, B, ...
func workbook(sheets ...[][]any) string {
	book := excelize.NewFile()
	for i, rows := range sheets {
		sheet := string(rune('A' + i))
		must(book.NewSheet(sheet))
		for j := range rows {
			must(0, book.SetSheetRow(sheet, must(excelize.CoordinatesToCellName(1, j+1)), &rows[j]))
		}
	}
	return must(book.WriteToBuffer()).String()
}

func TestFormulasWithoutValuesAreExplained(t *testing.T) {
	book := excelize.NewFile()
	for cell, text := range map[string]string{"A1": "date", "B1": "close", "C1": "rv", "A2": "2024-01-15", "B2": "2"} {
		must(0, book.SetCellStr("Sheet1", cell, text))
	}
	must(0, book.SetCellFormula("Sheet1", "C2", "B2^2"))
	_, err := load(t, entry(t, write(t, t.TempDir(), "t.xlsx", must(book.WriteToBuffer()).String())))
	requireRefusal(t, err, "formulas", "save the workbook")
}

func TestSheets(t *testing.T) {
	two := workbook(
		[][]any{{"date", "X", "Y"}, {45306, 1.234, 2}, {45307, 1.235}},
		[][]any{{"Datum", "Z"}, {"15.01.2024", "0,5"}})
	requirePanel(t, mustLoad(t, file(t, two, "sheet=a")), "X [2024-01-15 2024-01-16] rv[1.234 1.235]; Y [2024-01-15] rv[2]")
	requirePanel(t, mustLoad(t, file(t, two, "sheet=B")), "Z [2024-01-15] rv[0.5]")

	_, err := load(t, file(t, two))
	requireRefusal(t, err, "A, B", "sheet: A")
	_, err = load(t, file(t, two, "sheet=Data"))
	requireRefusal(t, err, `no sheet "Data"`)
	_, err = load(t, file(t, workbook([][]any{{"date", "rv"}, {"2024-01-15", 1}, {}, {"2024-01-16", "#DIV/0!"}})))
	requireRefusal(t, err, ":4:", "#DIV/0!")
	_, err = load(t, file(t, workbook()))
	requireRefusal(t, err, "empty")
}

func TestDamagedAndHugeSheetsAreRefused(t *testing.T) {
	for sheet, want := range map[string]string{
		strings.Repeat(`<row><c r="XFD1"><v>1</v></c></row>`, 1000): "columns apart",
		`<row r="2000000000"><c><v>1</v></c></row>`:                 "outside the sheet",
		`<row><c t="s"><v>7</v></c></row>`:                          "text that is missing",
		`<row><c><v>1</v></c></row><row><c>`:                        "damaged",
		`<row><c><v>` + strings.Repeat("1", 5<<20):                  "too long",
	} {
		_, err := load(t, file(t, zipOf(
			"xl/workbook.xml", `<workbook><sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels", `<Relationships><Relationship Id="a" Target="s.xml"/></Relationships>`,
			"xl/s.xml", "<worksheet><sheetData>"+sheet+"</sheetData></worksheet>")))
		requireRefusal(t, err, want)
	}
}

func TestMergedHeadersOfSeveralTickers(t *testing.T) {
	data := mustLoad(t, file(t, workbook([][]any{
		{"Price", "Close", nil, "High", nil, "Low", nil, "Open"},
		{"Ticker", "A", "B", "A", "B", "A", "B", "A", "B"},
		{"Date"},
		{"2024-01-15", 10.5, 21.5, 11.5, 22.5, 9.5, 19.5, 10.25, 20.5},
	})))
	requirePairs(t, data, "A", "B")
	requireClose(t, "the open", data.Panel[1].Columns[openKey][0], 20.5)
}
