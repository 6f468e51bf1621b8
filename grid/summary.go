package grid

import (
	"context"
	"errors"
	"io"
	"runtime"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/store"
)

// The tables that a whole run writes beside its metrics.
const (
	choicesFile  = "choices.parquet"
	verdictsFile = "verdicts.parquet"
	acrossFile   = "across.parquet"
)

// manyCells is the size of a grid from which its summary outweighs the memory of the workers.
const manyCells = 5000

// WriteSummary prints what `volgrid run` ends with: the leaderboard and the verdicts. The text is for people,
// and may change. A shard has none.
func (r *Result) WriteSummary(w io.Writer) error {
	if r.summary == nil {
		return errors.New("only a whole run has a summary: merge the shards first")
	}
	return present.Leaderboard(w, r.summary)
}

// knownCells is a run whose cells are in memory already.
type knownCells struct {
	*store.Run
	cells []store.Cell
}

func (k knownCells) Cells() ([]store.Cell, error) { return k.cells, nil }

// summarize writes a finished run's tables. The metrics come last, since they mark it as finished.
func (r *Result) summarize(ctx context.Context, run *store.Run, options Options) error {
	// Left to itself, the collector would let the tables' garbage double what a large sweep holds at its end.
	collect := func() {
		if len(r.Cells) >= manyCells {
			runtime.GC()
		}
	}
	collect()
	study, err := compare.Open(knownCells{run, r.Cells}, compare.Options{Workers: options.Workers})
	if err != nil {
		return err
	}
	err = run.WriteDerivedBatches(choicesFile, func(write func([]store.Column) error) (err error) {
		r.summary, err = study.SummarizeWithChoices(ctx, compare.Scope{}, write)
		return err
	})
	if err != nil {
		return err
	}
	collect()
	for _, note := range present.AbsurdNotes(r.summary) {
		options.Warn(note)
	}
	if err := run.WriteDerived(verdictsFile, r.summary.VerdictColumns()); err != nil {
		return err
	}
	if err := run.WriteDerivedBatches(acrossFile, r.summary.AcrossColumns); err != nil {
		return err
	}
	collect()
	r.Metrics = r.summary.Metrics
	return run.WriteMetrics(r.Metrics)
}

// label names the cells of a whole grid.
func label(cells []store.Cell) {
	for i, name := range compare.Labels(cells) {
		cells[i].Label = name
	}
}
