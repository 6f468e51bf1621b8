package compare

import "slices"

// IsStored tells a cell of the run from an outside model or a combination.
func (e *Entry) IsStored() bool { return e.Cell.Window != noWindow }

// Named returns a test of whether an entry has one of some names, each of which is a model, a model
// with settings, or a cell's id. A name that no entry has is a fault.
func (s *Study) Named(names []string) (func(*Entry) bool, error) {
	var all []Entry
	for _, g := range s.groups {
		all = append(all, s.roster(g)...)
	}
	for _, name := range names {
		if err := requireNamed(all, name); err != nil {
			return nil, err
		}
	}
	return func(e *Entry) bool { return slices.ContainsFunc(names, e.answersTo) }, nil
}
