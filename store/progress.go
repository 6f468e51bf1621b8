package store

import (
	"context"
	"os"
	"slices"
)

// Progress is how far the work in a run folder has come.
type Progress struct {
	// Cells are Done as soon as a checkpoint holds them, which is before readers see them.
	Cells   []Cell
	Running bool     // a process is writing to the folder
	Damaged []string // a message for each damaged file; the cells that it held are Pending
	// Faults are what else keeps a folder at rest from being finished: stray files, missing
	// tables, and done cells that readers cannot see. A run mends them.
	Faults []string
	Aside  Surplus
}

// Surplus is the results that the current spec does not name.
type Surplus struct {
	Cells int
	Bytes int64
}

// Progress looks at the folder as it is now. Unless a run is going, it checks
// every byte in view.
func (r *Run) Progress(ctx context.Context) (Progress, error) {
	p := Progress{Running: r.folder.busy()}
	s, err := r.folder.survey()
	if err != nil {
		return p, err
	}
	if p.Cells, err = r.Cells(); err != nil {
		return p, err
	}
	damaged := s.unreadable
	for _, b := range s.bundles {
		if !p.Running && !b.aside() {
			more, err := b.verify(ctx)
			if err != nil {
				return p, err
			}
			damaged = append(damaged, more...)
		}
	}
	p.Damaged = messages(damaged)
	listed := slices.Clone(p.Cells)
	found := s.finished()
	for i := range p.Cells {
		c := &p.Cells[i]
		if message, failed := s.failures[c.Cell]; found[c.Cell] != nil {
			found[c.Cell].finish(c)
		} else if failed {
			c.Status, c.Message = Failed, message
		} else if c.Status == Done && !p.Running { // else it was published after the survey
			c.Status = Pending
		}
	}
	_, p.Aside = s.surplus(p.Cells)
	if !p.Running {
		err = r.audit(s, listed, &p)
	}
	return p, err
}

// Finished returns the ids of the cells that a run in dir need not compute, be they
// in view, checkpointed or set aside. It changes nothing, and refuses the folders
// that Resume would refuse for their content.
func Finished(dir string) (map[string]bool, error) {
	if err := folder(dir).claimable(); err != nil {
		return nil, err
	}
	s, err := folder(dir).survey()
	if err != nil {
		return nil, err
	}
	ids := map[string]bool{}
	for id := range s.finished() {
		ids[id] = true
	}
	return ids, nil
}

func (s *survey) finished() map[string]*entry {
	found := map[string]*entry{}
	for _, b := range slices.Backward(s.bundles) {
		cells, _ := b.cells()
		for _, e := range cells {
			found[e.Cell] = e
		}
	}
	return found
}

// surplus returns the bundles that are set aside. It leaves out any that has the
// only copy of a current cell, as after a run that was stopped while starting.
func (s *survey) surplus(current []Cell) (bundles []*bundle, total Surplus) {
	named, hidden := make(map[string]bool, len(current)), make(map[string]bool, len(current))
	for _, c := range current {
		named[c.Cell], hidden[c.Cell] = true, true
	}
	for _, b := range s.bundles {
		cells, _ := b.cells()
		if b.visible() {
			for _, e := range cells {
				delete(hidden, e.Cell)
			}
		} else if b.aside() && !slices.ContainsFunc(cells, func(e *entry) bool { return hidden[e.Cell] }) {
			bundles = append(bundles, b)
			total.Bytes += b.size()
			for _, e := range cells {
				if !named[e.Cell] {
					named[e.Cell] = true
					total.Cells++
				}
			}
		}
	}
	return bundles, total
}

// Prune deletes the results that were set aside, and the files found damaged.
func (r *Run) Prune() (Surplus, error) {
	lock, err := r.folder.lock(func(string) {})
	if err != nil {
		return Surplus{}, err
	}
	defer func() { _ = lock.Close() }()
	cells, err := r.Cells()
	if err != nil {
		return Surplus{}, err
	}
	s, err := r.folder.survey()
	if err != nil {
		return Surplus{}, err
	}
	bundles, total := s.surplus(cells)
	for _, b := range bundles {
		if err := b.remove(); err != nil {
			return Surplus{}, err
		}
	}
	damaged, err := r.folder.filesEnding(stateDir, damagedSuffix)
	if err != nil {
		return Surplus{}, err
	}
	for _, path := range damaged {
		if info, err := os.Stat(path); err == nil {
			total.Bytes += info.Size()
		}
	}
	return total, removeAll(damaged...)
}
