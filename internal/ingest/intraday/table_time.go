package intraday

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// findTime places the stamp: in one column, or as a date and a time of day.
func (l *priceTable) findTime(rows []text.Record, path string) error {
	holds := func(test func(string) bool) func(int) bool {
		return func(column int) bool { return most(rows, func(cells []string) bool { return test(cells[column]) }) }
	}
	isSpelled := func(cell string) bool { return !text.IsNumber(cell) && text.IsStamp(cell) }
	hasTime := func(cell string) bool {
		if text.IsNumber(cell) {
			return false
		}
		at, _ := text.AnyStamp(cell)
		return at.Nanos%int64(24*time.Hour) != 0
	}
	isTimeOfDay := func(cell string) bool {
		_, isFraction := text.ParseDayFraction(cell)
		isDigits := cell != "" && text.AllDigits(cell) &&
			(len(cell) <= 6 || (len(cell) == 9 || len(cell) == 15) && cell < "24")
		return text.IsTimeOfDay(cell) || isFraction || isDigits
	}

	// A column that the user gave is the only candidate; else headings come before content.
	candidates := func(given int, names []string) []int {
		if given != absent {
			return []int{given}
		}
		var columns []int
		for _, name := range names {
			if column := findName(l.header[:min(l.width, len(l.header))], name); column != absent {
				columns = append(columns, column)
			}
		}
		return columns
	}
	all := make([]int, l.width)
	for column := range all {
		all[column] = column
	}
	first := func(named []int, test func(string) bool, given int, unnamed func(string) bool) int {
		if at := slices.IndexFunc(named, holds(test)); at >= 0 {
			return named[at]
		}
		if given != absent {
			return absent
		}
		return slices.IndexFunc(all, holds(unnamed))
	}

	date := first(candidates(l.date, dateNames), text.IsStamp, l.date, text.IsDate)
	times := slices.DeleteFunc(candidates(l.time, timeNames),
		func(column int) bool { return column == date && l.time == absent })
	timeOfDay := first(times, isTimeOfDay, l.time, text.IsTimeOfDay)
	if date != absent && timeOfDay == absent && l.time == absent && l.followsWithTime(rows, date) {
		timeOfDay = date + 1
	}
	if date != absent && timeOfDay != absent && timeOfDay != date {
		l.date, l.time = date, timeOfDay
		return nil
	}
	if l.time == absent && l.date != absent {
		l.time = l.date
	}
	whole := first(candidates(l.time, timeNames), text.IsStamp, l.time, isSpelled)
	if l.time == absent && (whole == absent || holds(isSpelled)(whole) && !holds(hasTime)(whole)) {
		// Beside a column of dates there may be one of whole stamps.
		if better := slices.IndexFunc(all, holds(hasTime)); better != absent {
			whole = better
		} else if better := l.findEpoch(rows); better != absent && (whole == absent || !holds(text.IsDate)(better)) {
			whole = better
		}
	}
	if whole == absent && l.time == absent && timeOfDay == absent && (l.header == nil || isIndexName(l.header[0])) &&
		holds(text.IsStamp)(0) {
		whole = 0
	}
	if l.day = dayOfPath(path); whole == absent && timeOfDay != absent && l.day != "" {
		l.date, l.time = absent, timeOfDay
		return nil
	}
	l.day = ""
	switch {
	case whole != absent:
		l.date, l.time = absent, whole
		return nil
	case timeOfDay != absent:
		return fmt.Errorf("%s holds times of day, and no column holds their date; name it as columns.date, "+
			"or put the date in the file's name, as in ABC_2024-01-31.csv", l.heading(timeOfDay))
	case l.time != absent:
		return fmt.Errorf("%s holds %q, which is not a date with a time", l.heading(l.time), rows[0].Cells[l.time])
	}
	guess := max(slices.IndexFunc(all, holds(text.IsStamp)), 0)
	if guess == date && date+1 < l.width && holds(isTimeOfDay)(date+1) {
		guess++
	}
	return fmt.Errorf("no column plainly holds a date and a time; name it, as in %s", l.advise("time", guess))
}

