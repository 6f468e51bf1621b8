package ingest

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/series"
)

// Each file of testdata/cases is made up, in a layout that was once misread or refused.
func madeUp(t *testing.T, name string, settings ...string) Source {
	return entry(t, "testdata/cases/"+name, settings...)
}

func requirePairs(t *testing.T, data *Data, pairs ...string) {
	t.Helper()
	if got := data.Panel.Pairs(); !slices.Equal(got, pairs) {
		t.Fatalf("pairs %q, want %q; notes %q", got, pairs, data.Notes)
	}
}

func requireClose(t *testing.T, name string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-5*math.Abs(want)) {
		t.Errorf("%s is %g, want %g", name, got, want)
	}
}

func TestDailyPricesGiveAVariance(t *testing.T) {
	data := mustLoad(t, madeUp(t, "ABC.csv"))
	requirePairs(t, data, "ABC")
	requireClose(t, "rv", data.Panel[0].Columns[series.RV][2], 1.07307e-06)
	requireClose(t, "ret", data.Panel[0].Columns[series.Ret][2], math.Log(98.7513/98.4484))
	requireClose(t, "close", data.Panel[0].Columns[series.Close][2], 98.7513)
	requireMention(t, data.Notes, "Garman-Klass")

	polish := mustLoad(t, madeUp(t, "idx_d.csv"))
	requirePairs(t, polish, "idx_d")
	requireMention(t, polish.Notes, `open from "Otwarcie", high from "Najwyzszy", low from "Najnizszy", close from "Zamkniecie"`)
}

func TestOxfordMansFirstLayout(t *testing.T) {
	for settings, want := range map[string]float64{"outliers=warn": 1.538e-04, "columns.rv=AAA2.rv": 1.538e-04, "columns.rv=rk": 1.060e-04} {
		data := mustLoad(t, madeUp(t, "lib.csv", settings))
		requirePairs(t, data, "AAA2", "BBB2")
		requireClose(t, "rv", data.Panel[1].Columns[series.RV][0], want)
		requireClose(t, "rk", data.Panel[1].Columns[series.RK][0], 1.060e-04)
		requireClose(t, "ret", data.Panel[1].Columns[series.Ret][0], 2.564e-04)
	}
}

func TestCompanionsFollowTheVariance(t *testing.T) {
	_, err := load(t, madeUp(t, "volare.csv"))
	requireRefusal(t, err, "columns: {rv: rv5}")
	first := mustLoad(t, madeUp(t, "volare.csv", "columns.rv=rv5")).Panel[0].Columns
	for name, want := range map[string]float64{"rq": 0.0001521, "bpv": 0.0001984, "rs_pos": 0.0002936, "rs_neg": 0.0001534} {
		requireClose(t, name, first[name][0], want)
	}
	if other := mustLoad(t, madeUp(t, "volare.csv", "columns.rv=rv1")).Panel[0].Columns; other[series.RQ] != nil {
		t.Error("rq5 came with rv1")
	}
}

func TestAKurtosisIsNoKernel(t *testing.T) {
	_, err := load(t, madeUp(t, "kurtosis.csv"))
	requireRefusal(t, err, "kurtosis", "columns: {rv: rvol}")
	chosen := mustLoad(t, madeUp(t, "kurtosis.csv", "columns.rv=rvol", "unit=volatility")).Panel[0].Columns
	requireClose(t, "rv", chosen[series.RV][0], 0.01029*0.01029)
	requireClose(t, "rk", chosen[series.RK][0], 4.677)
}

func TestATickerIsNoWeekday(t *testing.T) {
	data := mustLoad(t, madeUp(t, "dow.csv", "nonpositive=drop"))
	if requirePairs(t, data, "AAA", "DOW", "ZZZ"); len(data.Panel[1].Dates) != 8 {
		t.Errorf("DOW has %d days", len(data.Panel[1].Dates))
	}
}

func TestVolatilitiesAreNamedAndSquared(t *testing.T) {
	requireMention(t, mustLoad(t, madeUp(t, "rv5_sqrt.csv")).Warnings, "name of the file", "unit: volatility")
	squared := mustLoad(t, madeUp(t, "rv5_sqrt.csv", "unit=volatility"))
	requireClose(t, "rv", squared.Panel[1].Columns[series.RV][0], 0.01444*0.01444)
	if warnings := append(squared.Warnings, mustLoad(t, madeUp(t, "rv5_sqrt.csv", "unit=variance")).Warnings...); len(warnings) > 0 {
		t.Errorf("warnings %q", warnings)
	}
}

func TestAwkwardWorkbooks(t *testing.T) {
	if first := mustLoad(t, madeUp(t, "date1904_general_format.xlsx")).Panel[0].Dates[0]; first.String() != "2024-01-16" {
		t.Errorf("the first day is %s", first)
	}
	if rv := mustLoad(t, madeUp(t, "own_format.xlsx")).Panel[0].Columns[series.RV]; len(rv) != 5 || slices.Max(rv) != 65 {
		t.Errorf("rv is %v", rv)
	}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	styled := mustLoad(t, madeUp(t, "styled2k.xlsx"))
	runtime.ReadMemStats(&after)
	if days, bytes := len(styled.Panel[0].Dates), after.TotalAlloc-before.TotalAlloc; days != 7 || bytes > 20<<20 {
		t.Errorf("%d days took %d bytes", days, bytes)
	}
}
