package grid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

func TestWorkersDoNotChangeABit(t *testing.T) {
	g := mustLoad(t, smallSpec)
	want := unbroken(t, g)
	for _, workers := range []int{2, 4, 32} {
		dir := t.TempDir()
		if _, err := g.Run(t.Context(), dir, Options{Workers: workers, CheckpointEvery: time.Millisecond}); err != nil {
			t.Fatal(err)
		}
		want.require(t, dir)
	}
}

// longSpec has a short task and a long one, whose two cells keep coefficients.
const longSpec = "data: [{simulate: {pairs: 1, days: 1500}}]\nmodels: [har, lasso-hexp]\nwindows: 60\nrules: [kfold, bic]\n"

func TestOneLongCellOccupiesEveryWorker(t *testing.T) {
	const workers = 3
	g := mustLoad(t, writeSpec(t, longSpec), "models=lasso-hexp", "rules=kfold")
	var together sync.WaitGroup
	together.Add(workers)
	interceptBlocks(t, func(task *backtest.Task, block int) error {
		if task.Blocks() < workers {
			return fmt.Errorf("the cell has only %d blocks", task.Blocks())
		}
		if block < workers { // hangs unless these run at once
			together.Done()
			together.Wait()
		}
		return nil
	})
	if c := mustRun(t, g, t.TempDir(), workers).Cells; len(c) != 1 || c[0].Status != store.Done {
		t.Errorf("the cells are %+v", c)
	}
}

func TestProgressRisesToTheEnd(t *testing.T) {
	var seen []Progress
	g := mustLoad(t, smallSpec)
	if _, err := g.Run(t.Context(), t.TempDir(), Options{Workers: 3, Progress: func(p Progress) { seen = append(seen, p) }}); err != nil {
		t.Fatal(err)
	}
	for i, p := range seen[1:] {
		if p.Fraction <= seen[i].Fraction || p.Done < seen[i].Done {
			t.Errorf("%+v came after %+v", p, seen[i])
		}
	}
	if last := seen[len(seen)-1]; seen[0].Fraction != 0 || last.Done != len(g.cells) || math.Abs(last.Fraction-1) > 1e-12 {
		t.Errorf("progress went from %+v to %+v", seen[0], last)
	}
}

func TestAnotherRunComputesOnlyWhatIsNew(t *testing.T) {
	dir := t.TempDir()
	blocks := interceptBlocks(t, nil)
	for _, step := range []struct {
		sets          []string
		cells, reused int
	}{
		{[]string{"models=[har, {type: hexp, kappa: 0.9}]"}, 4, 0},
		{[]string{"models=[har, {type: hexp, kappa: [0.9, 0.95]}]"}, 6, 4},
		{[]string{"models=[{type: hexp, kappa: 0.95}]", "windows=60"}, 1, 1},
		{[]string{"models=[{type: hexp, kappa: [0.95, 0.9]}, har]", "benchmark=har", "name=renamed"}, 6, 6},
		{[]string{"models=[har]", "filter=range"}, 2, 0},
		{[]string{"models=[{type: har, transform: log}]"}, 2, 0},
		{[]string{"models=[har]", "data=[{simulate: {pairs: 1, days: 330, seed: 8}}]"}, 2, 0},
		{[]string{"models=[har]"}, 2, 2},
	} {
		g := mustLoad(t, smallSpec, step.sets...)
		estimate, err := g.Estimate(t.Context(), dir)
		if err != nil || estimate.Done != step.reused || estimate.Pending() != step.cells-step.reused || (estimate.CPUSeconds > 0) != (estimate.Pending() > 0) {
			t.Errorf("%v: the estimate is %+v, %v", step.sets, estimate, err)
		}
		blocks.Store(0)
		if r := mustRun(t, g, dir, 2); len(r.Cells) != step.cells || r.Reused != step.reused || int(blocks.Load()) != step.cells-step.reused {
			t.Errorf("%v: %d cells, %d reused, %d blocks computed", step.sets, len(r.Cells), r.Reused, blocks.Load())
		}
		unbroken(t, g).require(t, dir)
	}
}

func TestAMissingRuleIsComputedAsInAWholeRun(t *testing.T) {
	dir := t.TempDir()
	mustRun(t, mustLoad(t, smallSpec, "rules=bic"), dir, 2)
	g := mustLoad(t, smallSpec)
	result, want := mustRun(t, g, dir, 2), unbroken(t, g)
	got := tablesOf(t, dir)
	for _, c := range result.Cells {
		if name := "forecasts of " + c.Cell; c.Rule == "tscv" && got[name] != want[name] {
			t.Errorf("%s differ", name)
		}
	}
	if result.Reused != len(result.Cells)-2 {
		t.Errorf("%d of %d cells were reused", result.Reused, len(result.Cells))
	}
}

