package ingest

import (
	"fmt"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
)

// inspect warns of what would quietly spoil a pair's forecasts.
func (d *Data) inspect(s *series.Series) {
	if found := holes(s); len(found) > 0 {
		d.warnf("%s has %s, which lags and targets will span: %s", s.Pair, words.Count(len(found), "hole"), tabular.Some(found))
	}
	if dates := nonpositiveDays(s); len(dates) > 0 {
		d.warnf("%s has %s with a variance <= 0, which logs and QLIKE cannot take: %s; `nonpositive: drop` drops such days",
			s.Pair, words.Count(len(dates), "day"), tabular.Some(dates))
	}
	if sundays := sundaysForFridays(s); sundays > 0 {
		d.warnf("%s has %s in place of Fridays; unless it trades so, its stamps were converted to UTC and fall a day early",
			s.Pair, words.Count(sundays, "Sunday"))
	}
}

// sundaysForFridays counts the Sundays of a series whose weeks often run from Sunday to Thursday.
func sundaysForFridays(s *series.Series) int {
	const fewest = 10
	var days [7]int
	for _, date := range s.Dates {
		days[date.Time().Weekday()]++
	}
	sundays := days[time.Sunday]
	if sundays < fewest || days[time.Saturday] > 0 || days[time.Wednesday]-days[time.Friday] < sundays/2 {
		return 0
	}
	return sundays
}

// holes describes the gaps that are longer than any market's holidays, and
// than five usual steps of a weekly or monthly series.
func holes(s *series.Series) []string {
	const longestHoliday = 14
	if len(s.Dates) < 2 {
		return nil
	}
	gaps := make([]int, len(s.Dates)-1)
	for i := range gaps {
		gaps[i] = int(s.Dates[i+1] - s.Dates[i])
	}
	if slices.Max(gaps) <= longestHoliday {
		return nil
	}
	usual := slices.Sorted(slices.Values(gaps))[(len(gaps)-1)/2]
	var found []string
	for i, gap := range gaps {
		if gap > max(longestHoliday, 5*usual) {
			found = append(found, fmt.Sprintf("%d days from %s to %s", gap, s.Dates[i], s.Dates[i+1]))
		}
	}
	return found
}

func nonpositiveDays(s *series.Series) []string {
	var dates []string
	for day, rv := range s.Columns[series.RV] {
		if rv <= 0 {
			dates = append(dates, s.Dates[day].String())
		}
	}
	return dates
}
