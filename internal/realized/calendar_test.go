package realized

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/store"
)

// locate returns the trading day of an instant, if it has one, and when that answer ends.
func locate(c *Calendar, instant int64) (date store.Date, until int64) {
	switch date, span := c.Next(instant); {
	case instant < span.Start:
		return store.NoDate, span.Start
	case c.Trades(date):
		return date, span.End
	default:
		return store.NoDate, span.End
	}
}

func TestLocate(t *testing.T) {
	for _, c := range []struct{ calendar, utc, date, until string }{
		{FX, "2019-01-06 21:59", "", "2019-01-06 22:00"}, // Sunday, before the open
		{FX, "2019-01-06 22:00", "2019-01-07", "2019-01-07 22:00"},
		{FX, "2019-01-11 21:59", "2019-01-11", "2019-01-11 22:00"},
		{FX, "2019-01-11 22:00", "", "2019-01-12 22:00"},
		{FX, "2019-07-15 21:00", "2019-07-16", "2019-07-16 21:00"},
		{FX, "2019-12-24 23:00", "", "2019-12-25 22:00"},
		{FX, "2019-01-01 22:00", "2019-01-02", "2019-01-02 22:00"},
		{UTC, "2019-01-06 23:59", "2019-01-06", "2019-01-07 00:00"},
		{NYSE, "2019-07-15 13:29", "", "2019-07-15 13:30"},
		{NYSE, "2019-07-15 13:30", "2019-07-15", "2019-07-15 20:00"},
		{NYSE, "2019-07-15 20:00", "", "2019-07-16 13:30"},
		{NYSE, "2019-07-03 16:59", "2019-07-03", "2019-07-03 17:00"}, // an early close
		{NYSE, "2019-07-04 15:00", "", "2019-07-04 20:00"},
	} {
		calendar, err := NamedCalendar(c.calendar)
		if err != nil {
			t.Fatal(err)
		}
		if date, until := locate(&calendar, nanos(t, c.utc)); date.String() != c.date || until != nanos(t, c.until) {
			t.Errorf("%s at %s: %q until %s, want %q until %s", c.calendar, c.utc, date, time.Unix(0, until).UTC(), c.date, c.until)
		}
	}
}

func TestTrimAndHolidays(t *testing.T) {
	calendar := Calendar{Zone: time.UTC, Open: 8 * time.Hour, Close: 16 * time.Hour, Trim: 30 * time.Minute,
		Holidays: []Holiday{{2024, time.July, 4}}}
	for utc, want := range map[string]string{
		"2024-07-03 08:29": "", "2024-07-03 08:30": "2024-07-03", "2024-07-03 15:29": "2024-07-03", "2024-07-03 15:30": "",
		"2024-07-04 12:00": "", "2023-07-04 12:00": "2023-07-04",
	} {
		if date, _ := locate(&calendar, nanos(t, utc)); date.String() != want {
			t.Errorf("%s lies in %q, want %q", utc, date, want)
		}
	}
}

func TestNYSEHolidaysAndEarlyCloses(t *testing.T) {
	calendar, _ := NamedCalendar(NYSE)
	// As the exchange announced them; an early close has a star.
	for year, want := range map[int]string{
		2002: "01-01 01-21 02-18 03-29 05-27 07-04 07-05* 09-02 11-28 11-29* 12-24* 12-25",
		2012: "01-02 01-16 02-20 04-06 05-28 07-03* 07-04 09-03 10-29 10-30 11-22 11-23* 12-24* 12-25",
		2021: "01-01 01-18 02-15 04-02 05-31 07-05 09-06 11-25 11-26* 12-24",
		2022: "01-17 02-21 04-15 05-30 06-20 07-04 09-05 11-24 11-25* 12-26",
		2024: "01-01 01-15 02-19 03-29 05-27 06-19 07-03* 07-04 09-02 11-28 11-29* 12-24* 12-25",
	} {
		var got []string
		for day := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC); day.Year() == year; day = day.AddDate(0, 0, 1) {
			switch date := store.DateOf(day); {
			case day.Weekday() == time.Saturday || day.Weekday() == time.Sunday:
			case !calendar.Trades(date):
				got = append(got, day.Format("01-02"))
			case calendar.Session(date).Between(0, math.MaxInt64) == 210*time.Minute:
				got = append(got, day.Format("01-02*"))
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%d: got %s", year, got)
		}
	}
}

func TestZonesInHeadings(t *testing.T) {
	for heading, want := range map[string]string{
		"Time[G]": "[UTC]", "Gmt time": "[UTC]", "timeUTC": "[UTC]", "Time (UTC+8)": "[UTC+8]", "Hora GMT-03:00": "[UTC-03:00]",
		"time_et": "[America/New_York]", "Time (New York)": "[America/New_York]", "Zeit (MEZ)": "[Europe/Berlin]",
		"Time (EET)": "[Europe/Athens]", "ts [Asia/Tokyo]": "[Asia/Tokyo]", "Time (CST)": "[America/Chicago Asia/Shanghai]",
		"timestampPST": "[America/Los_Angeles]", "Hora (Madrid)": "[Europe/Madrid]", "Время (МСК)": "[Europe/Moscow]",
		"北京时间": "[Asia/Shanghai]", "Date et heure": "[]", "Time[L]": "[]", "Local time": "[]", "Date/Time": "[]",
	} {
		if got := fmt.Sprint(ZonesInHeading(heading)); got != want {
			t.Errorf("%s: got %s, want %s", heading, got, want)
		}
	}
}