// followsWithTime reports whether the column after bare dates holds many times such as 93000 or 0930, a
// whole minute or more apart. Codes and volumes soon have 60 or more in the place of the minutes.
func (l *priceTable) followsWithTime(rows []text.Record, date int) bool {
	times := map[string]bool{}
	for _, row := range rows {
		if date+1 >= l.width || strings.Contains(row.Cells[date], ":") {
			return false
		}
		cell := row.Cells[date+1]
		if len(cell) < 3 || len(cell) > 6 || !text.AllDigits(cell) || len(cell) > 4 && !strings.HasSuffix(cell, "00") {
			return false
		}
		if _, ok := text.ParseTime(strings.Repeat("0", len(cell)%2) + cell); !ok {
			return false
		}
		times[cell] = true
	}
	return len(times) >= 2*fewestRows
}

// findEpoch returns the first column of counts since 1970, or of stamps such as 20240131093000, under a
// heading that says nothing. The number of a trade can pass for seconds, so those must be whole minutes.
func (l *priceTable) findEpoch(rows []text.Record) int {
	const from1990, until2100 = 631_152_000e9, 4_102_444_800e9
	for column := range l.width {
		isEpoch := most(rows, func(cells []string) bool {
			digits := text.CountDigits(cells[column])
			at, _ := text.AnyStamp(cells[column])
			return (at.Zoned || digits == 14) && at.Nanos > from1990 && at.Nanos < until2100 &&
				(digits >= 12 || digits >= 9 && at.Nanos%int64(time.Minute) == 0)
		})
		if isEpoch && (l.header == nil || !strings.HasSuffix(simplify(l.header[column]), "id")) {
			return column
		}
	}
	return absent
}

var dateInName = regexp.MustCompile(`(?:^|\D)((?:19|20)\d\d)[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3]\d)(?:\D|$)`)

// dayOfPath returns the one date in the name of a file or else of its folder, or "".
func dayOfPath(path string) string {
	for _, name := range []string{filepath.Base(path), filepath.Base(filepath.Dir(path))} {
		if at := dateInName.FindStringSubmatchIndex(name); at != nil {
			if dateInName.MatchString(name[at[7]:]) { // a range
				return ""
			}
			return name[at[2]:at[3]] + "-" + name[at[4]:at[5]] + "-" + name[at[6]:at[7]]
		}
	}
	return ""
}

// findZone takes the zone of stamps that have none from their headings.
func (l *priceTable) findZone(first *sample, s *Settings) error {
	stamps := l.newStampReader()
	if at, _ := l.stampOf(&stamps, first.rows[0].Cells); l.header == nil || s.clock != nil || at.Zoned {
		return nil
	}
	for _, column := range []int{l.time, l.dateColumn()} {
		switch zones := realized.ZonesInHeading(l.header[column]); {
		case len(zones) == 1:
			l.zone, l.usualClock = zones[0], ""
			return nil
		case len(zones) > 1 && s.zone == nil:
			return fmt.Errorf("%s may be in %s or in %s; say which, as in %s",
				l.heading(column), zones[0], zones[1], advise("clock", zones[0].String()))
		}
	}
	return nil
}

// evenlySpaced returns at most n of the rows.
func evenlySpaced[T any](rows []T, n int) []T {
	if len(rows) <= n {
		return rows
	}
	chosen := make([]T, n)
	for i := range chosen {
		chosen[i] = rows[i*len(rows)/n]
	}
	return chosen
}

// findTimeDigits settles whether a time of day such as 930 is 09:30 or 00:09:30.
func (l *priceTable) findTimeDigits(rows []text.Record) {
	longest := 0
	for _, row := range rows {
		if l.hasTimeOfDay() && l.time < len(row.Cells) && text.AllDigits(row.Cells[l.time]) {
			longest = max(longest, len(row.Cells[l.time]))
		}
	}
	for _, digits := range []int{15, 9, 6, 4} {
		if longest > 1 && longest <= digits {
			l.timeDigits = digits
		}
	}
}

// headsAnEnd reports whether the heading of the times says that they are the ends of bars.
func (l *priceTable) headsAnEnd() bool {
	isEnd := func(word string) bool { return tabular.IsOneOf(word, "end close endtime closetime") }
	return l.header != nil && slices.ContainsFunc(strings.Split(tabular.Normalize(l.header[l.time]), "_"), isEnd)
}

// hasTimeOfDay reports whether the column of times lacks their dates.
func (l *priceTable) hasTimeOfDay() bool { return l.date != absent || l.day != "" }
