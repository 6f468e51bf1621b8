package intraday

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
)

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
