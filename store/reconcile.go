package store

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
)

// mostBundles is how many a run may find in view before it joins the smallest.
const mostBundles = 48

// partLimit is the size at which a set of parts is sealed. It grows with what
// was written before, so that even the largest runs leave few files.
func partLimit(written int64) int64 { return max(256<<20, written/10) }

// reconciler puts the wanted cells of a folder in view, once each, and sets the
// others aside. It deletes a file only when its cells are sealed in another, so
// it may be stopped at any step.
type reconciler struct {
	folder     folder
	wanted     map[string]int
	warn       func(string)
	lastNumber int

	found   map[string]*entry // every whole cell met so far
	changed bool              // whether the cells in view are others than before
}

// sorted is a bundle with the cells that it is the first to have.
type sorted struct {
	*bundle
	show, hide []*entry
	exact      bool // it holds those and nothing else
}

func (r *reconciler) reconcile(ctx context.Context, own *survey, sources []*survey) error {
	if err := r.quarantine(own.unreadable); err != nil {
		return err
	}
	var shown, split, borrowed []sorted
	for _, b := range own.bundles {
		s, err := r.sort(ctx, b)
		switch {
		case err != nil:
			return err
		case s.exact && len(s.hide) == 0:
			r.changed = r.changed || !b.visible()
			shown = append(shown, s)
			continue
		case !s.exact || len(s.show) > 0:
			split = append(split, s)
		}
		r.changed = r.changed || !b.aside() || len(s.show) > 0
		if err := b.moveAside(); err != nil {
			return err
		}
	}
	if len(shown) > mostBundles {
		slices.SortStableFunc(shown, func(a, b sorted) int { return cmp.Compare(b.size(), a.size()) })
		for _, s := range shown[mostBundles/2:] {
			if err := s.moveAside(); err != nil {
				return err
			}
		}
		shown, split = shown[:mostBundles/2], append(split, shown[mostBundles/2:]...)
	}
	for _, s := range shown {
		if err := s.moveIntoView(); err != nil {
			return err
		}
	}
	for _, source := range sources {
		r.report(source.unreadable)
		for _, b := range source.bundles {
			if !b.visible() || !r.needs(b) {
				continue
			}
			s, err := r.sort(ctx, b)
			if err != nil {
				return err
			}
			borrowed, r.changed = append(borrowed, s), true
		}
	}
	if err := r.copy(ctx, slices.Concat(split, borrowed), r.folder.visiblePath, func(s sorted) []*entry { return s.show }); err != nil {
		return err
	}
	if err := r.copy(ctx, split, r.folder.asidePath, func(s sorted) []*entry { return s.hide }); err != nil {
		return err
	}
	for _, s := range split {
		if err := s.remove(); err != nil {
			return err
		}
	}
	return nil
}

func (r *reconciler) report(damaged []*damageError) {
	for _, damage := range damaged {
		r.warn(fmt.Sprintf("%v: its cells count as missing", damage))
	}
}

// quarantine moves files out of the readers' way. They may not be ours to delete.
func (r *reconciler) quarantine(unreadable []*damageError) error {
	for _, damage := range unreadable {
		name := filepath.Base(damage.path)
		if name == schemaFile {
			continue
		}
		r.report([]*damageError{damage})
		r.changed = true
		if err := disk.Rename(damage.path, r.folder.join(stateDir, fmt.Sprintf("%s.%08x%s", name, rand.Uint32(), damagedSuffix))); err != nil {
			return err
		}
	}
	return nil
}

// needs reports whether a bundle has a wanted cell that no earlier one had.
func (r *reconciler) needs(b *bundle) bool {
	cells, _ := b.cells()
	return slices.ContainsFunc(cells, func(e *entry) bool {
		_, wanted := r.wanted[e.Cell]
		return wanted && r.found[e.Cell] == nil
	})
}

func (r *reconciler) sort(ctx context.Context, b *bundle) (sorted, error) {
	cells, sound := b.cells()
	// What stays aside untouched is checked when it is next needed.
	if !sound || !b.aside() || r.needs(b) || slices.ContainsFunc(cells, func(e *entry) bool { return r.found[e.Cell] != nil }) {
		damaged, err := b.verify(ctx)
		if err != nil {
			return sorted{}, err
		}
		r.report(damaged)
		cells, sound = b.cells()
	}
	s := sorted{bundle: b}
	for _, e := range cells {
		if r.found[e.Cell] != nil {
			continue
		}
		r.found[e.Cell] = e
		if _, wanted := r.wanted[e.Cell]; wanted {
			s.show = append(s.show, e)
		} else {
			s.hide = append(s.hide, e)
		}
	}
	s.exact = sound && len(s.show)+len(s.hide) == len(cells)
	return s, nil
}

// copy writes the chosen cells of the bundles to new parts.
func (r *reconciler) copy(ctx context.Context, from []sorted, path func(originTable, int) string, choose func(sorted) []*entry) error {
	var written int64
	for len(from) > 0 {
		r.lastNumber++
		parts := r.folder.newPartSet(path, r.lastNumber)
		for ; len(from) > 0 && parts.size() < partLimit(written); from = from[1:] {
			if err := copyCells(ctx, parts, from[0].bundle, choose(from[0])); err != nil {
				parts.discard()
				return err
			}
		}
		if _, err := parts.seal(); err != nil {
			return err
		}
		written += parts.size()
	}
	return nil
}

func copyCells(ctx context.Context, to *partSet, from *bundle, cells []*entry) error {
	chosen := make(map[string]bool, len(cells))
	for _, e := range cells {
		chosen[e.Cell] = true
	}
	for _, p := range from.present() {
		err := p.scan(func(e *entry) bool { return chosen[e.Cell] }, AllColumns, func() *Rows { return new(Rows) }, func(e *entry, rows Rows) error {
			return cmp.Or(ctx.Err(), to[p.table].add(&result{entry: *e, blocks: []*Rows{&rows}}))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// writeSchemas makes the folder of each table, with its file of no rows.
func (f folder) writeSchemas() error {
	for t := range originTables {
		path := f.join(t.String(), schemaFile)
		if _, err := openPart(t, path); err == nil {
			continue
		}
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		w, err := newFileWriter(f.join(stateDir), path, t.fields())
		if err != nil {
			return err
		}
		if err := w.commit(); err != nil {
			return err
		}
	}
	return nil
}
