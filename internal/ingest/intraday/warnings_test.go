package intraday

import (
	"slices"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
)

// fxWeeks returns hourly bars of the fx week, from February to April, stamped in a zone.
func fxWeeks(t *testing.T, zoneName string) []quote {
	calendar, err := realized.NamedCalendar(realized.FX)
	must(t, err)
	zone, err := realized.LoadZone(zoneName)
	must(t, err)
	var rows []quote
	for _, q := range walk(time.Date(2024, time.February, 3, 0, 0, 0, 0, time.UTC), 12*7*24, time.Hour, 0) {
		if date, _ := calendar.Next(q.at.UnixNano()); calendar.Trades(date) {
			rows = append(rows, quote{q.at.In(zone), q.bid, q.ask})
		}
	}
	return rows
}

func TestShiftingClock(t *testing.T) {
	inNewYork := measureText(t, "trading_day=fx", barsCSV(fxWeeks(t, "America/New_York")))
	if len(inNewYork.Warnings) > 0 {
		t.Errorf("sound data has the warnings %q", inNewYork.Warnings)
	}

	rows := fxWeeks(t, "Europe/London")
	requireMention(t, measureText(t, "trading_day=fx", barsCSV(rows)).Warnings, "most weeks open 5h away")
	for i := range rows {
		_, offset := rows[i].at.Zone()
		rows[i].at = rows[i].at.In(time.FixedZone("", offset-5*3600))
	}
	path := tempFile(t, "bars.csv", render("", "{20060102 150405};{open};{high};{low};{bid};0\n", rows))
	requireMention(t, measure(t, "", path).Warnings,
		"the weekly open moves by an hour in 3 weeks, those of 2024-03-11, 2024-03-18, 2024-03-25; clock: histdata corrects that")
	corrected := measure(t, "clock=histdata", path)
	if requireSame(t, corrected, inNewYork); len(corrected.Warnings) > 0 {
		t.Errorf("the right clock has the warnings %q", corrected.Warnings)
	}
}

func TestWarnings(t *testing.T) {
	const day = 288
	rows := walk(monday, 10*day, 5*time.Minute, 0)
	without := func(from, to int) string { return barsCSV(slices.Delete(slices.Clone(rows), from, to)) }
	for _, c := range []struct{ keys, content, warning string }{
		{"", without(day, 3*day), "holes: no prices on 2 trading days: 2024-01-16 to 2024-01-17"},
		{"", without(day+10, day+45), "holes: no price for over 2h within 1 day: 2024-01-16 (3h)"},
		{"", without(day+20, 2*day), "1 thin day with prices in under half of the usual 288 intervals: 2024-01-16 (20)"},
		{"sampling=1m", barsCSV(rows), "sampling 1m is not a multiple of the bars' 5m"},
		{"", barsCSV(rows) + "2024-01-15 00:05:00,1.2\n", "1 bar had the stamp of another"},
		{"", barsCSV(rows) + "2024-01-25 00:00:00,110\n", "by a factor of over 1.5 in one step on 1 day: 2024-01-25"},
		{"", without(5*day-24, 7*day-24), "prices on Sundays but not on Saturdays"},
		{"clock=Asia/Tokyo", render("time,close\n", "{s},{bid}\n", rows), "clock has no effect"},
		{"", render("", "EUR/USD,{20060102 15:04:05.000},{bid},{ask}\n", rows), "those of TrueFX mostly need clock: UTC"},
	} {
		requireMention(t, measureText(t, c.keys, c.content).Warnings, c.warning)
	}
	if warnings := measureText(t, "from=2024-01-18", without(day, 3*day-20)).Warnings; len(warnings) > 0 {
		t.Errorf("days that were not asked for have the warnings %q", warnings)
	}
}

func TestAFlatDayOfLonePricesIsNamed(t *testing.T) {
	lines := market("{t},{c}", 1, 50, 24*5, time.Hour)
	for i := 39; i < 63; i++ { // 2024-01-18
		lines[i] = lines[i][:len("2006-01-02 15:04:05")] + lines[38][len("2006-01-02 15:04:05"):]
	}
	requireMention(t, measureText(t, inUTC, tableOf("time,price", lines)).Warnings, "flat filler bars")
}
