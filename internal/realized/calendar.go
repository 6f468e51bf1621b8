package realized

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

const fullDay = 24 * time.Hour

// Calendar says which instants belong to which trading day.
type Calendar struct {
	Zone *time.Location
	// Open and Close are local times of day. A day includes its open and not
	// its close. When Open is not before Close, it opens on the date before.
	Open, Close time.Duration
	Trim        time.Duration // cut from both ends of each day
	Weekends    bool          // Saturday and Sunday are trading days
	Holidays    []Holiday
	Breaks      []Break

	isNYSE bool // with its holidays and early closes
}

// Break is a pause in every day, between two local times of day.
type Break struct{ From, To time.Duration }

func (b Break) String() string { return timeOfDay(b.From) + "-" + timeOfDay(b.To) }

// Span is a stretch of trading. It includes its start and not its end.
type Span struct{ Start, End int64 }

// Session is the spans of one trading day, in order.
type Session []Span

// Between returns how much trading time lies between two instants.
func (s Session) Between(from, to int64) time.Duration {
	var total int64
	for _, span := range s {
		total += max(min(to, span.End)-max(from, span.Start), 0)
	}
	return time.Duration(total)
}

// Holiday is a date without trading. A zero Year means every year.
type Holiday struct {
	Year  int
	Month time.Month
	Day   int
}

// The names of the built-in calendars.
const (
	FX   = "fx"
	UTC  = "utc"
	NYSE = "nyse"
)

// NamedCalendar returns a built-in calendar.
func NamedCalendar(name string) (Calendar, error) {
	switch name {
	case UTC:
		return Calendar{Zone: time.UTC, Close: fullDay, Weekends: true}, nil
	case FX:
		zone, err := LoadZone(newYork)
		holidays := []Holiday{{Month: time.January, Day: 1}, {Month: time.December, Day: 25}}
		return Calendar{Zone: zone, Open: 17 * time.Hour, Close: 17 * time.Hour, Holidays: holidays}, err
	case NYSE:
		zone, err := LoadZone(newYork)
		return Calendar{Zone: zone, Open: 9*time.Hour + 30*time.Minute, Close: 16 * time.Hour, isNYSE: true}, err
	}
	return Calendar{}, fmt.Errorf("%q is not a built-in trading day (for an exchange give zone, open and close); %s",
		name, fault.Suggest(name, []string{FX, UTC, NYSE}))
}

// Check reports hours that do not go together.
func (c *Calendar) Check() error {
	length := c.sinceOpen(c.Close-1) + 1
	for _, b := range c.Breaks {
		if from := c.sinceOpen(b.From); from >= c.sinceOpen(b.To-1)+1 || c.sinceOpen(b.To-1) >= length {
			return fmt.Errorf("the break %s does not lie within the trading day, %s to %s", b, timeOfDay(c.Open),
				timeOfDay(c.Close))
		}
	}
	if length <= 2*c.Trim || len(c.Session(0)) == 0 {
		return fmt.Errorf("trading_day leaves no time to trade: %s", c)
	}
	return nil
}

// sinceOpen returns how long after the open a time of day comes.
func (c *Calendar) sinceOpen(timeOfDay time.Duration) time.Duration {
	return (timeOfDay - c.Open + 2*fullDay) % fullDay
}

// Trades reports whether a date is a trading day.
func (c *Calendar) Trades(date store.Date) bool {
	t := date.Time()
	if !c.Weekends && (t.Weekday() == time.Saturday || t.Weekday() == time.Sunday) {
		return false
	}
	if c.isNYSE && isNYSEHoliday(t) {
		return false
	}
	year, month, day := t.Date()
	return !slices.Contains(c.Holidays, Holiday{year, month, day}) &&
		!slices.Contains(c.Holidays, Holiday{0, month, day})
}

// Session returns the hours of a date, whether or not it is a trading day.
func (c *Calendar) Session(date store.Date) Session {
	clock := ZoneClock(c.Zone)
	midnight := int64(date) * int64(fullDay)
	open, closing := midnight+int64(c.Open), midnight+int64(c.Close)
	if c.Open >= c.Close {
		open -= int64(fullDay)
	}
	// An early close is three hours early, for the late session too.
	if c.isNYSE && c.Close > 13*time.Hour && nyseClosesEarly(date.Time()) {
		closing = midnight + int64(max(13*time.Hour, c.Close-3*time.Hour))
	}
	session := Session{{clock.Instant(open) + int64(c.Trim), clock.Instant(closing) - int64(c.Trim)}}
	for _, b := range c.Breaks {
		from := clock.Instant(open + int64(c.sinceOpen(b.From)))
		to := clock.Instant(open + int64(c.sinceOpen(b.To-1)+1))
		var around Session
		for _, span := range session {
			around = append(around, Span{span.Start, min(span.End, from)}, Span{max(span.Start, to), span.End})
		}
		session = slices.DeleteFunc(around, Span.isEmpty)
	}
	return slices.DeleteFunc(session, Span.isEmpty)
}

func (s Span) isEmpty() bool { return s.Start >= s.End }

// Next returns the span that holds an instant, or else the next one, and its date.
// That need not be a trading day.
func (c *Calendar) Next(instant int64) (store.Date, Span) {
	for date := store.DateOf(time.Unix(0, instant).In(c.Zone)); ; date++ {
		for _, span := range c.Session(date) {
			if instant < span.End {
				return date, span
			}
		}
	}
}

func (c *Calendar) String() string {
	text := fmt.Sprintf("%s to %s %s", timeOfDay(c.Open), timeOfDay(c.Close), c.Zone)
	if c.Trim > 0 {
		text += fmt.Sprintf(" less %s at each end", FormatDuration(c.Trim))
	}
	for _, b := range c.Breaks {
		text += ", break " + b.String()
	}
	if c.isNYSE {
		text += ", the exchange's holidays and early closes"
	}
	if c.Weekends {
		return text + ", every day"
	}
	return text + ", Monday to Friday"
}

func timeOfDay(d time.Duration) string {
	return fmt.Sprintf("%02d:%02d", d/time.Hour, d%time.Hour/time.Minute)
}

// FormatDuration writes 5m where time.Duration writes 5m0s.
func FormatDuration(d time.Duration) string {
	text := d.String()
	if d > 0 && d%time.Minute == 0 {
		text = strings.TrimSuffix(text, "0s")
	}
	if d > 0 && d%time.Hour == 0 {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}
