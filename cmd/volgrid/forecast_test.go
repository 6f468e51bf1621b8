package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

func putFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
}

// madeUpDays returns rows of date,pair,rv,ret from Monday 2018-01-01 on. More days only add rows.
func madeUpDays(pair string, days int, weekends bool) (rows string) {
	random, level := rand.New(rand.NewPCG(uint64(pair[0]), 2)), 0.0
	for day := time.Date(2018, 1, 1, 0, 0, 0, 0, time.UTC); days > 0; day = day.AddDate(0, 0, 1) {
		if weekends || day.Weekday()%6 != 0 {
			level = 0.95*level + 0.2*random.NormFloat64()
			rv := 1e-4 * math.Exp(level+0.3*random.NormFloat64())
			rows += fmt.Sprintf("%s,%s,%.4e,%.4e\n", day.Format(time.DateOnly), pair, rv, math.Sqrt(rv)*random.NormFloat64())
			days--
		}
	}
	return rows
}

// inEveningFolder moves to a new folder with those rows and a spec of six cells for each pair and horizon.
func inEveningFolder(t *testing.T, rows string) {
	t.Helper()
	t.Chdir(t.TempDir())
	putFile(t, "daily.csv", eveningHeader+rows)
	putFile(t, "volgrid.yaml", "name: e\ndata: [{path: daily*.csv}]\n"+
		"models: [har, {type: hexp, kappa: [0.7, 0.9]}]\nwindows: [60, 100]\nhorizons: [1, 5]\n")
}

const eveningHeader = "date,pair,rv,ret\n"

func csvOf(t *testing.T, line string) []map[string]string {
	t.Helper()
	return evalRecords(t, succeed(t, append(strings.Fields(line), "--format", "csv")...))
}

func storedForecasts(t *testing.T, cell string) (forecasts, realized []float64) {
	t.Helper()
	run, err := store.Open("runs/e")
	if err == nil {
		err = run.ScanForecasts([]string{cell}, store.ForecastColumn|store.RealizedColumn,
			func(_ string, f *store.Forecasts) error {
				forecasts, realized = slices.Clone(f.Forecast), slices.Clone(f.Realized)
				return nil
			})
	}
	if err != nil {
		t.Fatal(err)
	}
	return forecasts, realized
}

func TestForecastGivesTheLeaderFirstWithIntervals(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 700, false))
	expectRun(t, "run", exitDone)
	records := csvOf(t, "forecast runs/e --horizon 5 --level 0.8")
	if len(records) != 6 {
		t.Fatalf("%d rows, want 6", len(records))
	}
	for i, r := range records {
		forecasts, realized := storedForecasts(t, r["cell"])
		last := len(forecasts) - 1
		var ratios []float64
		for known := last - 5; known > last-5-500; known-- {
			ratios = append(ratios, realized[known]/forecasts[known])
		}
		slices.Sort(ratios)
		f := forecasts[last]
		for column, want := range map[string]float64{
			"forecast": f, "volatility": math.Sqrt(f), "annualized": math.Sqrt(252 * f / 5),
			"lower": f * ratios[49], "upper": f * ratios[449], "n": 700 - 21 - 100 - 4 - 5,
		} {
			if !evalAgrees(evalNumber(r[column]), want, 1e-12) {
				t.Errorf("%s of %v, want %g", column, r, want)
			}
		}
		if i > 0 && !(evalNumber(records[i-1]["qlike"]) <= evalNumber(r["qlike"])) || r["leader"] != fmt.Sprint(i == 0) {
			t.Errorf("row %d is %v", i, r)
		}
	}
	expectRun(t, "forecast runs/e --top 1", exitDone, "Left out: 10 cells", "leader", records[0]["cell"])

	leaders := map[string]bool{}
	for _, choose := range []string{"memory=all", "memory=3", "memory=10,loss=mae"} {
		leader := csvOf(t, "forecast runs/e --horizon 5 --choose "+choose)[0]["cell"]
		if want := csvOf(t, "eval runs/e --verdicts --horizon 5 --choose "+choose)[0]["next_cell"]; leader != want {
			t.Errorf("under %s the first cell is %s, and the verdict's %s", choose, leader, want)
		}
		leaders[leader] = true
	}
	if len(leaders) < 2 {
		t.Error("--choose changes nothing")
	}
}

