package store

import (
	"sync"
	"time"
)

// generation is the parts being written, and the journal that makes them recoverable.
type generation struct {
	number  int
	parts   *partSet
	journal journal
	started time.Time
}

func (f folder) newGeneration(number int) *generation {
	return &generation{number: number, parts: f.newPartSet(f.visiblePath, number),
		journal: journal{path: f.journalPath(number)}, started: time.Now()}
}

func (g *generation) close() {
	g.parts.discard()
	g.journal.close()
}

// startCheckpoints saves at every tick. It publishes after a fifth of the time that
// the run has taken, so the number of files grows with the logarithm of that.
func (w *Writer) startCheckpoints() {
	stop, started := make(chan struct{}), time.Now()
	var clock sync.WaitGroup
	clock.Go(func() {
		ticker := time.NewTicker(w.every)
		defer ticker.Stop()
		for w.remember(nil) == nil {
			select {
			case <-stop:
				return
			case <-ticker.C:
			}
			if w.remember(w.save()) != nil {
				return
			}
			g := w.current
			due := time.Since(g.started) >= max(w.every, time.Since(started)/5) ||
				g.parts.size()+g.journal.size >= partLimit(w.written)
			if due && g.parts.size() > 0 {
				_ = w.remember(w.publish()) // ends the loop
			}
		}
	})
	w.stopClock = sync.OnceFunc(func() {
		close(stop)
		clock.Wait()
	})
}

// save makes all the work so far outlast a crash.
func (w *Writer) save() error {
	c, err := w.snapshot()
	if err != nil {
		return err
	}
	for _, part := range w.current.parts {
		if err := part.sync(); err != nil {
			return err
		}
	}
	return w.current.journal.append(c)
}

func (w *Writer) snapshot() (c checkpoint, err error) {
	w.gate.Lock()
	defer w.gate.Unlock()
	for _, part := range w.current.parts {
		groups, err := part.flush()
		if err != nil {
			return c, err
		}
		c.Groups = append(c.Groups, groups...)
	}
	c.Blocks = w.takeBlocks(false)
	w.mu.Lock()
	defer w.mu.Unlock()
	c.Failures, w.failures = w.failures, nil
	return c, nil
}

// takeBlocks returns all blocks of the open cells, or those not yet saved.
func (w *Writer) takeBlocks(all bool) (blocks []*block) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, c := range w.open {
		for _, b := range c.blocks {
			if all || !b.saved {
				b.saved = true
				blocks = append(blocks, b)
			}
		}
	}
	return blocks
}

// publish seals the current parts while Add goes on with the next.
func (w *Writer) publish() error {
	w.gate.Lock()
	old := w.current
	w.current = w.folder.newGeneration(old.number + 1)
	blocks := w.takeBlocks(true)
	w.gate.Unlock()
	defer old.close()

	sealed, err := old.parts.seal()
	if err != nil {
		return err
	}
	if err := w.current.journal.append(checkpoint{Blocks: blocks}); err != nil {
		return err
	}
	if forecasts := sealed[forecastTable]; forecasts != nil {
		w.written += old.parts.size()
		w.mu.Lock()
		for e := range forecasts.entries() {
			e.finish(&w.cells[w.position[e.Cell]])
		}
		w.mu.Unlock()
	}
	cells, err := draftTable(w.folder.join(cellsFile), cellColumns(w.Cells()))
	if err != nil {
		return err
	}
	if err := w.folder.replace(false, nil, cells); err != nil {
		return err
	}
	old.journal.close()
	return disk.Remove(old.journal.path)
}
