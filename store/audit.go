package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
)

// Strays returns a message for each file among the forecasts, coefficients and diagnostics that
// does not belong there, as after one folder was copied over another. The methods of Run pass
// over such files, but pandas and DuckDB do not. It finds none while a run is going.
func (r *Run) Strays() ([]string, error) {
	if r.folder.busy() {
		return nil, nil
	}
	s, err := r.folder.survey()
	if err != nil {
		return nil, err
	}
	cells, err := r.Cells()
	if err != nil {
		return nil, err
	}
	return append(messages(s.unreadable), s.strays(cells)...), nil
}

func messages(damaged []*damageError) (texts []string) {
	for _, damage := range damaged {
		texts = append(texts, damage.Error())
	}
	return texts
}

// strays names the parts in view that have rows of other cells than these, or a cell's rows again.
func (s *survey) strays(cells []Cell) (texts []string) {
	for t := range originTables {
		expected := make(map[string]bool, len(cells))
		for i := range cells {
			expected[cells[i].Cell] = true
		}
		for _, b := range s.bundles {
			p := b.parts[t]
			if p == nil || p.path != b.folder.visiblePath(t, b.number) {
				continue
			}
			stray := false
			for e := range p.entries() {
				stray = stray || !expected[e.Cell]
				expected[e.Cell] = false
			}
			if stray {
				texts = append(texts, p.path+" is a stray file (it has rows of another run, or rows twice)")
			}
		}
	}
	return texts
}

// audit adds to p what is wrong with a folder at rest, other than damaged parts. listed are the
// cells as cells.parquet has them. It trusts neither that file nor the manifest.
func (r *Run) audit(s *survey, listed []Cell, p *Progress) error {
	damaged, err := r.folder.checkDerived(r.manifest)
	if err != nil {
		return err
	}
	_, err = verifyTable(r.folder.join(dailyFile))
	if damage, ok := errors.AsType[*damageError](err); ok {
		damaged = append(damaged, damage)
	} else if err != nil && !lost(err) {
		return err
	}
	p.Damaged = append(p.Damaged, messages(damaged)...)
	p.Faults = s.strays(listed)

	expected := []string{dailyFile}
	if !slices.ContainsFunc(p.Cells, func(c Cell) bool { return c.Status == Pending }) {
		if hidden := s.outOfView(p.Cells, listed); hidden > 0 {
			p.Faults = append(p.Faults, fmt.Sprintf("%s lacks %d of the done cells", r.folder.join("forecasts"),
				hidden))
		}
		if r.manifest.Shard == nil {
			expected = append(append(expected, metricsFile), r.manifest.Tables...)
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(expected))) {
		if _, err := os.Stat(r.folder.join(name)); errors.Is(err, fs.ErrNotExist) {
			p.Faults = append(p.Faults, r.folder.join(name)+" is missing")
		}
	}
	return nil
}

// outOfView counts the done cells that a reader would not find.
func (s *survey) outOfView(cells, listed []Cell) (count int) {
	inView := map[string]bool{}
	for _, b := range s.bundles {
		if whole, _ := b.cells(); b.visible() {
			for _, e := range whole {
				inView[e.Cell] = true
			}
		}
	}
	for i := range cells {
		if cells[i].Status == Done && (!inView[cells[i].Cell] || listed[i].Status != Done) {
			count++
		}
	}
	return count
}
