package intraday

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
)

// during returns the bars of two weeks that open on a weekday within some hours, such as "09:00-11:30".
func during(length time.Duration, hours ...string) []quote {
	return slices.DeleteFunc(walk(monday.AddDate(0, 0, 7), int(14*24*time.Hour/length), length, 0), func(q quote) bool {
		return q.at.Add(-6*time.Hour).Weekday()%6 == 0 || !slices.ContainsFunc(hours, func(span string) bool {
			return q.at.Format("15:04") >= span[:5] && q.at.Format("15:04") < span[6:]
		})
	})
}

func later(rows []quote, by time.Duration) []quote {
	rows = slices.Clone(rows)
	for i := range rows {
		rows[i].at = rows[i].at.Add(by)
	}
	return rows
}

func ohlcCSV(rows []quote) string {
	return render("time,open,high,low,close\n", "{2006-01-02 15:04},{open},{high},{low},{bid}\n", rows)
}

func TestDayStartsAtItsOpen(t *testing.T) {
	rows := during(time.Minute, "04:00-20:00")
	var first, last quote
	for _, q := range rows[:1000] {
		switch q.at.Format("15:04") {
		case "09:30":
			first = q
		case "15:59":
			last = q
		}
	}
	got := measureText(t, "trading_day=nyse", ohlcCSV(rows))
	if daily := got.Panel[0].Columns; daily["n"][0] != 78 ||
		math.Abs(daily["ret"][0]-math.Log(float64(last.bid)/float64(first.bid+3))) > 1e-15 || len(got.Warnings) > 0 {
		t.Errorf("got %s, %q", summary(got, "n", "ret"), got.Warnings)
	}
	slices.Reverse(rows)
	requireSame(t, measureText(t, "trading_day=nyse", ohlcCSV(append(rows, rows[:5000]...))), got)

	closes := measureText(t, "trading_day=nyse", barsCSV(rows))
	requireMention(t, closes.Notes(), "starts at its first close")
	if ret := closes.Panel[0].Columns["ret"][0]; math.Abs(ret-math.Log(float64(last.bid)/float64(first.bid))) > 1e-15 {
		t.Errorf("without opens ret is %v", ret)
	}
}

func TestBarsStampedAtTheirEnd(t *testing.T) {
	const keys = shanghai + "trading_day.breaks=11:30-13:00"
	for _, length := range []time.Duration{time.Minute, 5 * time.Minute, 30 * time.Minute} {
		rows := during(length, "09:30-11:30", "13:00-15:00")
		want, ended := measureText(t, keys, ohlcCSV(rows)), ohlcCSV(later(rows, length))
		for _, more := range []string{"", " stamped=close"} {
			got := measureText(t, keys+more, ended)
			if requireSame(t, got, want); len(got.Warnings) > 0 {
				t.Errorf("sound bars have the warnings %q", got.Warnings)
			}
		}
		requireSame(t, measureText(t, "", strings.Replace(ended, "time", "Bar End", 1)),
			measureText(t, "", ohlcCSV(rows)))
		requireMention(t, measureText(t, keys+" stamped=open", ended).Notes(), "20 rows outside")
		requireMention(t, measureText(t, shanghai, ended).Warnings, "breaks: [11:30-13:00]")
	}
	// A bar at the open too may be an auction's, at either end.
	requireMention(t, measureText(t, shanghai, ohlcCSV(during(time.Minute, "09:30-15:01"))).Warnings,
		"`stamped: close`")
	requireMention(t, measureText(t, "trading_day=nyse", ohlcCSV(during(time.Hour, "08:00-18:00"))).Notes(),
		"New_York, sampling")
}

func TestNightSessions(t *testing.T) {
	const futures = shanghai + "trading_day.open=21:00 trading_day.breaks=02:30-09:00 trading_day.breaks=11:30-13:30"
	rows := during(5*time.Minute, "09:00-11:30", "13:30-15:00", "21:00-24:00", "00:00-02:30")
	for _, keys := range []string{futures, futures + " trading_day.holidays=01-25"} {
		if keys != futures { // no trading from Thursday's morning to Friday's
			rows = slices.DeleteFunc(rows, func(q quote) bool { return q.at.Add(-6*time.Hour).Day() == 25 })
		}
		for _, content := range []string{ohlcCSV(rows), ohlcCSV(later(rows, 5*time.Minute))} {
			got := measureText(t, keys, content)
			n := got.Panel[0].Columns["n"]
			if slices.ContainsFunc(n[1:len(n)-1], func(n float64) bool { return n != 114 }) ||
				got.Reports[0].Outside > 0 {
				t.Errorf("got %s, %q", summary(got, "n"), got.Notes())
			}
		}
	}

	// The daytime of a day that is left out must not go to the next.
	full := ohlcCSV(during(5*time.Minute, "09:00-11:30", "13:30-15:00", "21:00-24:00", "00:00-02:30"))
	for _, holiday := range []string{"01-24", "01-26"} {
		if r := measureText(t, futures+" trading_day.holidays="+holiday, full).Reports[0]; r.Merged > 0 ||
			r.Outside != 114 {
			t.Errorf("without %s: %+v", holiday, r)
		}
	}

	// Where the week opens on Sunday, a price on Friday's evening is a stray.
	const globex = "trading_day.zone=America/New_York trading_day.open=18:00 trading_day.close=17:00"
	week := barsCSV(later(during(time.Hour, "06:00-24:00", "00:00-05:00"), -12*time.Hour))
	requireSame(t, measureText(t, globex, week+"2024-01-26 19:00:00,1.2\n"), measureText(t, globex, week))
}

func TestZoneInAHeading(t *testing.T) {
	content := barsCSV(someBars)
	headed := func(heading string) string { return strings.Replace(content, "time", heading, 1) }
	for heading, clock := range map[string]string{"Time (ET)": "America/New_York", "Zeit UTC+2": "+02:00",
		"日時(JST)": "Asia/Tokyo"} {
		requireSame(t, measureText(t, "trading_day=fx", headed(heading)),
			measureText(t, "trading_day=fx clock="+clock, content))
	}
	requireRefusal(t, "`clock: America/Chicago`", "", tempFile(t, "bars.csv", headed("Time CST")))
	requireSame(t, measureText(t, shanghai, headed("Time CST")), measureText(t, shanghai, content))
	requireMention(t, measureText(t, "trading_day=nyse", barsCSV(during(time.Minute, "14:30-21:00"))).Warnings,
		"`clock: UTC`")
}

func TestARollWithinADayIsNamed(t *testing.T) {
	rows := walk(monday, 2880, 5*time.Minute, 0)
	for i := 1000; i < len(rows); i++ {
		rows[i].bid += 3000
	}
	requireMention(t, measureText(t, "", barsCSV(rows)).Warnings, "on 1 day: 2024-01-18 (moves 2.7% at once")
}
