package compare

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// joined is several runs as one. The benchmark and the settings of the choice are those of the first.
type joined struct {
	runs     []*store.Run
	manifest store.Manifest
	cells    []store.Cell
	owner    map[string]int // by cell id: the run that has its rows
	daily    []store.Column
}

// Join returns the cells of several runs as those of one. A cell that two of them have counts once. Runs whose
// data differ for a pair that both have are refused.
func Join(runs []*store.Run) (Source, error) {
	if len(runs) == 1 {
		return runs[0], nil
	}
	j := &joined{runs: runs, manifest: runs[0].Manifest(), owner: map[string]int{}}
	if err := j.joinData(); err != nil {
		return nil, err
	}
	at := map[string]int{}
	positions := map[string]int{} // in the first run's grid, of the cells of its shards
	shards := map[int]bool{}
	for r, run := range runs {
		cells, err := run.Cells()
		if err != nil {
			return nil, err
		}
		if m := run.Manifest(); j.isShardOfFirst(m) && len(m.Shard.Positions) == len(cells) {
			shards[m.Shard.Index] = true
			for i, position := range m.Shard.Positions {
				positions[cells[i].Cell] = position
			}
		}
		for _, c := range cells {
			c.Label = "" // more settings may vary among the cells of all
			if i, seen := at[c.Cell]; !seen {
				at[c.Cell] = len(j.cells)
				j.cells = append(j.cells, c)
				j.owner[c.Cell] = r
			} else if c.Status == store.Done && j.cells[i].Status != store.Done {
				j.cells[i] = c
				j.owner[c.Cell] = r
			}
		}
	}
	if len(positions) == len(j.cells) { // spec order breaks ties
		slices.SortFunc(j.cells, func(a, b store.Cell) int { return positions[a.Cell] - positions[b.Cell] })
	}
	if len(shards) > 0 && len(shards) == j.manifest.Shard.Count {
		j.manifest.Shard = nil
	}
	j.tellFoldersApart()
	return j, nil
}

func (j *joined) isShardOfFirst(m store.Manifest) bool {
	first := j.manifest
	return first.Shard != nil && m.Shard != nil && m.Grid == first.Grid && m.Shard.Count == first.Shard.Count
}

// joinData takes each pair from the first run that has it.
func (j *joined) joinData() error {
	var all series.Panel
	owner := map[string]int{} // by pair
	for r, run := range j.runs {
		panel, err := panelOf(run)
		if err != nil {
			return err
		}
		for _, one := range panel {
			if first := all.Find(one.Pair); first == nil {
				all = append(all, one)
				owner[one.Pair] = r
			} else if how := difference(first, one); how != "" {
				return fault.At(run.Dir(), 0, "is not on the same data as %s: %s", j.runs[owner[one.Pair]].Dir(), how)
			}
		}
	}
	j.daily = all.Table()
	return nil
}

// difference says where the days or the realized variances of a pair first differ, and is empty if they do not.
func difference(a, b *series.Series) string {
	for t := range min(len(a.Dates), len(b.Dates)) {
		switch x, y := a.Columns[series.RV][t], b.Columns[series.RV][t]; {
		case a.Dates[t] != b.Dates[t]:
			return fmt.Sprintf("only one of them has %s on %s", a.Pair, min(a.Dates[t], b.Dates[t]))
		case math.Float64bits(x) != math.Float64bits(y):
			return fmt.Sprintf("%s has an rv of %g on %s, and %g there", a.Pair, y, a.Dates[t], x)
		}
	}
	if len(a.Dates) != len(b.Dates) {
		return fmt.Sprintf("it has %d days of %s, and that one %d; run the shorter again", len(b.Dates), a.Pair,
			len(a.Dates))
	}
	return ""
}

// tellFoldersApart gives a model's cells the setting "folder" if two folders have different cells with the same
// values for the settings that both know, as those of two versions of volgrid do.
func (j *joined) tellFoldersApart() {
	varying := varyingKeys(j.cells)
	owners := map[labelInGroup]int{}
	clashing := map[string]bool{} // by model
	for i := range j.cells {
		c := &j.cells[i]
		key := labelInGroup{GroupOf(c.Axes), varying.label(c)}
		if owner, seen := owners[key]; seen && owner != j.owner[c.Cell] {
			clashing[c.Model] = true
		}
		owners[key] = j.owner[c.Cell]
	}
	for i := range j.cells {
		if c := &j.cells[i]; clashing[c.Model] {
			dir := filepath.Clean(j.runs[j.owner[c.Cell]].Dir())
			c.Settings = append(slices.Clip(c.Settings), store.Setting{Name: "folder", Kind: store.Text, Text: dir})
		}
	}
}

func (j *joined) Manifest() store.Manifest       { return j.manifest }
func (j *joined) Cells() ([]store.Cell, error)   { return j.cells, nil }
func (j *joined) Daily() ([]store.Column, error) { return j.daily, nil }

func (j *joined) ScanForecasts(
	cells []string, which store.ForecastColumns, visit func(string, *store.Forecasts) error,
) error {
	for r, run := range j.runs {
		own := slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return j.owner[cell] != r })
		if err := run.ScanForecasts(own, which, visit); err != nil {
			return err
		}
	}
	return nil
}
