package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

// inBarsFolder moves to a new folder with bars.csv: hourly bars from Monday 15 January 2024 to the Thursday.
func inBarsFolder(t *testing.T) (content string) {
	t.Chdir(t.TempDir())
	t.Setenv("VOLGRID_CACHE", t.TempDir())
	content = "time,close,other\n"
	for hour := range 96 {
		at := time.Date(2024, time.January, 15, hour, 0, 0, 0, time.UTC)
		content += fmt.Sprintf("%s,%d,7\n", at.Format(time.DateTime), 100+hour%3)
	}
	if err := os.WriteFile("bars.csv", []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return content
}

func TestMeasureWritesTablesThatDescribeReads(t *testing.T) {
	inBarsFolder(t)
	for _, out := range []string{"daily.csv", "daily.csv", "daily.parquet"} {
		if said := succeed(t, "measure", "b*.csv", "--out", out); !strings.Contains(said, "4 days, 2024-01-15 to 2024-01-18, from 96 rows") {
			t.Errorf("measure said %q", said)
		}
		if said := succeed(t, "describe", out); !strings.Contains(said, "bars") {
			t.Errorf("describe said %q", said)
		}
	}
	columns, err := store.ReadTable("daily.parquet")
	if err != nil {
		t.Fatal(err)
	}
	content, _ := os.ReadFile("daily.csv")
	for i, row := range evalRecords(t, string(content)) {
		if row["date"] != store.Date(columns[0].Ints[i]).String() || evalNumber(row["rv"]) != columns[2].Floats[i] ||
			row["n"] != fmt.Sprint(columns[13].Ints[i]) {
			t.Errorf("the CSV's row %v is not the Parquet's", row)
		}
	}
}

func TestMeasureFlagsMirrorTheKeys(t *testing.T) {
	inBarsFolder(t)
	for _, c := range []struct {
		flags []string
		want  string // the last two cells of each day
	}{
		{nil, "102,23 102,24 102,24 102,24"},
		{[]string{"--overnight=false", "--to", "2024-01-16"}, "102,23 102,23"},
		{[]string{"--sampling", "2h", "--min_returns", "12"}, "102,12 102,12 102,12"},
		{[]string{"--columns", "close=other", "--from", "2024-01-18"}, "7,24"},
		{[]string{"--zone", "UTC", "--open", "08:00", "--close", "12:00", "--holidays", "01-16,2024-01-17"}, "102,3 102,3"},
		{[]string{"--trading-day", "{zone: UTC, open: '08:00', close: 12:00, holidays: [01-16, 01-17]}"}, "102,3 102,3"},
		{[]string{"--trading-day", "nyse", "--trading-day.close", "13:00", "--clock", "-06:00", "--no-cache"}, "102,2 102,2 102,2"},
		{[]string{"--zone", "UTC", "--to", "2024-01-15", "--breaks", "02:00-04:00,10:00-11:00"}, "102,20"},
		{[]string{"--to", "2024-01-15", "--trading-day", "{breaks: [02:00-04:00, '10:00-11:00'], zone: UTC}"}, "102,20"},
	} {
		var got []string
		for _, row := range evalRecords(t, succeed(t, append([]string{"measure", "bars.csv", "--out", "-"}, c.flags...)...)) {
			got = append(got, row["close"]+","+row["n"])
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%q: got %q, want %q", c.flags, got, c.want)
		}
	}
}

func TestAdviceOnBarsIsSpelledAsFlags(t *testing.T) {
	t.Setenv("VOLGRID_CACHE", "off")
	const lunch = "../../internal/ingest/intraday/testdata/lunch-zero-returns --zone Asia/Shanghai --open 09:30 --close 15:00"
	expectRun(t, "measure -o - "+lunch, exitDone, "2>write --breaks 11:30-13:00")
	expectRun(t, "describe "+lunch+" --breaks 11:30-13:00", exitDone, "break 11:30-13:00")
}

func TestMeasureKeepsAPairsNameText(t *testing.T) {
	inBarsFolder(t)
	status, stdout, stderr := volgrid("measure", "bars.csv", "--out", "-", "--pair", "=1+1,\x1b[2J")
	if status != exitDone || !strings.Contains(stdout, `2024-01-15,"'=1+1,`) || strings.Contains(stdout+stderr, "\x1b") {
		t.Errorf("status %d: %q, %q", status, stdout, stderr)
	}
}

func TestMeasureRefusesAndLosesNothing(t *testing.T) {
	content := inBarsFolder(t)
	if err := os.Link("bars.csv", "link.csv"); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile("copy.csv", []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	for line, words := range map[string]string{
		"bars.csv --out ./bars.csv":              "also an input",
		"bars.csv --out link.csv":                "also an input",
		". --out bars.csv":                       "also an input",
		"--out bars.csv copy.csv":                "would replace a file of bars",
		"bars.csv":                               "needs --out",
		"bars.csv --out daily.xlsx":              ".csv or .parquet",
		"bars.csv --out nowhere/daily.csv":       "no folder",
		"absent.csv --out daily.csv":             "no file absent.csv",
		"bars.csv --out daily.csv --zone EDT":    "America/New_York",
		"bars.csv --out daily.csv --clean false": "equals sign",
		"bars.csv --out daily.csv --open 09:30":  "needs a zone",
	} {
		expectRun(t, "measure "+line, exitBadInput, "2>"+words)
	}
	kept, _ := os.ReadFile("bars.csv")
	if entries, _ := os.ReadDir("."); string(kept) != content || len(entries) != 3 {
		t.Errorf("the folder holds %v, or the bars changed", entries)
	}
}

// The thesis table of USDJPY must come out the same from the zips as from the daily table.
func TestSpecGoesFromZipsToTheThesisTable(t *testing.T) {
	const models = `
pairs: [USDJPY]
models:
  - {type: har, positive: true}
  - {type: hexp, kappa: 0.94, positive: true}
  - {type: lasso-har, spans: 100}
  - {type: lasso-hexp, spans: 100, kappa: 0.94}
horizons: [1, 5, 22]
start: 2016-04-01
step: horizon
`
	data := realdata.Path(t, "data")
	t.Setenv("VOLGRID_CACHE", t.TempDir())
	metricsFrom := func(entry string) []store.Metric {
		dir := t.TempDir()
		spec, out := filepath.Join(dir, "thesis.yaml"), filepath.Join(dir, "run")
		if err := os.WriteFile(spec, []byte("data: ["+entry+"]"+models), 0o666); err != nil {
			t.Fatal(err)
		}
		succeed(t, "run", spec, "--data-dir", data, "--out", out, "--quiet")
		folder, err := store.Open(out)
		if err != nil {
			t.Fatal(err)
		}
		metrics, err := folder.Metrics()
		if err != nil {
			t.Fatal(err)
		}
		return metrics
	}
	got := metricsFrom(`{path: "intraday/histdata/*USDJPY*.zip", sampling: 1m, from: 2012-01-03}`)
	want := metricsFrom("{path: daily/fx_1min.csv}")
	if len(got) != len(want) || len(got) < 12 {
		t.Fatalf("%d metrics from the zips, %d from the table", len(got), len(want))
	}
	for i, m := range want {
		if got[i].Model != m.Model || got[i].N != m.N || !(math.Abs(got[i].Mean/m.Mean-1) <= 1e-8) {
			t.Errorf("got %+v, want %+v", got[i], m)
		}
	}
}
