// Package intraday reads bars and ticks, as vendors supply them, and measures
// their trading days.
package intraday

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/store"
)

// The values of stamped.
const (
	stampedAtOpen  = "open"
	stampedAtClose = "close"
)

// Keys returns the keys of a data entry that apply to bars and ticks alone. Nested keys are dotted.
func Keys() []setting.Setting {
	return []setting.Setting{
		{Name: "sampling", Type: setting.Name, Default: "5m",
			Doc: "The interval between sampled prices, such as 30s, 1m or 1h. Bars longer than the default are " +
				"sampled at their own length."},
		{Name: "trading_day", Type: setting.Word, Words: []string{realized.FX, realized.UTC, realized.NYSE},
			Doc: "The trading day: fx, utc or nyse. By default it follows from the format and the pair."},
		{Name: "trading_day.zone", Type: setting.Name, Doc: "The exchange's zone, such as Europe/London."},
		{Name: "trading_day.open", Type: setting.Name, Doc: "The local time at which a day opens, such as 09:30."},
		{Name: "trading_day.close", Type: setting.Name,
			Doc: "The local time at which a day closes. If that is not after the open, " +
				"the day opens on the date before."},
		{Name: "trading_day.trim", Type: setting.Name, Doc: "The time cut from each end of a day, such as 30m."},
		{Name: "trading_day.breaks", Type: setting.Name, List: true,
			Doc: "Pauses in every day, in local time, such as 11:30-13:00."},
		{Name: "trading_day.holidays", Type: setting.Name, List: true,
			Doc: "Dates without trading: 2024-07-04, or 07-04 for every year."},
		{Name: "trading_day.weekends", Type: setting.Switch, Doc: "Whether Saturday and Sunday are trading days."},
		{Name: "clock", Type: setting.Name,
			Doc: "What stamps without a zone mean: a zone, an offset, histdata or metatrader. By default the " +
				"trading day's zone."},
		{Name: "stamped", Type: setting.Word, Default: stampedAtOpen, Words: []string{stampedAtOpen, stampedAtClose},
			Doc: "Whether a bar's stamp is its start or its end: open or close."},
		{Name: "overnight", Type: setting.Switch,
			Doc: "Start each day at the previous day's final price. The default for fx and utc."},
		{Name: "clean", Type: setting.Switch,
			Doc: "Drop corrected and irregular trades, crossed quotes, " +
				"wide spreads and outliers. The default for ticks."},
		{Name: "min_returns", Type: setting.Whole, Default: "1", Doc: "Drop days with fewer sampled returns."},
		{Name: "point", Type: setting.Number,
			Doc: "The price of one unit in .bi5 files: 0.00001, or 0.001 for yen pairs and metals."},
	}
}

// SharedKeys returns the keys that daily tables have too, as they apply to bars and ticks.
func SharedKeys() []setting.Setting {
	return []setting.Setting{
		{Name: "pair", Type: setting.Name, Doc: "The name of the series, or the one pair to take from files of several."},
		{Name: "from", Type: setting.Date, Doc: "The first trading day kept."},
		{Name: "to", Type: setting.Date, Doc: "The last trading day kept."},
		{Name: "columns", Type: setting.Name,
			Doc: "The heading or number of the columns for " + strings.Join(ColumnNames(),
				", ") + ", such as time=stamp,price=3."},
		{Name: "date_order", Type: setting.Name, Doc: "dmy, mdy or ymd, where the file does not settle it."},
		{Name: "decimal", Type: setting.Name, Doc: "point or comma, where the file does not settle it."},
		{Name: "sheet", Type: setting.Name, Doc: "The sheet of a workbook that holds several tables."},
	}
}

// Settings says how to read and measure. The zero value is all defaults.
type Settings struct {
	// The settings that daily tables have too. Set takes them as pair, from,
	// to, columns.NAME, date_order, decimal and sheet.
	Pair      string            // the name of a single series, or the one to take of several
	From, To  *store.Date       // the days kept, inclusive
	Columns   map[string]string // one of ColumnNames to the file's header
	DateOrder string            // dmy, mdy or ymd
	Decimal   string            // point or comma
	Sheet     string

	sampling         time.Duration
	tradingDay       string
	zone             *time.Location
	open, close      *time.Duration
	trim             time.Duration
	holidays         []realized.Holiday
	breaks           []realized.Break
	weekends         *bool
	stamped          string // empty to go by the bars
	clock            *realized.Clock
	overnight, clean *bool
	minReturns       int
	point            float64
}

