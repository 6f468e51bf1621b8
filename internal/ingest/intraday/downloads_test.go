package intraday

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestFourSharesThatEncloseEachOtherAreNoBar(t *testing.T) {
	lines := market("{t}", 1, 50, 200, time.Minute)
	for seed, price := range []float64{50, 52, 49, 51} {
		for i, line := range market("{c}", uint64(seed), price, len(lines), time.Minute) {
			lines[i] = strings.TrimSpace(lines[i]) + "," + line
		}
	}
	path := tempFile(t, "prices.csv", tableOf("time,stock1,stock2,stock3,stock4", lines))
	requireRefusal(t, `{close: "*"}`, inUTC, path)
}

func TestAStrayBarDoesNotSetTheSampling(t *testing.T) {
	for _, stray := range []time.Duration{time.Minute, 5 * time.Minute} {
		rows := walk(monday, 5*24, time.Hour, 0)
		want := measureText(t, inUTC, barsCSV(rows))
		rows[30].at = rows[30].at.Add(stray)
		requireSame(t, measureText(t, inUTC, barsCSV(rows)), want)
		extra := rows[50]
		extra.at = extra.at.Add(stray)
		got := measureText(t, inUTC, barsCSV(slices.Insert(rows, 51, extra))).Panel[0].Columns["rq"]
		if !slices.Equal(got, want.Panel[0].Columns["rq"]) {
			t.Errorf("an extra bar changes rq from %v to %v", want.Panel[0].Columns["rq"], got)
		}
	}
}

func TestHoursWithoutMinutes(t *testing.T) {
	rows := walk(monday, 5*24, time.Hour, 0)
	for _, layout := range []string{"2006-01-02 03-PM", "2006-01-02 3PM"} {
		content := render("time,close\n", "{"+layout+"},{bid}\n", rows)
		requireSame(t, measureText(t, inUTC, content), measureText(t, inUTC, barsCSV(rows)))
	}
}

func TestABidMayRestWhileTheAskMoves(t *testing.T) {
	lines := market("{t}", 1, 50, 250, 7*time.Second)
	for i := range lines {
		lines[i] = fmt.Sprintf("%s,1.1210%d,1.1216%d\n", strings.TrimSpace(lines[i]), i/3%2, i%2)
	}
	requireSame(t, measureText(t, inUTC, tableOf("", lines)), measureText(t, inUTC, tableOf("time,bid,ask", lines)))
}

func TestOneSaturdayMakesNoHolesOfTheOthers(t *testing.T) {
	rows := slices.DeleteFunc(walk(monday, 42*24, time.Hour, 0), func(q quote) bool {
		return q.at.Weekday() == time.Sunday || q.at.Weekday() == time.Saturday && q.at.Sub(monday) > 7*24*time.Hour
	})
	if warnings := measureText(t, inUTC, barsCSV(rows)).Warnings; len(warnings) > 0 {
		t.Errorf("got the warnings %q", warnings)
	}
}

func TestTheClockThatFitsIsNamed(t *testing.T) {
	want := measure(t, "", tempFile(t, "EURUSD.csv", barsCSV(fxWeeks(t, "America/New_York"))))
	for _, clock := range []string{"UTC", "Europe/Berlin", "+09:00"} {
		path := tempFile(t, "EURUSD.csv", barsCSV(fxWeeks(t, clock)))
		requireMention(t, measure(t, "", path).Warnings, "the weekly opens fit "+advise("clock", clock))
		requireSame(t, measure(t, "clock="+clock, path), want)
	}
}
