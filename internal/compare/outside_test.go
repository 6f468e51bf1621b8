package compare

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

const outsideHeader = "pair,model,horizon,origin,forecast\n"

// twoWeeks is a run with origins from 1 to 14 January 2020, and realized values of 1.
func twoWeeks(t *testing.T) *store.Run {
	ones := slices.Repeat([]float64{1}, 14)
	return newRun(t, made("har", 0, ones, scaled(ones, 1.1)))
}

// requireGARCH checks for forecasts of 1.5 on 2 January and 0.75 on 13 January.
func requireGARCH(t *testing.T, name string, s *Sample) {
	t.Helper()
	e := s.Entries[1]
	if !slices.Equal(s.Origins, []store.Date{firstDay + 1, firstDay + 12}) || !slices.Equal(e.Forecast, []float64{1.5, 0.75}) || e.Label != "garch" || e.Benchmark != 0 {
		t.Errorf("%s: origins %v, entry %+v", name, s.Origins, e)
	}
	requireText(t, strings.Join(s.Notes, " "), "2 of the longest cell's 14 origins", "shortened by garch")
}

func TestOutsideForecastsAsPeopleSaveThem(t *testing.T) {
	run := twoWeeks(t)
	for name, content := range map[string]string{
		"plain":          outsideHeader + "A,garch,1,2020-01-02,1.5\nA,garch,1,2020-01-13,0.75",
		"out of order":   outsideHeader + "A,garch,1,2020-01-13,7.5e-1\nA,garch,1,2021-01-01,9\nA,garch,1,2020-01-02,1.5\n",
		"missing values": outsideHeader + "A,garch,1,2020-01-01,\nA,garch,1,2020-01-02,1.5\nA,garch,1,2020-01-03,NA\nA,garch,1,2020-01-13,0.75\n",
		"pandas":         ",Origin,Forecast,PAIR,model,horizon\n0,2020-01-02 00:00:00+09:00,1.5,A,garch,1.0\n1,2020-01-13 23:00:00-05:00,0.75,A,garch,1.0\n",
		"German Excel":   "\ufeffpair;model;horizon;origin;forecast\r\nA;garch;1;02.01.2020;1,500\r\nA;garch;1;13.01.2020;0,75\r\n",
		"US dates":       "# by hand\n" + outsideHeader + "A,garch,1,1/2/2020,1.5\nA,garch,1,1/13/2020,.75\n",
		"R":              "\"\",\"pair\",\"model\",\"horizon\",\"origin\",\"forecast\"\n\"1\",\"A\",\"garch\",1,2020-01-02,1.5\n\"2\",\"A\",\"garch\",1,2020-01-13,0.75\n",
	} {
		requireGARCH(t, name, load(t, run, Options{Forecasts: []string{writeFile(t, content)}}))
	}
	halves := []string{writeFile(t, outsideHeader+"A,garch,1,2020-01-13,0.75\n"), writeFile(t, outsideHeader+"A,garch,1,2020-01-02,1.5\n")}
	requireGARCH(t, "two files", load(t, run, Options{Forecasts: halves}))
}

func parquetOf(t *testing.T, origin store.Column, forecasts ...float64) string {
	origin.Name = "origin"
	path := filepath.Join(t.TempDir(), "outside.parquet")
	check(store.WriteTable(path, []store.Column{
		{Name: "pair", Kind: store.Text, Texts: []string{"A", "A"}}, {Name: "model", Kind: store.Text, Texts: []string{"garch", "garch"}},
		{Name: "horizon", Kind: store.Int, Ints: []int64{1, 1}}, origin, {Name: "forecast", Kind: store.Float, Floats: forecasts},
	}))
	return path
}

func TestOutsideForecastsInParquet(t *testing.T) {
	run := twoWeeks(t)
	stamps := []int64{time.Date(2020, 1, 2, 23, 0, 0, 0, time.UTC).UnixNano(), time.Date(2020, 1, 13, 0, 0, 0, 0, time.UTC).UnixNano()}
	days := store.Column{Kind: store.Day, Ints: []int64{int64(firstDay + 1), int64(firstDay + 12)}}
	for name, origin := range map[string]store.Column{
		"dates":   days,
		"stamps":  {Kind: store.Timestamp, Ints: stamps},
		"text":    {Kind: store.Text, Texts: []string{"2020-01-02", "2020-01-13"}},
		"numbers": {Kind: store.Int, Ints: []int64{20200102, 20200113}},
	} {
		requireGARCH(t, name, load(t, run, Options{Forecasts: []string{parquetOf(t, origin, 1.5, 0.75)}}))
	}
	if s := load(t, run, Options{Forecasts: []string{parquetOf(t, days, math.Pi/3, 1e-7/3)}}); !slices.Equal(s.Entries[1].Forecast, []float64{math.Pi / 3, 1e-7 / 3}) {
		t.Errorf("digits were lost: %v", s.Entries[1].Forecast)
	}
	_, err := Open(run, Options{Forecasts: []string{parquetOf(t, days, 1, math.Inf(1))}})
	if !fault.Is(err) || !strings.Contains(err.Error(), "outside.parquet: row 2: \"+Inf\"") {
		t.Errorf("an infinite forecast gives %v", err)
	}
}

