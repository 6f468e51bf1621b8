package store

import (
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/wholefile"
)

// result is a finished cell.
type result struct {
	entry
	blocks []*Rows // in order of origin
}

// count fills in the entry's numbers of rows and of origins.
func (r *result) count(penalties int) {
	for _, rows := range r.blocks {
		for t := range originTables {
			r.Rows[t] += t.rowsIn(rows)
		}
		r.Filtered += lists.Count(rows.Forecasts.Filtered, true)
		r.Unconverged += lists.Count(rows.Forecasts.Converged, false)
		if penalties > 1 {
			r.SmallestPenalty += lists.Count(rows.Forecasts.PenaltyIndex, int32(penalties-1))
		}
	}
}

// partWriter gathers whole cells into row groups and streams them to a hidden
// file. Calls of add may overlap: whichever fills a group encodes it.
type partWriter struct {
	table   originTable
	tempDir string
	path    string
	size    atomic.Int64

	batchMu   sync.Mutex
	batch     []*result
	batchRows int

	fileMu sync.Mutex
	file   *fileWriter // nil until there is a row group
	err    error
	saved  int // row groups that a checkpoint has recorded
}

func (w *partWriter) add(r *result) error {
	if r.Rows[w.table] == 0 {
		return nil
	}
	var full []*result
	w.batchMu.Lock()
	w.batch = append(w.batch, r)
	if w.batchRows += r.Rows[w.table]; w.batchRows >= groupRows {
		full = w.batch
		w.batch = nil
		w.batchRows = 0
	}
	w.batchMu.Unlock()
	return w.writeGroup(full)
}

func (w *partWriter) writeGroup(results []*result) error {
	if len(results) == 0 {
		return nil
	}
	columns, fields := w.table.columns(), w.table.fields()
	encoder := groupEncoders.Get().(*groupEncoder)
	defer groupEncoders.Put(encoder)
	chunks := encoder.encode(fields, func(column int, c *chunk) {
		for _, r := range results {
			for _, rows := range r.blocks {
				if n := w.table.rowsIn(rows); n > 0 {
					columns[column].add(c, &r.entry, rows, n)
				}
			}
		}
	})
	entries := make([]entry, len(results))
	for i, r := range results {
		if entries[i] = r.entry; w.table != forecastTable {
			entries[i].Lineage = nil
		}
	}

	w.fileMu.Lock()
	defer w.fileMu.Unlock()
	if w.err == nil && w.file == nil {
		w.file, w.err = newFileWriter(w.tempDir, w.path, fields)
	}
	if w.err == nil {
		w.err = w.file.writeGroup(chunks, entries)
		w.size.Store(w.file.sink.offset)
	}
	return w.err
}

// flush writes the waiting cells and returns the row groups that are new since
// its last call. It may not overlap with add.
func (w *partWriter) flush() ([]savedGroup, error) {
	if w.err == nil {
		w.err = w.writeGroup(w.batch)
	}
	w.batch, w.batchRows = nil, 0
	if w.err != nil || w.file == nil {
		return nil, w.err
	}
	if err := w.file.sink.out.Flush(); err != nil {
		w.err = wholefile.Error(w.path, err)
		return nil, w.err
	}
	var groups []savedGroup
	for _, g := range w.file.index.Groups[w.saved:] {
		groups = append(groups, savedGroup{Table: w.table, Draft: filepath.Base(w.file.draft.Hidden), Group: g})
	}
	w.saved += len(groups)
	w.file.draft.Kept = true
	return groups, nil
}

// sync sends what is written so far to the disk, so that sealing is quick. It
// may overlap with add.
func (w *partWriter) sync() error {
	w.fileMu.Lock()
	file := w.file
	w.fileMu.Unlock()
	if file == nil {
		return nil
	}
	return file.draft.Sync()
}

// seal puts the file in place and returns it, or nil if it got no rows.
func (w *partWriter) seal() (*part, error) {
	if w.err == nil {
		w.err = w.writeGroup(w.batch)
	}
	if w.err != nil || w.file == nil {
		w.discard()
		return nil, w.err
	}
	file := w.file
	w.file, w.batch = nil, nil
	if err := file.commit(); err != nil {
		return nil, err
	}
	x := file.index
	return &part{table: w.table, path: w.path, size: file.sink.offset, index: &x}, nil
}

func (w *partWriter) discard() {
	if w.file != nil {
		w.file.draft.Discard()
	}
	w.file, w.batch = nil, nil
}

// partSet is one open part of each table.
type partSet [originTables]*partWriter

func (f folder) newPartSet(path func(originTable, int) string, number int) *partSet {
	var s partSet
	for t := range originTables {
		s[t] = &partWriter{table: t, tempDir: f.join(stateDir), path: path(t, number)}
	}
	return &s
}

func (s *partSet) add(r *result) error {
	for _, w := range s {
		if err := w.add(r); err != nil {
			return err
		}
	}
	return nil
}

func (s *partSet) size() (bytes int64) {
	for _, w := range s {
		bytes += w.size.Load()
	}
	return bytes
}

// seal puts the forecasts in place last, so that a reader who sees a cell there
// finds its other rows too. A table that got no rows has no part.
func (s *partSet) seal() (parts [originTables]*part, err error) {
	defer s.discard()
	for t := originTables - 1; t >= 0; t-- {
		if parts[t], err = s[t].seal(); err != nil {
			return parts, err
		}
		if parts[t] != nil {
			disk.SyncDir(filepath.Dir(parts[t].path))
		}
	}
	return parts, nil
}

func (s *partSet) discard() {
	for _, w := range s {
		w.discard()
	}
}
