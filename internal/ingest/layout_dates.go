package ingest

import (
	"slices"
	"strconv"

	"github.com/volgrid/volgrid/internal/columnar"
	"github.com/volgrid/volgrid/internal/tabular"
)

func (l *layout) takeDate() error {
	if l.date != nil {
		return nil
	}
	dated := l.find(func(j int) bool { return tabular.HoldsDates(&l.Columns[j]) })
	if named := best(dated, func(j int) int { return tabular.DateRank(l.Columns[j].Name) }); len(named) > 0 {
		dated = named
	}
	if len(dated) == 0 && l.takeSplitDate() {
		return nil
	}
	if len(dated) == 0 {
		dated = best(l.free, func(j int) int { return tabular.DateRank(l.Columns[j].Name) })
	}
	if len(dated) == 0 {
		return l.Errorf("%w; `columns: {date: HEADER}` names the column", tabular.ErrNoDates)
	}
	l.date = &l.Columns[dated[0]]
	for _, j := range dated {
		if c := l.take(j); !sameCells(c, l.date) {
			return l.Errorf("several columns hold dates (%s); choose one, as in %s",
				tabular.Some(l.headers(dated)), l.hint(dateKey, dated[0]))
		}
	}
	return nil
}

// takeSplitDate joins columns named year, month and day.
func (l *layout) takeSplitDate() bool {
	var parts []int
	for _, name := range []string{"year", "month", "day"} {
		found := l.find(func(j int) bool { return tabular.Normalize(l.Columns[j].Name) == name })
		if len(found) != 1 {
			return false
		}
		parts = append(parts, found[0])
	}
	year, month, day := l.take(parts[0]), l.take(parts[1]), l.take(parts[2])
	l.date = &columnar.Column{Name: dateKey, Kind: columnar.Text, Texts: make([]string, l.Rows())}
	for row := range l.date.Texts {
		l.date.Texts[row] = tabular.CellText(year, row) + "-" + tabular.CellText(month, row) + "-" +
			tabular.CellText(day, row)
	}
	return true
}

// readDates also drops row numbers, further dates, and empty columns without a name.
func (l *layout) readDates() (err error) {
	l.dates, err = l.Dates(l.date)
	several := len(l.free) > 1
	l.free = l.find(func(j int) bool {
		c := &l.Columns[j]
		numbersRows := namesIndex(c.Name) && (tabular.IsEmpty(c) || several && holdsCodes(c))
		return !numbersRows && c.Kind != columnar.Day && c.Kind != columnar.Timestamp
	})
	return err
}

// isCalendar tells a column of years, weekdays or row numbers from one for a ticker such as DOW.
func (l *layout) isCalendar(column int) bool {
	const fewest = 10
	c := &l.Columns[column]
	if tabular.DateRank(c.Name) > 0 || tabular.IsOneOf(tabular.Normalize(c.Name),
		"year month week weekday dow quarter") {
		return holdsNames(c) || tabular.HoldsDates(c) || holdsCodes(c)
	}
	if l.Rows() < fewest || !holdsCodes(c) {
		return false
	}
	number := func(row int) int { n, _ := strconv.Atoi(tabular.CellText(c, row)); return n }
	return slices.ContainsFunc([]func(row int) int{
		func(row int) int { return row + number(0) },
		func(row int) int { return l.dates[row].Time().Year() },
		func(row int) int { return int(l.dates[row].Time().Month()) },
		func(row int) int { return l.dates[row].Time().Day() },
		func(row int) int { return int(l.dates[row].Time().Weekday()) },
		func(row int) int { return int(l.dates[row].Time().Weekday()) + 1 },
		func(row int) int { return int(l.dates[row].Time().Weekday()+6) % 7 },
		func(row int) int { return int(l.dates[row].Time().Weekday()+6)%7 + 1 },
	}, func(expected func(row int) int) bool {
		for row := range l.dates {
			if number(row) != expected(row) {
				return false
			}
		}
		return number(0) != 1 || number(len(l.dates)-1) != 1 // a column of ones is no January
	})
}