func TestBadOutsideForecastsAreRefused(t *testing.T) {
	run := twoWeeks(t)
	const good = outsideHeader + "A,garch,1,2020-01-02,1\n"
	for _, c := range [][2]string{
		{"", "outside.csv: the file is empty"},
		{outsideHeader, "no rows"},
		{"\x1f\x8b\x08\x00\x00binary", "damaged"},
		{"PAR1 and no more", "outside.csv"},
		{"pair,model,horizon,date,forecast\nA,garch,1,2020-01-02,1\n", `:1: there is no column "origin"`},
		{"pair,model,horizon,origin,forecast,Forecast\nA,garch,1,2020-01-02,1,2\n", `two columns are named "forecast"`},
		{good + "A,garch,1,2020-01-03,1,5\n", ":3: the row has 6 cells, but the header has 5"},
		{good + "A,garch,1,2020-01", ":3: the row has 4 cells"},
		{good + "A,garch,1,2020-02-30,1\n", `:3: "2020-02-30" is not a date`},
		{good + "A,garch,1.5,2020-01-03,1\n", `:3: the horizon "1.5"`},
		{good + "A,garch,0,2020-01-03,1\n", `:3: the horizon "0"`},
		{good + "A,garch,1,2020-01-03,high\n", `:3: "high" in column "forecast"`},
		{good + "A,garch,1,2020-01-03,inf\n", `:3: "inf" in column "forecast"`},
		{good + "A,,1,2020-01-03,1\n", ":3: the pair or the model is empty"},
		{good + "A,garch,1,2020-01-02,2\n", ":3: a second forecast of garch (A, horizon 1) at origin 2020-01-02; the first is at"},
		{good + "A,har,1,2020-01-02,2\n", `the run has a model named "har" too`},
		{outsideHeader + "A,garch,1,02/01/2020,1\nA,garch,1,03/01/2020,1\n", "is the day; write dates like"},
		{outsideHeader + "A,garch,1,13/01/2020,1\nA,garch,1,01/14/2020,1\n", ":3: \"01/14/2020\" cannot have day and month in the same order"},
		{outsideHeader + "A,garch,1,2020-01-02,\"1,500\"\n", "thousands; write numbers like"},
		{outsideHeader + "A,garch,1,2020-01-02,0.5\nA,garch,1,2020-01-03,\"0,5\"\n", `:3: "0,5" in column "forecast"`},
		{outsideHeader + "a,garch,5,2020-01-02,1\n", "it has a, horizon 5, and the run has A, horizon 1"},
		{outsideHeader + "A,garch,1,2019-01-02,1\n", "its origins are from 2019-01-02 to 2019-01-02, and the run's from 2020-01-01 to 2020-01-14"},
	} {
		study, err := Open(run, Options{Forecasts: []string{writeFile(t, c[0])}})
		if err == nil {
			_, err = study.Load(t.Context(), study.Groups()[0])
		}
		if !fault.Is(err) || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q gives %v, want %q", c[0], err, c[1])
		}
	}
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "absent.csv")} {
		if _, err := Open(run, Options{Forecasts: []string{path}}); !fault.Is(err) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s gives %v", path, err)
		}
	}
}

func TestDoubtfulOutsideForecastsGetNotes(t *testing.T) {
	file := writeFile(t, "pair,model,horizon,origin,forecast,realized\nA,percent,1,2020-01-02,10000,\nA,early,1,2020-01-02,1,2\nB,percent,1,2020-01-02,1,1\n")
	study := must(Open(twoWeeks(t), Options{Forecasts: []string{file}}))
	requireText(t, strings.Join(study.Notes, " "), "the run has no cell (B, horizon 1)")
	requireText(t, strings.Join(must(study.Load(t.Context(), study.Groups()[0])).Notes, " "),
		"percent are on average 1e+04 times the realized values", "realized values given with early differ")
}

func TestShiftedOutsideDatesGetANote(t *testing.T) {
	run := newRun(t, newMarket(14).cell("har", 0.1).every(2))
	file := writeFile(t, outsideHeader+"A,garch,1,2020-01-01,1e-4\nA,garch,1,2020-01-02,1e-4\nA,garch,1,2020-01-05,1e-4\n")
	requireText(t, strings.Join(load(t, run, Options{Forecasts: []string{file}}).Notes, " "), "garch lacks 1 of the run's origins within its own span, and has 1 on other days")
}