// ColumnNames returns what a column of bars or ticks can be said to hold.
func ColumnNames() []string {
	return []string{"date", "time", "pair", "price", "open", "close", "bid", "ask"}
}

// Set gives a key its value. A list is one call per item. The error says what
// is wrong but not where: the caller knows the line.
func (s *Settings) Set(key, text string) error {
	if err := s.set(key, strings.TrimSpace(text)); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func (s *Settings) set(key, text string) (err error) {
	if name, ok := strings.CutPrefix(key, "columns."); ok {
		if s.Columns == nil {
			s.Columns = map[string]string{}
		}
		s.Columns[strings.ToLower(name)] = text
		return nil
	}
	switch key {
	case "pair":
		s.Pair = text
	case "from":
		s.From, err = tabular.ParseBound(text)
	case "to":
		s.To, err = tabular.ParseBound(text)
	case "sheet":
		s.Sheet = text
	case "date_order":
		s.DateOrder, err = parseChoice(text, "dmy", "mdy", "ymd")
	case "decimal":
		s.Decimal, err = parseChoice(text, "point", "comma")
	case "sampling":
		s.sampling, err = parseDuration(text, time.Second, 24*time.Hour)
	case "trading_day":
		s.tradingDay = strings.ToLower(text)
		_, err = realized.NamedCalendar(s.tradingDay)
	case "trading_day.zone":
		s.zone, err = realized.LoadZone(text)
	case "trading_day.open":
		s.open, err = parseTimeOfDay(text)
	case "trading_day.close":
		s.close, err = parseTimeOfDay(text)
	case "trading_day.trim":
		s.trim, err = parseDuration(text, 0, 12*time.Hour)
	case "trading_day.holidays":
		return s.addHoliday(text)
	case "trading_day.breaks":
		return s.addBreak(text)
	case "stamped":
		s.stamped, err = parseChoice(text, stampedAtOpen, stampedAtClose)
	case "trading_day.weekends":
		s.weekends, err = parseBool(text)
	case "clock":
		clock, err := realized.ParseClock(text)
		if err != nil {
			return err
		}
		s.clock = &clock
	case "overnight":
		s.overnight, err = parseBool(text)
	case "clean":
		s.clean, err = parseBool(text)
	case "min_returns":
		if s.minReturns, err = strconv.Atoi(text); err != nil || s.minReturns < 0 {
			return fmt.Errorf("%q is not a whole number from 0", text)
		}
	case "point":
		if s.point, err = strconv.ParseFloat(text, 64); err != nil || !(s.point > 0) || math.IsInf(s.point, 0) {
			return fmt.Errorf("%q is not a positive number, such as 0.001", text)
		}
	default:
		var names []string
		for _, known := range Keys() {
			names = append(names, known.Name)
		}
		return fmt.Errorf("unknown key; %s", fault.Suggest(key, names))
	}
	return err
}

// Check reports settings that do not go together. It opens no file.
func (s *Settings) Check() error {
	for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
		if !slices.Contains(ColumnNames(), name) {
			return fmt.Errorf("bars and ticks have no column %q; %s", name, fault.Suggest(name, ColumnNames()))
		}
	}
	if s.From != nil && s.To != nil && *s.From > *s.To {
		return fmt.Errorf("from (%s) is after to (%s)", s.From, s.To)
	}
	if s.tradingDay == "" && s.zone == nil && (s.open != nil || s.close != nil) {
		return errors.New("trading_day needs a zone for its open and close, such as America/New_York")
	}
	if s.tradingDay == "" && s.zone == nil {
		return nil
	}
	_, err := s.calendar("")
	return err
}

func (s *Settings) wants(date store.Date) bool {
	return date >= valueOr(s.From, date) && date <= valueOr(s.To, date)
}

// fingerprint spells out every setting, for the cache.
func (s *Settings) fingerprint() string {
	values, zone, clock := *s, "", ""
	if s.zone != nil {
		zone = s.zone.String()
	}
	if s.clock != nil {
		clock = s.clock.String()
	}
	// A pointer prints as its address, so each is spelled apart from the rest.
	values.From, values.To, values.zone, values.clock, values.open, values.close = nil, nil, nil, nil, nil, nil
	values.weekends, values.overnight, values.clean = nil, nil, nil
	return fmt.Sprintf("%#v %q", values,
		[]string{zone, clock, spell(s.From), spell(s.To), spell(s.open), spell(s.close),
			spell(s.weekends), spell(s.overnight), spell(s.clean)})
}

