package intraday

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

// expectedSeries reads one pair from a table of date, pair and measures.
func expectedSeries(t *testing.T, path, pair string) *series.Series {
	content, err := os.ReadFile(path)
	must(t, err)
	records, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	must(t, err)
	want := &series.Series{Columns: map[string][]float64{}}
	for _, record := range records[1:] {
		if record[1] != pair {
			continue
		}
		date, err := tabular.ParseBound(record[0])
		must(t, err)
		want.Dates = append(want.Dates, *date)
		for i, name := range records[0][2:] {
			value, err := strconv.ParseFloat(record[2+i], 64)
			must(t, err)
			want.Columns[name] = append(want.Columns[name], value)
		}
	}
	return want
}

func downloads(t *testing.T, pattern string) []string {
	paths, err := filepath.Glob(realdata.Path(t, "data", "intraday", pattern))
	must(t, err)
	return paths
}

func TestEURUSDMatchesItsReference(t *testing.T) {
	got := measure(t, "sampling=5m trading_day=fx", downloads(t, "histdata/*EURUSD*")...)
	requireWithin(t, 1e-9, got.Panel[0], expectedSeries(t, realdata.Path(t, "reference", "measures_eurusd_2019_5min.csv"), "EURUSD"))
	requireMention(t, got.Notes(), "60 repeated rows")
	requireMention(t, got.Warnings, "the weekly open moves by an hour in 4 weeks")
}

func TestUSDJPYMatchesItsReference(t *testing.T) {
	got := measure(t, "sampling=1m from=2012-01-03", downloads(t, "histdata/*USDJPY*")...)
	requireWithin(t, 1e-9, got.Panel[0], expectedSeries(t, realdata.Path(t, "data", "daily", "fx_1min.csv"), "USDJPY"))
}

func TestHistDataClockHoldsTheWeeklyOpenStill(t *testing.T) {
	got := measure(t, "clock=histdata", downloads(t, "histdata")...)
	for _, read := range []string{"EURUSD: 259 days", "GBPUSD: 777 days", "1,115,861 rows", "USDJPY: 2,854 days", "4,077,415 rows"} {
		requireMention(t, got.Notes(), read)
	}
	if warnings := strings.Join(got.Warnings, "\n"); strings.Contains(warnings, "clock") {
		t.Error(warnings)
	}
}

func TestOtherVendorsSamples(t *testing.T) {
	// The sums of rv over all days are from pandas.
	for file, c := range map[string]struct {
		keys, read string
		variance   float64
	}{
		"binance_ALGOUSDT-1m.csv": {"", "ALGOUSDT: 3 days, 2023-02-01 to 2023-02-03, from 4,320 rows of Binance bars of 1m", 6.744906639497e-03},
		"mt4_CADJPY1.csv":         {"clock=metatrader", "CADJPY: 2 days, 2022-09-29 to 2022-09-30, from 2,048 rows of MetaTrader bars of 1m", 6.741238691269e-05},
		"mt5_EURUSD_H1.csv":       {"clock=metatrader", "EURUSD: 322 days, 2024-01-02 to 2025-03-28, from 7,728 rows of MetaTrader bars of 1h", 5.688782971676e-03},
		"taq_quotes_raw.csv.gz":   {"", "XXX: 2 days, 2018-01-02 to 2018-01-03, from 131,401 rows of TAQ quotes", 2.020491283072e-04},
		"taq_trades_raw.csv.gz":   {"", "XXX: 2 days, 2018-01-02 to 2018-01-03, from 77,263 rows of TAQ trades", 1.824478619723e-04},
		"truefx_USDJPY.csv":       {"clock=UTC", "USDJPY: 1 day, 2013-01-02 to 2013-01-02, from 1,000 rows of TrueFX quotes", 4.959570397291e-07},
	} {
		got := measure(t, c.keys, downloads(t, "other/"+file)...)
		requireMention(t, got.Notes(), c.read)
		if variance := floats.Sum(got.Panel[0].Columns[series.RV]); !(math.Abs(variance/c.variance-1) <= 1e-9) {
			t.Errorf("%s: rv adds up to %v, want %v", file, variance, c.variance)
		}
	}
}

// R's highfrequency ships these trades, and its own tests say that tradesCleanup leaves 7,168 of the NYSE's.
func TestTAQTradesAreCleanedAsInHighfrequency(t *testing.T) {
	var content strings.Builder
	must(t, list(t, downloads(t, "other/taq_trades_raw.csv.gz")...)[0].Each(func(source tabular.Source) error {
		return source.Chunks("", func(chunk string) error {
			for line := range strings.Lines(chunk) {
				if venue := strings.Split(line, ",")[1]; venue == "EX" || venue == "N" {
					content.WriteString(line)
				}
			}
			return nil
		})
	}))
	r := measureText(t, "", content.String()).Reports[0]
	if left := r.Rows - r.Outside - r.Excluded[corrected] - r.Excluded[irregular] - r.Repeated - r.Merged; left != 7168 {
		t.Errorf("%d trades are left: %+v", left, r)
	}
}

func TestTheSP500NeverTradesOnAnNYSEHoliday(t *testing.T) {
	calendar, err := realized.NamedCalendar(realized.NYSE)
	must(t, err)
	content, err := os.ReadFile(realdata.Path(t, "data", "daily", "oxfordman_spx.csv"))
	must(t, err)
	lines := strings.Split(strings.TrimSpace(string(content)), "\n")[1:]
	var dates []store.Date
	for _, line := range lines {
		date, err := tabular.ParseBound(line[:len("2000-01-03")])
		must(t, err)
		if dates = append(dates, *date); !calendar.Trades(*date) {
			t.Errorf("%s is no holiday", date)
		}
	}
	holes := 0
	for date := dates[0]; date < dates[len(dates)-1]; date++ {
		if _, ok := slices.BinarySearch(dates, date); !ok && calendar.Trades(date) {
			holes++
		}
	}
	if holes != 14 { // ordinary days that the library lacks, such as 2019-06-24
		t.Errorf("%d trading days have no row", holes)
	}
}

func TestEverySampleIsDetected(t *testing.T) {
	for _, path := range downloads(t, "*/*") {
		if !Detect(list(t, path), Settings{}) {
			t.Errorf("%s was not detected", path)
		}
	}
	for _, path := range downloads(t, "../daily/*") {
		if Detect(list(t, path), Settings{}) {
			t.Errorf("%s was taken for bars or ticks", path)
		}
	}
}