// dailyCSV has the pairs A and B, with a column that only some models read. edit may change a row.
func dailyCSV(edit func(pair string, day int, rv, rq *float64)) string {
	text := "date,pair,rv,rq\n"
	for _, pair := range []string{"A", "B"} {
		for day := range 120 {
			rv := 1.5 + math.Sin(float64(day*day+int(pair[0])))
			rq := rv*rv + float64(day%7)
			edit(pair, day, &rv, &rq)
			text += fmt.Sprintf("%s,%s,%g,%g\n", store.Date(15000+day), pair, rv, rq)
		}
	}
	return text
}

func TestChangedDataRedoesTheCellsThatReadIt(t *testing.T) {
	path, dir := writeSpec(t, "data: [{path: daily.csv}]\nmodels: [har, harq, {type: fhar, factors: 1}]\nwindows: 50\n"), t.TempDir()
	for _, step := range []struct {
		edit func(pair string, day int, rv, rq *float64)
		want string
	}{
		{func(string, int, *float64, *float64) {}, "A har, A harq, A fhar, B har, B harq, B fhar"},
		{func(pair string, day int, _, rq *float64) {
			if pair == "A" && day == 100 {
				*rq++
			}
		}, "A harq"},
		{func(pair string, day int, rv, rq *float64) {
			if pair == "A" && day == 100 {
				*rq++
			}
			if pair == "B" && day == 0 {
				*rv = math.Nextafter(*rv, 9)
			}
		}, "A fhar, B har, B harq, B fhar"},
	} {
		writeFile(t, filepath.Join(filepath.Dir(path), "daily.csv"), dailyCSV(step.edit))
		g := mustLoad(t, path)
		done, _ := store.Finished(dir)
		var redone []string
		for _, c := range g.Cells() {
			if !done[c.Cell] {
				redone = append(redone, c.Pair+" "+c.Model)
			}
		}
		if got := strings.Join(redone, ", "); got != step.want {
			t.Errorf("redone: %s; want %s", got, step.want)
		}
		unbroken(t, g).require(t, mustRun(t, g, dir, 2).Dir)
	}
}

func TestAFailureOrPanicFailsItsTaskAlone(t *testing.T) {
	g := mustLoad(t, writeSpec(t, longSpec))
	want := unbroken(t, g)
	for message, fail := range map[string]func(block int) error{
		"block 1 is singular":                 func(block int) error { return fmt.Errorf("block %d is singular", block) },
		"internal error, please report it: 1": func(block int) error { panic(block) },
	} {
		t.Run(message, func(t *testing.T) {
			dir := t.TempDir()
			broken := true
			interceptBlocks(t, func(task *backtest.Task, block int) error {
				if broken && task.CoefficientsPerOrigin() > 0 && block > 0 {
					return fail(block)
				}
				return nil
			})
			result := mustRun(t, g, dir, 4)
			failed := withStatus(result.Cells, store.Failed)
			if len(failed) != 2 || failed[0].Message != message || failed[1].Message != message || len(withStatus(result.Cells, store.Pending)) > 0 {
				t.Fatalf("the failed cells are %+v", failed)
			}
			if got := tablesOf(t, dir); !strings.Contains(got["cells"], message) || strings.Contains(got["metrics"], failed[0].Cell) {
				t.Error("the folder does not record the failure")
			}
			broken = false
			if again := mustRun(t, g, dir, 4); again.Reused != len(result.Cells)-2 {
				t.Errorf("the next run reused %d cells", again.Reused)
			}
			want.require(t, dir)
		})
	}
}

func TestCellsWithoutOriginsFailBeforeAnyWork(t *testing.T) {
	g := mustLoad(t, smallSpec, "models=har", "windows=[60, 5000]")
	if failed := withStatus(g.Cells(), store.Failed); len(failed) != 1 || !strings.Contains(failed[0].Message, "5000 rows") {
		t.Fatalf("the failed cells are %+v", failed)
	}
	if cells := mustRun(t, g, t.TempDir(), 1).Cells; cells[0].Status != store.Done || cells[1].Status != store.Failed {
		t.Errorf("the cells are %+v", cells)
	}
}

func TestHopelessSpecsAreRefusedWithTheirLine(t *testing.T) {
	for windows, want := range map[string]string{"4": "spec.yaml:4: model har fits 4 coefficients", "5000": "spec.yaml:3: no cell can run"} {
		path := writeSpec(t, "data: [{simulate: {pairs: 1, days: 100}}]\nmodels:\n  - rw\n  - har\nwindows: "+windows+"\n")
		if _, err := Load(t.Context(), path, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %s", err, want)
		}
	}
}

