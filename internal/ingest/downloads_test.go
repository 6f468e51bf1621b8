package ingest

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/series"
)

// requireSameVariances compares the first series of two tables.
func requireSameVariances(t *testing.T, got, want *Data) {
	t.Helper()
	a, b := got.Panel[0], want.Panel[0]
	if !slices.Equal(a.Dates, b.Dates) || !slices.Equal(a.Columns[series.RV], b.Columns[series.RV]) {
		t.Errorf("got %.200s, want %.200s", dump(got.Panel), dump(want.Panel))
	}
}

// dailyRows returns a table of variances on days a step apart, from a Monday.
func dailyRows(rows, step int, rv func(row int, day time.Weekday) string) string {
	table := "date,rv\n"
	for row := range rows {
		day := time.Date(2024, time.January, 1+row*step, 0, 0, 0, 0, time.UTC)
		table += day.Format(time.DateOnly) + "," + rv(row, day.Weekday()) + "\n"
	}
	return table
}

func TestAnAveragePriceIsNoOpen(t *testing.T) {
	_, err := load(t, file(t, tableOf("date,close,high,low,typical", "c1 h1 l1 vwap1")))
	requireRefusal(t, err, "lacks the open", "range: parkinson")
}

func TestSwappedDaysAndMonthsAreMended(t *testing.T) {
	sound := tableOf("date,rv", "rv1")
	swapped := mustLoad(t, file(t, dating(func(day time.Time) string {
		if day.Day() <= 12 {
			return fmt.Sprintf("%d-%02d-%02d", day.Year(), day.Day(), day.Month())
		}
		return day.Format("02/01/2006")
	})(sound)))
	requireSameVariances(t, swapped, mustLoad(t, file(t, sound)))
	requireMention(t, swapped.Warnings, "day and month swapped")

	// Monthly rows would be in order under either reading.
	monthly := "date,pair,rv\n"
	for row := range 10 * 12 {
		monthly += fmt.Sprintf("2024-%02d-01,P%d,%s\n", row%12+1, row/12, market["rv1"][row])
	}
	data := mustLoad(t, file(t, monthly))
	if last := data.Panel[0].Dates[11].String(); last != "2024-12-01" {
		t.Errorf("December is read as %s", last)
	}
	requireMention(t, data.Warnings, "a row about every 31 days")
}

func TestTodaysRowWithATimeForItsDateIsPassedOver(t *testing.T) {
	sound := newestFirst(tableOf("date,close,open,high,low", "c1 o1 h1 l1"))
	data := mustLoad(t, file(t, strings.Replace(sound, "\n", "\n16:00,40.5,40.1,41,40\n", 1)))
	requireSameVariances(t, data, mustLoad(t, file(t, sound)))
	requireMention(t, data.Notes, "passed over", "line 2")
}

func TestAbbreviatedVolumesAreNoPairs(t *testing.T) {
	sound := tableOf("date,close,open,high,low,volume", "c1 o1 h1 l1 volume1")
	_, rows, _ := strings.Cut(sound, "\n")
	requireSameVariances(t, mustLoad(t, file(t, strings.ReplaceAll(rows, "\n", "K\n"))), mustLoad(t, file(t, sound)))
}

func TestPricesAreNotOfferedAsVariances(t *testing.T) {
	_, err := load(t, file(t, tableOf("date,symbol,Opnprc,Clsprc", "name1 o1 c1", "name2 o2 c2")))
	requireRefusal(t, err, "no column holds a variance")
}

func TestMeasuresOfTwoWordsAfterThePair(t *testing.T) {
	data := mustLoad(t, file(t, tableOf(
		"date,CAC 40 Returns,CAC 40 Realized Variance,USD Euro Returns,USD Euro Realized Variance",
		"ret1 rv1 ret2 rv2")))
	if pairs := data.Panel.Pairs(); !slices.Equal(pairs, []string{"CAC 40", "USD Euro"}) {
		t.Fatalf("got the pairs %q", pairs)
	}
	requireSameVariances(t, data, mustLoad(t, file(t, tableOf("date,rv", "rv1"))))
}

func TestASmoothVolatilityIsTakenOnRequest(t *testing.T) {
	smooth := tableOf("date,SPY", "c1")
	_, err := load(t, file(t, smooth))
	requireRefusal(t, err, "unit: volatility")
	squared := mustLoad(t, file(t, smooth, "unit=volatility")).Panel[0].Columns[series.RV][0]
	root := mustLoad(t, file(t, smooth, "unit=variance")).Panel[0].Columns[series.RV][0]
	if squared != root*root {
		t.Errorf("got %v for the square of %v", squared, root)
	}
	_, err = load(t, file(t, tableOf("date,SPY", "ret1"), "unit=volatility"))
	requireRefusal(t, err, "like returns")
}

func TestRowsThatAreNoWholeDaysAreNamed(t *testing.T) {
	usual := func(row int, _ time.Weekday) string { return market["rv1"][row] }
	if warnings := mustLoad(t, file(t, dailyRows(120, 1, usual))).Warnings; len(warnings) > 0 {
		t.Errorf("a market without weekends has the warnings %q", warnings)
	}
	requireMention(t, mustLoad(t, file(t, dailyRows(120, 7, usual))).Warnings, "a row about every 7 days")
	requireMention(t, mustLoad(t, file(t, dailyRows(120, 1, func(_ int, day time.Weekday) string {
		return map[bool]string{false: "2e-5", true: "1e-6"}[day == time.Sunday]
	}))).Warnings, "17 Sundays with 1/20 of a Wednesday's variance")
}

func TestAFlagNamesNoInstruments(t *testing.T) {
	flagged := dailyRows(120, 1, func(row int, _ time.Weekday) string {
		return fmt.Sprint(market["rv1"][row], ",", row < 50)
	})
	if warnings := mustLoad(t, file(t, strings.Replace(flagged, "rv", "rv,repaired", 1))).Warnings; len(warnings) > 0 {
		t.Errorf("got the warnings %q", warnings)
	}
}
