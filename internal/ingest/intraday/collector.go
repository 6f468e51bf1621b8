package intraday

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular/text"
	"github.com/volgrid/volgrid/store"
)

const (
	// Ticks that come in order go to the spool in batches that fit a processor's cache.
	orderedBatch = 8 * blockTicks
	// Others wait until there are this many, so that sorting makes long runs.
	maxWaiting = 1 << 17
)

// collector takes the rows of one table at a time, cuts them into trading
// days and spools them.
type collector struct {
	ctx context.Context
	job *job

	path    string
	format  format
	kind    kind
	unnamed pairName           // the pair of rows that name none
	streams map[string]*stream // by the spelling of their pair
	current *stream
	waiting int
	remarks int64 // lines that are not rows
	err     error // once set, rows are ignored

	spare  []realized.Tick
	packed []byte
}

// stream is the rows of one pair in one table.
type stream struct {
	tally
	pair     pairName
	ignored  bool // the user asked for another pair
	calendar realized.Calendar
	clock    realized.Clock
	ticks    []realized.Tick
	unsorted bool
}

// begin starts a table.
func (c *collector) begin(path string, f format, k kind, pair pairName) {
	c.path, c.format, c.kind, c.unnamed = path, f, k, pair
	c.streams, c.current, c.waiting, c.remarks = map[string]*stream{}, nil, 0, 0
}

// selectCell directs the rows that follow to the pair that a cell names.
func (c *collector) selectCell(cell string) {
	if c.current = c.streams[cell]; c.current == nil {
		c.open(strings.Clone(cell), pairName{pairOfCell(cell), true})
	}
}

func (c *collector) open(spelling string, pair pairName) {
	settings := &c.job.settings
	s := &stream{pair: pair, tally: newTally(c.path, c.format, c.kind)}
	// A table's first pair may be its only one, which the user is renaming.
	s.ignored = settings.Pair != "" && len(c.streams) > 0 && !samePair(pair.name, settings.Pair)
	usual := usualCalendar(c.format, pair.name)
	if usual == realized.UTC && c.format.calendar == "" && settings.Pair != "" {
		usual = usualCalendar(c.format, settings.Pair)
	}
	s.calendarName = settings.calendarName(usual)
	calendar, err := c.job.calendar(s.calendarName)
	s.calendar, s.clock = calendar, realized.ZoneClock(calendar.Zone)
	switch {
	case err != nil:
		c.err = fault.New("%w", err)
	case len(c.streams) == maxPairs:
		c.err = fault.At(c.path, 0, "the file names over %d pairs, the limit; see columns.pair", maxPairs)
	case settings.clock != nil:
		s.clock = *settings.clock
	case c.format.inUTC:
		s.clock = realized.ZoneClock(time.UTC)
	}
	c.streams[spelling], c.current = s, s
}

// add takes a row. A price that is missing is NaN.
func (c *collector) add(at text.Stamp, bid, ask float64, rest uint32) {
	if c.current == nil {
		c.open("", c.unnamed)
	}
	s := c.current
	s.rows++
	if s.ignored || c.err != nil || math.IsNaN(bid) || math.IsNaN(ask) {
		s.unpriced++
		if s.unpriced%orderedBatch == 0 && c.err == nil {
			c.err = c.ctx.Err()
		}
		return
	}
	instant := at.Nanos
	if !at.Zoned {
		s.zoneless = true
		instant = s.clock.Instant(instant)
	}
	if n := len(s.ticks); n == 0 {
		s.ticks, c.spare = c.spare, nil
	} else if instant < s.ticks[n-1].Time {
		s.unsorted = true
	}
	s.ticks = append(s.ticks, realized.Tick{Time: instant, Bid: bid, Ask: ask, Rest: rest})
	if c.waiting++; c.waiting == maxWaiting {
		c.flushAll()
	} else if len(s.ticks) == orderedBatch && !s.unsorted {
		c.flush(s)
	}
}

func (c *collector) flushAll() {
	for _, s := range c.streams {
		c.flush(s)
	}
}

// flush spools the waiting ticks that lie in trading days.
func (c *collector) flush(s *stream) {
	if c.err == nil {
		c.err = c.ctx.Err()
	}
	ticks := s.ticks
	if c.err != nil || len(ticks) == 0 {
		return
	}
	perBlock := blockTicks
	if s.unsorted {
		perBlock = unsortedBlockTicks
		slices.SortFunc(ticks, func(a, b realized.Tick) int { return cmp.Compare(a.Time, b.Time) })
	}
	c.waiting -= len(ticks)
	s.ticks, s.unsorted = nil, false
	if cap(ticks) > cap(c.spare) && len(c.streams) == 1 {
		c.spare = ticks[:0]
	}
	s.noteTimes(ticks)

	c.packed = c.packed[:0]
	firstNew := len(s.blocks)
	for len(ticks) > 0 {
		date, until := s.calendar.Locate(ticks[0].Time)
		n := sort.Search(len(ticks), func(i int) bool { return ticks[i].Time >= until })
		s.noteOpen(ticks[0].Time)
		if date == store.NoDate {
			s.outside += int64(n)
		} else {
			for run := range slices.Chunk(ticks[:n], perBlock) {
				start := len(c.packed)
				c.packed = encodeBlock(c.packed, run)
				s.blocks = append(s.blocks, block{run[0].Time, int64(start), date, uint16(len(c.packed) - start), uint16(len(run))})
			}
		}
		ticks = ticks[n:]
	}
	var offset int64
	offset, c.err = c.job.spool.write(c.packed)
	for i := firstNew; i < len(s.blocks); i++ {
		s.blocks[i].offset += offset
	}
}

// finish ends a table and hands its streams to the job.
func (c *collector) finish() error {
	if c.flushAll(); c.err != nil {
		return c.err
	}
	c.job.mutex.Lock()
	defer c.job.mutex.Unlock()
	c.job.remarks += c.remarks
	for _, s := range c.streams {
		s.clocks = map[string]bool{}
		if s.zoneless {
			s.clocks[s.clock.String()] = true
		}
		if c.err = c.job.keep(s.pair, &s.tally); c.err != nil {
			break
		}
	}
	return c.err
}
