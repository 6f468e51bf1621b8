package grid

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/store"
)

// Result is a run folder in which every cell is done or has failed.
type Result struct {
	Dir     string
	Cells   []store.Cell
	Metrics []store.Metric // none for a shard, whose benchmarks may be in another
	Reused  int            // cells that were done before
	Carried int            // forecasts of the other cells that were carried over from earlier data

	summary *compare.Summary
}

// Run computes the cells that the folder dir lacks, and writes the metrics. If the
// data has grown or been revised, it computes only the origins from about the first change on.
// A cell that fails is recorded and is no error. When ctx is cancelled, Run saves the
// finished work and returns the context's error.
//
// A shard writes to dir unless another shard or a whole run has that: see store.ClaimShardDir.
func (g *Grid) Run(ctx context.Context, dir string, options Options) (_ *Result, err error) {
	options = options.withDefaults()
	plan := store.Plan{
		Manifest: g.manifest, Cells: g.cells, Daily: g.panel.Table(),
		CheckpointEvery: options.CheckpointEvery, Warn: options.Warn,
	}
	if shard := g.manifest.Shard; shard != nil {
		if dir, err = store.ClaimShardDir(dir, shard.Index, shard.Count); err != nil {
			return nil, err
		}
	}
	plan.Sources = g.relatives(dir)
	revisions := g.revisions(dir, plan.Sources)
	w, err := store.Resume(ctx, dir, plan)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, w.Close()) }()
	for _, revision := range revisions {
		options.Warn(revision)
	}

	p := newPool(g, w, options.Progress)
	if p.total > 0 {
		p.history.archive = g.openArchive(dir)
	}
	reused := p.progress.Done
	stopped := p.run(ctx, options.Workers)
	if err := cmp.Or(w.Finish(), stopped); err != nil {
		return nil, err
	}
	if err := w.DropSuperseded(ctx); err != nil {
		return nil, err
	}
	return conclude(ctx, &Result{Dir: dir, Cells: w.Cells(), Reused: reused, Carried: p.carried}, options)
}

// conclude warns of what is doubtful in a finished folder, and writes its metrics and verdicts.
func conclude(ctx context.Context, r *Result, options Options) (*Result, error) {
	run, err := store.Open(r.Dir)
	if err != nil {
		return nil, err
	}
	if kernels := run.Manifest().Kernels; len(kernels) > 1 {
		options.Warn(fmt.Sprintf("the cells come from the kernels %s, "+
			"so they match a fresh run's to 1e-9 and not bit for bit", strings.Join(kernels, " and ")))
	}
	warnOfUnconverged(r.Cells, options)
	if run.Manifest().Shard != nil {
		return r, nil
	}
	if err := r.summarize(ctx, run, options); err != nil {
		return nil, err
	}
	return r, nil
}

func warnOfUnconverged(cells []store.Cell, options Options) {
	unconverged := 0
	for i := range cells {
		unconverged += cells[i].Unconverged
	}
	if unconverged > 0 {
		options.Warn(fmt.Sprintf("the fit behind %d of the forecasts did not converge; they have converged = false",
			unconverged))
	}
}
