package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
)

// Use says what a spec's models want of the data. The zero Use wants every series as a variance.
type Use struct {
	Regressors map[string]bool             // the names under exog, in lower case
	Variances  func(series.Panel) []string // the pairs whose variance is read
}

// review refuses or warns of what would quietly spoil the forecasts of the pairs that are used.
func (d *Data) review(byPair map[string][]*part, use Use) error {
	pairs := d.Panel.Pairs()
	if use.Variances != nil {
		pairs = use.Variances(d.Panel)
	}
	isVariance := map[string]bool{}
	for _, pair := range pairs {
		isVariance[pair] = true
	}
	unused := map[string]bool{}
	for _, s := range d.Panel {
		parts := byPair[fold(s.Pair)]
		switch {
		case isVariance[s.Pair]:
			if err := d.reviewVariance(s, parts); err != nil {
				return err
			}
		case !use.Regressors[strings.ToLower(s.Pair)]:
			unused[s.Pair] = true
			continue
		case parts[0].basis == fromPrices && parts[0].entry.estimator == "" && s.Columns[series.Close] != nil &&
			!slices.ContainsFunc(s.Columns[series.Close], math.IsNaN):
			s.Columns[series.RV] = s.Columns[series.Close]
			d.warnf("%s serves only as a regressor, so it stands for its close; for its variance, set `range: %s`",
				s.Pair, garmanKlass)
		}
		d.reviewDates(s)
	}
	d.Warnings = slices.DeleteFunc(lists.Unique(d.Warnings), func(warning string) bool { // of bars and ticks, too
		pair, _, _ := strings.Cut(warning, ": ")
		return unused[pair]
	})
	return nil
}

func (d *Data) reviewVariance(s *series.Series, parts []*part) error {
	for _, p := range parts {
		if p.refusal != nil {
			return p.refusal
		}
		d.Warnings = append(d.Warnings, p.warnings...)
		if p.guessed != "" && !namesNothing(p.guessed) && p.entry.unit == "" {
			d.warnf("%s: column %s is taken for the variance, as no other could be it; "+
				"`columns: {rv: %s}` confirms that", p.Source, tabular.Quote(p.guessed), tabular.Scalar(p.guessed))
		}
	}
	if dates := nonpositiveDays(s); len(dates) > 0 {
		d.warnf("%s has %s with a variance <= 0, which logs and QLIKE cannot take: %s; `nonpositive: drop` drops "+
			"such days",
			s.Pair, words.Count(len(dates), "day"), tabular.Some(dates))
	}
	if len(parts) > 0 && parts[0].basis != measured { // series from memory have no parts
		d.reviewDays(s, parts[0].Source)
	}
	if rule := outlierRule(parts); rule != "keep" && !s.Simulated {
		low, high := evidence.Outliers(s.Columns[series.RV])
		if len(low) > 0 && rule == "warn" {
			d.warnf("%s has %s below 1/100 of the usual variance, which can sway logs and QLIKE: %s; "+
				"`outliers: drop-low` drops such days", s.Pair, words.Count(len(low), "day"), listDays(s, low))
		}
		if len(high) > 0 {
			d.warnf("%s has %s above 300 times the usual variance, whether real or wrong: %s",
				s.Pair, words.Count(len(high), "day"), listDays(s, high))
		}
	}
	return nil
}

// reviewDays points out rows that are longer than a day, and weekends that are far shorter.
func (d *Data) reviewDays(s *series.Series, source string) {
	const fewest, week, timesLess = 10, 7, 8
	if len(s.Dates) < fewest {
		return
	}
	if step := usualGap(gapsOf(s)); step >= week {
		d.warnf("%s has a row about every %d days, but lags, horizons and annual figures take a row for a day",
			source, step)
		return
	}
	rv := s.Columns[series.RV]
	byWeekday := map[time.Weekday][]float64{}
	for day, date := range s.Dates {
		if weekday := date.Time().Weekday(); rv[day] > 0 {
			byWeekday[weekday] = append(byWeekday[weekday], rv[day])
		}
	}
	for _, weekday := range []time.Weekday{time.Saturday, time.Sunday} {
		if len(byWeekday[weekday]) < fewest {
			continue
		}
		ratio := evidence.Median(byWeekday[time.Wednesday]) / evidence.Median(byWeekday[weekday])
		if ratio > timesLess {
			d.warnf("%s has %s with 1/%.0f of a Wednesday's variance; if they hold only the edge of the trading "+
				"week, remove those rows, since each counts as a day",
				s.Pair, words.Count(len(byWeekday[weekday]), weekday.String()), ratio)
		}
	}
}

func outlierRule(parts []*part) string {
	for _, p := range parts {
		if p.entry.outliers != "" {
			return p.entry.outliers
		}
	}
	return "warn"
}

// dropLowOutliers applies `outliers: drop-low`.
func (d *Data) dropLowOutliers(s *series.Series) {
	low, _ := evidence.Outliers(s.Columns[series.RV])
	if len(low) > 0 {
		d.notef("%s: `outliers: drop-low` dropped %s: %s", s.Pair, words.Count(len(low), "day"), listDays(s, low))
		keepDays(s, func(day int) bool { _, isLow := slices.BinarySearch(low, day); return !isLow })
	}
}

func listDays(s *series.Series, days []int) string {
	items := make([]string, len(days))
	for i, day := range days {
		items[i] = fmt.Sprintf("%s (%.2g)", s.Dates[day], s.Columns[series.RV][day])
	}
	return tabular.Some(items)
}

func (d *Data) reviewDates(s *series.Series) {
	if found := holes(s); len(found) > 0 {
		d.warnf("%s has %s, which lags and targets will span: %s",
			s.Pair, words.Count(len(found), "hole"), tabular.Some(found))
	}
	if sundays := sundaysForFridays(s); sundays > 0 {
		d.warnf("%s has %s in place of Fridays; unless it trades so, its stamps were converted to UTC and fall a "+
			"day early",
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
	if sundays < fewest || days[time.Thursday] < sundays/2 || days[time.Wednesday]-days[time.Friday] < sundays/2 {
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
	gaps := gapsOf(s)
	if slices.Max(gaps) <= longestHoliday {
		return nil
	}
	usual := usualGap(gaps)
	var found []string
	for i, gap := range gaps {
		if gap > max(longestHoliday, 5*usual) {
			found = append(found, fmt.Sprintf("%d days from %s to %s", gap, s.Dates[i], s.Dates[i+1]))
		}
	}
	return found
}

// gapsOf returns the days from each date to the next.
func gapsOf(s *series.Series) []int {
	gaps := make([]int, len(s.Dates)-1)
	for i := range gaps {
		gaps[i] = int(s.Dates[i+1] - s.Dates[i])
	}
	return gaps
}

func usualGap(gaps []int) int { return slices.Sorted(slices.Values(gaps))[(len(gaps)-1)/2] }

func nonpositiveDays(s *series.Series) []string {
	var dates []string
	for day, rv := range s.Columns[series.RV] {
		if rv <= 0 {
			dates = append(dates, s.Dates[day].String())
		}
	}
	return dates
}
