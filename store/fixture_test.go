package store

import (
	"errors"
	"fmt"
	"hash/fnv"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/wholefile"
)

// sampleBlocks are the origins in each block of a sample cell.
var sampleBlocks = []int{5, 4, 3}

const samplePenalties = 3

// samplePlan has a cell for each name. Those that start with "lasso" have rows in every table.
func samplePlan(names ...string) Plan {
	plan := Plan{
		Manifest:        Manifest{Name: "sample", Kernel: "generic", Grid: strings.Join(names, " "), Spec: []byte("{}")},
		Daily:           []Column{{Name: "rv", Kind: Float, Floats: []float64{1, 2}}},
		CheckpointEvery: time.Hour, // tests save when they choose
	}
	for _, name := range names {
		axes := Axes{Cell: name, Pair: "EURUSD", Model: name, Kappa: math.NaN(), Horizon: 1, Rule: "none"}
		if strings.HasPrefix(name, "lasso") {
			axes.Kappa, axes.Window, axes.Rule = 0.94, 500, "tscv"
		}
		plan.Cells = append(plan.Cells, Cell{Axes: axes, Status: Pending})
	}
	return plan
}

// sampleRows returns origins from to to-1 of a cell. They depend on nothing else.
func sampleRows(cell string, from, to int) *Rows {
	seed := fnv.New64()
	_, _ = seed.Write([]byte(cell))
	r := &Rows{}
	f, c, d := &r.Forecasts, &r.Coefficients, &r.Diagnostics
	penalized := strings.HasPrefix(cell, "lasso")
	if penalized {
		c.Terms, d.Names = []Term{{"intercept", 0}, {"A(1)", 1}, {"A(5)", 5}}, []string{"weight"}
	}
	for i := from; i < to; i++ {
		random := rand.New(rand.NewPCG(seed.Sum64(), uint64(i)))
		day, end, realized := Date(15000+i), Date(15001+i), random.Float64()
		if i == 11 {
			end, realized = NoDate, math.NaN()
		}
		forecast, penalty, index, kkt := random.Float64(), math.NaN(), int32(-1), math.NaN()
		if penalized {
			penalty, index, kkt = random.Float64(), int32(i%samplePenalties), 1e-12*random.Float64()
			for term := range int32(len(c.Terms)) {
				c.Origin, c.Term = append(c.Origin, day), append(c.Term, term)
				c.Value, c.Standardized, c.TStat = append(c.Value, random.Float64()), append(c.Standardized, random.Float64()), append(c.TStat, math.NaN())
			}
			d.Origin, d.Name, d.Value = append(d.Origin, day), append(d.Name, 0), append(d.Value, random.Float64())
		}
		f.Origin, f.TargetEnd, f.Forecast, f.Realized = append(f.Origin, day), append(f.TargetEnd, end), append(f.Forecast, forecast), append(f.Realized, realized)
		f.Raw, f.Filtered, f.Converged = append(f.Raw, forecast), append(f.Filtered, i == 2), append(f.Converged, i != 3 && i != 7)
		f.Penalty, f.PenaltyIndex, f.Active, f.KKT = append(f.Penalty, penalty), append(f.PenaltyIndex, index), append(f.Active, 2), append(f.KKT, kkt)
	}
	return r
}

func addSample(w *Writer, cell, number int) error {
	from := 0
	for _, origins := range sampleBlocks[:number] {
		from += origins
	}
	rows := sampleRows(w.Cells()[cell].Cell, from, from+sampleBlocks[number])
	return w.Add(cell, Block{Number: number, Rows: rows, Seconds: 0.5, Penalties: samplePenalties})
}

// outcome is what a run of the sample did.
type outcome struct {
	computed []string // blocks, as in "har/0"
	warnings []string
}

// runSample computes what a folder lacks. It calls after, if there is one, following each block.
func runSample(t testing.TB, dir string, plan Plan, after func(w *Writer, o *outcome) error) (o outcome, err error) {
	plan.Warn = func(message string) { o.warnings = append(o.warnings, message) }
	w, err := Resume(t.Context(), dir, plan)
	if err != nil {
		return o, err
	}
	defer func() { err = errors.Join(err, w.Close()) }()
	for cell, c := range w.Cells() {
		if c.Status != Pending {
			continue
		}
		for _, number := range w.Begin(cell, sampleBlocks) {
			err := addSample(w, cell, number)
			if o.computed = append(o.computed, fmt.Sprint(c.Cell, "/", number)); err == nil && after != nil {
				err = after(w, &o)
			}
			if err != nil {
				return o, err
			}
		}
	}
	return o, w.Finish()
}

// mustRun runs the named cells, and requires that the folder then shows exactly those.
func mustRun(t *testing.T, dir string, names ...string) outcome {
	t.Helper()
	o, err := runSample(t, dir, samplePlan(names...), nil)
	if err != nil {
		t.Fatal(err)
	}
	requireCells(t, dir, names...)
	return o
}

// cells returns the cells that had a block computed.
func (o outcome) cells() []string {
	var cells []string
	for _, block := range o.computed {
		cell, _, _ := strings.Cut(block, "/")
		cells = append(cells, cell)
	}
	return slices.Compact(cells)
}

