package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// Derived files are computed from a folder's results, and must not outlive them. Their writers
// take no lock, so that a long report never holds up a run. Instead a run deletes them before and
// after it changes the folder's stamp, and a writer checks the stamp before and after its rename.
// In whatever order those steps fall, one of the two deletes a stale file.
var (
	derivedTables = []string{
		metricsFile, "choices.parquet", "verdicts.parquet", "across.parquet", testsFile, "risk.parquet",
	}
	derivedFiles = append(slices.Clip(derivedTables), "report.html")
)

// ErrChanged is the cause when a Run cannot read rows or write a file because it is out of date.
var ErrChanged = errors.New("a run has changed the folder since it was read")

// A stamp tells one state of a folder from another: the checksums of its stampedFiles.
type stamp [len(stampedFiles)]uint32

// stampedFiles describe the results. The manifest is written last, so that whoever can open a
// new folder finds its cells.
var stampedFiles = [...]string{dailyFile, cellsFile, manifestFile}

// stamp returns the folder's stamp as it will be once the drafts are committed.
func (f folder) stamp(drafts ...*wholefile.Draft) (s stamp) {
	for i, name := range stampedFiles {
		path := f.join(name)
		for _, d := range drafts {
			if d.Path == path {
				path = d.Hidden
			}
		}
		// A file that cannot be read counts as empty. Its readers report it.
		if name == manifestFile {
			text, _ := os.ReadFile(path)
			s[i] = checksum(0, text)
		} else if x, err := indexOf(path); err == nil {
			s[i] = x.sum
		}
	}
	return s
}

// replace calls move, which may be nil, and commits drafts of the stampedFiles. It deletes the
// derived files if the stamp changes, or if the caller knows that the rows do.
func (f folder) replace(rowsChange bool, move func() error, drafts ...*wholefile.Draft) error {
	defer discard(drafts)
	var stale []string
	if rowsChange || f.stamp(drafts...) != f.stamp() {
		for _, name := range derivedFiles {
			stale = append(stale, f.join(name))
		}
	}
	if err := removeAll(stale...); err != nil {
		return err
	}
	if move != nil {
		if err := move(); err != nil {
			return err
		}
	}
	for _, d := range drafts {
		if err := d.Commit(); err != nil {
			return err
		}
	}
	return removeAll(stale...)
}

func discard(drafts []*wholefile.Draft) {
	for _, d := range drafts {
		d.Discard()
	}
}

// WriteDerived replaces a table that was computed from the run's results: metrics, choices,
// verdicts, across, tests or risk, with ".parquet". A run deletes it when the results change. If
// one has done so since Open, the error wraps ErrChanged and no file is left.
func (r *Run) WriteDerived(name string, columns []Column) error {
	return r.WriteDerivedBatches(name, func(write func([]Column) error) error { return write(columns) })
}

// WriteDerivedBatches is WriteDerived for a table too long for memory. fill calls write at least once, each
// time with more rows of the same columns.
func (r *Run) WriteDerivedBatches(name string, fill func(write func([]Column) error) error) error {
	d, err := draftBatches(r.folder.join(name), r.manifest.Grid, fill)
	if err != nil {
		return err
	}
	return r.commitDerived(name, d)
}

// WriteDerivedFile is WriteDerived for report.html, whose content fill writes.
func (r *Run) WriteDerivedFile(name string, fill func(io.Writer) error) error {
	d, err := wholefile.Fill(disk, r.folder.join(name), fill)
	if err != nil {
		return err
	}
	return r.commitDerived(name, d)
}

func (r *Run) commitDerived(name string, d *wholefile.Draft) error {
	defer d.Discard()
	if !slices.Contains(derivedFiles, name) {
		return wholefile.Error(d.Path, errors.New("a run folder has no such derived file"))
	}
	changed := fmt.Errorf("%s was not written: %w", d.Path, ErrChanged)
	if r.folder.stamp() != r.stamp {
		return changed
	}
	err := d.Commit()
	switch {
	case r.folder.stamp() == r.stamp:
		return err
	case err != nil:
		return changed // the run has cleared the draft away
	default:
		return errors.Join(changed, disk.Remove(d.Path))
	}
}

// checkDerived returns what is wrong with the derived tables that are there.
func (f folder) checkDerived(m Manifest) (damaged []*damageError, err error) {
	for _, name := range derivedTables {
		x, err := verifyTable(f.join(name))
		if damage, ok := errors.AsType[*damageError](err); ok {
			damaged = append(damaged, damage)
		} else if err == nil && x.Grid != "" && x.Grid != m.Grid {
			damaged = append(damaged, &damageError{f.join(name), "it was computed from other results"})
		} else if err != nil && !lost(err) {
			return nil, err
		}
	}
	return damaged, nil
}
