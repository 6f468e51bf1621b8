package compare

import (
	"strconv"

	"github.com/volgrid/volgrid/internal/fault"
)

// Lags is a choice of Newey-West lags, and a command-line flag's value. The
// zero value leaves each test its default.
type Lags struct {
	fixed, horizon bool
	number         int
}

// Set parses "auto", "horizon" or a number.
func (l *Lags) Set(text string) error {
	switch number, err := strconv.ParseUint(text, 10, 24); {
	case text == "auto":
		*l = Lags{}
	case text == "horizon" || text == "h":
		*l = Lags{horizon: true}
	case err == nil:
		*l = Lags{fixed: true, number: int(number)}
	default:
		return fault.New("give auto, horizon or a whole number from 0")
	}
	return nil
}

func (l *Lags) String() string {
	switch {
	case l.fixed:
		return strconv.Itoa(l.number)
	case l.horizon:
		return "horizon"
	default:
		return "auto"
	}
}

// Type names the flag's value in help.
func (l *Lags) Type() string { return "lags" }

func (l *Lags) count(automatic, horizon int) int {
	switch {
	case l.fixed:
		return l.number
	case l.horizon:
		return horizon
	default:
		return automatic
	}
}
