package grid

import (
	"context"
	"encoding/json"
	"runtime"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/solvers"
	"github.com/volgrid/volgrid/store"
)

// Options are what Load, Run and Merge may be told. The zero value is ready.
type Options struct {
	// Set overrides keys of the spec, each item being KEY=VALUE.
	Set []string
	// DataDir is where the spec's relative paths start. The default is the spec's folder.
	DataDir string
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
}

// Load reads a spec and its data, and checks every cell. A cell whose data is too
// short or unusable is not an error unless all are: it is marked as failed.
func Load(ctx context.Context, specPath string, options Options) (*Grid, error) {
	options = options.withDefaults()
	kernel, err := solvers.Kernel()
	if err != nil {
		return nil, fault.New("%w", err)
	}
	opened, err := study.Open(ctx, specPath, options.Set, ingest.Options{Dir: options.DataDir, Workers: options.Workers}, options.Warn)
	if err != nil {
		return nil, err
	}
	s, data, cells := opened.Spec, opened.Data, opened.Cells
	resolved, err := json.Marshal(s)
	if err != nil {
		return nil, err
	}
	g := &Grid{panel: data.Panel, notes: data.Notes}
	if err := g.prepare(ctx, s.File, cells, options); err != nil {
		return nil, err
	}
	g.manifest = store.Manifest{
		Version: Version(), Kernel: kernel, Name: s.Name, Benchmark: s.Benchmark, Grid: gridID(g.cells), Inputs: data.Inputs, Spec: resolved,
		Simulated: slices.ContainsFunc(g.cells, func(c store.Cell) bool { return c.Simulated }),
	}
	return g, nil
}

// Name returns the spec's name.
func (g *Grid) Name() string { return g.manifest.Name }

// Notes says what was read from the data files.
func (g *Grid) Notes() []string { return slices.Clone(g.notes) }

// Cells returns the cells in spec order. Each is Pending, or Failed with a reason.
func (g *Grid) Cells() []store.Cell { return slices.Clone(g.cells) }

// Tasks returns the number of tasks, which is the most shards that can have work.
func (g *Grid) Tasks() int { return len(g.tasks) }
