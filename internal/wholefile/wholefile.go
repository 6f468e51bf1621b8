// Package wholefile writes a file so that it appears whole or not at all, even after
// a power cut: it is written under a hidden name, synced, and then renamed.
package wholefile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes. A path that cannot be written
// is found before fill is called. An error of fill's own is returned as it is.
func Write(path string, fill func(io.Writer) error) error {
	d, err := Fill(System{}, path, fill)
	if err != nil {
		return err
	}
	return d.Commit()
}

// Fill is Write up to the rename.
func Fill(disk Disk, path string, fill func(io.Writer) error) (*Draft, error) {
	d, err := NewDraft(disk, filepath.Dir(path), path)
	if err != nil {
		return nil, err
	}
	if err := fill(d); err != nil && d.err == nil {
		d.Discard()
		return nil, err
	}
	return d, d.Seal()
}

// DraftSuffix ends the hidden name of a Draft.
const DraftSuffix = ".tmp"

// A Draft is a hidden file that takes its real name only once it is whole. It
// remembers its first error, and has no Close for a library to call.
type Draft struct {
	Path   string // the real name
	Hidden string
	Kept   bool // it outlives a failure, because a checkpoint refers to it

	disk   Disk
	file   File
	sealed bool
	err    error
}

// NewDraft starts the file path under a hidden name in dir, on the same file system.
func NewDraft(disk Disk, dir, path string) (*Draft, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, Error(path, errors.New("it is not a plain file"))
	}
	hidden := filepath.Join(dir, fmt.Sprintf(".%s.%08x%s", filepath.Base(path), rand.Uint32(), DraftSuffix))
	file, err := disk.Create(hidden)
	if err != nil {
		return nil, Error(path, err)
	}
	return &Draft{Path: path, Hidden: hidden, disk: disk, file: file}, nil
}

func (d *Draft) Write(p []byte) (n int, err error) {
	if d.err == nil {
		n, d.err = d.file.Write(p)
	}
	return n, d.err
}

// Sync sends what is written so far to the disk. It may overlap with Write.
func (d *Draft) Sync() error { return Error(d.Path, d.file.Sync()) }

// Seal ends the writing, after which Commit needs no more room on the disk. It
// discards the draft if any step failed.
func (d *Draft) Seal() error {
	if !d.sealed {
		d.sealed = true
		if d.err == nil {
			d.err = d.file.Sync()
		}
		d.err = cmp.Or(d.err, d.file.Close())
	}
	if d.err != nil {
		d.Discard()
	}
	return Error(d.Path, d.err)
}

// Commit seals the draft and gives it its real name.
func (d *Draft) Commit() error {
	if err := d.Seal(); err != nil {
		return err
	}
	if d.err = d.disk.Rename(d.Hidden, d.Path); d.err != nil {
		d.Discard()
	}
	return Error(d.Path, d.err)
}

// Discard removes the hidden file, unless it is Kept. After Commit it does nothing.
func (d *Draft) Discard() {
	if !d.sealed {
		d.sealed = true
		_ = d.file.Close()
	}
	if !d.Kept {
		_ = d.disk.Remove(d.Hidden) // the failure that led here is the one to report
	}
}

// Error names the file that the user knows, not its draft. It is nil if cause is.
func Error(path string, cause error) error {
	if cause == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](cause); ok {
		cause = pathErr.Err
	} else if linkErr, ok := errors.AsType[*os.LinkError](cause); ok {
		cause = linkErr.Err
	}
	return fmt.Errorf("writing %s: %w", path, cause)
}
