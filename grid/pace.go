package grid

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/backtest"
)

const (
	// trialTime is how long pace goes on starting blocks.
	trialTime = 500 * time.Millisecond
	// trialShare keeps the trial of a small grid well below running it.
	trialShare = 0.3
	// longestTrial is the estimated cost, in seconds, of the longest block worth waiting for.
	longestTrial = 3
)

// pace returns how many times their estimated cost some tasks take on this machine
// and data. It times a few blocks, each drawn in proportion to its cost.
func (g *Grid) pace(ctx context.Context, tasks []*task) (float64, error) {
	if len(tasks) == 0 {
		return 1, nil
	}
	ends, total := make([]float64, len(tasks)), 0.0
	for i, t := range tasks {
		total += t.seconds
		ends[i] = total
	}
	budget := min(trialTime.Seconds(), trialShare*total)
	var workspace backtest.Workspace
	var ratios, trials float64
	// Steps of the golden ratio spread evenly, wherever they stop.
	for started, at := time.Now(), 0.5; time.Since(started).Seconds() < budget; at = math.Mod(at+math.Phi, 1) {
		i, _ := slices.BinarySearch(ends, at*total)
		ratio, ok := g.timeBlock(ctx, tasks[i], (ends[i]-at*total)/tasks[i].seconds, &workspace)
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		if ok {
			ratios, trials = ratios+ratio, trials+1
		}
	}
	if trials == 0 {
		return 1, nil
	}
	return ratios / trials, nil
}

// timeBlock runs the block that lies a share of the way through a task, and returns
// its time over its estimated cost.
func (g *Grid) timeBlock(ctx context.Context, t *task, share float64, workspace *backtest.Workspace) (ratio float64, ok bool) {
	built, err := t.build(g.panel)
	if err != nil {
		return 0, false
	}
	origins, total := make([]int, built.Blocks()), 0
	for block := range origins {
		for cell := range t.cells {
			origins[block] += built.BlockOrigins(cell, block)
		}
		total += origins[block]
	}
	block := 0
	for passed := origins[0]; passed <= int(share*float64(total)) && block < len(origins)-1; passed += origins[block] {
		block++
	}
	cost := t.seconds * float64(origins[block]) / float64(total)
	if cost > longestTrial {
		return 0, false
	}
	started := time.Now()
	if _, err := computeBlock(ctx, built, block, workspace); err != nil {
		return 0, false
	}
	return time.Since(started).Seconds() / cost, true
}
