package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// saveOften checkpoints after every second block and publishes after every seventh. It
// notes how many blocks are safe.
func saveOften(safe *int) func(*Writer, *outcome) error {
	return func(w *Writer, o *outcome) (err error) {
		switch n := len(o.computed); {
		case n%7 == 0:
			err = w.publish()
		case n%2 == 0:
			err = w.save()
		default:
			return nil
		}
		if err == nil {
			*safe = len(o.computed)
		}
		return err
	}
}

func requireNoLitter(t *testing.T, dir string) {
	t.Helper()
	for _, name := range filesIn(t, dir) {
		if strings.HasSuffix(name, wholefile.DraftSuffix) || strings.HasSuffix(name, journalSuffix) {
			t.Fatalf("%s was left behind", name)
		}
	}
}

// Each case starts from a folder in which the run must recover a checkpoint, split a part
// and restore another, and fails at one more step than the last.
func TestFailureAtAnyStepIsReportedAndLosesNoSavedWork(t *testing.T) {
	useDisk(t, soundDisk())
	start := t.TempDir()
	mustRun(t, start, "lasso-restored")
	mustRun(t, start, "lasso-kept", "lasso-dropped")
	_, err := runSample(t, start, samplePlan("lasso-kept", "lasso-dropped", "lasso-saved", "har-begun"), func(w *Writer, o *outcome) error {
		if len(o.computed) < 4 {
			return nil
		}
		return errors.Join(w.save(), errCrash)
	})
	if !errors.Is(err, errCrash) {
		t.Fatal(err)
	}
	names := []string{"lasso-restored", "lasso-kept", "lasso-saved", "har-begun", "lasso-1", "har-2"}

	for _, fatal := range []bool{false, true} {
		steps := 0
		for ; ; steps++ {
			dir := filepath.Join(t.TempDir(), "run")
			if err := os.CopyFS(dir, os.DirFS(start)); err != nil {
				t.Fatal(err)
			}
			d, safe := useDisk(t, &flakyDisk{left: steps, fatal: fatal}), 0
			first, err := runSample(t, dir, samplePlan(names...), saveOften(&safe))
			if !d.failed {
				break
			}
			if !errors.Is(err, syscall.ENOSPC) {
				t.Fatalf("step %d failed, and the run returned %v", steps, err)
			}
			for table := range originTables {
				inView(t, dir, table)
			}

			useDisk(t, soundDisk())
			second := mustRun(t, dir, names...)
			saved := append(first.computed[:safe], "lasso-restored/0", "lasso-kept/0", "lasso-saved/0", "har-begun/0")
			if again := slices.IndexFunc(second.computed, func(block string) bool { return slices.Contains(saved, block) }); again >= 0 || len(second.warnings) > 0 {
				t.Fatalf("after step %d (fatal: %t), with %v saved, the next run did %v", steps, fatal, saved, second)
			}
			requireNoLitter(t, dir)
			if finished, err := Finished(dir); err != nil || !finished["lasso-dropped"] {
				t.Fatalf("after step %d, the cell that was set aside is lost (%v)", steps, err)
			}
		}
		if steps < 100 {
			t.Errorf("only %d steps were tried", steps)
		}
	}
}

var errCrash = errors.New("crash")

func TestFailureAtAnyStepOfANewFolderLeavesItUsable(t *testing.T) {
	for steps := 0; ; steps++ {
		dir := filepath.Join(t.TempDir(), "run")
		d := useDisk(t, &flakyDisk{left: steps, fatal: true})
		if _, err := runSample(t, dir, samplePlan("lasso"), nil); (err != nil) != d.failed {
			t.Fatalf("step %d: failed is %t, and the run returned %v", steps, d.failed, err)
		} else if err == nil {
			return
		}
		useDisk(t, soundDisk())
		mustRun(t, dir, "lasso")
		requireNoLitter(t, dir)
	}
}

