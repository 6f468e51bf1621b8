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
			at.byValue, at.skipped = map[string]*candidates{}, &candidates{members: at.members}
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

// matchBenchmarks returns the index of each cell's benchmark within one group.
// baseline names a cell's candidates, and members lists those of a name.
func matchBenchmarks(cells []*store.Cell, baseline func(*store.Cell) string, members func(name string) []int) []int {
	benchmarks, matchers := make([]int, len(cells)), map[string]*matcher{}
	for i, c := range cells {
		name := baseline(c)
		if matchers[name] == nil {
			matchers[name] = newMatcher(cells, members(name))
		}
		benchmarks[i] = matchers[name].match(i)
	}
	return benchmarks
}

func byModel(cells []*store.Cell) map[string][]int {
	models := map[string][]int{}
	for i, c := range cells {
		models[c.Model] = append(models[c.Model], i)
	}
	return models
}

// baselineOf returns the model that a cell is held against.
func baselineOf(c *store.Cell, otherwise string) string {
	if name := Value(c, keyBaseline); name != "" {
		return name
	}
	return otherwise
}
