package insample

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/table"
)

var update = flag.Bool("update", false, "rewrite testdata/tables.txt")

func written(t *testing.T, format table.Format, tables []*table.Table) string {
	t.Helper()
	var text strings.Builder
	if err := table.WriteAll(&text, format, tables...); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestTablesAsText(t *testing.T) {
	results := fitAll(t, open(t, "testdata", `
data: [{path: daily.csv, pair: X}]
rules: {type: fixed, fraction: 0.05}
models:
  - {type: hexp, kappa: {from: 0.5, to: 0.9, step: 0.1}}
  - {type: adaptive-lasso-ar, lags: 24, transform: log}
  - {type: lasso-har, spans: 5, estimator: mixture}
  - {type: [heavy, rough]}
`), Options{})
	got := written(t, table.Text, results.Tables(TableOptions{Errors: []ErrorKind{Classical, White}}))
	const path = "testdata/tables.txt"
	if *update {
		if err := os.WriteFile(path, []byte(got), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if want, err := os.ReadFile(path); err != nil || got != strings.ReplaceAll(string(want), "\r\n", "\n") {
		t.Errorf("%v; got\n%s", err, got)
	}
}

func TestASweepStaysOnThePage(t *testing.T) {
	results := fitAll(t, open(t, "", simulated+"pairs: SIM1\nmodels: [har, {type: hexp, kappa: {from: 0.8, to: 0.99, step: 0.01}}]"), Options{})
	for all, want := range map[bool]int{false: 2, true: 21} {
		tables := results.Tables(TableOptions{All: all})
		var labels []string
		for _, panel := range tables[1:] {
			if strings.Contains(panel.Title, "estimates") {
				labels = append(labels, panel.Header[1:]...)
			}
		}
		if slices.Sort(labels); len(tables[0].Rows) != 21 || len(slices.Compact(labels)) != want {
			t.Errorf("all %v: %d listed, and the coefficients of %v", all, len(tables[0].Rows), labels)
		}
		for line := range strings.Lines(written(t, table.Text, tables)) {
			if len(line) > 120 {
				t.Errorf("too wide: %s", line)
			}
		}
	}
}