func TestForecastShowsABlendInTextAndJSONOnly(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 700, false))
	expectRun(t, "run --set horizons=1 --set choose.top=2", exitDone)
	var rows []struct {
		Model        string
		Cell         *string
		Forecast     float64
		Lower, QLIKE *float64
		Members      []string
	}
	if err := json.Unmarshal([]byte(succeed(t, "forecast", "runs/e", "--format", "json", "--top", "2")),
		&rows); err != nil {
		t.Fatal(err)
	}
	blend := rows[0]
	if len(rows) != 3 || blend.Model != "choice" || blend.Lower == nil || blend.QLIKE != nil ||
		!slices.Equal(blend.Members, []string{*rows[1].Cell, *rows[2].Cell}) ||
		blend.Forecast != (rows[1].Forecast+rows[2].Forecast)/2 {
		t.Errorf("the rows are %+v", rows)
	}
	expectRun(t, "forecast runs/e", exitDone, "mean of 2")
	if records := csvOf(t, "forecast runs/e"); len(records) != 6 || records[0]["cell"] != *rows[1].Cell {
		t.Errorf("the CSV is %v", records)
	}
}

func TestAnnualizedVolatilityFollowsTheCalendarAndNotTheTarget(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 200, true))
	expectRun(t, "run --set horizons=5 --set models=har --set windows=60 --set target=sum,mean", exitDone)
	records := csvOf(t, "forecast runs/e")
	want := math.Sqrt(365 * min(evalNumber(records[0]["forecast"]), evalNumber(records[1]["forecast"])))
	for _, r := range records {
		if !evalAgrees(evalNumber(r["annualized"]), want, 1e-9) || r["lower"] != "" {
			t.Errorf("%v, want %g and no interval", r, want)
		}
	}
}

func TestForecastPutsAFilteredLeaderLast(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 500, false)+"2019-12-02,A,0.01,-0.1\n")
	putFile(t, "volgrid.yaml", "name: e\ndata: [{path: daily.csv}]\nmodels: [{type: har, filter: range}, "+
		"rw]\nwindows: 100\n")
	expectRun(t, "run", exitDone)
	records := csvOf(t, "forecast runs/e")
	first, last := records[0], records[1]
	if first["model"] != "rw" || first["filtered"] != "false" || last["filtered"] != "true" ||
		!(evalNumber(last["qlike"]) < evalNumber(first["qlike"])) {
		t.Errorf("the order is %v", records)
	}
	expectRun(t, "forecast runs/e", exitDone, "filtered\n", "Filtered forecasts come last")
}

func TestForecastOnTheEveningOfTheBrexitVote(t *testing.T) {
	data := realdata.Path(t, "data", "daily", "fx_5min.csv")
	t.Chdir(t.TempDir())
	putFile(t, "volgrid.yaml", fmt.Sprintf("name: e\ndata: [{path: %q, to: 2016-06-24}]\npairs: [USDJPY]\nmodels: "+
		"[har, harq]\n", data))
	expectRun(t, "run", exitDone)
	records := csvOf(t, "forecast runs/e")
	if records[0]["model"] != "har" || math.Abs(evalNumber(records[0]["volatility"])-0.026) > 0.0005 ||
		records[1]["filtered"] != "true" {
		t.Errorf("the forecasts are %v", records)
	}
}

func TestForecastScoresOnlyTheCellsThatAreKept(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 500, false))
	expectRun(t, "run --set horizons=1 --set windows=100,466", exitDone)
	expectRun(t, "forecast runs/e --format csv", exitDone, ",12,false,", "2>no real-time choice",
		"2>shortened by har window=466")
	kept := csvOf(t, "forecast runs/e --where window=100")
	expectRun(t, "run --set horizons=1 --set windows=100", exitDone)
	for i, want := range csvOf(t, "forecast runs/e") {
		if got := kept[i]; got["n"] != "378" || got["cell"] != want["cell"] || got["qlike"] != want["qlike"] {
			t.Errorf("row %d is %v, and %v in a run of those cells alone", i, got, want)
		}
	}
}

