package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/gofrs/flock"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/wholefile"
)

const (
	manifestFile = "manifest.json"
	cellsFile    = "cells.parquet"
	dailyFile    = "daily.parquet"
	metricsFile  = "metrics.parquet"
	testsFile    = "tests.parquet"
	// schemaFile has no rows. It keeps a table readable while it has no part.
	schemaFile = "schema.parquet"
	shardsDir  = "shards"

	// stateDir holds the lock, checkpoints, drafts and set-aside parts.
	stateDir      = ".volgrid"
	lockFile      = "lock"
	partSuffix    = ".parquet"
	journalSuffix = ".checkpoint"
	damagedSuffix = ".damaged"
)

// ErrBusy is the cause when another process is writing to a run folder.
var ErrBusy = errors.New("another volgrid is writing to this folder")

// disk is replaced by tests that fail or stop at each step.
var disk wholefile.Disk = wholefile.System{}

// folder is the path of a run folder.
type folder string

func (f folder) join(names ...string) string {
	return filepath.Join(append([]string{string(f)}, names...)...)
}

func (f folder) visiblePath(t originTable, number int) string {
	return f.join(t.String(), fmt.Sprintf("part-%06d%s", number, partSuffix))
}

// asidePath does not end in .parquet, so that no glob finds the file.
func (f folder) asidePath(t originTable, number int) string {
	return f.join(stateDir, fmt.Sprintf("part-%06d.%s", number, t))
}

func (f folder) journalPath(number int) string {
	return f.join(stateDir, fmt.Sprintf("part-%06d%s", number, journalSuffix))
}

// numberOf returns the number in one of the names above, or 0.
func numberOf(path string) (number int) {
	_, _ = fmt.Sscanf(filepath.Base(path), "part-%d.", &number)
	return number
}

func (f folder) hasState() bool {
	_, err := os.Stat(f.join(stateDir, lockFile))
	return err == nil
}

// claimable returns an error unless a run may write to the folder: it is
// missing, empty, or a run folder of a known format.
func (f folder) claimable() error {
	if info, err := os.Stat(string(f)); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return fault.New("%w", err)
	} else if !info.IsDir() {
		return fault.At(string(f), 0, "is a file, not a run folder")
	}
	// Listed first: a rival run creates its lock before any other file.
	files, err := os.ReadDir(string(f))
	if err != nil {
		return err
	}
	if _, err := f.readManifest(); !lost(err) {
		return err
	}
	harmless := []string{stateDir, shardsDir, ".DS_Store", ".gitignore", ".gitkeep", "lost+found"}
	for _, file := range files {
		if !slices.Contains(harmless, file.Name()) && !f.hasState() {
			return fault.At(string(f), 0, "is not a run folder, and holds %q: choose a new or empty folder",
				file.Name())
		}
	}
	return nil
}

// tryLock is replaced by tests.
var tryLock = (*flock.Flock).TryLock

// lock claims the folder. The system drops the lock when its process dies.
func (f folder) lock(warn func(string)) (*flock.Flock, error) {
	if err := f.claimable(); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.join(stateDir), 0o777); err != nil {
		return nil, err
	}
	lock := flock.New(f.join(stateDir, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	// A look by busy holds the lock for an instant, so try more than once.
	for range 10 {
		locked, err := tryLock(lock)
		if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK) { // NFS without its lock daemon
			warn(fmt.Sprintf("%s is on a file system without locks: start only one run on it at a time", f))
			return lock, nil
		}
		if locked || err != nil {
			return lock, err
		}
		time.Sleep(10 * time.Millisecond)
	}
	return nil, fmt.Errorf("%s: %w", f, ErrBusy)
}

// busy reports whether a process holds the lock. It writes nothing.
func (f folder) busy() bool {
	lock := flock.New(f.join(stateDir, lockFile), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	_ = lock.Close()
	return err == nil && !free
}

// filesEnding lists the files of a subfolder that have the suffix.
func (f folder) filesEnding(dir, suffix string) ([]string, error) {
	files, err := os.ReadDir(f.join(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var paths []string
	for _, file := range files {
		if strings.HasSuffix(file.Name(), suffix) {
			paths = append(paths, f.join(dir, file.Name()))
		}
	}
	return paths, err
}

// removeDrafts clears the files that a dead process was writing.
func (f folder) removeDrafts() error {
	drafts, err := f.filesEnding(stateDir, wholefile.DraftSuffix)
	if err != nil {
		return err
	}
	beside, err := f.filesEnding("", wholefile.DraftSuffix)
	if err != nil {
		return err
	}
	for _, path := range beside {
		for _, name := range slices.Concat(stampedFiles[:], derivedTables) {
			if strings.HasPrefix(filepath.Base(path), "."+name+".") {
				drafts = append(drafts, path)
			}
		}
	}
	return removeAll(drafts...)
}

func removeAll(paths ...string) error {
	for _, path := range paths {
		if err := disk.Remove(path); err != nil {
			return err
		}
	}
	return nil
}
