package wholefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"runtime"
	"time"
)

// File is a file being written.
type File interface {
	io.WriteCloser
	Sync() error
}

// Disk is every step by which a file is changed, so that tests can fail or stop at each.
type Disk interface {
	// Create fails if the file exists.
	Create(path string) (File, error)
	Rename(from, to string) error
	// Remove succeeds on a file that is not there.
	Remove(path string) error
	// SyncDir makes renames into a folder last through a power cut. Windows and
	// some network file systems cannot, so a failure is no error.
	SyncDir(path string)
}

// System is the operating system's Disk.
type System struct{}

func (System) Create(path string) (File, error) {
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

func (System) Rename(from, to string) error {
	return outwaitReaders(func() error { return os.Rename(from, to) })
}

func (System) Remove(path string) error {
	if err := outwaitReaders(func() error { return os.Remove(path) }); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

func (System) SyncDir(path string) {
	if dir, err := os.Open(path); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
}

// readersBlock is whether a file cannot be replaced or removed while a reader has it open.
var readersBlock = runtime.GOOS == "windows"

// outwaitReaders retries a change for five seconds where readers can block it.
func outwaitReaders(change func() error) error {
	err := change()
	for try := 0; readersBlock && try < 100 && err != nil && !errors.Is(err, fs.ErrNotExist); try++ {
		time.Sleep(50 * time.Millisecond)
		err = change()
	}
	return err
}