func TestFullDiskAtAnyByteKeepsTheOlderTable(t *testing.T) {
	useDisk(t, soundDisk())
	dir := t.TempDir()
	path := filepath.Join(dir, "table.parquet")
	if err := os.WriteFile(path, []byte("older"), 0o666); err != nil {
		t.Fatal(err)
	}
	columns := []Column{{Name: "pair", Kind: Text, Texts: []string{"A", "B"}}, {Name: "rv", Kind: Float, Floats: []float64{1, 2}}}
	for steps := 0; ; steps++ {
		d := useDisk(t, &flakyDisk{left: steps, byByte: true})
		err := WriteTable(path, columns)
		content, _ := os.ReadFile(path)
		if !d.failed {
			if err != nil || steps < len(content) {
				t.Fatalf("%d steps for %d bytes: %v", steps, len(content), err)
			}
			return
		}
		if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), path) {
			t.Fatalf("step %d: the error is %v", steps, err)
		}
		if files := filesIn(t, dir); string(content) != "older" || len(files) != 1 {
			t.Fatalf("step %d left %v, the table being %q", steps, files, content)
		}
	}
}

// A large part reaches the disk while pages are added, and not only as it is sealed.
func TestFullDiskInTheMiddleOfAPartStopsTheWriter(t *testing.T) {
	d := useDisk(t, soundDisk())
	dir := t.TempDir()
	w, err := Resume(t.Context(), dir, samplePlan("har-long", "har-next"))
	if err != nil {
		t.Fatal(err)
	}
	d.left, d.byByte = 100_000, true
	w.Begin(0, []int{groupRows})
	w.Begin(1, sampleBlocks)
	for what, err := range map[string]error{
		"Add":          w.Add(0, Block{Rows: sampleRows("har-long", 0, groupRows)}),
		"the next Add": addSample(w, 1, 0),
		"Finish":       w.Finish(),
	} {
		if !errors.Is(err, syscall.ENOSPC) {
			t.Errorf("%s returned %v", what, err)
		}
	}
	if err := w.Close(); err != nil || len(inView(t, dir, forecastTable)) > 0 {
		t.Errorf("rows are in view, or Close returned %v", err)
	}
	requireNoLitter(t, dir)
}

func TestTornCheckpointCostsOnlyItself(t *testing.T) {
	useDisk(t, soundDisk())
	dir := t.TempDir()
	_, err := runSample(t, dir, samplePlan("lasso", "har"), func(w *Writer, o *outcome) error {
		if err := w.save(); err != nil || len(o.computed) < 5 {
			return err
		}
		return errCrash
	})
	if !errors.Is(err, errCrash) {
		t.Fatal(err)
	}
	damageFile(t, folder(dir).journalPath(1), func(content []byte) []byte { return content[:len(content)-9] })
	if o := mustRun(t, dir, "lasso", "har"); !slices.Equal(o.computed, []string{"har/1", "har/2"}) {
		t.Errorf("computed %v", o.computed)
	}
}

func TestSavedBlocksAreUsedOnlyWhereTheyFit(t *testing.T) {
	useDisk(t, soundDisk())
	for name, c := range map[string]struct {
		kernel  string
		origins []int
		missing []int
	}{
		"the same":       {"generic", sampleBlocks, []int{1, 2}},
		"another kernel": {"avx2", sampleBlocks, []int{0, 1, 2}},
		"other cuts":     {"generic", []int{6, 6}, []int{0, 1}},
		"one block":      {"generic", []int{5}, []int{0}},
	} {
		dir, plan := t.TempDir(), samplePlan("har")
		if _, err := runSample(t, dir, plan, func(w *Writer, _ *outcome) error { return errors.Join(w.Finish(), errCrash) }); !errors.Is(err, errCrash) {
			t.Fatal(err)
		}
		plan.Manifest.Kernel = c.kernel
		if missing := mustResume(t, dir, plan).Begin(0, c.origins); !slices.Equal(missing, c.missing) {
			t.Errorf("%s: blocks %v are missing, want %v", name, missing, c.missing)
		}
	}
}
