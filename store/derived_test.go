package store

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/gofrs/flock"

	"github.com/volgrid/volgrid/internal/wholefile"
)

func writeDerived(run *Run, name string) error {
	if strings.HasSuffix(name, partSuffix) {
		return run.WriteDerived(name, []Column{{Name: "n", Kind: Int}})
	}
	return run.WriteDerivedFile(name, func(io.Writer) error { return nil })
}

// racingDisk lets something happen just before or after the first rename to a path.
type racingDisk struct {
	*flakyDisk
	path          string
	before, after func()
}

func (d *racingDisk) Rename(from, to string) error {
	if to != d.path {
		return d.flakyDisk.Rename(from, to)
	}
	d.path = ""
	d.before()
	defer d.after()
	return d.flakyDisk.Rename(from, to)
}

func TestNoDerivedFileOutlivesItsResults(t *testing.T) {
	for _, name := range derivedFiles {
		for _, when := range []string{"before the write", "before the rename", "after the rename", "afterwards"} {
			d := &racingDisk{flakyDisk: useDisk(t, soundDisk())}
			disk = d
			dir := t.TempDir()
			mustRun(t, dir, "har-a", "har-b")
			reader := mustOpen(t, dir)
			runAt := func(moment string) func() {
				return func() {
					if moment == when {
						mustRun(t, dir, "har-a")
					}
				}
			}
			runAt("before the write")()
			d.path, d.before, d.after = filepath.Join(dir, name), runAt("before the rename"), runAt("after the rename")
			err := writeDerived(reader, name)
			runAt("afterwards")()
			if errors.Is(err, ErrChanged) == (when == "afterwards") || slices.Contains(filesIn(t, dir), name) {
				t.Errorf("%s, with a run %s: %v, and the files %v", name, when, err, filesIn(t, dir))
			}
			requireNoLitter(t, dir)
		}
	}
}

func TestAFileWrittenWhileARunStartsIsDeleted(t *testing.T) {
	dir := t.TempDir()
	d := &racingDisk{flakyDisk: useDisk(t, soundDisk()), after: func() {}}
	disk = d
	mustRun(t, dir, "har-a", "har-b")
	reader := mustOpen(t, dir)
	d.path = filepath.Join(dir, dailyFile)
	d.before = func() {
		if err := reader.WriteTests(nil); err != nil {
			t.Error(err)
		}
	}
	if mustRun(t, dir, "har-a"); slices.Contains(filesIn(t, dir), testsFile) {
		t.Error("the tests of the earlier cells are still there")
	}
}

// No cell need read the column that changed, but value at risk and the report may.
func TestDerivedFilesGoWhenOnlyTheDataOrTheSpecChanges(t *testing.T) {
	useDisk(t, soundDisk())
	for _, change := range []func(*Plan){
		func(p *Plan) { p.Daily[0].Floats[0]++ },
		func(p *Plan) { p.Manifest.Spec = []byte(`{"choose": {"top": 5}}`) },
	} {
		dir, plan := t.TempDir(), samplePlan("har")
		mustRun(t, dir, "har")
		if err := writeDerived(mustOpen(t, dir), "risk.parquet"); err != nil {
			t.Fatal(err)
		}
		change(&plan)
		if mustResume(t, dir, plan); slices.Contains(filesIn(t, dir), "risk.parquet") {
			t.Error("risk.parquet is still there")
		}
	}
}

// limitedDisk fails the writes that would take a file past a size, as ulimit -f does.
type limitedDisk struct {
	*flakyDisk
	limit int
}

func (d limitedDisk) Create(path string) (wholefile.File, error) {
	file, err := d.flakyDisk.Create(path)
	return &limitedFile{file, d.limit}, err
}

type limitedFile struct {
	wholefile.File
	room int
}

func (f *limitedFile) Write(p []byte) (int, error) {
	if f.room -= len(p); f.room < 0 {
		return 0, syscall.EFBIG
	}
	return f.File.Write(p)
}

