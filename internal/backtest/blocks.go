package backtest

import (
	"slices"

	"github.com/volgrid/volgrid/store"
)

// Times are in nanoseconds.
const (
	// longestBlock bounds what a kill loses, and how long a core waits for the last block.
	longestBlock int64 = 300e6
	// shortestBlock and fewestOrigins keep scheduling and storing a small share of a block.
	shortestBlock int64 = 10e6
	fewestOrigins int64 = 64
	// startRatio is how many times the cost of starting it a block should work.
	startRatio = 40
	// startShare is the least such ratio, which holds even against longestBlock and mostOrigins.
	startShare = 3
	// mostOrigins bounds what one more day of data computes again, to a small share of some years.
	mostOrigins int64 = 96
	// typicalRows stands in for the size of an expanding window.
	typicalRows = 2000
)

// blocks says where a task is cut. One pair's origins are counted off from its
// first. A pool's are cut at fixed dates, the multiples of size, and an origin goes
// with the one whose fit it uses. Either way, later data moves no cut.
type blocks struct {
	size  int // in origins, or for a pool in calendar days
	count int
	from  store.Date // where a pool's first begins
}

// cutBlocks is given the dates of the task's first and last fits.
func (t *Task) cutBlocks(first, last store.Date) blocks {
	rows := t.setup.Window
	if rows == 0 {
		rows = typicalRows
	}
	refit := t.setup.RefitEvery
	start, perOrigin := t.times(&t.pairs[0], rows)
	if t.pool == nil {
		duration := min(max(startRatio*start, shortestBlock, fewestOrigins*perOrigin),
			max(longestBlock, startShare*start))
		size := max(1, int(capped(duration/perOrigin, start, perOrigin))/refit) * refit
		return blocks{size: size, count: (t.pairs[0].schedule.Count + size - 1) / size}
	}

	// A block starts every pair's window anew, so a large pool cannot have short blocks.
	const mostDates = 2000
	pool, pairs := t.pool.Cost(rows), int64(len(t.setup.pool()))
	start = pairs*start + int64(rows)*pool.PerRow
	perDate := pairs*perOrigin/int64(t.setup.Step) + pool.PerFit
	duration := min(max(startRatio*start, shortestBlock), max(longestBlock, startShare*start))
	size := int(min(max(1, capped(duration/perDate, start, perDate)), mostDates)) * 7 / 5
	from := int(first) - (int(first)%size+size)%size
	return blocks{size: size, count: (int(last)-from)/size + 1, from: store.Date(from)}
}

// OriginsInTests, if set, is the size of every block, so that a test gets many from little data.
var OriginsInTests int64

// capped holds a block to mostOrigins, unless it would then take under a millisecond, or spend over
// a quarter of its time on starting.
func capped(origins, start, perOrigin int64) int64 {
	if OriginsInTests > 0 {
		return OriginsInTests
	}
	return min(origins, max(mostOrigins, max(1e6, startShare*start)/perOrigin))
}

// times returns what it takes a pair's engine to start a block, and then for each origin.
func (t *Task) times(p *pairTask, rows int) (start, perOrigin int64) {
	cost := p.engine.Cost(rows)
	return int64(rows) * cost.PerRow, max(1, cost.PerFit/int64(t.setup.RefitEvery)+cost.PerOrigin)
}

// Blocks returns the number of blocks.
func (t *Task) Blocks() int { return t.blocks.count }

// BlockOrigins returns the number of a cell's origins in a block. In a pool it may be 0.
func (t *Task) BlockOrigins(cell, block int) int {
	first, end := t.origins(t.pairOf(cell), block)
	return end - first
}

// origins returns a pair's origins in a block: first to end-1.
func (t *Task) origins(p *pairTask, block int) (first, end int) {
	return t.originsBefore(p, block), t.originsBefore(p, block+1)
}

func (t *Task) originsBefore(p *pairTask, block int) int {
	n := block * t.blocks.size
	if t.pool != nil {
		n = p.schedule.before(p.series.DaysBefore(t.blocks.from + store.Date(n)))
		n = t.lastFit(n + t.setup.RefitEvery - 1)
	}
	return min(n, p.schedule.Count)
}

// fitDates returns the dates on which any pair of a pool is fitted in a block.
func (t *Task) fitDates(block int) []store.Date {
	from := t.blocks.from + store.Date(block*t.blocks.size)
	dates := slices.Repeat([]store.Date{store.NoDate}, t.blocks.size)
	for pair := range t.pairs {
		p := &t.pairs[pair]
		for i, end := t.origins(p, block); i < end; i += t.setup.RefitEvery {
			dates[p.date(i)-from] = p.date(i)
		}
	}
	return slices.DeleteFunc(dates, func(date store.Date) bool { return date == store.NoDate })
}

// Cost returns an estimate of the task's CPU time in seconds, without storing its rows.
func (t *Task) Cost() float64 {
	seconds, _ := t.cost(func(p *pairTask) int { return p.schedule.Count })
	return seconds
}

// SteadyCost is Cost, and the mean number of a cell's origins, as if the data ended half a year
// after a date. So it stays the same while days are added after that date.
func (t *Task) SteadyCost(date store.Date) (seconds float64, origins int) {
	const halfYear = 125
	return t.cost(func(p *pairTask) int {
		return p.schedule.before(p.series.DaysBefore(date)) + (halfYear+t.setup.Step-1)/t.setup.Step
	})
}

func (t *Task) cost(originsOf func(*pairTask) int) (seconds float64, origins int) {
	var total int64
	var mostRows, mostOrigins, mostBlocks int
	for pair := range t.pairs {
		p := &t.pairs[pair]
		if p.err != nil {
			continue
		}
		n := originsOf(p)
		blocks := (n + t.blocks.size - 1) / t.blocks.size
		if t.pool != nil {
			blocks = n*t.setup.Step*7/5/t.blocks.size + 1
		}
		from, to := p.schedule.Rows(p.schedule.Origin(n / 2))
		start, perOrigin := t.times(p, to-from)
		total += int64(n)*perOrigin + int64(blocks)*start
		origins += n
		mostRows = max(mostRows, to-from)
		mostOrigins = max(mostOrigins, n)
		mostBlocks = max(mostBlocks, blocks)
	}
	if t.pool != nil {
		cost := t.pool.Cost(mostRows)
		total += int64(mostOrigins/t.setup.RefitEvery)*cost.PerFit + int64(mostBlocks*mostRows)*cost.PerRow
	}
	return float64(total) / 1e9, origins / len(t.pairs)
}

// CoefficientsPerOrigin returns an estimate of the rows that each cell adds to
// the coefficients table at an origin.
func (t *Task) CoefficientsPerOrigin() float64 {
	if !t.setup.Coefficients {
		return 0
	}
	return float64(t.pairs[0].engine.Cost(t.setup.LeastRows()).Coefficients)
}

// Penalties returns the length of the model's grid of penalties, or 0 if it has none.
func (t *Task) Penalties() int { return t.pairs[0].engine.Cost(t.setup.LeastRows()).Penalties }
