package compare

import (
	"math"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

// Period is the origins from one day to another, both included.
type Period struct{ From, To store.Date }

// The ends of a Period that has none.
const (
	earliest store.Date = math.MinInt32
	latest   store.Date = math.MaxInt32
)

// ParsePeriod reads two ends, each a day, a month, a year or empty.
func ParsePeriod(from, to string) (Period, error) {
	p := Period{earliest, latest}
	var err error
	if from != "" {
		if p.From, _, err = parseSpan(from); err != nil {
			return p, err
		}
	}
	if to != "" {
		if _, p.To, err = parseSpan(to); err != nil {
			return p, err
		}
	}
	if p.From > p.To {
		return p, fault.New("the period from %s to %s ends before it begins", from, to)
	}
	return p, nil
}

func parseSpan(text string) (first, last store.Date, err error) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return store.DateOf(day), store.DateOf(day), nil
	}
	if month, err := time.Parse("2006-01", text); err == nil {
		return store.DateOf(month), store.DateOf(month.AddDate(0, 1, -1)), nil
	}
	if year, err := time.Parse("2006", text); err == nil {
		return store.DateOf(year), store.DateOf(year.AddDate(1, 0, -1)), nil
	}
	return 0, 0, fault.New("%q is not a date: write 2020-03-31, 2020-03 or 2020", text)
}

func (p Period) String() string {
	switch {
	case p.From == earliest:
		return "up to " + p.To.String()
	case p.To == latest:
		return "from " + p.From.String()
	default:
		return p.From.String() + " to " + p.To.String()
	}
}

// Has reports whether a day is in the period. A nil period has all.
func (p *Period) Has(day store.Date) bool { return p == nil || p.From <= day && day <= p.To }
