package store

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// Writer takes the results of a Plan's cells, which it knows by their position in
// the plan. Begin, Add and Fail are safe for concurrent use.
type Writer struct {
	folder   folder
	lock     *flock.Flock
	kernel   string
	position map[string]int
	// outer is the whole run around a shard, if any. A cell that has moved to another shard has its
	// newer version there.
	outer *survey

	// gate is shared by calls of Add. A checkpoint holds it alone, and so finds each
	// block either in an open cell or in the current parts.
	gate    sync.RWMutex
	current *generation

	mu       sync.Mutex
	cells    []Cell // Done once they are in view
	open     map[int]*openCell
	failures map[string]string // since the last checkpoint
	err      error

	every     time.Duration
	written   int64  // bytes published
	stopClock func() // ends the checkpoints, and waits for them
}

// openCell is a cell that lacks some blocks.
type openCell struct {
	origins []int // of each block; nil before Begin
	blocks  map[int]*block
}

// Cells returns the plan's cells with their status. A cell is Done once readers can
// see its rows, which Finish ensures.
func (w *Writer) Cells() []Cell {
	w.mu.Lock()
	defer w.mu.Unlock()
	return slices.Clone(w.cells)
}

// Begin says how many origins each block of a Pending cell has. It returns the
// blocks to compute: those that no earlier run saved.
func (w *Writer) Begin(cell int, origins []int) (missing []int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	c := w.open[cell]
	if c == nil || !c.fits(origins) {
		c = &openCell{blocks: map[int]*block{}}
		w.open[cell] = c
	}
	c.origins = origins
	for number := range origins {
		if c.blocks[number] == nil {
			missing = append(missing, number)
		}
	}
	return missing
}

// fits reports whether the saved blocks are some, but not all, of those wanted.
func (c *openCell) fits(origins []int) bool {
	for number, b := range c.blocks {
		if number >= len(origins) || len(b.Rows.Forecasts.Origin) != origins[number] {
			return false
		}
	}
	return len(c.blocks) < len(origins)
}

// Block is the result of a run of one cell's origins.
type Block struct {
	Number    int // from 0
	Rows      *Rows
	Seconds   float64
	Penalties int // on the cell's grid, to count how often the smallest is chosen
	// Lineage is the cell's, the same with each block. Without one it is in no Archive.
	Lineage *Lineage

	handedOver bool // it came from an Archive, which does not reuse the rows
}

// Add copies a block. The last to arrive finishes its cell; those of a failed cell
// are ignored. After an error of storage the Writer takes no more.
func (w *Writer) Add(cell int, added Block) error {
	b := &block{Number: added.Number, Kernel: w.kernel, Seconds: added.Seconds, Rows: blockRows(*added.Rows)}
	if !added.handedOver {
		b.Rows = blockRows(added.Rows.clone())
	}
	consistent := added.Rows.consistent()
	w.gate.RLock()
	defer w.gate.RUnlock()
	finished, err := w.collect(cell, b, consistent)
	if finished == nil {
		return err
	}
	finished.count(added.Penalties)
	finished.Lineage = added.Lineage
	return w.remember(w.current.parts.add(finished))
}

// collect returns the cell if the block was its last.
func (w *Writer) collect(cell int, b *block, consistent bool) (*result, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err != nil || w.cells[cell].Status == Failed {
		return nil, w.err
	}
	b.Cell = w.cells[cell].Cell
	c := w.open[cell]
	if c == nil || b.Number < 0 || b.Number >= len(c.origins) ||
		len(b.Rows.Forecasts.Origin) != c.origins[b.Number] || !consistent {
		return nil, fmt.Errorf("block %d of cell %s does not have the rows that were announced", b.Number, b.Cell)
	}
	if c.blocks[b.Number] = b; len(c.blocks) < len(c.origins) {
		return nil, nil
	}
	delete(w.open, cell)
	r := &result{entry: entryOf(w.cells[cell].Axes)}
	r.Kernel = w.kernel
	for number := range c.origins {
		r.blocks = append(r.blocks, (*Rows)(&c.blocks[number].Rows))
		r.Seconds += c.blocks[number].Seconds
	}
	return r, nil
}

// Fail records why an unfinished cell cannot be computed, and drops its blocks.
func (w *Writer) Fail(cell int, message string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	delete(w.open, cell)
	c := &w.cells[cell]
	c.Status, c.Message = Failed, message
	if w.failures == nil {
		w.failures = map[string]string{}
	}
	w.failures[c.Cell] = message
}

// remember keeps the first error of storage, and returns it.
func (w *Writer) remember(err error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.err == nil {
		w.err = err
	}
	return w.err
}

// Finish puts every finished cell in view, and saves the blocks of the others for
// the next run. The folder stays locked until Close.
func (w *Writer) Finish() error {
	w.stopClock()
	if err := w.remember(nil); err != nil {
		return err
	}
	return w.remember(w.publish())
}

// Close releases the folder. Without Finish, the work since the last checkpoint is lost.
func (w *Writer) Close() error {
	w.stopClock()
	w.current.close()
	return w.lock.Close()
}

func (r *Rows) clone() Rows {
	f := &r.Forecasts
	c := &r.Coefficients
	d := &r.Diagnostics
	return Rows{
		Forecasts: Forecasts{
			Origin: slices.Clone(f.Origin), TargetEnd: slices.Clone(f.TargetEnd),
			Forecast: slices.Clone(f.Forecast), Realized: slices.Clone(f.Realized),
			Raw: slices.Clone(f.Raw), Filtered: slices.Clone(f.Filtered),
			Penalty: slices.Clone(f.Penalty), PenaltyIndex: slices.Clone(f.PenaltyIndex),
			Active: slices.Clone(f.Active), KKT: slices.Clone(f.KKT), Converged: slices.Clone(f.Converged),
		},
		Coefficients: Coefficients{
			Terms: slices.Clone(c.Terms), Origin: slices.Clone(c.Origin), Term: slices.Clone(c.Term),
			Value: slices.Clone(c.Value), Standardized: slices.Clone(c.Standardized), TStat: slices.Clone(c.TStat),
		},
		Diagnostics: Diagnostics{Names: slices.Clone(d.Names), Origin: slices.Clone(d.Origin),
			Name: slices.Clone(d.Name), Value: slices.Clone(d.Value)},
	}
}
