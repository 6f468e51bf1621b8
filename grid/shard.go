package grid

import (
	"cmp"
	"container/heap"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// mostShards is far above any scheduler's array size. It catches a slip of the keys.
const mostShards = 1_000_000

// Shards splits the tasks into count grids of about equal cost. The split depends on
// the spec and its data alone, so every machine finds the same. Where there are
// fewer tasks than shards, the last shards are empty.
func (g *Grid) Shards(count int) ([]*Grid, error) {
	if count < 1 || count > mostShards {
		return nil, fault.New("the number of shards must be from 1 to %d, not %d", mostShards, count)
	}
	if g.manifest.Shard != nil {
		return nil, fault.New("a shard cannot be split again")
	}
	shards := make([]*Grid, count)
	for i := range shards {
		shards[i] = &Grid{
			manifest: g.manifest, panel: g.panel, notes: g.notes, loadSeconds: g.loadSeconds, wholeCells: len(g.cells),
		}
		shards[i].manifest.Shard = &store.Shard{Index: i, Count: count, Positions: []int{}}
	}
	shardOfTask := g.deal(count)
	shardOfCell := make([]*Grid, len(g.cells))
	for i, t := range g.tasks {
		for _, cell := range t.cells {
			shardOfCell[cell] = shards[shardOfTask[i]]
		}
	}
	renumbered := make([]int, len(g.cells))
	for cell, shard := range shardOfCell {
		renumbered[cell] = len(shard.cells)
		shard.cells = append(shard.cells, g.cells[cell])
		shard.manifest.Shard.Positions = append(shard.manifest.Shard.Positions, cell)
	}
	for i, t := range g.tasks {
		t.cells = slices.Clone(t.cells)
		for rule, cell := range t.cells {
			t.cells[rule] = renumbered[cell]
		}
		shards[shardOfTask[i]].tasks = append(shards[shardOfTask[i]].tasks, t)
	}
	return shards, nil
}

// deal gives each task, from the dearest down, to the shard with the least work so
// far. Costs are whole microseconds, which hides the last bits of the estimates.
func (g *Grid) deal(count int) (shardOfTask []int) {
	tasks, loads := make([]load, len(g.tasks)), make(loadHeap, count)
	for i := range g.tasks {
		t := &g.tasks[i]
		tasks[i] = load{of: i, microseconds: int64(math.Round(1e6 * t.steadyCost))}
	}
	slices.SortStableFunc(tasks, func(a, b load) int { return cmp.Compare(b.microseconds, a.microseconds) })
	for i := range loads {
		loads[i].of = i
	}
	shardOfTask = make([]int, len(tasks))
	for _, t := range tasks {
		shardOfTask[t.of] = loads[0].of
		loads[0].microseconds += t.microseconds
		heap.Fix(&loads, 0)
	}
	return shardOfTask
}

// lastNewYear returns the first of January of the panel's last year. Costs for dealing take no
// notice of the days from then on, so each evening a shard gets the tasks whose rows it holds.
func lastNewYear(panel series.Panel) store.Date {
	last := store.NoDate
	for _, s := range panel {
		if n := len(s.Dates); n > 0 {
			last = max(last, s.Dates[n-1])
		}
	}
	return last - store.Date(last.Time().YearDay()-1)
}

// load is the work of a task or of a shard.
type load struct {
	of           int
	microseconds int64
}

// loadHeap has the least load first, and of equal ones the lowest shard.
type loadHeap []load

func (h loadHeap) Len() int      { return len(h) }
func (h loadHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h loadHeap) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].microseconds, h[j].microseconds), cmp.Compare(h[i].of, h[j].of)) < 0
}
func (h *loadHeap) Push(x any) { *h = append(*h, x.(load)) }
func (h *loadHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
