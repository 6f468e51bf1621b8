// Package slurm runs a grid on a Slurm cluster: job arrays for its shards, then one
// job that merges and evaluates them.
//
// It keeps no record of its own. The run folder says what is done, and the names of
// the jobs in Slurm's queue say what is under way.
package slurm

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/wholefile"
	"github.com/volgrid/volgrid/store"
)

// Request is a grid to run, and how. Its paths must hold on the nodes too.
type Request struct {
	Grid    *grid.Grid
	Program string // the volgrid that the jobs start
	DataDir string // where the spec's relative paths start
	Dir     string // the run folder

	Shards     int  // at least 1; cut down to the number of tasks
	MaxRunning int  // elements of one array at a time; 0 sets no limit
	Report     bool // the merge job writes the report too

	Options      []string // of sbatch, each --NAME or --NAME=VALUE
	MergeOptions []string // for the merge job alone, overriding Options

	Warn func(message string)
}

// Result is what a call found, and the jobs that it adds.
type Result struct {
	Shards  int
	Done    int    // shards whose results are stored
	Queued  int    // shards that were waiting or running already
	Jobs    []Job  // the arrays, then the merge job; none if nothing is missing
	MergeID string // of a merge job that was in the queue already, and is kept
	LogDir  string
	// Cells are those of the run folder, if it is finished and evaluated.
	Cells []store.Cell
}

// Job is one call of sbatch.
type Job struct {
	ID     string // empty in a dry run
	Shards []int  // none for the merge job
	Script string

	options []string
}

// Submit hands Slurm the jobs that the run folder still needs. The result is never
// nil: after an error it has the jobs that were accepted, which a later call keeps.
func Submit(ctx context.Context, request Request) (*Result, error) {
	s, err := newSubmission(request)
	if err == nil {
		err = findSbatch()
	}
	if err != nil {
		return &Result{}, err
	}
	_, err = os.Stat(s.logDir())
	submittedBefore := err == nil
	lock, err := s.lock(ctx)
	if err != nil {
		return &Result{}, err
	}
	defer func() { _ = lock.Close() }()

	// The queue comes before the folder, so that a job that ends meanwhile is seen in one.
	queue, err := settledQueue(ctx, s.name)
	if err != nil && submittedBefore {
		return &Result{}, fmt.Errorf("cannot tell which jobs are in the queue already: %w", err)
	} else if err != nil && ctx.Err() == nil {
		s.Warn(err.Error())
	}
	p, err := s.plan(ctx, queue)
	if err != nil {
		return &Result{}, err
	}
	if p.needsMerge {
		if err := s.send(ctx, p); err != nil {
			return &p.Result, err
		}
		queue, _ = readQueue(ctx, s.name) // only for the warnings
	}
	for _, warning := range stuckJobs(queue) {
		s.Warn(warning)
	}
	return &p.Result, nil
}

// DryRun returns the jobs that Submit would add. It writes nothing, and takes the
// queue for empty where Slurm does not answer.
func DryRun(ctx context.Context, request Request) (*Result, error) {
	s, err := newSubmission(request)
	if err != nil {
		return nil, err
	}
	var queue []queuedJob
	if _, err := os.Stat(s.logDir()); err == nil {
		if queue, err = readQueue(ctx, s.name); err != nil {
			s.Warn("taking the queue for empty: " + err.Error())
		}
	}
	p, err := s.plan(ctx, queue)
	if err != nil {
		return nil, err
	}
	if p.needsMerge {
		p.Jobs = s.arrayJobs(p.missing, p.arraySize)
		for i := range p.Jobs {
			p.after = append(p.after, fmt.Sprintf("ID_OF_ARRAY_%d", i+1))
		}
		p.Jobs = append(p.Jobs, s.mergeJob(p.after, p.merged))
	}
	return &p.Result, nil
}

func (s *submission) send(ctx context.Context, p *plan) (err error) {
	for _, job := range s.arrayJobs(p.missing, p.arraySize) {
		if job.ID, err = sbatch(ctx, job, s.Warn); err != nil {
			return err
		}
		p.Jobs = append(p.Jobs, job)
		p.after = append(p.after, job.ID)
	}
	// An earlier merge job would not wait for the new arrays. Should it have
	// started, the new one waits for it.
	for _, id := range p.earlierMerges {
		if err := cancelPending(ctx, id); err != nil {
			s.Warn(err.Error())
		}
	}
	job := s.mergeJob(p.after, p.merged)
	if job.ID, err = sbatch(ctx, job, s.Warn); err != nil {
		return err
	}
	p.Jobs = append(p.Jobs, job)
	return nil
}

// lock makes calls for one folder take turns, so that each sees the other's jobs.
func (s *submission) lock(ctx context.Context) (io.Closer, error) {
	if err := os.MkdirAll(s.logDir(), 0o777); err != nil {
		return nil, err
	}
	return wholefile.Lock(ctx, filepath.Join(s.logDir(), ".lock"), func() {
		s.Warn("the file system of " + s.Dir + " has no locks: do not submit to it twice at the same moment")
	})
}

// Ranges writes rising numbers as sbatch reads them: 0-3,7.
func Ranges(numbers []int) string {
	var ranges []string
	for first := 0; first < len(numbers); {
		last := first
		for last+1 < len(numbers) && numbers[last+1] == numbers[last]+1 {
			last++
		}
		text := fmt.Sprint(numbers[first])
		if last > first {
			text += fmt.Sprintf("-%d", numbers[last])
		}
		ranges = append(ranges, text)
		first = last + 1
	}
	return strings.Join(ranges, ",")
}
