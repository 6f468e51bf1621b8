package grid

import (
	"cmp"
	"context"
	"maps"

	"github.com/volgrid/volgrid/store"
)

// What a row costs beyond computing it: to encode and write it, and for a forecast
// to read it back and score it. BenchmarkWrite in package store gives the first part.
const (
	forecastSeconds    = 0.25e-6
	coefficientSeconds = 0.07e-6
	cellSeconds        = 150e-6
	runSeconds         = 0.03
	choiceSeconds      = 2e-6 // for an origin of a pair and horizon: the verdict's bootstrap
	// carryingShare is the cost of reading rows to carry them over, relative to storing them.
	carryingShare = 0.5
)

// Sizes on disk, in bytes. Columns that repeat from cell to cell compress to little.
const (
	forecastBytes    = 19
	penaltyBytes     = 16 // more, for a penalized model
	coefficientBytes = 18
	diagnosticBytes  = 6
	cellBytes        = 900
	choiceBytes      = 35 // for an origin of a pair and horizon: the choice, and the first copy of its target
	folderBytes      = 30e3
)

// Sizes in memory, in bytes, with what the garbage collector lets pile up.
const (
	programMemory = 38e6
	cellMemory    = 4000
	valueMemory   = 24    // of the data, which is copied to be stored
	rowMemory     = 120   // of a forecast, coefficient or diagnostic that waits to be written
	waitingRows   = 400e3 // for the row groups being filled, encoded and read back
)

// Estimate is the size of a grid, and of the part that a folder lacks.
type Estimate struct {
	Cells   int
	Done    int // cells that the folder has
	Failed  int // cells that cannot run
	Origins int // forecasts of all cells

	// Of the cells still to compute.
	PendingOrigins int
	CarriedOrigins int     // their other forecasts, which are carried over from earlier data
	CPUSeconds     float64 // with loading the data
	Bytes          int64

	// The run's peak memory is about Memory, and WorkerMemory for each worker, in bytes.
	Memory, WorkerMemory int64
}

// Pending returns the number of cells that a run would compute.
func (e Estimate) Pending() int { return e.Cells - e.Done - e.Failed }

// Estimate says what Run would have to do in the folder dir, which need not exist.
// It fits origins for about a second, to learn the machine's pace, and writes nothing.
func (g *Grid) Estimate(ctx context.Context, dir string) (Estimate, error) {
	e := Estimate{Cells: len(g.cells)}
	remaining, err := g.remaining(ctx, dir, &e)
	if err != nil {
		return Estimate{}, err
	}
	var trials []*trial
	trialOf := map[string]*trial{} // by model
	for i, r := range remaining {
		model := g.cells[r.cells[0]].Model
		if trialOf[model] == nil {
			trialOf[model] = new(trial)
			trials = append(trials, trialOf[model])
		}
		remaining[i].trial = trialOf[model]
		trialOf[model].add(r.task)
	}
	if err := g.runTrials(ctx, trials); err != nil {
		return Estimate{}, err
	}

	var bytes, rows, mostRows float64
	for _, r := range remaining {
		coefficients, diagnostics := r.trial.rowsPerOrigin(r.task)
		origins := float64(r.computed + r.carried)
		e.CPUSeconds += r.trial.pace()*r.seconds*float64(r.computed)/origins + float64(r.pending)*cellSeconds +
			(origins+carryingShare*float64(r.carried))*(forecastSeconds+(coefficients+diagnostics)*coefficientSeconds)
		bytes += float64(r.pending)*cellBytes + origins*(forecastBytes+float64(min(r.penalties, 1))*penaltyBytes+
			coefficients*coefficientBytes+diagnostics*diagnosticBytes)
		rows += origins * (1 + coefficients + diagnostics)
		mostRows = max(mostRows, origins*(1+coefficients+diagnostics))
		e.WorkerMemory = max(e.WorkerMemory, r.trial.workspace)
	}
	values := 0.0
	for _, s := range g.panel {
		values += float64(len(s.Dates) * (1 + len(s.Columns)))
	}
	if choices := g.choices(); len(remaining) > 0 {
		e.CPUSeconds += runSeconds + g.loadSeconds + choices*choiceSeconds
		if e.Done+e.CarriedOrigins == 0 {
			bytes += folderBytes + 8*values + choices*choiceBytes
		}
	}
	e.Bytes = int64(bytes)
	e.Memory = int64(programMemory + float64(cmp.Or(g.wholeCells, len(g.cells)))*cellMemory + values*valueMemory +
		(min(rows, waitingRows)+mostRows)*rowMemory)
	return e, nil
}

