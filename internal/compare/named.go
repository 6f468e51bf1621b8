package compare

import (
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
)

// Named returns a test of whether an entry has one of some names, each of which is a model, a model
// with settings, or a cell's id. A name that no entry has is a fault.
func (s *Study) Named(names []string) (func(*Entry) bool, error) {
	all := s.allEntries()
	for _, name := range names {
		if err := requireNamed(all, name); err != nil {
			return nil, err
		}
	}
	return func(e *Entry) bool { return slices.ContainsFunc(names, e.answersTo) }, nil
}

// answersTo reports whether name is the entry's model, its label, its cell's
// id, or its model followed by some of its settings.
func (e *Entry) answersTo(name string) bool {
	if name == e.Cell.Model || name == e.Label || name == e.Cell.Cell {
		return true
	}
	settings, ok := strings.CutPrefix(name, e.Cell.Model+" ")
	return ok && !slices.ContainsFunc(strings.Fields(settings), func(setting string) bool {
		key, want, _ := strings.Cut(setting, "=")
		c := Condition{Key: key}
		return want == "" || !c.same(c.valueIn(e.Cell), want)
	})
}

func named(entries []Entry, name string) []int {
	return rowsWhere(len(entries), func(i int) bool { return entries[i].answersTo(name) })
}

func requireNamed(entries []Entry, name string) error {
	if len(named(entries, name)) > 0 {
		return nil
	}
	choices := lists.Unique(lists.Map(entries, func(e Entry) string {
		if strings.Contains(name, "=") {
			return e.Label
		}
		return e.Cell.Model
	}))
	return fault.New("none of the finished cells compared is named %q: %s", name, fault.Suggest(name, choices))
}

func (s *Study) allEntries() (all []Entry) {
	for _, g := range s.groups {
		all = append(all, s.entriesOf(g)...)
	}
	return all
}

// checkNames refuses a benchmark, or a member of a combination, that no group has.
func (s *Study) checkNames() error {
	all := s.allEntries()
	for i, c := range s.options.Combinations {
		if slices.ContainsFunc(all, func(e Entry) bool { return e.Cell.Model == c.name() }) ||
			slices.ContainsFunc(s.options.Combinations[:i],
				func(other Combination) bool { return other.name() == c.name() }) {
			return fault.New("two models are named %q", c.name())
		}
		for _, member := range c.Members {
			if err := requireNamed(all, member); err != nil {
				return fault.New("combination %s: %w", c.name(), err)
			}
		}
	}
	for _, c := range s.options.Combinations {
		all = append(all, addedEntry(Group{}, c.name()))
	}
	if name := s.options.Benchmark; name != "" {
		if err := requireNamed(all, name); err != nil {
			return fault.New("benchmark: %w", err)
		}
	}
	return nil
}