func TestCancellingKeepsEveryFinishedBlock(t *testing.T) {
	g := mustLoad(t, smallSpec)
	blocks := interceptBlocks(t, nil)
	want := unbroken(t, g)
	all, dir := blocks.Swap(0), t.TempDir()
	for runs := int64(1); ; runs++ { // each does one block
		ctx, cancel := context.WithCancel(t.Context())
		_, err := g.Run(ctx, dir, Options{Workers: 1, Progress: func(p Progress) {
			if p.Fraction > 0 {
				cancel()
			}
		}})
		if cancel(); err == nil {
			break
		} else if !errors.Is(err, context.Canceled) || runs > all {
			t.Fatalf("run %d of %d blocks returned %v", runs, all, err)
		}
	}
	if want.require(t, dir); blocks.Load() != all {
		t.Errorf("%d blocks were computed, of %d", blocks.Load(), all)
	}
}

func TestCancellingDoesNotWaitForAFitThatIgnoresIt(t *testing.T) {
	release := make(chan struct{})
	defer close(release)
	for name, work := range map[string]func(context.Context, *Grid) error{
		"Run":      func(ctx context.Context, g *Grid) error { return errorOf(g.Run(ctx, t.TempDir(), Options{})) },
		"Compute":  func(ctx context.Context, g *Grid) error { return errorOf(g.Compute(ctx, Options{})) },
		"Estimate": func(ctx context.Context, g *Grid) error { return errorOf(g.Estimate(ctx, t.TempDir())) },
	} {
		ctx, cancel := context.WithCancel(t.Context())
		stuck := forecastBy{"1", func(Series, int) float64 {
			cancel()
			<-release
			return 1
		}}
		g := mustNew(t, "{models: own, windows: 30}", stuck, countingSeries("A", 300))
		if err := work(ctx, g); !errors.Is(err, context.Canceled) {
			t.Errorf("%s returned %v", name, err)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

func TestAStorageErrorStopsTheRun(t *testing.T) {
	dir := t.TempDir()
	_, err := mustLoad(t, smallSpec).Run(t.Context(), dir, Options{Progress: func(p Progress) {
		if p.Fraction == 0 {
			if err := os.RemoveAll(filepath.Join(dir, "forecasts")); err != nil {
				t.Error(err)
			}
		}
	}})
	if err == nil || !strings.Contains(err.Error(), "writing "+filepath.Join(dir, "forecasts")) {
		t.Errorf("the error is %v", err)
	}
}

func TestEachWarningComesOnce(t *testing.T) {
	// B stops early, so the factor of A goes stale under both windows.
	rows := strings.SplitAfter(dailyCSV(func(string, int, *float64, *float64) {}), "\n")
	path := writeSpec(t, "data: [{path: daily.csv}]\npairs: A\nmodels: [{type: fhar, factors: 1, factor_pairs: [B]}]\nwindows: [30, 40]\n")
	writeFile(t, filepath.Join(filepath.Dir(path), "daily.csv"), strings.Join(rows[:180], ""))
	var warnings []string
	if _, err := Load(t.Context(), path, Options{Warn: func(w string) { warnings = append(warnings, w) }}); err != nil {
		t.Fatal(err)
	}
	if stale := slices.DeleteFunc(warnings, func(w string) bool { return !strings.Contains(w, "days old") }); len(stale) != 1 {
		t.Errorf("the warnings are %q", stale)
	}
}

func TestEstimateCountsWhatARunWrites(t *testing.T) {
	g, dir := mustLoad(t, smallSpec), filepath.Join(t.TempDir(), "new")
	estimate, err := g.Estimate(t.Context(), dir)
	if _, statErr := os.Stat(dir); err != nil || statErr == nil {
		t.Fatalf("the folder was made, or %v", err)
	}
	origins := 0
	for _, c := range mustRun(t, g, dir, 2).Cells {
		if origins += c.Origins; !c.Simulated {
			t.Errorf("%+v is not marked as simulated", c.Axes)
		}
	}
	if estimate.Origins != origins || estimate.PendingOrigins != origins {
		t.Errorf("the estimate is %+v, and the run has %d origins", estimate, origins)
	}
	var bytes int64
	_ = filepath.Walk(dir, func(_ string, file os.FileInfo, err error) error {
		if err == nil && !file.IsDir() {
			bytes += file.Size()
		}
		return err
	})
	if estimate.Bytes > 2*bytes || bytes > 2*estimate.Bytes || estimate.Memory == 0 {
		t.Errorf("the estimate is %+v, and the folder has %d bytes", estimate, bytes)
	}
}
