package grid

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Merge joins the shards that are in, or inside, the folders dirs. The folder out
// gets the tables that one run of the whole grid would have written; it may be one
// of dirs. Shards that are missing, unfinished or of another grid are refused.
func Merge(ctx context.Context, dirs []string, out string, options Options) (_ *Result, err error) {
	options = options.withDefaults()
	shards, wholes, err := findShards(dirs)
	if err != nil {
		return nil, err
	}
	cells, err := joinCells(shards, wholes)
	if err != nil {
		return nil, err
	}
	plan := store.Plan{
		Manifest: shards[0].Manifest(), Cells: cells, Sources: append(wholes, shards...), Warn: options.Warn,
	}
	plan.Manifest.Shard = nil
	label(cells) // shards from an older volgrid have none
	if plan.Daily, err = shards[0].Daily(); err != nil {
		return nil, err
	}
	w, err := store.Resume(ctx, out, plan)
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, w.Close()) }()
	cells = w.Cells()
	if lost := slices.IndexFunc(cells, isPending); lost >= 0 {
		return nil, lostRows(shards, lost)
	}
	if err := w.DropSuperseded(ctx); err != nil {
		return nil, err
	}
	return conclude(ctx, &Result{Dir: out, Cells: cells}, options)
}

func isPending(c store.Cell) bool { return c.Status == store.Pending }

// findShards opens shards that belong together, and any earlier merges of their grid.
func findShards(dirs []string) (shards, wholes []*store.Run, err error) {
	for _, dir := range dirs {
		runs, err := store.OpenAll(dir)
		if err != nil {
			return nil, nil, err
		}
		for _, run := range runs {
			if run.Manifest().Shard != nil {
				shards = append(shards, run)
			} else if wholes = append(wholes, run); len(runs) == 1 {
				return nil, nil, fault.At(dir, 0, "is a whole run, not a shard: shards come from run --shard I/N")
			}
		}
	}
	if len(shards) == 0 {
		return nil, nil, fault.New("there is no shard to merge")
	}
	slices.SortStableFunc(shards, func(a, b *store.Run) int {
		return a.Manifest().Shard.Index - b.Manifest().Shard.Index
	})
	first := shards[0].Manifest()
	for _, run := range shards {
		switch m := run.Manifest(); {
		case m.Grid != first.Grid:
			return nil, nil, fault.At(run.Dir(), 0, "does not belong with %s: %s",
				shards[0].Dir(), difference(first, m))
		case m.Shard.Count != first.Shard.Count:
			return nil, nil, fault.At(run.Dir(), 0, "does not belong with %s: it is one of %d shards, and that one of %d",
				shards[0].Dir(), m.Shard.Count, first.Shard.Count)
		}
	}
	wholes = slices.DeleteFunc(wholes, func(run *store.Run) bool { return run.Manifest().Grid != first.Grid })
	return shards, wholes, nil
}

func difference(a, b store.Manifest) string {
	switch {
	case !slices.EqualFunc(a.Inputs, b.Inputs, func(x, y store.Input) bool { return x.SHA256 == y.SHA256 }):
		return "they read different data"
	case string(a.Spec) == string(b.Spec) && a.Version != b.Version:
		return fmt.Sprintf("they come from volgrid %s and %s, which compute differently", b.Version, a.Version)
	default:
		return "they ran different specs"
	}
}

// joinCells returns the whole grid's cells, each as done or failed as its shard has it.
func joinCells(shards, wholes []*store.Run) ([]store.Cell, error) {
	byPosition := map[int]store.Cell{}
	for _, run := range wholes {
		cells, err := run.Cells()
		if err != nil {
			return nil, err
		}
		for position, c := range cells {
			if !isPending(c) {
				byPosition[position] = c
			}
		}
	}
	manifest := shards[0].Manifest()
	present := make([]bool, manifest.Shard.Count)
	var unfinished []string
	for _, run := range shards {
		cells, err := run.Cells()
		if err != nil {
			return nil, err
		}
		shard := run.Manifest().Shard
		if len(cells) != len(shard.Positions) || slices.ContainsFunc(cells, isPending) {
			unfinished = append(unfinished, fmt.Sprintf("%d/%d in %s", shard.Index, shard.Count, run.Dir()))
		} else {
			for i, c := range cells {
				byPosition[shard.Positions[i]] = c
			}
		}
		present[shard.Index] = true
	}
	cells := make([]store.Cell, len(byPosition))
	for position := range cells {
		cells[position] = byPosition[position]
	}
	if gridID(cells) == manifest.Grid {
		return cells, nil
	}
	return nil, incomplete(present, unfinished)
}

func incomplete(present []bool, unfinished []string) error {
	var missing, reasons []string
	for index, ok := range present {
		if !ok {
			missing = append(missing, strconv.Itoa(index)+"/"+strconv.Itoa(len(present)))
		}
	}
	if len(missing) > 0 {
		reasons = append(reasons, "missing shards: "+words.Some(missing, 50, ", "))
	}
	if len(unfinished) > 0 {
		reasons = append(reasons, "unfinished shards: "+words.Some(unfinished, 50, ", "))
	}
	if len(reasons) == 0 {
		return fault.New("the shards do not add up to their grid: run them again with one version of volgrid")
	}
	return fault.New("%s; run them with --shard, then merge again", strings.Join(reasons, "; "))
}

func lostRows(shards []*store.Run, position int) error {
	for _, run := range shards {
		if shard := run.Manifest().Shard; slices.Contains(shard.Positions, position) {
			return fmt.Errorf("%s has lost rows: run shard %d/%d again, then merge again",
				run.Dir(), shard.Index, shard.Count)
		}
	}
	return errors.New("an earlier merge has lost rows: run the shards again, then merge again")
}
