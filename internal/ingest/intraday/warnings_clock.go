package intraday

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

func (in *instrument) clockWarnings(s *Settings) []string {
	if !in.zoneless {
		if s.clock != nil {
			return []string{"clock has no effect, since every stamp carries its zone or counts from 1970 in UTC"}
		}
		return nil
	}
	var warnings []string
	advice := "set clock to the zone that the stamps are in"
	for f := range in.formats {
		if f == histData && s.clock == nil {
			advice = "clock: histdata corrects that"
		}
		if f.usualClock != "" && s.clock == nil && !in.clocks[f.usualClock] {
			warnings = append(warnings,
				fmt.Sprintf("the stamps were read as %s time, but those of %s mostly need clock: %s",
					in.calendar.Zone, f.vendor, f.usualClock))
		}
	}
	slices.Sort(warnings)
	if in.calendar.Weekends {
		return warnings
	}
	usual, weeks, moved := in.weeklyOpens(s, slices.Collect(maps.Values(in.weekOpens)))
	if s.clock == nil && !in.formats[histData] && (usual != 0 || len(moved) > 0) {
		if fitting := in.fittingClock(s); fitting != "" {
			advice += "; the weekly opens fit " + advise("clock", fitting)
		}
	}
	if in.calendarName == realized.FX && weeks >= 3 && usual.Abs() >= 2*time.Hour && len(warnings) == 0 {
		warnings = append(warnings,
			fmt.Sprintf("most weeks open %s away from the trading day's open; %s", roughly(usual.Abs()), advice))
	}
	if len(moved) > 0 {
		warnings = append(warnings,
			fmt.Sprintf("the clock shifts: the weekly open moves by an hour in %s, those of %s; %s",
				words.Count(len(moved), "week"), someOf(moved), advice))
	}
	return warnings
}

// fittingClock returns the clock by which most weeks of an exchange rate open on time, or "".
// Metals open an hour later than currencies, and long bars do not show the hour.
func (in *instrument) fittingClock(s *Settings) (fitting string) {
	if in.calendarName != realized.FX || !currencyPair.MatchString(in.name) || strings.HasPrefix(in.name, "X") ||
		in.barLength() > time.Hour {
		return ""
	}
	names := []string{"UTC", "metatrader", "Europe/London", "Europe/Berlin", "Europe/Athens"}
	for hours := -11; hours <= 12; hours++ {
		names = append(names, fmt.Sprintf("%+03d:00", hours))
	}
	most := 3 * len(in.weekOpens) / 4
	for _, name := range names {
		clock, err := realized.ParseClock(name)
		if err != nil {
			continue
		}
		var opens []int64
		for _, instant := range in.weekOpens {
			_, offset := time.Unix(0, instant).In(in.calendar.Zone).Zone()
			opens = append(opens, clock.Instant(instant+int64(offset)*int64(time.Second)))
		}
		if delay, weeks, _ := in.weeklyOpens(s, opens); delay == 0 && weeks > most {
			fitting = name
			most = weeks
		}
	}
	return fitting
}

// weeklyOpens returns how long after the calendar's open most weeks have their
// first price, how many do so, and the Mondays of those that are an hour off.
func (in *instrument) weeklyOpens(s *Settings, opens []int64) (usual time.Duration, weeks int, moved []string) {
	const step, early = 30 * time.Minute, 5 * time.Minute
	mondays := map[time.Duration][]store.Date{}
	first := slices.Min(append(opens, math.MaxInt64))
	for _, instant := range opens {
		monday := store.DateOf(time.Unix(0, instant).UTC().Add(36 * time.Hour))
		for monday.Time().Weekday() != time.Monday {
			monday--
		}
		session := in.calendar.Session(monday)
		if len(session) == 0 || !in.calendar.Trades(monday) && in.calendarName != realized.FX {
			continue
		}
		open := session[0].Start
		// The data's first week may have been cut anywhere.
		if delay := time.Duration(instant - open); delay.Abs() < 15*time.Hour && s.wants(monday) &&
			(instant > first || delay < early) {
			delay = time.Duration(math.Floor(float64(delay+early)/float64(step))) * step
			mondays[delay] = append(mondays[delay], monday)
		}
	}
	for _, delay := range slices.Sorted(maps.Keys(mondays)) {
		if n := len(mondays[delay]); n > weeks || n == weeks && delay == 0 {
			usual, weeks = delay, n
		}
	}
	off := slices.Concat(mondays[usual-time.Hour], mondays[usual+time.Hour])
	// A shift lasts: in a long sample, a lone late week is only a late start.
	slices.Sort(off)
	for i, monday := range off {
		lasts := i > 0 && off[i-1] == monday-7 || i+1 < len(off) && off[i+1] == monday+7
		if lasts || weeks <= 4 || slices.Contains(mondays[usual-time.Hour], monday) {
			moved = append(moved, monday.String())
		}
	}
	return usual, weeks, moved
}

// cutDays warns when most days fill only one end of their hours, and many rows lie outside them.
func (in *instrument) cutDays(kept []day) string {
	late := median(kept, func(d *day) float64 {
		session := in.calendar.Session(d.date)
		return float64(session.Between(session[0].Start, d.Traded.Start))
	})
	early := median(kept, func(d *day) float64 { return float64(in.idle(d)) })
	missing := time.Duration(max(late, early)) - in.barLength()
	if !in.zoneless || missing < 55*time.Minute || 10*in.outside < in.rows || in.calendarName == realized.FX {
		return ""
	}
	return fmt.Sprintf("most days lack prices for %s of their hours, while %s lie outside them; "+
		"if the stamps are in another zone, name it, as in %s", roughly(missing), words.Count(in.outside, "row"),
		advise("clock", "UTC"))
}

// idle returns the trading time after a day's last price.
func (in *instrument) idle(d *day) time.Duration {
	return in.calendar.Session(d.date).Between(d.Traded.End, math.MaxInt64)
}

// dailyPause warns of a pause at the same time of most days, whose empty intervals count as zero returns.
func (in *instrument) dailyPause(kept []day) string {
	step := 5 * time.Minute
	timeOfDay := func(instant int64) time.Duration {
		hour, minute, _ := time.Unix(0, instant).Round(step).In(in.calendar.Zone).Clock()
		return time.Duration(hour)*time.Hour + time.Duration(minute)*time.Minute
	}
	if in.kind == bars {
		step = time.Minute
	}
	days := map[realized.Break]int{}
	for i := range kept {
		pause := kept[i].Pause
		if in.endStamped {
			pause.End -= int64(in.barLength())
		} else {
			pause.Start += int64(in.barLength())
		}
		if kept[i].LongestGap-in.barLength() < max(10*time.Minute, in.sampling) {
			continue
		}
		b := realized.Break{From: timeOfDay(pause.Start), To: timeOfDay(pause.End)}
		if days[b]++; days[b] >= 2 && 2*days[b] > len(kept) {
			var all []string
			for _, known := range append(slices.Clone(in.calendar.Breaks), b) {
				all = append(all, known.String())
			}
			return fmt.Sprintf("most days have the same gap, %s, whose zero returns distort all but rv; "+
				"if it is a break, write %s",
				b, advise("trading_day.breaks", strings.Join(all, ",")))
		}
	}
	return ""
}
