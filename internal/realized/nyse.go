package realized

import (
	"slices"
	"time"
)

// The rules below give the New York Stock Exchange's holidays from 1981, and its early closes from 1993.

// nyseClosures are the days on which it closed for storms, funerals and the attacks of 2001.
var nyseClosures = []Holiday{
	{1985, 9, 27}, {1994, 4, 27}, {2001, 9, 11}, {2001, 9, 12}, {2001, 9, 13}, {2001, 9, 14}, {2004, 6, 11},
	{2007, 1, 2}, {2012, 10, 29}, {2012, 10, 30}, {2018, 12, 5}, {2025, 1, 9},
}

func isNYSEHoliday(t time.Time) bool {
	year, month, day := t.Date()
	// A holiday on a Sunday moves to the Monday, and one on a Saturday to a Friday of the same month.
	observed := func(m time.Month, d int) bool {
		return month == m && (day == d || day == d+1 && t.Weekday() == time.Monday ||
			day == d-1 && t.Weekday() == time.Friday)
	}
	return observed(time.January, 1) || observed(time.July, 4) || observed(time.December, 25) ||
		year >= 2022 && observed(time.June, 19) ||
		year >= 1998 && isFirstFrom(t, time.Monday, time.January, 15) || // Martin Luther King Day
		isFirstFrom(t, time.Monday, time.February, 15) || // Washington's Birthday
		isFirstFrom(t, time.Monday, time.May, 25) || // Memorial Day
		isFirstFrom(t, time.Monday, time.September, 1) || // Labor Day
		isFirstFrom(t, time.Thursday, time.November, 22) || // Thanksgiving
		t.Equal(easter(year).AddDate(0, 0, -2)) ||
		slices.Contains(nyseClosures, Holiday{year, month, day})
}

// nyseClosesEarly reports whether a trading day ends at 13:00.
func nyseClosesEarly(t time.Time) bool {
	year, month, day := t.Date()
	switch {
	case year < 1993:
		return false
	case month == time.July && day == 3: // until 2013, the Friday after stood in for a Wednesday
		return t.Weekday() != time.Wednesday || year >= 2013
	case month == time.July && day == 5:
		return t.Weekday() == time.Friday && year < 2013
	}
	return month == time.December && day == 24 || isFirstFrom(t, time.Friday, time.November, 23) ||
		slices.Contains([]Holiday{{1997, 12, 26}, {1999, 12, 31}, {2003, 12, 26}}, Holiday{year, month, day})
}

// isFirstFrom reports whether t is the first such weekday on or after a day of a month.
func isFirstFrom(t time.Time, weekday time.Weekday, month time.Month, day int) bool {
	return t.Weekday() == weekday && t.Month() == month && t.Day() >= day && t.Day() < day+7
}

// easter returns Easter Sunday, by the anonymous Gregorian algorithm (Meeus 1991, chapter 8).
func easter(year int) time.Time {
	golden, century, rest := year%19, year/100, year%100
	moon := (19*golden + century - century/4 - (century-(century+8)/25+1)/3 + 15) % 30
	sunday := (32 + 2*(century%4) + 2*(rest/4) - moon - rest%4) % 7
	late := (golden + 11*moon + 22*sunday) / 451
	return time.Date(year, time.March, 22+moon+sunday-7*late, 0, 0, 0, 0, time.UTC)
}
