package grid

import (
	"cmp"
	"context"
	"errors"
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

// pool hands out blocks task by task, so few cells are open at a time and a single
// long cell still keeps every worker busy.
type pool struct {
	grid    *Grid
	sink    sink
	history history
	before  []store.Cell // as the sink had them

	mu       sync.Mutex
	total    float64 // the cost of this run's work
	spent    float64
	carried  int // forecasts
	progress Progress
	report   func(Progress)
}

// running is a task whose blocks are being computed.
type running struct {
	*task
	built    *backtest.Task
	pending  []int           // the task's cells that are missing
	ancestry []store.Lineage // by cell
	needs    [][]int         // by block: the cells that lack it

	// Guarded by the pool's mutex.
	left     int // jobs
	failedAt int // the earliest block that failed, if failure is set
	failure  error
}

// A job is one block to compute, or all those of a task that can be carried over.
type job struct {
	*running
	blocks []int
	carry  bool
}

// runBlock is replaced by tests that need a block to fail.
var runBlock = (*backtest.Task).Run

func newPool(g *Grid, s sink, report func(Progress)) *pool {
	p := &pool{grid: g, sink: s, before: s.Cells(), report: report, progress: Progress{Cells: len(g.cells)}}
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

// jobs come in spec order, or in that of the stored rows where they carry any over.
func (p *pool) jobs(yield func(job) bool) {
	tasks, order := make([]int, len(p.grid.tasks)), make([]int, len(p.grid.tasks))
	for i := range tasks {
		tasks[i] = i
		order[i] = p.history.order(&p.grid.tasks[i])
	}
	slices.SortStableFunc(tasks, func(a, b int) int { return cmp.Compare(order[a], order[b]) })
	for _, i := range tasks {
		for _, j := range p.start(&p.grid.tasks[i]) {
			if !yield(j) {
				return
			}
		}
	}
}

// start returns jobs for the blocks of a task that neither the folder nor a checkpoint has.
func (p *pool) start(t *task) (jobs []job) {
	r := &running{task: t, pending: p.pendingCells(t)}
	if len(r.pending) == 0 {
		return nil
	}
	var err error
	if r.built, err = t.build(p.grid.panel); err != nil {
		r.left = 1
		p.fail(r, 0, err)
		p.advance(r, t.cost(len(r.pending)))
		return nil
	}
	var shared int
	r.ancestry, shared = p.history.trace(t, r.built, r.pending)
	r.needs = make([][]int, r.built.Blocks())
	for _, i := range r.pending {
		for _, block := range p.sink.Begin(t.cells[i], blockOrigins(r.built, i, len(r.needs))) {
			r.needs[block] = append(r.needs[block], i)
		}
	}
	saved := 0
	for block, cells := range r.needs {
		switch {
		case len(cells) == 0:
			saved++
		case block < shared && len(jobs) > 0:
			jobs[0].blocks = append(jobs[0].blocks, block)
		default:
			jobs = append(jobs, job{running: r, blocks: []int{block}, carry: block < shared})
		}
	}
	r.left = len(jobs)

	// Saved blocks are not this run's work, and would make it look faster than it is. Those
	// carried over count in full: most tasks have the same share of them.
	p.mu.Lock()
	defer p.mu.Unlock()
	p.total -= float64(saved) * r.blockCost()
	return jobs
}

func (r *running) blockCost() float64 { return r.cost(len(r.pending)) / float64(r.built.Blocks()) }

func (p *pool) work(ctx context.Context, j job, workspace *backtest.Workspace) (err error) {
	var carried map[int][]store.Block
	if j.carry {
		carried = p.readEarlier(ctx, j)
	}
	for _, block := range j.blocks {
		if carried != nil {
			err = p.carry(j.running, block, carried)
		} else {
			err = p.compute(ctx, j.running, block, workspace)
		}
		if err != nil {
			return err
		}
	}
	p.advance(j.running, float64(len(j.blocks))*j.blockCost())
	return nil
}

// readEarlier returns a job's blocks, and those before, by cell. It returns nil if a file is
// damaged or gone, and then they are computed.
func (p *pool) readEarlier(ctx context.Context, j job) map[int][]store.Block {
	carried := map[int][]store.Block{}
	for _, i := range j.pending {
		blocks, err := p.history.archive.Blocks(&j.ancestry[i], blockOrigins(j.built, i, slices.Max(j.blocks)+1))
		if err != nil || ctx.Err() != nil {
			return nil
		}
		carried[i] = blocks
	}
	return carried
}

func (p *pool) carry(r *running, block int, carried map[int][]store.Block) error {
	forecasts := 0
	for _, i := range r.needs[block] {
		b := carried[i][block]
		b.Penalties = r.penalties
		r.built.Realize(i, block, &b.Rows.Forecasts)
		if err := p.sink.Add(r.cells[i], b); err != nil {
			return err
		}
		forecasts += len(b.Rows.Forecasts.Origin)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.carried += forecasts
	return nil
}

func (p *pool) compute(ctx context.Context, r *running, block int, workspace *backtest.Workspace) error {
	if ctx.Err() != nil || p.failedBefore(r, block) {
		return ctx.Err()
	}
	started := time.Now()
	rows, failure := computeBlock(ctx, r.built, block, workspace)
	if failure != nil {
		if ctx.Err() == nil {
			p.fail(r, block, failure)
		}
		return ctx.Err()
	}
	seconds := time.Since(started).Seconds() / float64(len(r.cells))
	for _, i := range r.needs[block] {
		b := store.Block{
			Number: block, Rows: &rows[i], Seconds: seconds, Penalties: r.penalties, Lineage: &r.ancestry[i],
		}
		if err := p.sink.Add(r.cells[i], b); err != nil {
			return err
		}
	}
	return nil
}

// computeBlock returns as soon as ctx is cancelled. One fit can take minutes, so the block is then
// left to end by itself, and the workspace is not to be used again.
func computeBlock(ctx context.Context, t *backtest.Task, block int, w *backtest.Workspace) ([]store.Rows, error) {
	var rows []store.Rows
	run, done := runBlock, make(chan error, 1)
	go func() {
		err := errors.New("the model ended its goroutine")
		defer func() { done <- err }()
		defer failOnPanic(&err)
		rows, err = run(t, ctx, block, w)
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		if err != nil {
			*w = backtest.Workspace{} // a panic may have left it in any state
		}
		return rows, err
	}
}

func (p *pool) failedBefore(r *running, block int) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return r.failure != nil && r.failedAt < block
}

// fail keeps a task's earliest failure, so that the message does not depend on the number of workers.
func (p *pool) fail(r *running, block int, failure error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.failure == nil || block < r.failedAt {
		r.failure = failure
		r.failedAt = block
	}
}

// advance counts a job. A task's cells are done, or fail, once all its jobs are in.
func (p *pool) advance(r *running, cost float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.left--; r.left == 0 && r.failure == nil {
		p.progress.Done += len(r.pending)
	} else if r.left == 0 {
		p.progress.Failed += len(r.pending)
		for _, i := range r.pending {
			p.sink.Fail(r.cells[i], r.failure.Error())
		}
	}
	p.spent += cost
	p.progress.Fraction = min(1, p.spent/p.total)
	p.report(p.progress)
}