func spell[T any](given *T) string {
	if given == nil {
		return ""
	}
	return fmt.Sprint(*given)
}

// calendarName returns the built-in calendar in force, given the one that the
// data suggests, or "" for an exchange that the settings describe.
func (s *Settings) calendarName(suggested string) string {
	if s.tradingDay != "" || s.zone != nil {
		return s.tradingDay
	}
	return suggested
}

func (s *Settings) calendar(suggested string) (calendar realized.Calendar, err error) {
	calendar.Close = 24 * time.Hour
	if name := s.calendarName(suggested); name != "" {
		if calendar, err = realized.NamedCalendar(name); err != nil {
			return calendar, err
		}
	}
	if s.zone != nil {
		calendar.Zone = s.zone
	}
	calendar.Open = valueOr(s.open, calendar.Open)
	calendar.Close = valueOr(s.close, calendar.Close)
	if calendar.Close == 0 {
		calendar.Close = 24 * time.Hour
	}
	calendar.Weekends = valueOr(s.weekends, calendar.Weekends)
	calendar.Trim = s.trim
	calendar.Holidays = append(calendar.Holidays, s.holidays...)
	calendar.Breaks = s.breaks
	return calendar, calendar.Check()
}

func (s *Settings) isOvernight(calendarName string) bool {
	return valueOr(s.overnight, calendarName == realized.FX || calendarName == realized.UTC)
}

// gives reports whether the user named a heading.
func (s *Settings) gives(heading string) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s.Columns)), func(given string) bool {
		return strings.EqualFold(given, heading)
	})
}

func valueOr[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}

func (s *Settings) addBreak(text string) error {
	start, end, _ := strings.Cut(strings.ReplaceAll(text, "–", "-"), "-")
	from, fromErr := parseTimeOfDay(strings.TrimSpace(start))
	to, toErr := parseTimeOfDay(strings.TrimSpace(end))
	if fromErr != nil || toErr != nil || *from == *to {
		return fmt.Errorf("%q is not two times of day, such as 11:30-13:00", text)
	}
	s.breaks = append(s.breaks, realized.Break{From: *from, To: *to})
	return nil
}

func (s *Settings) addHoliday(text string) error {
	for _, layout := range []string{"2006-1-2", "1-2"} {
		if t, err := time.Parse(layout, text); err == nil {
			s.holidays = append(s.holidays, realized.Holiday{Year: t.Year(), Month: t.Month(), Day: t.Day()})
			return nil
		}
	}
	return fmt.Errorf("%q is not a date such as 2024-07-04, or 07-04 for every year", text)
}

func parseChoice(text string, choices ...string) (string, error) {
	if choice := strings.ToLower(text); slices.Contains(choices, choice) {
		return choice, nil
	}
	return "", fmt.Errorf("cannot be %q; %s", text, fault.Suggest(text, choices))
}

func parseBool(text string) (*bool, error) {
	switch strings.ToLower(text) {
	case "true", "yes", "on":
		return new(true), nil
	case "false", "no", "off":
		return new(false), nil
	}
	return nil, fmt.Errorf("%q is neither true nor false", text)
}

func parseDuration(text string, least, most time.Duration) (time.Duration, error) {
	units := strings.NewReplacer(" ", "", "minutes", "m", "minute", "m", "mins", "m", "min", "m",
		"seconds", "s", "second", "s", "sec", "s", "hours", "h", "hour", "h")
	d, err := time.ParseDuration(units.Replace(strings.ToLower(text)))
	if err != nil {
		return 0, fmt.Errorf("%q is not a length of time with its unit, such as 30s, 5m or 1h", text)
	}
	if d < least || d > most {
		return 0, fmt.Errorf("%s is not between %s and %s", text, realized.FormatDuration(least),
			realized.FormatDuration(most))
	}
	return d, nil
}

func parseTimeOfDay(text string) (*time.Duration, error) {
	if text == "24:00" || text == "24:00:00" {
		return new(24 * time.Hour), nil
	}
	for _, layout := range []string{"15:04", "15:04:05"} {
		if t, err := time.Parse(layout, text); err == nil {
			return new(t.Sub(time.Date(0, time.January, 1, 0, 0, 0, 0, time.UTC))), nil
		}
	}
	return nil, fmt.Errorf("%q is not a time of day such as 09:30", text)
}
