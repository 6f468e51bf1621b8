package main

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/volgrid/volgrid/internal/export"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

// checkOutside refuses, before any work, a file to write whose folder is missing, or that would replace or join
// a table of the run in dir, or its manifest. An empty path is no file.
func checkOutside(path, dir string) error {
	if path == "" {
		return nil
	}
	folder, err := os.Stat(filepath.Dir(path))
	if err != nil {
		return fault.At(path, 0, "its folder does not exist")
	}
	isIn := func(other string) bool {
		info, err := os.Stat(other)
		return err == nil && os.SameFile(folder, info)
	}
	is := func(name string) bool { return strings.EqualFold(filepath.Base(path), name) && isIn(dir) }
	if is("manifest.json") || slices.ContainsFunc(export.Tables(), func(table string) bool {
		return is(table+".parquet") || isIn(filepath.Join(dir, table))
	}) {
		return fault.At(path, 0, "belongs to the run folder %s: write elsewhere", dir)
	}
	return nil
}

// saveInRun calls write, which replaces a table of the run. A folder that is read-only, or that a run has changed,
// gets a note and no error: what was printed still holds.
func saveInRun(log io.Writer, run *store.Run, name string, write func() error) (saved bool, err error) {
	switch err = write(); {
	case errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS):
		printNotes(log, run.Dir()+" is read-only, so "+name+" was not written; --out FILE writes elsewhere.")
		return false, nil
	case errors.Is(err, store.ErrChanged):
		printNotes(log, err.Error()+".")
		return false, nil
	default:
		return err == nil, err
	}
}