func TestForecastWarnsOfChangedDataAndOfAPairThatLags(t *testing.T) {
	a, b := madeUpDays("A", 300, false), madeUpDays("B", 299, false)
	inEveningFolder(t, a+b)
	expectRun(t, "run", exitDone)
	here, _ := os.Getwd()
	t.Chdir(t.TempDir()) // as under cron
	data, line := filepath.Join(here, "daily.csv"), "forecast "+filepath.Join(here, "runs", "e")
	putFile(t, data, eveningHeader+b+a)
	if _, _, stderr := volgrid(strings.Fields(line)...); stderr != "" {
		t.Errorf("after a holiday, and with the same values in another order: %s", stderr)
	}
	putFile(t, data, eveningHeader+madeUpDays("A", 314, false)+strings.Replace(b, "2018-03-01,B,", "2018-03-01,B,1", 1))
	expectRun(t, line, exitDone, "2>warning: the data has changed", "2>A now ends on 2019-03-14, not 2019-02-22",
		"2>B is revised from 2018-03-01")

	t.Chdir(here)
	expectRun(t, "run", exitDone)
	expectRun(t, "forecast runs/e --pair B", exitDone, "2>B ends on 2019-02-21, 15 trading days behind")
	putFile(t, "daily2.csv", eveningHeader+"2019-03-15,A,1e-4,0.01\n")
	expectRun(t, "forecast runs/e", exitDone, "2>A now ends on 2019-03-15")
	if err := errors.Join(os.Remove("daily.csv"), os.Remove("daily2.csv")); err != nil {
		t.Fatal(err)
	}
	expectRun(t, "forecast runs/e", exitDone, "2>cannot tell whether the data has changed")
}

func TestForecastDoesNotReadStandardInputAgain(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 200, false))
	input, err := os.Open("daily.csv")
	if err != nil {
		t.Fatal(err)
	}
	defer func(usual *os.File) { os.Stdin = usual }(os.Stdin)
	os.Stdin = input
	expectRun(t, `run --set data.0.path="-"`, exitDone)
	if err := input.Close(); err != nil {
		t.Fatal(err)
	}
	if status, _, stderr := volgrid("forecast", "runs/e"); status != exitDone || stderr != "" {
		t.Errorf("status %d\n%s", status, stderr)
	}
}

func TestForecastLogOutlivesARevision(t *testing.T) {
	const publish = "forecast runs/e --top 2 --log log.csv"
	inEveningFolder(t, madeUpDays("A", 200, false))
	expectRun(t, "run", exitDone)
	expectRun(t, publish, exitDone, "2>Added 4 rows")
	first := succeed(t, "forecast", "runs/e", "--top", "2", "--format", "csv")

	putFile(t, "daily.csv", eveningHeader+strings.ReplaceAll(madeUpDays("A", 200, false), "e-05", "e-04"))
	expectRun(t, "run", exitDone)
	expectRun(t, publish, exitDone, "2>Added 0 rows", "2>keeps what was published first")

	putFile(t, "daily.csv", eveningHeader+madeUpDays("A", 201, false))
	expectRun(t, "run", exitDone)
	_, second, _ := strings.Cut(succeed(t, strings.Fields(publish+" --format csv")...), "\n")
	if got := string(contentOf(t, "log.csv")); got != first+second {
		t.Errorf("the log is\n%s\nwant\n%s", got, first+second)
	}
	expectRun(t, "forecast runs/e --log daily.csv", exitBadInput, "2>daily.csv:1: this is not a log")
	expectRun(t, "forecast runs/e --log absent/log.csv", exitBadInput, "2>absent/log.csv: its folder does not")
}

func TestForecastPutsStaleAndLookAheadCellsLast(t *testing.T) {
	inSweepFolder(t)
	expectRun(t, "run --set horizons=5 --set models=har --set windows=60 --set step=1,7 --set scheme=one-step-sum,direct", exitDone)
	records := csvOf(t, "forecast runs/sweep")
	if len(records) < 3 || records[0]["model"] != "har scheme=direct step=1" || records[1]["model"] != "har scheme=direct step=7" {
		t.Errorf("the order is %v", records)
	}
}

