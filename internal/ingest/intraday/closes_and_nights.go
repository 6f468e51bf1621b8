package intraday

import (
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/store"
)

// Two kinds of rows are spooled though they lie outside every trading day, since only all of a pair's
// rows can show that they belong to one: bars stamped at a close, and the night before a day off.

// placeClosingBars takes bars as stamped at their end if most days have one at the close, none has one
// at the open, and the first comes one bar later.
func (in *instrument) placeClosingBars() {
	closing := map[store.Date]bool{}
	first := map[store.Date]int64{}
	for _, b := range in.blocks {
		if b.atClose {
			closing[b.date] = true
		} else if known, ok := first[b.date]; !ok || b.first < known {
			first[b.date] = b.first
		}
	}
	if len(closing) == 0 {
		return
	}
	atOpen, oneBarLate := 0, 0
	for date, instant := range first {
		for _, span := range in.calendar.Session(date) {
			switch time.Duration(instant - span.Start) {
			case 0:
				atOpen++
			case in.barLength():
				oneBarLate++
			}
		}
	}
	mostClose := 2*len(closing) >= len(first)
	if in.endStamped = mostClose && atOpen == 0 && 2*oneBarLate >= len(first); in.endStamped {
		for i := range in.blocks {
			in.blocks[i].first--
		}
		return
	}
	in.mayBeEndStamped = mostClose && in.outside == 0
	in.dropBlocks(func(b block) bool { return b.atClose })
}

// placeNights gives Friday's night session to Monday, and likewise before a holiday, unless the market
// opens on Sunday evenings. Its ticks move to Sunday night, so that the weekend has no intervals.
func (in *instrument) placeNights() {
	c := &in.calendar
	if c.Open <= c.Close {
		return
	}
	hasNight, opensOnSunday := map[store.Date]bool{}, false
	for _, b := range in.blocks {
		if !hasNight[b.date] && b.first < morning(c, b.date) {
			hasNight[b.date] = true
			opensOnSunday = opensOnSunday || b.date.Time().Weekday() == time.Monday && !c.Weekends
		}
	}
	for i := range in.blocks {
		b := &in.blocks[i]
		next := b.date
		for !opensOnSunday && !c.Trades(next) && next < b.date+31 {
			next++
		}
		if next == b.date || hasNight[next] || !c.Trades(next) {
			continue
		}
		if from, to := c.Session(b.date), c.Session(next); len(to) > 0 {
			in.nights += int64(b.ticks)
			b.first += to[0].Start - from[0].Start
			b.date = next
		}
	}
	in.dropBlocks(func(b block) bool { return !c.Trades(b.date) })
}

// morning returns 07:00 on a date, by when every night session has ended.
func morning(c *realized.Calendar, date store.Date) int64 {
	clock := realized.ZoneClock(c.Zone)
	return clock.Instant(date.Time().Add(7 * time.Hour).UnixNano())
}

func (in *instrument) dropBlocks(drops func(block) bool) {
	in.blocks = slices.DeleteFunc(in.blocks, func(b block) bool {
		if drops(b) {
			in.outside += int64(b.ticks)
		}
		return drops(b)
	})
}
