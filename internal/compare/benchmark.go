package compare

import (
	"slices"

	"github.com/volgrid/volgrid/store"
)

// matcher finds a cell's benchmark among candidates: it narrows them key by key
// to those that share the cell's value, skips a key on which none does, and
// takes the first that is left. Each narrowing is made once, so that matching a
// whole group is linear in its cells.
type matcher struct {
	cells []*store.Cell
	keys  []string
	self  map[int]bool
	root  *candidates
}

type candidates struct {
	members []int
	byValue map[string]*candidates // by the next key; nil until needed
	skipped *candidates            // the same members, past that key
}

func newMatcher(cells []*store.Cell, members []int) *matcher {
	m := &matcher{cells: cells, self: map[int]bool{}, root: &candidates{members: members}}
	// The scheme comes early, so that an honest cell is not held against one that looks ahead.
	m.keys = []string{keyWindow, keyScheme, keyKappa, keyRule}
	for _, i := range members {
		m.self[i] = true
		differences(cells[members[0]], cells[i], func(key string) {
			if !slices.Contains(m.keys, key) {
				m.keys = append(m.keys, key)
			}
		})
	}
	return m
}

// match returns the index of a cell's benchmark, or NoBenchmark.
func (m *matcher) match(cell int) int {
	if m.self[cell] {
		return cell
	}
	at := m.root
	if len(at.members) == 0 {
		return NoBenchmark
	}
	for _, key := range m.keys {
		if len(at.members) == 1 {
			break
		}
		if at.byValue == nil {
			at.byValue = map[string]*candidates{}
			at.skipped = &candidates{members: at.members}
			for _, i := range at.members {
				value := Value(m.cells[i], key)
				if at.byValue[value] == nil {
					at.byValue[value] = &candidates{}
				}
				at.byValue[value].members = append(at.byValue[value].members, i)
			}
		}
		if next := at.byValue[Value(m.cells[cell], key)]; next != nil {
			at = next
		} else {
			at = at.skipped
		}
	}
	return at.members[0]
}

// NoBenchmark is the benchmark of a cell whose baseline has no finished cell in its group.
const NoBenchmark = -1

// matchBenchmarks sets the Benchmark of each entry of one group.
func (s *Study) matchBenchmarks(entries []Entry) {
	cells, matchers := cellsOf(entries), map[string]*matcher{}
	for i, c := range cells {
		name := s.baselineOf(c)
		if matchers[name] == nil {
			matchers[name] = newMatcher(cells, named(entries, name))
		}
		entries[i].Benchmark = matchers[name].match(i)
	}
}

// benchmarkCandidates returns those of n entries that are the study's benchmark. Any that look ahead count
// only if all do.
func (s *Study) benchmarkCandidates(n int, entry func(i int) *Entry) []int {
	all := rowsWhere(n, func(i int) bool { return entry(i).answersTo(s.Benchmark()) })
	honest := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return entry(i).Cell.LookAhead })
	if len(honest) > 0 {
		return honest
	}
	return all
}

// reference returns the benchmark's best entry, which is the hardest to beat, or NoBenchmark.
func (s *Study) reference(entries []Entry, meanLoss func(i int) float64) int {
	candidates := s.benchmarkCandidates(len(entries), func(i int) *Entry { return &entries[i] })
	if len(candidates) == 0 {
		return NoBenchmark
	}
	return slices.MinFunc(candidates, func(i, j int) int { return ByLoss(meanLoss(i), meanLoss(j)) })
}
