package store

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// Plan is what a run folder is to hold.
type Plan struct {
	Manifest Manifest
	// Cells are Pending, or Failed if they cannot be computed. Those whose rows
	// are found become Done.
	Cells []Cell
	Daily []Column
	// Sources are other folders, from which missing cells are copied.
	Sources []*Run
	// CheckpointEvery bounds the work that a crash loses. Zero is two seconds.
	CheckpointEvery time.Duration
	// Warn is told of damaged files. It may be nil.
	Warn func(message string)
}

// Resume locks the folder dir, creating it if need be, and brings it in line with
// the plan: it recovers checkpoints, checks every stored byte, sets aside the cells
// that the plan does not name and restores those that it names again.
//
// It refuses a folder that holds anything but a run, and one that another process
// has locked (ErrBusy). The caller must close the Writer.
func Resume(ctx context.Context, dir string, plan Plan) (*Writer, error) {
	if plan.Warn == nil {
		plan.Warn = func(string) {}
	}
	w := &Writer{
		folder: folder(dir), kernel: plan.Manifest.Kernel, every: cmp.Or(plan.CheckpointEvery, 2*time.Second),
		cells: slices.Clone(plan.Cells), position: make(map[string]int, len(plan.Cells)), open: map[int]*openCell{},
	}
	for i, c := range w.cells {
		if _, twice := w.position[c.Cell]; twice {
			return nil, fmt.Errorf("cell %s is planned twice", c.Cell)
		}
		w.position[c.Cell] = i
	}
	var err error
	if w.lock, err = w.folder.lock(plan.Warn); err != nil {
		return nil, err
	}
	if err := w.prepare(ctx, plan); err != nil {
		_ = w.lock.Close()
		return nil, err
	}
	w.startCheckpoints()
	return w, nil
}

func (w *Writer) prepare(ctx context.Context, plan Plan) error {
	f := w.folder
	own, err := f.survey()
	if err != nil {
		return err
	}
	sources := make([]*survey, len(plan.Sources))
	for i, source := range plan.Sources {
		if sources[i], err = source.folder.survey(); err != nil {
			return err
		}
	}
	if w.outer = new(survey); plan.Manifest.Shard != nil && len(sources) > 0 {
		w.outer = sources[0]
	}
	if err := f.writeSchemas(); err != nil {
		return err
	}
	r := reconciler{folder: f, wanted: w.position, warn: plan.Warn, lastNumber: own.lastNumber}
	err = r.stage(ctx, own, sources)
	var drafts []*wholefile.Draft
	if err == nil {
		plan.Manifest.Kernels = w.adopt(r.found)
		drafts, err = w.describe(plan)
	}
	if err != nil {
		r.abandon()
		return err
	}
	// Nothing in view has changed so far, and the swap needs no room on the disk.
	if err := f.replace(r.changed, r.swap, drafts...); err != nil {
		return err
	}
	damaged, err := f.checkDerived(plan.Manifest)
	if err != nil {
		return err
	}
	for _, damage := range damaged {
		plan.Warn(damage.Error())
		if err := f.quarantine(damage.path); err != nil {
			return err
		}
	}
	return w.takeOver(own, r.lastNumber+1)
}

// adopt marks the cells that were found as done, and returns the kernels behind all the cells.
func (w *Writer) adopt(found map[string]*entry) []string {
	kernels := map[string]bool{}
	for i := range w.cells {
		c := &w.cells[i]
		if e := found[c.Cell]; e != nil {
			e.finish(c)
			kernels[e.Kernel] = true
		} else if c.Status != Failed {
			c.Status = Pending
			kernels[w.kernel] = true
		}
	}
	return slices.Sorted(maps.Keys(kernels))
}

// describe returns sealed drafts of the stampedFiles.
func (w *Writer) describe(plan Plan) (drafts []*wholefile.Draft, err error) {
	keep := func(d *wholefile.Draft, err error) error {
		if err == nil {
			drafts = append(drafts, d)
		}
		return err
	}
	if len(plan.Daily) > 0 {
		err = keep(draftTable(w.folder.join(dailyFile), plan.Daily))
	}
	if err == nil {
		err = keep(draftTable(w.folder.join(cellsFile), cellColumns(w.cells)))
	}
	if err == nil {
		err = keep(w.folder.draftManifest(plan.Manifest))
	}
	if err != nil {
		discard(drafts)
	}
	return drafts, err
}

// takeOver moves the saved blocks of pending cells to a new journal, and clears
// what earlier runs left. Another kernel's blocks would not match the rest of
// their cell bit for bit.
func (w *Writer) takeOver(own *survey, number int) error {
	for _, b := range own.blocks {
		if i, wanted := w.position[b.Cell]; wanted && w.cells[i].Status == Pending && b.Kernel == w.kernel {
			if w.open[i] == nil {
				w.open[i] = &openCell{blocks: map[int]*block{}}
			}
			w.open[i].blocks[b.Number] = b
		}
	}
	w.current = w.folder.newGeneration(number)
	err := w.current.journal.append(checkpoint{Blocks: w.takeBlocks(true)})
	if err == nil {
		err = removeAll(own.journals...)
	}
	if err == nil {
		err = w.folder.removeDrafts()
	}
	if err != nil {
		w.current.journal.close()
	}
	return err
}
