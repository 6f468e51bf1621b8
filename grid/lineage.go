package grid

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A cell's id covers all of its data, so one more day gives it another. What stays is its lineage:
// its settings, and the first days of its pair, which tell an extended or revised series from
// another of the same name. Each block has a hash of its origins and of the data up to them, and
// is carried over from an earlier version of the cell that has the same hash.

// openingOf hashes the first days of a pair.
func openingOf(pair *series.Series) digest {
	const days = 5
	var m message
	for day, rv := range pair.Columns[series.RV][:min(days, len(pair.Dates))] {
		m = m.number(float64(pair.Dates[day])).number(rv)
	}
	return m.digest()
}

// A blockHasher hashes the blocks of tasks on one panel. It is safe for concurrent use.
type blockHasher struct {
	prefixes sync.Map // a []uint64 by pair and column
}

// hashes returns one for each block. They cover all the task's cells, since rules that share their
// paths can change each other's last bits.
func (h *blockHasher) hashes(t *task, built *backtest.Task) []uint64 {
	hashes, lastDates := make([]uint64, built.Blocks()), make([]store.Date, built.Blocks())
	var m message
	for _, id := range t.lineages {
		m = m.text(id)
	}
	hash, last := m.digest().short(), store.NoDate
	for block := range hashes {
		for cell := 0; cell < len(t.cells); cell += len(t.rules) {
			hash = mix(mix(hash, uint64(built.BlockStart(cell, block))), uint64(built.BlockOrigins(cell, block)))
		}
		last = max(last, built.LastDateRead(block))
		hashes[block] = hash
		lastDates[block] = last
	}
	for _, s := range built.Inputs() {
		for _, name := range slices.Sorted(maps.Keys(s.Columns)) {
			prefixes, days := h.prefixesOf(s, name), 0
			for block, last := range lastDates {
				for days < len(s.Dates) && s.Dates[days] <= last {
					days++
				}
				hashes[block] = mix(hashes[block], prefixes[days])
			}
		}
	}
	return hashes
}

// prefixesOf returns the hashes of a column's first 0, 1, 2, ... days.
func (h *blockHasher) prefixesOf(s *series.Series, name string) []uint64 {
	key := [2]string{s.Pair, name}
	if known, ok := h.prefixes.Load(key); ok {
		return known.([]uint64)
	}
	prefixes := make([]uint64, 1+len(s.Dates))
	prefixes[0] = message{}.text(s.Pair).text(name).digest().short()
	for day, value := range s.Columns[name] {
		if math.IsNaN(value) {
			value = math.NaN() // processors differ in the bits of theirs
		}
		prefixes[day+1] = mix(mix(prefixes[day], uint64(s.Dates[day])), math.Float64bits(value))
	}
	h.prefixes.Store(key, prefixes)
	return prefixes
}

func (d digest) short() uint64 { return binary.LittleEndian.Uint64(d[:]) }

// mix adds a word to a hash, by the output function of SplitMix64 (Steele, Lea and Flood 2014).
// That is one to one, so a change of any single word always changes the hash.
func mix(hash, word uint64) uint64 {
	z := (hash ^ word) + 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// A history is what a run can carry over. The zero value has nothing.
type history struct {
	archive *store.Archive
	hasher  blockHasher
}

// order returns the place of a task's earlier cells among those stored, or -1 if there are none.
func (h *history) order(t *task) int {
	order := -1
	for i := 0; h.archive != nil && i < len(t.lineages) && order < 0; i++ {
		order = h.archive.Order(t.lineages[i])
	}
	return order
}

// trace returns the lineage of each of a task's cells, and how many of the first blocks can be
// carried over for all those pending.
func (h *history) trace(t *task, built *backtest.Task, pending []int) (lineages []store.Lineage, shared int) {
	hashes := h.hasher.hashes(t, built)
	for _, id := range t.lineages {
		lineages = append(lineages, store.Lineage{ID: id, Blocks: hashes})
	}
	if h.archive == nil {
		return lineages, 0
	}
	shared = len(hashes)
	for _, i := range pending {
		shared = min(shared, h.archive.Shared(&lineages[i]))
	}
	return lineages, shared
}

// blockOrigins returns how many origins a cell has in each of a task's first blocks.
func blockOrigins(built *backtest.Task, cell, blocks int) []int {
	origins := make([]int, blocks)
	for block := range origins {
		origins[block] = built.BlockOrigins(cell, block)
	}
	return origins
}
