package grid

import (
	"context"
	"maps"

	"github.com/volgrid/volgrid/store"
)

// What a row costs beyond computing it: to encode and write it, and for a forecast
// to read it back and score it. BenchmarkWrite in package store gives the first part.
const (
	forecastSeconds    = 0.2e-6
	coefficientSeconds = 0.07e-6
	// carryingShare is the cost of reading rows to carry them over, relative to storing them.
	carryingShare = 0.5
	cellSeconds   = 100e-6

	forecastBytes    = 20
	penaltyBytes     = 16 // more, for a penalized model
	coefficientBytes = 18
	cellBytes        = 800
)

// Estimate is the size of a grid, and of the part that a folder lacks.
type Estimate struct {
	Cells   int
	Done    int // cells that the folder has
	Failed  int // cells that cannot run
	Origins int // forecasts of all cells

	// Of the cells still to compute.
	PendingOrigins int
	CarriedOrigins int // their other forecasts, which are carried over from earlier data
	CPUSeconds     float64
	Bytes          int64
}

// Pending returns the number of cells that a run would compute.
func (e Estimate) Pending() int { return e.Cells - e.Done - e.Failed }

// Estimate says what Run would have to do in the folder dir, which need not exist.
// It fits origins for up to about a second, to learn the machine's pace, and writes nothing.
func (g *Grid) Estimate(ctx context.Context, dir string) (Estimate, error) {
	done, err := g.finished(dir)
	if err != nil {
		return Estimate{}, err
	}
	e := Estimate{Cells: len(g.cells)}
	earlier := history{archive: g.openArchive(dir)}
	var unfinished []*task
	fitting := 0.0
	for i := range g.tasks {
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
				e.Bytes += t.bytes(j)
			}
		}
		if len(pending) == 0 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return Estimate{}, err
		}
		carried := g.carriedOrigins(&earlier, t, pending)
		e.PendingOrigins += origins - carried
		e.CarriedOrigins += carried
		e.CPUSeconds += t.storing(len(pending), origins/len(pending)) + t.storing(1, carried)*carryingShare
		fitting += t.seconds * float64(origins-carried) / float64(origins)
		unfinished = append(unfinished, t)
	}
	pace, err := g.pace(ctx, unfinished)
	if err != nil {
		return Estimate{}, err
	}
	e.CPUSeconds += pace * fitting
	return e, nil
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

// bytes returns the size of the task's ith cell on disk.
func (t *task) bytes(i int) int64 {
	perOrigin := forecastBytes + t.coefficients*coefficientBytes
	if t.penalties > 0 {
		perOrigin += penaltyBytes
	}
	return cellBytes + int64(float64(t.origins[i])*perOrigin)
}
