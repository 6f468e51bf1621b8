package ingest

import (
	"archive/zip"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
)

// checkTable requires a refusal, or series that keep every promise of series.Series.
func checkTable(t *testing.T, content string) {
	data, err := Load(t.Context(), []Source{file(t, content)}, Options{CacheDir: t.TempDir(), Workers: 1})
	if err != nil && !fault.Is(err) || err == nil && len(data.Panel) == 0 {
		t.Fatalf("neither a refusal nor a table: %v", err)
	}
	if err != nil {
		return
	}
	for _, s := range data.Panel {
		sound := s.Pair != "" && len(s.Dates) > 0 && slices.IsSorted(s.Dates) && distinct(s.Dates) == len(s.Dates) &&
			s.Columns[series.RV] != nil && !slices.ContainsFunc(s.Columns[series.RV], math.IsNaN)
		for _, values := range s.Columns {
			sound = sound && len(values) == len(s.Dates) && !slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) })
		}
		if !sound {
			t.Fatalf("unsound: %s", dump(data.Panel))
		}
	}
}

func FuzzTable(f *testing.F) {
	for _, save := range textForms() {
		f.Add(save(cleanLong))
		f.Add(save(cleanWide))
	}
	for _, name := range []string{"ABC.csv", "idx_d.csv", "lib.csv", "kurtosis.csv", "dow.csv"} {
		f.Add(string(must(os.ReadFile("testdata/cases/" + name))))
	}
	f.Add(rows("Price,Close,High,Low,Open / Ticker,A,A,A,A / Date,,,, / D1,2,3,1,2 / D2,2,3,1,2"))
	f.Fuzz(checkTable)
}

// FuzzWorkbook varies a sheet's XML, since a change to the zip only fails its checksum.
func FuzzWorkbook(f *testing.F) {
	const sheet = "xl/worksheets/sheet1.xml"
	content := string(must(os.ReadFile("testdata/tables/pandas-merged-cells.xlsx")))
	var others []string
	for _, member := range must(zip.NewReader(strings.NewReader(content), int64(len(content)))).File {
		switch xml := string(must(io.ReadAll(must(member.Open())))); {
		case member.Name == sheet:
			f.Add(xml)
		case !strings.Contains(member.Name, "theme"):
			others = append(others, member.Name, xml)
		}
	}
	f.Fuzz(func(t *testing.T, xml string) {
		checkTable(t, zipOf(slices.Concat(others, []string{sheet, xml})...))
	})
}
