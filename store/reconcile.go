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
// others aside. First stage makes the copies that this takes, out of view, and then
// swap only renames and deletes. So a full disk leaves the old results as they were.
// It deletes a file only when its cells are sealed in another, so it may be stopped at any step.
type reconciler struct {
	folder     folder
	wanted     map[string]int
	warn       func(string)
	lastNumber int

	found   map[string]*entry // every whole cell met so far
	changed bool              // whether the cells in view are others than before

	copies                   []*bundle
	toShow, toHide, toRemove []*bundle
}

// A selection is the cells that are taken from a bundle: those that no earlier bundle had.
type selection struct {
	*bundle
	wanted, unwanted []*entry
	complete         bool // the bundle is sound, and holds nothing else
}

func (r *reconciler) stage(ctx context.Context, own *survey, sources []*survey) error {
	r.found = map[string]*entry{}
	for _, damage := range own.unreadable {
		if filepath.Base(damage.path) == schemaFile {
			continue
		}
		r.report(damage)
		r.changed = true
		if err := r.folder.quarantine(damage.path); err != nil {
			return err
		}
	}
	var kept, split, borrowed []selection
	for _, b := range own.bundles {
		s, err := r.selectFrom(ctx, b)
		switch {
		case err != nil:
			return err
		case s.complete && len(s.unwanted) == 0:
			r.changed = r.changed || !b.visible()
			kept = append(kept, s)
			continue
		case s.complete && len(s.wanted) == 0:
			r.toHide = append(r.toHide, b)
		default:
			split = append(split, s)
		}
		r.changed = r.changed || !b.aside() || len(s.wanted) > 0
	}
	if len(kept) > mostBundles {
		slices.SortStableFunc(kept, func(a, b selection) int { return cmp.Compare(b.size(), a.size()) })
		split = append(split, kept[mostBundles/2:]...)
		kept = kept[:mostBundles/2]
	}
	for _, source := range sources {
		r.report(source.unreadable...)
		for _, b := range source.bundles {
			if !b.visible() || !r.needs(b) {
				continue
			}
			s, err := r.selectFrom(ctx, b)
			if err != nil {
				return err
			}
			borrowed = append(borrowed, s)
			r.changed = true
		}
	}

	if err := r.copy(ctx, slices.Concat(split, borrowed), func(s selection) []*entry { return s.wanted }); err != nil {
		return err
	}
	r.toShow = slices.Clone(r.copies)
	for _, s := range kept {
		r.toShow = append(r.toShow, s.bundle)
	}
	for _, s := range split {
		r.toRemove = append(r.toRemove, s.bundle)
	}
	return r.copy(ctx, split, func(s selection) []*entry { return s.unwanted })
}

// swap takes cells out of view before it shows any, so that none is ever seen twice.
func (r *reconciler) swap() error {
	for _, step := range []struct {
		bundles []*bundle
		apply   func(*bundle) error
	}{{r.toHide, (*bundle).moveAside}, {r.toRemove, (*bundle).remove}, {r.toShow, (*bundle).moveIntoView}} {
		for _, b := range step.bundles {
			if err := step.apply(b); err != nil {
				return err
			}
		}
	}
	return nil
}

// abandon frees the room that stage took. It may not follow swap.
func (r *reconciler) abandon() {
	for _, b := range r.copies {
		_ = b.remove() // else the next run does
	}
}

func (r *reconciler) report(damaged ...*damageError) {
	for _, damage := range damaged {
		r.warn(fmt.Sprintf("%v: its cells count as missing", damage))
	}
}

// quarantine moves a file out of the readers' way. It may not be ours to delete.
func (f folder) quarantine(path string) error {
	name := fmt.Sprintf("%s.%08x%s", filepath.Base(path), rand.Uint32(), damagedSuffix)
	return disk.Rename(path, f.join(stateDir, name))
}

// needs reports whether a bundle has a wanted cell that no earlier one had.
func (r *reconciler) needs(b *bundle) bool {
	cells, _ := b.cells()
	return slices.ContainsFunc(cells, func(e *entry) bool {
		_, wanted := r.wanted[e.Cell]
		return wanted && r.found[e.Cell] == nil
	})
}

func (r *reconciler) selectFrom(ctx context.Context, b *bundle) (selection, error) {
	cells, sound := b.cells()
	// What stays aside untouched is checked when it is next needed.
	if !sound || !b.aside() || r.needs(b) ||
		slices.ContainsFunc(cells, func(e *entry) bool { return r.found[e.Cell] != nil }) {
		damaged, err := b.verify(ctx)
		if err != nil {
			return selection{}, err
		}
		r.report(damaged...)
		cells, sound = b.cells()
	}
	s := selection{bundle: b}
	for _, e := range cells {
		if r.found[e.Cell] != nil {
			continue
		}
		r.found[e.Cell] = e
		if _, wanted := r.wanted[e.Cell]; wanted {
			s.wanted = append(s.wanted, e)
		} else {
			s.unwanted = append(s.unwanted, e)
		}
	}
	s.complete = sound && len(s.wanted)+len(s.unwanted) == len(cells)
	return s, nil
}

// copy writes the chosen cells of the bundles to new parts, which are set aside.
func (r *reconciler) copy(ctx context.Context, from []selection, choose func(selection) []*entry) error {
	var written int64
	for len(from) > 0 {
		r.lastNumber++
		parts := r.folder.newPartSet(r.folder.asidePath, r.lastNumber)
		for ; len(from) > 0 && parts.size() < partLimit(written); from = from[1:] {
			if err := copyCells(ctx, parts, from[0].bundle, choose(from[0])); err != nil {
				parts.discard()
				return err
			}
		}
		sealed, err := parts.seal()
		r.copies = append(r.copies, &bundle{folder: r.folder, number: r.lastNumber, parts: sealed})
		if err != nil {
			return err
		}
		written += parts.size()
	}
	return nil
}

func copyCells(ctx context.Context, to *partSet, from *bundle, cells []*entry) error {
	if len(cells) == 0 {
		return nil
	}
	chosen := make(map[string]bool, len(cells))
	for _, e := range cells {
		chosen[e.Cell] = true
	}
	for _, p := range from.present() {
		isChosen := func(e *entry) bool { return chosen[e.Cell] }
		err := p.scan(isChosen, AllColumns, func() *Rows { return new(Rows) }, func(e *entry, rows Rows) error {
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
