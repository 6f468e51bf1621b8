package intraday

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"
	"strings"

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
	table   *priceTable
	streams map[string]*stream // by the spelling of their pair and labels
	first   pairName           // of the table's first row
	waiting int
	reading string // what was taken for what
	remarks int64  // lines that are not rows
	err     error  // once set, rows are ignored

	spare  []realized.Tick
	packed []byte
}

// stream is the rows of one pair in one table.
type stream struct {
	tally
	name     streamName
	cells    []string // that spell the name
	ignored  bool     // the user asked for another pair
	calendar realized.Calendar
	clock    realized.Clock
	ticks    []realized.Tick
	unsorted bool

	// While a bar waits, its Rest is the place of its open.
	keepsOpens bool
	opens      []float64
}

// begin starts a table.
func (c *collector) begin(path string, table *priceTable, reading string) {
	*c = collector{ctx: c.ctx, job: c.job, path: path, table: table, reading: reading,
		streams: map[string]*stream{}, spare: c.spare, packed: c.packed}
}

// open starts a stream.
func (c *collector) open(spelling string, name streamName) *stream {
	settings, table := &c.job.settings, c.table
	if !name.certain && settings.Columns["pair"] == "" && !isBi5(c.path) {
		labels := labelsOfPath(c.path)
		copy(name.labels[maxLabels:], labels[:])
	}
	s := &stream{name: name, tally: newTally(c.path, table.format, table.kind)}
	if len(c.streams) == 0 {
		c.first = name.pairName
	}
	// A table's first pair may be its only one, which the user is renaming. A label may lengthen a name.
	s.ignored = settings.Pair != "" && name.pairName != c.first &&
		!strings.HasPrefix(strings.ToUpper(withoutSeparators(settings.Pair)),
			strings.ToUpper(withoutSeparators(name.name)))
	usual := usualCalendar(table.format, name.name)
	if usual == realized.UTC && table.calendar == "" && settings.Pair != "" {
		usual = usualCalendar(table.format, settings.Pair)
	}
	s.calendarName = settings.calendarName(usual)
	s.keepsOpens = table.openBid != absent && !settings.isOvernight(s.calendarName)
	s.endStamped = table.kind == bars &&
		(settings.stamped == stampedAtClose || settings.stamped == "" && table.headsAnEnd())
	calendar, err := c.job.calendar(s.calendarName)
	s.calendar, s.clock = calendar, realized.ZoneClock(calendar.Zone)
	switch {
	case err != nil:
		c.err = fault.New("%w", err)
	case len(c.streams) == maxPairs:
		c.err = fault.At(c.path, 0, "the file names over %d pairs, the limit; if it is of one, write %s",
			maxPairs, adviseColumns("pair", noColumn))
	case settings.clock != nil:
		s.clock = *settings.clock
	case table.zone != nil:
		s.clock = realized.ZoneClock(table.zone)
	}
	c.streams[spelling] = s
	return s
}

// exclude counts a row that its code keeps out.
func (c *collector) exclude(s *stream, reason exclusion) {
	s.excluded[reason]++
	c.skip(s)
}

func (c *collector) skip(s *stream) {
	if s.rows++; s.rows%orderedBatch == 0 && c.err == nil {
		c.err = c.ctx.Err()
	}
}

// add takes a row. A price that is missing is NaN.
func (c *collector) add(s *stream, at text.Stamp, bid, ask, open float64, rest uint32) {
	if s.ignored || c.err != nil || math.IsNaN(bid) || math.IsNaN(ask) {
		s.unpriced++
		c.skip(s)
		return
	}
	s.rows++
	instant := at.Nanos
	if !at.Zoned {
		s.zoneless = true
		instant = s.clock.Instant(instant)
	}
	if s.endStamped {
		instant--
	}
	if s.keepsOpens {
		rest = uint32(len(s.opens))
		s.opens = append(s.opens, open)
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
		b, until := c.locate(s, ticks[0].Time)
		n := sort.Search(len(ticks), func(i int) bool { return ticks[i].Time >= until })
		s.noteOpen(ticks[0].Time)
		if b.date == store.NoDate {
			s.outside += int64(n)
		} else {
			b.open = s.takeOpen(ticks[:n])
			for run := range slices.Chunk(ticks[:n], perBlock) {
				b.first, b.offset = run[0].Time, int64(len(c.packed))
				c.packed = encodeBlock(c.packed, run)
				b.size, b.ticks = uint16(len(c.packed)-int(b.offset)), uint16(len(run))
				s.blocks = append(s.blocks, b)
				b.open = 0
			}
		}
		ticks = ticks[n:]
	}
	s.opens = s.opens[:0]
	var offset int64
	offset, c.err = c.job.spool.write(c.packed)
	for i := firstNew; i < len(s.blocks); i++ {
		s.blocks[i].offset += offset
	}
}

// locate returns an empty block for the ticks from an instant until a later one. It has no date if
// they cannot belong to any trading day.
func (c *collector) locate(s *stream, instant int64) (b block, until int64) {
	date, span := s.calendar.Next(instant)
	until = span.End
	if instant < span.Start {
		until = span.Start
		date, span = s.calendar.Next(instant - 1)
		b.atClose = span.End == instant && s.kind == bars && !s.endStamped && c.job.settings.stamped == ""
		if !b.atClose {
			return block{date: store.NoDate}, until
		}
		until = instant + 1
	}
	switch b.date = date; {
	case s.calendar.Trades(date):
	case s.calendar.Open > s.calendar.Close && s.calendar.Trades(date-1) && instant < morning(&s.calendar, date):
		until = min(until, morning(&s.calendar, date))
	default:
		b.date = store.NoDate
	}
	return b, until
}

// takeOpen returns the open of the first of some bars, and clears the places of all their opens.
func (s *stream) takeOpen(ticks []realized.Tick) (open float64) {
	for i := 0; s.keepsOpens && i < len(ticks); i++ {
		if ticks[i].Time == ticks[0].Time {
			open = max(open, s.opens[ticks[i].Rest])
		}
		ticks[i].Rest = 0
	}
	return open
}

// finish ends a table and hands its streams to the job.
func (c *collector) finish() error {
	if c.flushAll(); c.err != nil {
		return c.err
	}
	c.job.mutex.Lock()
	defer c.job.mutex.Unlock()
	c.job.remarks += c.remarks
	c.job.readings[c.reading] = true
	for _, s := range c.streams {
		s.clocks = map[string]bool{}
		if s.zoneless {
			s.clocks[s.clock.String()] = true
		}
		if c.err = c.job.keep(s.name, &s.tally); c.err != nil {
			break
		}
	}
	return c.err
}