// A remainder is what a folder lacks of a task.
type remainder struct {
	*task
	pending           int // cells
	computed, carried int // their origins
	trial             *trial
}

// remaining also counts the cells and origins of e.
func (g *Grid) remaining(ctx context.Context, dir string, e *Estimate) (remaining []remainder, err error) {
	done, err := g.finished(dir)
	if err != nil {
		return nil, err
	}
	earlier := history{archive: g.openArchive(dir)}
	for i := 0; i < len(g.tasks) && ctx.Err() == nil; i++ {
		t := &g.tasks[i]
		var pending []int
		origins := 0
		for j, cell := range t.cells {
			e.Origins += t.origins[j]
			switch {
			case done[g.cells[cell].Cell]:
				e.Done++
			case t.failure(j) != nil:
				e.Failed++
			default:
				pending = append(pending, j)
				origins += t.origins[j]
			}
		}
		if len(pending) > 0 {
			carried := g.carriedOrigins(&earlier, t, pending)
			e.PendingOrigins += origins - carried
			e.CarriedOrigins += carried
			remaining = append(remaining, remainder{
				task: t, pending: len(pending), computed: origins - carried, carried: carried,
			})
		}
	}
	return remaining, ctx.Err()
}

// choices returns about how many rows choices.parquet has. A shard has none.
func (g *Grid) choices() (rows float64) {
	type group struct {
		pair    string
		horizon int
	}
	longest := map[group]int{}
	for i := 0; i < len(g.tasks) && g.manifest.Shard == nil; i++ {
		for j, cell := range g.tasks[i].cells {
			key := group{g.cells[cell].Pair, g.cells[cell].Horizon}
			longest[key] = max(longest[key], g.tasks[i].origins[j])
		}
	}
	for _, origins := range longest {
		rows += float64(origins)
	}
	return rows
}

// carriedOrigins returns how many forecasts of a task's pending cells can be carried over.
func (g *Grid) carriedOrigins(earlier *history, t *task, pending []int) (origins int) {
	if earlier.order(t) < 0 {
		return 0
	}
	built, err := t.build(g.panel)
	if err != nil {
		return 0
	}
	_, shared := earlier.trace(t, built, pending)
	for _, i := range pending {
		for _, n := range blockOrigins(built, i, shared) {
			origins += n
		}
	}
	return origins
}

// finished returns the ids of the cells that a run in dir would find done.
func (g *Grid) finished(dir string) (map[string]bool, error) {
	dirs := []string{dir}
	if shard := g.manifest.Shard; shard != nil {
		dirs = append(dirs, store.ShardDir(dir, shard.Index, shard.Count))
	}
	for _, run := range g.relatives(dir) {
		dirs = append(dirs, run.Dir())
	}
	done := map[string]bool{}
	for _, dir := range dirs {
		ids, err := store.Finished(dir)
		if err != nil {
			return nil, err
		}
		maps.Copy(done, ids)
	}
	return done, nil
}

// cost returns the CPU seconds to compute a task and store so many of its cells.
func (t *task) cost(cells int) float64 {
	if cells == 0 {
		return 0
	}
	origins := 0
	for _, n := range t.origins {
		origins += n
	}
	return t.seconds + t.storing(cells, origins/len(t.origins))
}

// storing returns the CPU seconds to store and score cells of so many origins each.
// The conversions forbid fused multiply-adds: shards must agree on every machine.
func (t *task) storing(cells, origins int) float64 {
	perOrigin := forecastSeconds + float64(t.coefficients*coefficientSeconds)
	return float64(float64(cells) * (cellSeconds + float64(float64(origins)*perOrigin)))
}
