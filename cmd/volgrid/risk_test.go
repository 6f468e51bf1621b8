package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

func TestRiskCoversTheChoiceAndTheBenchmark(t *testing.T) {
	rows := madeUpDays("A", 900, false)
	inEveningFolder(t, rows)
	expectRun(t, "run", exitDone)
	records := csvOf(t, "risk runs/e --horizon 5 --level 0.05 --memory 300")
	if len(records) != 2 || records[0]["model"] != "choice" || !strings.HasPrefix(records[1]["model"], "har window=") {
		t.Fatalf("the rows are %v", records)
	}

	var returns, z []float64
	for row := range strings.Lines(rows) {
		returns = append(returns, evalNumber(strings.TrimSpace(strings.Split(row, ",")[3])))
	}
	forecasts, _ := storedForecasts(t, records[1]["cell"])
	for back := 5; back < 305; back++ {
		days := returns[len(returns)-back:][:5]
		z = append(z, (days[0]+days[1]+days[2]+days[3]+days[4])/math.Sqrt(forecasts[len(forecasts)-1-back]))
	}
	slices.Sort(z)
	want := math.Sqrt(forecasts[len(forecasts)-1]) * z[14]
	if got := evalNumber(records[1]["value_at_risk"]); !evalAgrees(got, want, 1e-12) {
		t.Errorf("the value at risk is %g, want %g", got, want)
	}

	columns, err := store.ReadTable("runs/e/risk.parquet")
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, c := range columns {
		names = append(names, c.Name)
	}
	last := columns[0].Len() - 1
	if strings.Join(names, " ") != "pair horizon model cell origin level value_at_risk shortfall realized_return" ||
		columns[2].Texts[0] != "choice" || !evalAgrees(columns[6].Floats[last], want, 1e-12) ||
		!math.IsNaN(columns[8].Floats[last]) {
		t.Errorf("risk.parquet has the columns %v, and ends in %g", names, columns[6].Floats[last])
	}
}

func TestRiskFollowsItsFlags(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 900, false))
	expectRun(t, "run --set horizons=1", exitDone)
	cell := csvOf(t, "forecast runs/e")[3]["cell"]
	for flags, want := range map[string]int{
		"": 4, "--model hexp": 10, "--model hexp --top 1": 4, "--cell " + cell: 4, "--level 0.1": 2,
	} {
		if got := len(csvOf(t, "risk runs/e "+flags)); got != want {
			t.Errorf("risk %s gives %d rows, want %d", flags, got, want)
		}
	}
	if r := csvOf(t, "risk runs/e --from 2021-03 --to 2021-03")[0]; r["n"] != "23" || r["origin"] != "2021-03-31" {
		t.Errorf("in March: %v", r)
	}
	expectRun(t, "risk runs/e --cell "+cell, exitDone, "Backtests", cell)
	expectRun(t, "risk runs/e --format latex --out mine.parquet", exitDone, `\toprule`)
	expectRun(t, "risk runs/e --to 2018", exitDone, "A row is blank")
	for _, flag := range []string{"--level 0.99", "--memory 0", "--interval 1", "--cell garch"} {
		expectRun(t, "risk runs/e "+flag, exitBadInput, "2>"+strings.Fields(flag)[0])
	}
}

func TestRiskSaysThatReturnsAreMissing(t *testing.T) {
	dir, _ := evalRun(t, "EURUSD")
	expectRun(t, "risk "+dir, exitBadInput, "2>a column ret", "2>EURUSD")
}

func TestRiskOnRealCurrenciesIsNearItsLevels(t *testing.T) {
	data := realdata.Path(t, "data", "daily", "fx_5min.csv")
	t.Chdir(t.TempDir())
	putFile(t, "volgrid.yaml", fmt.Sprintf("name: e\ndata: [{path: %q}]\nmodels: [har, hexp, harq]\nwindows: [500, "+
		"1000]\n", data))
	expectRun(t, "run", exitDone)
	for _, r := range csvOf(t, "risk runs/e") {
		level, hits, coverage := evalNumber(r["level"]), evalNumber(r["hit_rate"]), evalNumber(r["coverage"])
		t.Logf("%s, %s, %s days: %.2f%% hits at %g%%, coverage %.1f%%", r["pair"], r["model"], r["n"], 100*hits,
			100*level, 100*coverage)
		if !(math.Abs(hits-level) < 3*math.Sqrt(level*(1-level)/evalNumber(r["n"])) && math.Abs(coverage-0.9) < 0.03) {
			t.Error("too far from the level")
		}
	}
}

func TestRiskSaysFromWhenItsRowsCompare(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 900, false))
	expectRun(t, "run --set horizons=5", exitDone)
	_, _, notes := volgrid("risk", "runs/e", "--format", "csv")
	_, start, _ := strings.Cut(notes, "aligns them (A, horizon 5: ")
	start, _, _ = strings.Cut(start, ")")
	all, aligned := csvOf(t, "risk runs/e --level 0.05"), csvOf(t, "risk runs/e --level 0.05 --from "+start)
	if all[0]["n"] == all[1]["n"] || aligned[0]["n"] != all[0]["n"] || aligned[1]["n"] != all[0]["n"] {
		t.Errorf("from %q the rows are %v, and were %v", start, aligned, all)
	}
}

func TestExportKeepsTheRiskOfTheChoiceWholeOrNotAtAll(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 900, false))
	expectRun(t, "run --set horizons=1", exitDone)
	expectRun(t, "risk runs/e", exitDone)
	choices := func(flags ...string) int {
		models := lists.Map(exported(t, "runs/e", "risk", flags...), func(r map[string]string) string { return r["model"] })
		return lists.Count(models, "choice")
	}
	all, ofPair := choices(), choices("--pair", "A")
	if parts := choices("--model", "har") + choices("--model", "hexp"); all == 0 || ofPair != all || parts != 0 {
		t.Errorf("the choice has %d rows, %d for its pair and %d for single models", all, ofPair, parts)
	}
}
