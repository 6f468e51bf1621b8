package grid

import (
	"cmp"
	"context"
	"encoding/json"
	"path/filepath"
	"runtime"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/solvers"
	"github.com/volgrid/volgrid/store"
)

// Options are what the functions of this package may be told. The zero value is ready.
type Options struct {
	// Set overrides keys of the spec, each item being KEY=VALUE.
	Set []string
	// DataDir is where the spec's relative paths start. The default is the spec's folder.
	DataDir string
	// Models are types of model that the spec may use beside the built-in ones, by name.
	Models map[string]Forecaster
	// Workers is the number of goroutines that compute. The default is GOMAXPROCS.
	Workers int
	// CheckpointEvery bounds the work that a crash loses. The default is two seconds.
	CheckpointEvery time.Duration
	// Warn is told of each doubt about the data or the folder, once.
	Warn func(message string)
	// Progress is called as work starts and after each block. Calls never overlap,
	// and hold up the workers.
	Progress func(Progress)
}

func (o Options) withDefaults() Options {
	if o.Workers < 1 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	if o.Progress == nil {
		o.Progress = func(Progress) {}
	}
	return o
}

// Grid is a spec that has been checked against its data, or one shard of it.
type Grid struct {
	manifest store.Manifest
	panel    series.Panel
	notes    []string
	cells    []store.Cell
	tasks    []task

	loadSeconds float64 // of CPU, that reading the data and checking the cells took
	wholeCells  int     // in the grid of which this is a shard
}

// InputError is a mistake in a spec, its data or a run folder's path, as opposed to a failure of
// the machine. Match a *InputError with errors.As. Its fields are
//
//	File  string // empty when no file is at fault
//	Line  int    // from 1; 0 when no line is at fault
//	Cause error
type InputError = fault.Input

// Load reads a spec and its data, and checks every cell. A cell whose data is too
// short or unusable is not an error unless all are: it is marked as failed.
func Load(ctx context.Context, specPath string, options Options) (*Grid, error) {
	options = options.withDefaults()
	presets, err := presetsOf(options.Models)
	if err != nil {
		return nil, err
	}
	s, err := spec.Load(specPath, options.Set, presets...)
	if err != nil {
		return nil, err
	}
	return readData(ctx, s, cmp.Or(options.DataDir, filepath.Dir(specPath)), options)
}

// New is Load for a spec and series in memory. It copies the series, and they take the place of
// the spec's key data. If there are none it reads what that key names, from Options.DataDir or
// the working folder. Errors call the spec "spec".
func New(ctx context.Context, specYAML []byte, data []Series, options Options) (*Grid, error) {
	options = options.withDefaults()
	presets, err := presetsOf(options.Models)
	if err != nil {
		return nil, err
	}
	s, err := spec.ParseForData("spec", string(specYAML), options.Set, presets...)
	switch {
	case err != nil:
		return nil, err
	case len(data) == 0 && len(s.Data) == 0:
		return nil, fault.New("there is no data: pass series, or give the spec a key data")
	case len(data) == 0:
		return readData(ctx, s, options.DataDir, options)
	case len(s.Data) > 0:
		options.Warn("the spec's key data is not read, since series were passed")
	}
	s.Data = []ingest.Source{}
	panel, err := panelOf(data)
	if err != nil {
		return nil, err
	}
	opened, err := study.Of(s, ingest.Given(panel), options.Warn)
	if err != nil {
		return nil, err
	}
	return gridOf(ctx, opened, options)
}

func readData(ctx context.Context, s *spec.Spec, dir string, options Options) (*Grid, error) {
	started := cpuClock()
	opened, err := study.Read(ctx, s, ingest.Options{Dir: dir, Workers: options.Workers}, options.Warn)
	if err != nil {
		return nil, err
	}
	g, err := gridOf(ctx, opened, options)
	if err != nil {
		return nil, err
	}
	g.loadSeconds = (cpuClock() - started).Seconds()
	g.manifest.DataDir, _ = filepath.Abs(dir) // only hints rest on it
	return g, nil
}

func gridOf(ctx context.Context, opened *study.Study, options Options) (*Grid, error) {
	kernel, err := solvers.Kernel()
	if err != nil {
		return nil, fault.New("%w", err)
	}
	s, data := opened.Spec, opened.Data
	resolved, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	g := &Grid{panel: data.Panel, notes: data.Notes}
	if err := g.prepare(ctx, s.File, opened.Cells, options); err != nil {
		return nil, err
	}
	label(g.cells)
	g.manifest = store.Manifest{
		Version: Version(), Kernel: kernel, Name: s.Name, Benchmark: s.Benchmark, Grid: gridID(g.cells),
		Inputs: data.Inputs, Spec: resolved, Tables: []string{choicesFile, verdictsFile, acrossFile},
		Simulated: slices.ContainsFunc(g.cells, func(c store.Cell) bool { return c.Simulated }),
	}
	return g, nil
}

// Manifest returns what a run records of the grid: its hash, its inputs and its
// resolved spec. The caller must not change the slices.
func (g *Grid) Manifest() store.Manifest { return g.manifest }

// Name returns the spec's name.
func (g *Grid) Name() string { return g.manifest.Name }

// Notes says what was read from the data files.
func (g *Grid) Notes() []string { return slices.Clone(g.notes) }

// Cells returns the cells in spec order. Each is Pending, or Failed with a reason.
func (g *Grid) Cells() []store.Cell { return slices.Clone(g.cells) }

// Tasks returns the number of tasks, which is the most shards that can have work.
func (g *Grid) Tasks() int { return len(g.tasks) }
