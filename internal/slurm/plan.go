package slurm

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/store"
)

// plan is what is left to submit.
type plan struct {
	Result
	missing       []int // shards
	arraySize     int
	needsMerge    bool     // a new merge job, which missing shards imply
	merged        bool     // the run folder itself has every cell
	after         []string // the jobs that the merge job waits for
	earlierMerges []string
}

func (s *submission) plan(ctx context.Context, queue []queuedJob) (*plan, error) {
	if err := s.checkQueue(queue); err != nil {
		return nil, err
	}
	p := &plan{Result: Result{Shards: s.Shards, LogDir: s.logDir()}, after: jobIDs(queue)}
	queued := map[int]bool{}
	for _, e := range queue {
		if e.name.role == mergeRole {
			p.earlierMerges = append(p.earlierMerges, e.job)
		} else {
			queued[e.shard] = true
		}
	}
	cells, current := s.mergedCells(ctx)
	p.merged = cells != nil
	for shard := range s.Shards {
		switch {
		case queued[shard]:
			p.Queued++
		case p.merged || s.shardIsDone(ctx, shard):
			p.Done++
		default:
			p.missing = append(p.missing, shard)
		}
	}
	var err error
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(p.missing) > 0:
		s.warnOfOtherSplit()
		p.needsMerge = true
		p.arraySize, err = s.arraySize(ctx)
	case len(p.earlierMerges) > 0:
		p.MergeID = p.earlierMerges[0]
	case current && s.isEvaluated():
		p.Cells = cells
	default:
		p.needsMerge = true
	}
	return p, err
}

// checkQueue refuses to put two sweeps into one folder at a time.
func (s *submission) checkQueue(queue []queuedJob) error {
	for _, e := range queue {
		var difference string
		switch {
		case e.name.grid != s.name.grid:
			difference = "another spec or other data"
		case e.name.shards != s.name.shards:
			difference = fmt.Sprintf("--shards %d", e.name.shards)
		default:
			continue
		}
		return fmt.Errorf("%s has jobs in the queue that were submitted with %s: wait for them, choose another --out, "+
			"or run `scancel %s`",
			s.Dir, difference, strings.Join(jobIDs(queue), " "))
	}
	return nil
}

func (s *submission) arraySize(ctx context.Context) (int, error) {
	size, err := arraySize(ctx)
	switch {
	case ctx.Err() != nil:
		return 0, ctx.Err()
	case err != nil:
		s.Warn(fmt.Sprintf("taking MaxArraySize for %d, Slurm's default: %v", defaultArraySize, err))
		return defaultArraySize, nil
	case size == 0:
		return 0, errors.New("this cluster allows no job arrays (MaxArraySize is 0): start `volgrid run --shard I/N` " +
			"from jobs of your own")
	}
	return size, nil
}

// mergedCells returns the run folder's cells if they include all of the grid's, and
// whether the folder was last written for this very grid and needs no mending.
func (s *submission) mergedCells(ctx context.Context) (cells []store.Cell, current bool) {
	run, err := store.Open(s.Dir)
	if err != nil || run.Manifest().Shard != nil {
		return nil, false
	}
	cells, sound := finishedCells(ctx, run)
	stored := make(map[string]bool, len(cells))
	for i := range cells {
		stored[cells[i].Cell] = true
	}
	if slices.ContainsFunc(s.Grid.Cells(), func(c store.Cell) bool { return !stored[c.Cell] }) {
		return nil, false
	}
	return cells, sound && s.isCurrent(run)
}

func (s *submission) shardIsDone(ctx context.Context, shard int) bool {
	run, err := store.Open(store.ShardDir(s.Dir, shard, s.Shards))
	if err != nil || !s.isCurrent(run) {
		return false
	}
	_, sound := finishedCells(ctx, run)
	return sound
}

// isCurrent looks beyond the cells, since the choice and the daily table rest on the spec and the data too.
func (s *submission) isCurrent(run *store.Run) bool {
	stored := run.Manifest()
	var spec bytes.Buffer
	return stored.Grid == s.manifest.Grid &&
		json.Compact(&spec, stored.Spec) == nil && bytes.Equal(spec.Bytes(), s.manifest.Spec) &&
		slices.EqualFunc(stored.Inputs, s.manifest.Inputs, func(a, b store.Input) bool { return a.SHA256 == b.SHA256 })
}

// finishedCells returns nil unless the run has ended and has all its rows, and says whether its other
// files are sound too. What cannot be read counts as unfinished: running it again repairs it, or says why not.
func finishedCells(ctx context.Context, run *store.Run) (cells []store.Cell, sound bool) {
	isPending := func(c store.Cell) bool { return c.Status == store.Pending }
	if cells, err := run.Cells(); err != nil || slices.ContainsFunc(cells, isPending) {
		return nil, false
	}
	progress, err := run.Progress(ctx)
	if err != nil || slices.ContainsFunc(progress.Cells, isPending) {
		return nil, false
	}
	return progress.Cells, len(progress.Damaged)+len(progress.Faults) == 0
}

func (s *submission) isEvaluated() bool {
	has := func(name string) bool {
		_, err := os.Stat(filepath.Join(s.Dir, name))
		return err == nil
	}
	return has("metrics.parquet") && has("tests.parquet") && (has("report.html") || !s.Report)
}

// warnOfOtherSplit points to work that these shards will not find.
func (s *submission) warnOfOtherSplit() {
	runs, _ := store.OpenAll(s.Dir) // a folder without runs has no such work
	for _, run := range runs {
		shard := run.Manifest().Shard
		if shard != nil && shard.Count != s.Shards && run.Manifest().Grid == s.manifest.Grid {
			s.Warn(fmt.Sprintf("%s has work on this grid that only --shards %d would use", s.Dir, shard.Count))
			return
		}
	}
}