func mustOpen(t testing.TB, dir string) *Run {
	t.Helper()
	run, err := Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// inView requires that every visible file is whole and that no cell shows twice. It
// returns the cells of a table, sorted.
func inView(t *testing.T, dir string, table originTable) []string {
	t.Helper()
	parts, damaged, err := listParts(table, filepath.Join(dir, table.String()), "")
	if err != nil || len(damaged) > 0 {
		t.Fatalf("%s: %v %v", table, damaged, err)
	}
	var cells []string
	for _, p := range parts {
		if damage, err := p.verify(t.Context()); damage != nil || err != nil {
			t.Fatalf("%s: %v %v", p.path, damage, err)
		}
		for e := range p.entries() {
			cells = append(cells, e.Cell)
		}
	}
	slices.Sort(cells)
	if len(slices.Compact(slices.Clone(cells))) != len(cells) {
		t.Fatalf("%s shows a cell twice: %v", table, cells)
	}
	return cells
}

func requireCells(t *testing.T, dir string, names ...string) {
	t.Helper()
	for table := range originTables {
		want := slices.DeleteFunc(slices.Sorted(slices.Values(names)), func(name string) bool { return table.rowsIn(sampleRows(name, 0, 1)) == 0 })
		if got := inView(t, dir, table); !slices.Equal(got, want) {
			t.Fatalf("%s shows %v, want %v", table, got, want)
		}
		err := mustOpen(t, dir).scan(table, names, AllColumns, func(e *entry, rows Rows) error {
			want := table.cut(sampleRows(e.Cell, 0, 12), 0, e.Rows[table])
			// Printing compares NaN as equal, and gives every digit.
			if fmt.Sprint(rows) != fmt.Sprint(want) || e.Rows[forecastTable] != 12 {
				return fmt.Errorf("%s of %s are\n%v, want\n%v", table, e.Cell, rows, want)
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	cells, err := mustOpen(t, dir).Cells()
	if err != nil || len(cells) != len(names) || slices.ContainsFunc(cells, func(c Cell) bool { return c.Status != Done }) {
		t.Fatalf("cells are %v, %v", cells, err)
	}
}

// filesIn lists the files below dir, with forward slashes.
func filesIn(t *testing.T, dir string) (names []string) {
	t.Helper()
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, file fs.DirEntry, err error) error {
		if err == nil && !file.IsDir() {
			names = append(names, name)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return names
}

// flakyDisk fails one step, each byte written being a step if byByte is set. If fatal is
// set, no later step takes effect either, as when the process has died. It syncs nothing,
// but refuses to rename a file that was written to after its last Sync.
type flakyDisk struct {
	wholefile.System
	left          int // steps before the failure
	byByte, fatal bool
	failed        bool
	unsynced      sync.Map // by path
}

// useDisk replaces the file system until the test ends.
func useDisk(t testing.TB, d *flakyDisk) *flakyDisk {
	disk = d
	t.Cleanup(func() { disk = wholefile.System{} })
	return d
}

func soundDisk() *flakyDisk { return &flakyDisk{left: math.MaxInt} }

func (d *flakyDisk) step() error {
	if d.left--; d.left == -1 || d.left < 0 && d.fatal {
		d.failed = true
		return syscall.ENOSPC
	}
	return nil
}

func (d *flakyDisk) Create(path string) (wholefile.File, error) {
	if err := d.step(); err != nil {
		return nil, err
	}
	file, err := d.System.Create(path)
	if err != nil {
		return nil, err
	}
	return flakyFile{file, path, d}, nil
}

func (d *flakyDisk) Rename(from, to string) error {
	if err := d.step(); err != nil {
		return err
	}
	if _, unsynced := d.unsynced.Load(from); unsynced {
		return errors.New("a power cut could leave this file empty under its real name")
	}
	return d.System.Rename(from, to)
}

func (d *flakyDisk) Remove(path string) error {
	if _, err := os.Stat(path); err != nil {
		return nil
	}
	if err := d.step(); err != nil {
		return err
	}
	return d.System.Remove(path)
}

func (*flakyDisk) SyncDir(string) {}

type flakyFile struct {
	wholefile.File
	path string
	disk *flakyDisk
}

func (f flakyFile) Write(p []byte) (int, error) {
	f.disk.unsynced.Store(f.path, true)
	if f.disk.byByte {
		for i := range p {
			if err := f.disk.step(); err != nil {
				n, _ := f.File.Write(p[:i])
				return n, err
			}
		}
	} else if err := f.disk.step(); err != nil {
		n, _ := f.File.Write(p[:len(p)/2])
		return n, err
	}
	return f.File.Write(p)
}

func (f flakyFile) Sync() error {
	f.disk.unsynced.Delete(f.path)
	return f.disk.step()
}

func (f flakyFile) Close() error {
	err := f.File.Close()
	if strings.HasSuffix(f.path, journalSuffix) {
		return err // synced, so its closing cannot lose anything
	}
	return errors.Join(err, f.disk.step())
}
