// Package intraday reads bars and ticks, as vendors supply them, and measures
// their trading days.
package intraday

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/store"
)

// The values of stamped.
const (
	stampedAtOpen  = "open"
	stampedAtClose = "close"
)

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
