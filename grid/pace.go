package grid

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/backtest"
)

// Times of the trial are in seconds of CPU.
const (
	// trialTime is how long it goes on starting blocks, and twice that for models not yet tried.
	trialTime = 0.7
	// trialShare keeps the trial of a small grid well below running it.
	trialShare = 0.2
	// longestTrial is how long one block is waited for.
	longestTrial = 4 * time.Second
)

// A trial is what a few blocks of one model's tasks showed on this machine and data.
type trial struct {
	tasks []*task
	ends  []float64 // the running sum of the tasks' estimated costs

	blocks             int     // that were started
	timed, ratios      float64 // how many were timed, and the sum of their time over their estimated cost
	forecasts          int     // rows, as are the next two
	coefficients, rest int
	workspace          int64 // bytes
}

func (t *trial) add(next *task) {
	t.tasks = append(t.tasks, next)
	t.ends = append(t.ends, t.cost()+next.seconds)
}

func (t *trial) cost() float64 {
	if len(t.ends) == 0 {
		return 0
	}
	return t.ends[len(t.ends)-1]
}

// pace returns how many times their estimated cost the tasks take.
func (t *trial) pace() float64 {
	if t.timed == 0 {
		return 1
	}
	return t.ratios / t.timed
}

// rowsPerOrigin returns how many coefficients and diagnostics a cell of a task stores at an origin.
func (t *trial) rowsPerOrigin(of *task) (coefficients, diagnostics float64) {
	if t.forecasts == 0 {
		return of.coefficients, 0
	}
	return float64(t.coefficients) / float64(t.forecasts), float64(t.rest) / float64(t.forecasts)
}

// runTrials tries a block of each model from the dearest down, and then more in proportion to their cost.
func (g *Grid) runTrials(ctx context.Context, trials []*trial) error {
	total := 0.0
	for _, t := range trials {
		total += t.cost()
	}
	var workspace backtest.Workspace
	started, budget := cpuClock(), min(trialTime, trialShare*total)
	for len(trials) > 0 && ctx.Err() == nil {
		t := slices.MaxFunc(trials, func(a, b *trial) int {
			return cmp.Or(cmp.Compare(min(b.blocks, 1), min(a.blocks, 1)),
				cmp.Compare(a.cost()/float64(1+a.blocks), b.cost()/float64(1+b.blocks)))
		})
		spent := (cpuClock() - started).Seconds()
		if spent >= 2*trialTime || t.blocks > 0 && spent >= budget || !g.tryBlock(ctx, t, &workspace) {
			break
		}
	}
	return ctx.Err()
}

// tryBlock times a block drawn in proportion to its cost. It returns false if it gave up waiting.
func (g *Grid) tryBlock(ctx context.Context, t *trial, workspace *backtest.Workspace) bool {
	// Steps of the golden ratio spread evenly, wherever they stop.
	at := math.Mod(0.5+float64(t.blocks)*math.Phi, 1) * t.cost()
	t.blocks++
	i, _ := slices.BinarySearch(t.ends, at)
	drawn := t.tasks[i]
	built, err := drawn.build(g.panel)
	if err != nil {
		return true
	}
	block, share := blockAt(built, len(drawn.cells), (t.ends[i]-at)/drawn.seconds)

	var before, after runtime.MemStats
	if t.blocks == 1 {
		*workspace = backtest.Workspace{}
		runtime.ReadMemStats(&before)
	}
	ctx, cancel := context.WithTimeout(ctx, longestTrial)
	defer cancel()
	wall, cpu := time.Now(), cpuClock()
	rows, err := computeBlock(ctx, built, block, workspace)
	// The wall clock also counts other programs, and the CPU clock other goroutines.
	ratio := min(time.Since(wall), cpuClock()-cpu).Seconds() / (share * drawn.seconds)
	if t.blocks == 1 {
		runtime.ReadMemStats(&after)
		t.workspace = max(0, int64(after.HeapAlloc)-int64(before.HeapAlloc))
	}
	gaveUp := err != nil && ctx.Err() != nil
	if err == nil || gaveUp && ratio > t.pace() {
		t.ratios += ratio
		t.timed++
	}
	for i := range rows {
		t.forecasts += len(rows[i].Forecasts.Origin)
		t.coefficients += len(rows[i].Coefficients.Origin)
		t.rest += len(rows[i].Diagnostics.Origin)
	}
	return !gaveUp
}

// blockAt returns the block that lies some of the way through a task's origins, and its share of them.
func blockAt(built *backtest.Task, cells int, way float64) (block int, share float64) {
	origins, total := make([]int, built.Blocks()), 0
	for block := range origins {
		for cell := range cells {
			origins[block] += built.BlockOrigins(cell, block)
		}
		total += origins[block]
	}
	for passed := origins[0]; passed <= int(way*float64(total-1)) && block < len(origins)-1; passed += origins[block] {
		block++
	}
	return block, float64(origins[block]) / float64(total)
}