func TestANarrowerRunWithoutRoomLeavesTheOldResultsOrTheNew(t *testing.T) {
	names := []string{"lasso-a", "lasso-b", "lasso-c"}
	for limit := 0; ; limit += 400 {
		dir, sound := t.TempDir(), useDisk(t, soundDisk())
		mustRun(t, dir, names...)
		if err := mustOpen(t, dir).WriteMetrics(nil); err != nil {
			t.Fatal(err)
		}
		before := filesIn(t, dir)
		disk = limitedDisk{sound, limit}
		if _, err := runSample(t, dir, samplePlan(names[:2]...), nil); err == nil {
			requireCells(t, dir, names[:2]...)
			if p := mustProgress(t, dir); limit == 0 || len(p.Faults) != 1 ||
				!strings.Contains(p.Faults[0], metricsFile) {
				t.Errorf("under a limit of %d, the faults are %v", limit, p.Faults)
			}
			return
		}
		requireCells(t, dir, names...)
		if p := mustProgress(t, dir); len(p.Faults)+len(p.Damaged) > 0 || !slices.Equal(filesIn(t, dir), before) {
			t.Errorf("under a limit of %d: %+v, and the files %v", limit, p, filesIn(t, dir))
		}
	}
}

func TestDoneCellsOutOfViewAreAFault(t *testing.T) {
	dir := t.TempDir()
	mustRun(t, dir, "har")
	moved := os.Rename(folder(dir).visiblePath(forecastTable, 1), folder(dir).asidePath(forecastTable, 1))
	if err := errors.Join(moved, mustOpen(t, dir).WriteMetrics(nil)); err != nil {
		t.Fatal(err)
	}
	if faults := mustProgress(t, dir).Faults; len(faults) != 1 ||
		!strings.Contains(faults[0], "lacks 1 of the done cells") {
		t.Errorf("the faults are %v", faults)
	}
}

func TestAFileSystemWithoutLocksOnlyWarns(t *testing.T) {
	defer func() { tryLock = (*flock.Flock).TryLock }()
	for _, cause := range []error{syscall.ENOLCK, syscall.ENOSYS, syscall.EOPNOTSUPP} {
		tryLock = func(*flock.Flock) (bool, error) { return false, &os.PathError{Op: "flock", Err: cause} }
		if o := mustRun(t, t.TempDir(), "har"); len(o.warnings) != 1 ||
			!strings.Contains(o.warnings[0], "without locks") {
			t.Errorf("%v: the warnings are %v", cause, o.warnings)
		}
	}
}

func TestAReaderIsToldThatARunHasMovedItsRows(t *testing.T) {
	dir := t.TempDir()
	mustRun(t, dir, "har-a")
	reader := mustOpen(t, dir)
	mustRun(t, dir, "har-b")
	err := reader.ScanForecasts([]string{"har-a"}, AllColumns, func(string, *Forecasts) error { return nil })
	if !errors.Is(err, ErrChanged) {
		t.Errorf("the error is %v", err)
	}
}

func TestAReaderIsToldOfARunThatHasMovedItsFiles(t *testing.T) {
	dir := t.TempDir()
	d := &racingDisk{flakyDisk: useDisk(t, soundDisk()), after: func() {}}
	disk = d
	mustRun(t, dir, "har-a", "har-b")
	reader := mustOpen(t, dir)
	scan := func() error {
		return reader.ScanForecasts([]string{"har-b"}, AllColumns, func(string, *Forecasts) error { return nil })
	}
	err := scan()
	if err != nil {
		t.Fatal(err)
	}
	d.path = filepath.Join(dir, dailyFile) // the first of the stamped files to be replaced
	d.before = func() { err = scan() }
	mustRun(t, dir, "har-a")
	if !errors.Is(err, ErrChanged) {
		t.Errorf("the reader got %v", err)
	}
}
