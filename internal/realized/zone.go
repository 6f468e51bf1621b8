// Package realized turns prices into daily measures of variance: it knows
// clocks, trading days, cleaning, sampling and the estimators, and no file
// format. Instants are nanoseconds since 1970 in UTC.
package realized

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // zones must be there on a host that has none
	"unicode"

	"github.com/volgrid/volgrid/internal/fault"
)

const (
	newYork = "America/New_York"
	london  = "Europe/London"
)

// places lists, for common zones, the abbreviations that people type instead.
var places = []struct{ zone, abbreviations string }{
	{newYork, "EDT EST ET NY NYC EASTERN"},
	{"America/Chicago", "CDT CST CT CENTRAL"},
	{"America/Denver", "MDT MST"},
	{"America/Los_Angeles", "PDT PST PT PACIFIC"},
	{"America/Toronto", ""},
	{"America/Sao_Paulo", "BRT"},
	{london, "BST"},
	{"Europe/Berlin", "CEST MEZ MESZ FRANKFURT"},
	{"Europe/Paris", ""},
	{"Europe/Zurich", ""},
	{"Europe/Athens", "EEST"},
	{"Europe/Moscow", "MSK"},
	{"Asia/Tokyo", "JST"},
	{"Asia/Seoul", "KST"},
	{"Asia/Hong_Kong", "HKT"},
	{"Asia/Shanghai", "BEIJING CST"},
	{"Asia/Singapore", "SGT"},
	{"Asia/Kolkata", "IST MUMBAI"},
	{"Asia/Jerusalem", "IST"},
	{"Australia/Sydney", "AEST AEDT"},
	{"Pacific/Auckland", "NZST NZDT"},
}

// LoadZone returns the zone of an IANA name, of UTC, or of an offset such as
// -05:00 or UTC+2. It refuses abbreviations, which leave summer time unsaid,
// and the host's own zone.
func LoadZone(name string) (*time.Location, error) {
	upper := strings.ToUpper(name)
	offset := strings.TrimPrefix(strings.TrimPrefix(upper, "UTC"), "GMT")
	if upper == "UTC" || upper == "GMT" || upper == "Z" {
		return time.UTC, nil
	}
	if shift, ok := ParseOffset(offset); ok {
		return time.FixedZone("UTC"+offset, int(shift/time.Second)), nil
	}
	if upper == "" || upper == "LOCAL" || upper == "LOCALTIME" {
		return nil, fmt.Errorf("zone %q would make results depend on the machine; name one, such as %s", name, newYork)
	}
	var zones []string
	for _, place := range places {
		_, city, _ := strings.Cut(strings.ToUpper(place.zone), "/")
		if strings.Contains(" "+place.abbreviations+" "+city+" ", " "+strings.ReplaceAll(upper, " ", "_")+" ") {
			return nil, fmt.Errorf("%q is not the name of a zone; did you mean %q? A fixed offset is written -05:00",
				name, place.zone)
		}
		zones = append(zones, place.zone)
	}
	for _, spelling := range []string{name, capitalize(name)} {
		if zone, err := time.LoadLocation(spelling); err == nil {
			return zone, nil
		}
	}
	return nil, fmt.Errorf("unknown zone %q (IANA names, UTC and offsets such as -05:00 work); %s", name,
		fault.Suggest(name, zones))
}

// capitalize spells america/new_york as the zone database does.
func capitalize(name string) string {
	letters := []rune(strings.ToLower(name))
	for i, letter := range letters {
		if i == 0 || !unicode.IsLetter(letters[i-1]) {
			letters[i] = unicode.ToUpper(letter)
		}
	}
	return string(letters)
}

// ParseOffset reads +7, -0500 or +05:30.
func ParseOffset(text string) (time.Duration, bool) {
	if len(text) < 2 || text[0] != '+' && text[0] != '-' {
		return 0, false
	}
	hours, minutes, found := strings.Cut(text[1:], ":")
	switch {
	case found:
	case len(hours) == 4:
		hours, minutes = hours[:2], hours[2:]
	default:
		minutes = "0"
	}
	h, hourErr := strconv.ParseUint(hours, 10, 8)
	m, minuteErr := strconv.ParseUint(minutes, 10, 8)
	if hourErr != nil || minuteErr != nil || h > 14 || m > 59 {
		return 0, false
	}
	offset := time.Duration(h)*time.Hour + time.Duration(m)*time.Minute
	if text[0] == '-' {
		offset = -offset
	}
	return offset, true
}
