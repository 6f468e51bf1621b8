package wholefile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestOnlyAWholeFileReplacesTheOldOne(t *testing.T) {
	path, full := filepath.Join(t.TempDir(), "daily.csv"), errors.New("the disk is full")
	for _, step := range []struct {
		text, want string
		failure    error
	}{{"old", "old", nil}, {"half of the", "old", full}, {"new", "new", nil}} {
		err := Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, step.text)
			return errors.Join(err, step.failure)
		})
		content, _ := os.ReadFile(path)
		entries, _ := os.ReadDir(filepath.Dir(path))
		if !errors.Is(err, step.failure) || string(content) != step.want || len(entries) != 1 {
			t.Errorf("%q: got %v, %q and the files %v", step.text, err, content, entries)
		}
	}
}

func TestABadPathIsNamedBeforeAnyWork(t *testing.T) {
	for _, path := range []string{t.TempDir(), filepath.Join(t.TempDir(), "missing", "page.html")} {
		err := Write(path, func(io.Writer) error { return errors.New("fill was called") })
		if err == nil || !strings.HasPrefix(err.Error(), "writing "+path+":") {
			t.Errorf("got %v", err)
		}
	}
}

// recorder is a Disk, and its one File, that only lists the steps.
type recorder struct {
	System
	steps []string
}

func (r *recorder) note(step string) error {
	r.steps = append(r.steps, step)
	return nil
}

func (r *recorder) Create(string) (File, error) { return r, r.note("create") }
func (r *recorder) Write(p []byte) (int, error) { return len(p), r.note("write") }
func (r *recorder) Sync() error                 { return r.note("sync") }
func (r *recorder) Close() error                { return r.note("close") }
func (r *recorder) Rename(_, _ string) error    { return r.note("rename") }

func TestAFileIsOnTheDiskBeforeItTakesItsName(t *testing.T) {
	disk := new(recorder)
	d, err := NewDraft(disk, "", "table")
	if err != nil {
		t.Fatal(err)
	}
	_, err = d.Write([]byte("rows"))
	if err := errors.Join(err, d.Commit()); err != nil ||
		strings.Join(disk.steps, " ") != "create write sync close rename" {
		t.Errorf("the steps are %v, and the error %v", disk.steps, err)
	}
}

func TestAFileThatAReaderBlocksIsTriedAgain(t *testing.T) {
	defer func(before bool) { readersBlock = before }(readersBlock)
	readersBlock = true
	synctest.Test(t, func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "report.html")
		// A folder in the file's place blocks the rename on every system.
		err := Write(path, func(io.Writer) error {
			time.AfterFunc(time.Second, func() { _ = os.Remove(path) })
			return os.Mkdir(path, 0o777)
		})
		if info, statErr := os.Stat(path); err != nil || statErr != nil || info.IsDir() {
			t.Errorf("got %v and %v", err, statErr)
		}
		if err := outwaitReaders(func() error { return fs.ErrPermission }); !errors.Is(err, fs.ErrPermission) {
			t.Errorf("a file that stays blocked gives %v", err)
		}
	})
}
