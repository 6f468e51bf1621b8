package grid

import (
	"context"
	"iter"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/store"
)

// Progress is how far a run has come.
type Progress struct {
	Cells, Done, Failed int
	// Fraction is the share of this run's work that is behind it, by estimated cost.
	Fraction float64
}

// A sink takes the rows of a grid's cells. Its methods are those of store.Writer.
type sink interface {
	Cells() []store.Cell
	Begin(cell int, origins []int) (missing []int)
	Add(cell int, block store.Block) error
	Fail(cell int, message string)
}

// pool hands out blocks in spec order, so few cells are open at a time and a single
// long cell still keeps every worker busy.
type pool struct {
	grid   *Grid
	writer sink
	before []store.Cell // as the folder had them

	mu       sync.Mutex
	total    float64 // the cost of this run's work
	spent    float64
	progress Progress
	report   func(Progress)
}

// running is a task whose blocks are being computed.
type running struct {
	*task
	built   *backtest.Task
	pending []int // the task's cells that are missing

	// Guarded by the pool's mutex.
	left     int // blocks
	failedAt int // the earliest block that failed, if failure is set
	failure  error
}

// job is a block, and the task's cells that need its rows.
type job struct {
	*running
	block int
	needs []int
}

// runBlock is replaced by tests that need a block to fail.
var runBlock = (*backtest.Task).Run

func newPool(g *Grid, w sink, report func(Progress)) *pool {
	p := &pool{grid: g, writer: w, before: w.Cells(), report: report, progress: Progress{Cells: len(g.cells)}}
	for i := range p.before {
		switch p.before[i].Status {
		case store.Done:
			p.progress.Done++
		case store.Failed:
			p.progress.Failed++
		}
	}
	for i := range g.tasks {
		p.total += g.tasks[i].cost(len(p.pendingCells(&g.tasks[i])))
	}
	return p
}

func (p *pool) pendingCells(t *task) (pending []int) {
	for i, cell := range t.cells {
		if p.before[cell].Status == store.Pending {
			pending = append(pending, i)
		}
	}
	return pending
}

// run stops early only when ctx is cancelled or storage fails.
func (p *pool) run(ctx context.Context, workers int) error {
	if p.total == 0 {
		return nil
	}
	p.report(p.progress)
	next, stop := iter.Pull(p.jobs)
	defer stop()
	var turn sync.Mutex
	group, ctx := errgroup.WithContext(ctx)
	for range workers {
		group.Go(func() error {
			workspace := new(backtest.Workspace)
			for ctx.Err() == nil {
				turn.Lock()
				j, more := next()
				turn.Unlock()
				if !more {
					return nil
				}
				if err := p.work(ctx, j, workspace); err != nil {
					return err
				}
			}
			return ctx.Err()
		})
	}
	return group.Wait()
}

func (p *pool) jobs(yield func(job) bool) {
	for i := range p.grid.tasks {
		for _, j := range p.start(&p.grid.tasks[i]) {
			if !yield(j) {
				return
			}
		}
	}
}

// start returns the blocks of a task that neither the folder nor a checkpoint has.
func (p *pool) start(t *task) []job {
	r := &running{task: t, pending: p.pendingCells(t)}
	if len(r.pending) == 0 {
		return nil
	}
	if r.built, r.failure = t.build(p.grid.panel); r.failure != nil {
		r.left = 1
		p.advance(job{running: r}, r.failure)
		return nil
	}
	jobs := make([]job, r.built.Blocks())
	for block := range jobs {
		jobs[block] = job{running: r, block: block}
	}
	for _, i := range r.pending {
		origins := make([]int, len(jobs))
		for block := range origins {
			origins[block] = r.built.BlockOrigins(i, block)
		}
		for _, block := range p.writer.Begin(t.cells[i], origins) {
			jobs[block].needs = append(jobs[block].needs, i)
		}
	}
	jobs = slices.DeleteFunc(jobs, func(j job) bool { return len(j.needs) == 0 })
	r.left = len(jobs)

	// Saved blocks are not this run's work, and would make it look faster than it is.
	p.mu.Lock()
	defer p.mu.Unlock()
	p.total -= float64(r.built.Blocks()-len(jobs)) * r.blockCost()
	return jobs
}

func (r *running) blockCost() float64 {
	if r.built == nil {
		return r.cost(len(r.pending))
	}
	return r.cost(len(r.pending)) / float64(r.built.Blocks())
}

func (p *pool) work(ctx context.Context, j job, workspace *backtest.Workspace) error {
	if p.doomed(j) {
		p.advance(j, nil)
		return nil
	}
	started := time.Now()
	rows, failure := j.compute(ctx, workspace)
	if failure != nil {
		if ctx.Err() != nil {
			return ctx.Err()
		}
		*workspace = backtest.Workspace{} // a panic may have left it in any state
		p.advance(j, failure)
		return nil
	}
	seconds := time.Since(started).Seconds() / float64(len(j.cells))
	for _, i := range j.needs {
		block := store.Block{Number: j.block, Rows: &rows[i], Seconds: seconds, Penalties: j.penalties}
		if err := p.writer.Add(j.cells[i], block); err != nil {
			return err
		}
	}
	p.advance(j, nil)
	return nil
}

func (j job) compute(ctx context.Context, workspace *backtest.Workspace) (_ []store.Rows, err error) {
	defer failOnPanic(&err)
	return runBlock(j.built, ctx, j.block, workspace)
}

// doomed reports whether an earlier block of the job's task has failed.
func (p *pool) doomed(j job) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return j.failure != nil && j.failedAt < j.block
}

// advance counts a block. A task's cells fail once all its blocks are in, with the
// earliest failure, so that the message does not depend on the number of workers.
func (p *pool) advance(j job, failure error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if failure != nil && (j.failure == nil || j.block < j.failedAt) {
		j.failure, j.failedAt = failure, j.block
	}
	if j.left--; j.left == 0 && j.failure == nil {
		p.progress.Done += len(j.pending)
	} else if j.left == 0 {
		p.progress.Failed += len(j.pending)
		for _, i := range j.pending {
			p.writer.Fail(j.cells[i], j.failure.Error())
		}
	}
	p.spent += j.blockCost()
	p.progress.Fraction = min(1, p.spent/p.total)
	p.report(p.progress)
}
