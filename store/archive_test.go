package store

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
)

// runVersions runs sample cells whose lineage is their name up to a prime, and whose last block has
// changed with each prime. It returns the blocks that it could not carry over.
func runVersions(t *testing.T, dir, kernel string, names ...string) (computed []string, err error) {
	plan := samplePlan(names...)
	plan.Manifest.Kernel = kernel
	w, err := Resume(t.Context(), dir, plan)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, w.Close()) }()
	archive, err := OpenArchive(kernel, dir)
	if err != nil {
		return nil, err
	}
	for cell, c := range w.Cells() {
		if c.Status == Done {
			continue
		}
		l := &Lineage{ID: c.Cell[:len("lasso-a")], Blocks: []uint64{1, 2, uint64(len(c.Cell))}}
		blocks, _ := archive.Blocks(l, sampleBlocks[:archive.Shared(l)])
		for number := len(blocks); number < len(sampleBlocks); number++ {
			from := []int{0, 5, 9}[number]
			blocks = append(blocks, Block{Number: number, Rows: sampleRows(l.ID, from, from+sampleBlocks[number]),
				Lineage: l})
			computed = append(computed, fmt.Sprint(c.Cell, "/", number))
		}
		for _, number := range w.Begin(cell, sampleBlocks) {
			if err := w.Add(cell, blocks[number]); err != nil {
				return computed, err
			}
		}
	}
	if err := w.Finish(); err != nil {
		return computed, err
	}
	return computed, w.DropSuperseded(t.Context())
}

// One part holds a cell that gets a new version, one that stays, and one that is set aside.
func TestFailureAtAnyStepOfAnExtensionLosesNoRowsAndLeavesNoCopy(t *testing.T) {
	useDisk(t, soundDisk())
	start := t.TempDir()
	if _, err := runVersions(t, start, "generic", "lasso-a", "lasso-b", "lasso-c"); err != nil {
		t.Fatal(err)
	}
	for _, fatal := range []bool{false, true} {
		for steps := 0; ; steps++ {
			dir := filepath.Join(t.TempDir(), "run")
			if err := os.CopyFS(dir, os.DirFS(start)); err != nil {
				t.Fatal(err)
			}
			d := useDisk(t, &flakyDisk{left: steps, fatal: fatal})
			if _, err := runVersions(t, dir, "generic", "lasso-a'", "lasso-b"); !d.failed {
				break
			} else if !errors.Is(err, syscall.ENOSPC) {
				t.Fatalf("step %d failed, and the run returned %v", steps, err)
			}
			inView(t, dir, forecastTable)

			d.left = math.MaxInt
			computed, err := runVersions(t, dir, "generic", "lasso-a''", "lasso-b")
			finished, _ := Finished(dir)
			if err != nil || !slices.Equal(computed, []string{"lasso-a''/2"}) || len(finished) != 3 ||
				!finished["lasso-c"] {
				t.Fatalf("after step %d (fatal: %t): computed %v, kept %v, %v", steps, fatal, computed, finished, err)
			}
			requireNoLitter(t, dir)
			for table := range originTables {
				err := mustOpen(t, dir).scan(table, []string{"lasso-a''"}, AllColumns, func(e *entry, rows Rows) error {
					want := table.cut(sampleRows("lasso-a", 0, 12), 0, e.Rows[table])
					if fmt.Sprint(rows) != fmt.Sprint(want) {
						return fmt.Errorf("%s are\n%v, want\n%v", table, rows, want)
					}
					return nil
				})
				if err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestRowsOfAnotherKernelAreReplacedAndNotCarriedOver(t *testing.T) {
	dir := t.TempDir()
	_, firstErr := runVersions(t, dir, "generic", "lasso-a")
	computed, err := runVersions(t, dir, "avx2", "lasso-a'")
	if err := errors.Join(firstErr, err); err != nil || len(computed) != len(sampleBlocks) ||
		mustProgress(t, dir).Aside.Cells > 0 {
		t.Errorf("computed %v, %v", computed, err)
	}
}