func TestForecastAndRiskSayWhenTheStepSkipsTheLastDay(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 700, false)) // the last origin is day 696, of 0 to 699
	expectRun(t, "run --set step=4", exitDone)
	expectRun(t, "forecast runs/e --format csv", exitDone, "2>There is no live forecast", "2>`end` (A, horizon 1).",
		"2>period has already begun", "2>`end` (A, horizon 5).")
	expectRun(t, "risk runs/e --format csv", exitDone, "2>for a period that has passed", "2>`end` (A, horizon 1).")
}

func TestForecastWarnsOfAnUnfinishedLastDay(t *testing.T) {
	inEveningFolder(t, "")
	bars, random := "time,close\n", rand.New(rand.NewPCG(1, 2))
	for hour := range 60*24 + 14 {
		stamp := time.Date(2020, 1, 1, hour, 0, 0, 0, time.UTC).Format(time.DateTime)
		bars += fmt.Sprintf("%s,%.4f\n", stamp, 100+random.NormFloat64())
	}
	putFile(t, "BTCUSDT.csv", bars)
	putFile(t, "volgrid.yaml", "name: e\ndata: [{path: BTCUSDT.csv, trading_day: utc, sampling: 1h}]\n"+
		"models: [rw]\nwindows: 30\n")
	expectRun(t, "run", exitDone)
	expectRun(t, "forecast runs/e", exitDone, "2>the last day, 2020-03-01, is unfinished")
}

func TestForecastSaysWhatIsMissing(t *testing.T) {
	inSweepFolder(t)
	expectRun(t, "run", exitDone)
	expectRun(t, "forecast runs/sweep --pair EURUSD", exitBadInput, "2>the run has SIM1")
	for _, flag := range []string{"--top -1", "--level 90", "--format xml", "--choose top=0"} {
		expectRun(t, "forecast runs/sweep "+flag, exitBadInput, "2>"+strings.Fields(flag)[0])
	}
	if err := os.Remove(filepath.Join("runs", "sweep", "metrics.parquet")); err != nil {
		t.Fatal(err)
	}
	expectRun(t, "forecast runs/sweep", exitDone, "2000-10-06", "ranked by mean loss", "imulated")
	expectRun(t, "run --set end=2000-09-01", exitDone)
	expectRun(t, "forecast runs/sweep", exitBadInput, "2>no finished cell has a live forecast")
}

func TestForecastSaysThatTheLeaderHasEnded(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 900, false))
	succeed(t, "run", "--set", "horizons=1", "--set", "models=[rw,{type: har, end: 2021-03-31}]")
	expectRun(t, "forecast runs/e", exitDone, "The real-time leader, har", "has no live forecast")
}

func TestForecastOfAnUnfinishedRunIsNotLogged(t *testing.T) {
	inEveningFolder(t, madeUpDays("A", 400, false))
	expectRun(t, "run", exitDone)
	run, err := store.Open("runs/e")
	if err != nil {
		t.Fatal(err)
	}
	cells, cellsErr := run.Cells()
	daily, dailyErr := run.Daily()
	if err := errors.Join(cellsErr, dailyErr); err != nil {
		t.Fatal(err)
	}
	// stopAtOnce leaves the folder as a run does that is killed before it computes a new cell.
	stopAtOnce := func(cells []store.Cell) {
		w, err := store.Resume(t.Context(), "runs/e", store.Plan{Manifest: run.Manifest(), Cells: cells, Daily: daily})
		if err != nil || w.Close() != nil {
			t.Fatal(err)
		}
	}
	cells[0].Cell = "new"
	stopAtOnce(cells)
	expectRun(t, "forecast runs/e", exitDone, "1 pending cell")
	expectRun(t, "forecast runs/e --log log.csv", exitFailure, "2>the run has 1 pending cell")
	if exists("log.csv") {
		t.Error("there is a log")
	}
	stopAtOnce(cells[:1])
	expectRun(t, "forecast runs/e", exitBadInput, "2>no cell has finished")
}
