package store

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"time"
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
	if before, err := f.readManifest(); err != nil || before.Grid != plan.Manifest.Grid || before.Benchmark != plan.Manifest.Benchmark {
		if err := f.removeDerived(); err != nil {
			return err
		}
	}
	if err := f.writeSchemas(); err != nil {
		return err
	}
	r := reconciler{folder: f, wanted: w.position, warn: plan.Warn, lastNumber: own.lastNumber, found: map[string]*entry{}}
	if err := r.reconcile(ctx, own, sources); err != nil {
		return err
	}
	kernels := map[string]bool{}
	for i := range w.cells {
		if c := &w.cells[i]; r.found[c.Cell] != nil {
			r.found[c.Cell].finish(c)
			kernels[r.found[c.Cell].Kernel] = true
		} else if c.Status != Failed {
			c.Status, kernels[w.kernel], r.changed = Pending, true, true
		}
	}
	if r.changed {
		if err := f.removeDerived(); err != nil {
			return err
		}
	}
	plan.Manifest.Kernels = slices.Sorted(maps.Keys(kernels))
	if err := w.describe(plan); err != nil {
		return err
	}
	return w.takeOver(own, r.lastNumber+1)
}

// describe writes the manifest last, so that whoever can open a new folder finds
// its cells.
func (w *Writer) describe(plan Plan) error {
	if len(plan.Daily) > 0 {
		if err := WriteTable(w.folder.join(dailyFile), plan.Daily); err != nil {
			return err
		}
	}
	if err := writeCells(w.folder.join(cellsFile), w.cells); err != nil {
		return err
	}
	return w.folder.writeManifest(plan.Manifest)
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
