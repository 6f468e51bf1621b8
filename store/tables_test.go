package store

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"testing"
	"time"
)

func TestColumnsOfEveryKindSurviveAFile(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, rows := range []int{0, 1, 7, 300, groupRows + 9} {
		columns := []Column{
			blankColumn("float", Float, rows, true), blankColumn("int", Int, rows, true), blankColumn("bool", Bool, rows, true),
			blankColumn("day", Day, rows, true), blankColumn("many texts", Text, rows, true), blankColumn("few texts", Text, rows, true),
		}
		for row := 1; row < rows; row++ {
			if random.IntN(5) == 0 {
				continue
			}
			columns[0].Floats[row] = random.NormFloat64()
			columns[1].Ints[row], columns[2].Ints[row], columns[3].Ints[row] = -random.Int64(), random.Int64N(2), random.Int64N(40000)-10000
			columns[4].Texts[row], columns[5].Texts[row] = fmt.Sprint("é", random.IntN(1000)), []string{"", "a"}[row/100%2]
			for _, c := range columns[1:] {
				c.Nulls[row] = false
			}
		}
		path := filepath.Join(t.TempDir(), "table.parquet")
		if err := WriteTable(path, columns); err != nil {
			t.Fatal(err)
		}
		if got, err := loadColumns(path); err != nil || fmt.Sprint(got) != fmt.Sprint(columns) {
			t.Errorf("%d rows come back changed (%v)", rows, err)
		}
	}
}

func TestMalformedTablesAreRefused(t *testing.T) {
	one := Column{Name: "a", Kind: Float, Floats: []float64{1}}
	for name, columns := range map[string][]Column{
		"no column":      nil,
		"a name twice":   {one, one},
		"unequal length": {one, {Name: "b", Kind: Int, Ints: []int64{1, 2}}},
		"the wrong kind": {one, {Name: "b", Kind: Text, Ints: []int64{1}}},
	} {
		dir := t.TempDir()
		if err := WriteTable(filepath.Join(dir, "t.parquet"), columns); err == nil || len(filesIn(t, dir)) > 0 {
			t.Errorf("%s: the error is %v", name, err)
		}
	}
}

func TestCellsKeepTheirSettings(t *testing.T) {
	cells := samplePlan("lasso", "har").Cells
	cells[0].Settings = []Setting{
		{Name: "min_ratio", Kind: Float, Number: 0.001}, {Name: "folds", Kind: Int, Number: 10}, {Name: "positive", Kind: Bool},
		{Name: "start", Kind: Day, Number: 16000}, {Name: "transform", Kind: Float, Number: 0.25},
	}
	cells[1].Settings = []Setting{{Name: "positive", Kind: Bool, Number: 1}, {Name: "transform", Kind: Text, Text: "log"}}
	cells[1].Status, cells[1].Message, cells[1].LookAhead, cells[1].Simulated = Failed, "too short", true, true
	path := filepath.Join(t.TempDir(), cellsFile)
	if err := WriteTable(path, cellColumns(cells)); err != nil {
		t.Fatal(err)
	}
	// Settings print as they are spelled, so a number in a column of text is still equal.
	if got, err := loadCells(path); err != nil || fmt.Sprint(got) != fmt.Sprint(cells) {
		t.Errorf("got %v, %v\nwant %v", got, err, cells)
	}
}

func TestMetricsAndTestsSurviveAFile(t *testing.T) {
	dir := t.TempDir()
	mustRun(t, dir, "har")
	run, axes := mustOpen(t, dir), samplePlan("har").Cells[0].Axes
	metrics := []Metric{{Axes: axes, Loss: "qlike", N: 11, Mean: 0.25, Ratio: 1, DM: math.NaN(), PValue: math.NaN(), Benchmark: "har"}}
	tests := []Test{{Axes: axes, Loss: "mse", Test: "mcs", Statistic: math.NaN(), PValue: 1, Note: "alone"}}
	if err := run.WriteMetrics(metrics); err != nil {
		t.Fatal(err)
	}
	if err := run.WriteTests(tests); err != nil {
		t.Fatal(err)
	}
	if got, err := run.Metrics(); err != nil || fmt.Sprint(got) != fmt.Sprint(metrics) {
		t.Errorf("metrics are %v, %v", got, err)
	}
	if got, err := run.Tests(); err != nil || fmt.Sprint(got) != fmt.Sprint(tests) {
		t.Errorf("tests are %v, %v", got, err)
	}
}

func TestDateIsTheDayInTheStampsOwnZone(t *testing.T) {
	for stamp, want := range map[string]string{"2000-03-27T00:00:00+01:00": "2000-03-27", "1969-12-31T23:00:00-05:00": "1969-12-31"} {
		parsed, _ := time.Parse(time.RFC3339, stamp)
		if got := DateOf(parsed).String(); got != want {
			t.Errorf("%s is on %s", stamp, got)
		}
	}
}

func TestCellsKeepTheirOwnLagsOfATermOfOneName(t *testing.T) {
	dir := t.TempDir()
	w := mustResume(t, dir, samplePlan("lasso-0", "lasso-1"))
	for cell := range 2 {
		rows := sampleRows("lasso", 0, 3)
		rows.Coefficients.Terms[1].Lag = 10 + cell
		w.Begin(cell, []int{3})
		if err := w.Add(cell, Block{Rows: rows}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Finish(); err != nil {
		t.Fatal(err)
	}
	var lags []int
	err := mustOpen(t, dir).ScanCoefficients([]string{"lasso-0", "lasso-1"}, func(_ string, rows *Coefficients) error {
		lags = append(lags, rows.Terms[rows.Term[1]].Lag)
		return nil
	})
	if err != nil || len(lags) != 2 || lags[0] != 10 || lags[1] != 11 {
		t.Errorf("the lags are %v, %v", lags, err)
	}
}
