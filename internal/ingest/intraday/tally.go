package intraday

import (
	"maps"
	"math"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
)

// tally is what has been read of one pair.
type tally struct {
	path         string // of the first table, in the order of the alphabet
	paths        map[string]bool
	kind         kind
	formats      map[format]bool
	calendarName string
	endStamped   bool
	zoneless     bool            // some stamps were read on a clock
	clocks       map[string]bool // the names of those clocks

	rows     int64
	unpriced int64
	excluded [exclusions]int64
	outside  int64 // of every trading day
	blocks   []block

	first, last int64
	shortestGap int64           // between two different times
	regularGap  int64           // the shortest that comes several times in a row, as a stray bar's does not
	weekOpens   map[int64]int64 // the first instant of each week
}

func newTally(path string, f format, k kind) tally {
	return tally{path: path, paths: map[string]bool{path: true}, kind: k, formats: map[format]bool{f: true},
		first: math.MaxInt64, last: math.MinInt64, shortestGap: math.MaxInt64, regularGap: math.MaxInt64,
		weekOpens: map[int64]int64{}}
}

// noteTimes takes ticks that are in order.
func (t *tally) noteTimes(ticks []realized.Tick) {
	t.first, t.last = min(t.first, ticks[0].Time), max(t.last, ticks[len(ticks)-1].Time)
	const several = 4
	previous, inARow := int64(0), 0
	for i := 1; i < len(ticks); i++ {
		gap := ticks[i].Time - ticks[i-1].Time
		if gap == 0 {
			continue
		}
		if gap != previous {
			t.shortestGap = min(t.shortestGap, gap)
			previous = gap
			inARow = 0
		}
		if inARow++; inARow == several {
			t.regularGap = min(t.regularGap, gap)
		}
	}
}

// weekOf numbers the weeks from 1899. They begin on Saturday at noon in UTC,
// when markets are closed in every zone.
func weekOf(instant int64) int64 {
	const hoursPerWeek, firstSaturdayNoon = 7 * 24, 2*24 + 12
	return (instant/int64(time.Hour) - firstSaturdayNoon + 3700*hoursPerWeek) / hoursPerWeek
}

func (t *tally) noteOpen(instant int64) {
	week := weekOf(instant)
	if open, ok := t.weekOpens[week]; !ok || instant < open {
		t.weekOpens[week] = instant
	}
}

// merge adds the tally of another table of the pair.
func (t *tally) merge(pair string, other *tally) error {
	switch {
	case other.kind != t.kind:
		return fault.At(other.path, 0,
			"this has %s of %s, and %s has %s; measure them apart, by naming the files of one kind", other.kind, pair,
			t.path, t.kind)
	case other.calendarName != t.calendarName:
		return fault.At(other.path, 0, "this suggests the trading day %s for %s, and %s suggests %s; set trading_day",
			other.calendarName, pair, t.path, t.calendarName)
	}
	t.path = min(t.path, other.path)
	maps.Copy(t.paths, other.paths)
	maps.Copy(t.formats, other.formats)
	maps.Copy(t.clocks, other.clocks)
	t.endStamped = t.endStamped || other.endStamped
	t.zoneless = t.zoneless || other.zoneless
	t.rows += other.rows
	t.unpriced += other.unpriced
	t.outside += other.outside
	for reason, rows := range other.excluded {
		t.excluded[reason] += rows
	}
	t.blocks = append(t.blocks, other.blocks...)
	t.first, t.last = min(t.first, other.first), max(t.last, other.last)
	t.shortestGap = min(t.shortestGap, other.shortestGap)
	t.regularGap = min(t.regularGap, other.regularGap)
	for _, instant := range other.weekOpens {
		t.noteOpen(instant)
	}
	return nil
}
