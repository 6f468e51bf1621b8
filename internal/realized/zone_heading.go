package realized

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

var (
	// [G] is how Refinitiv's tick history marks GMT.
	utcInHeading  = regexp.MustCompile(`(?:UTC|GMT) ?([+-][0-9:]+)?|\[G\]`)
	areaInHeading = regexp.MustCompile(`(?i)(?:Africa|America|Asia|Atlantic|Australia|Europe|Pacific|US)/[A-Z_/]+`)
	wordInHeading = regexp.MustCompile(`NEW[ _]YORK|HONG[ _]KONG|[A-Z]+`)
	camelCase     = regexp.MustCompile(`([a-z])([A-Z])`)
	inEnglish     = strings.NewReplacer("\u2212", "-", "Zulu", "UTC",
		"北京", " BEIJING ", "日本", " JST ", "한국", " KST ", "МСК", " MSK ")
)

// ZonesInHeading returns the zone that the heading of a column of stamps names, as "Time (ET)" or
// "time_utc+8" does. It returns none, or several for a name such as CST.
func ZonesInHeading(heading string) []*time.Location {
	upper := strings.ToUpper(inEnglish.Replace(camelCase.ReplaceAllString(heading, "$1 $2")))
	names := areaInHeading.FindAllString(heading, 1)
	if match := utcInHeading.FindStringSubmatch(upper); names == nil && match != nil {
		names = []string{"UTC" + match[1]}
	}
	words := wordInHeading.FindAllString(upper, -1)
	for i, word := range words {
		// Two letters amid other words are a word: "date et heure".
		if names == nil && (len(word) > 2 || i == 0 || i == len(words)-1) {
			names = zonesCalled(strings.ReplaceAll(word, " ", "_"))
		}
	}
	var zones []*time.Location
	for _, name := range names {
		if zone, err := LoadZone(name); err == nil {
			zones = append(zones, zone)
		}
	}
	return zones
}

// zonesCalled returns the zones that people mean by an abbreviation or a city, in upper case.
func zonesCalled(word string) []string {
	zones := map[string][]string{"CET": {"Europe/Berlin"}, "EET": {"Europe/Athens"}}[word] // zones of their own too
	for _, place := range places {
		_, city, _ := strings.Cut(strings.ToUpper(place.zone), "/")
		if word == city || slices.Contains(strings.Fields(place.abbreviations), word) {
			zones = append(zones, place.zone)
		}
	}
	for _, area := range []string{"Europe/", "Asia/", "America/", "Australia/", "Africa/"} {
		if zones == nil && len(word) > len("UTC") {
			if _, err := time.LoadLocation(area + capitalize(word)); err == nil {
				zones = []string{area + capitalize(word)}
			}
		}
	}
	return zones
}
