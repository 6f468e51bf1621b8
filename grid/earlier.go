package grid

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// What earlier runs left only saves work, so here a folder that cannot be read counts as empty.

// relatives returns the folders from which a run in dir copies cells rather than
// compute them. For a whole grid those are the shards inside dir. For a shard it is the
// whole run around it, since a wider spec deals the tasks anew.
func (g *Grid) relatives(dir string) []*store.Run {
	dir = filepath.Clean(dir)
	if g.manifest.Shard == nil {
		runs, _ := store.OpenAll(dir)
		return slices.DeleteFunc(runs, func(run *store.Run) bool { return run.Dir() == dir })
	}
	if outer := g.outerDir(dir); outer != dir {
		if run, err := store.Open(outer); err == nil && run.Manifest().Shard == nil {
			return []*store.Run{run}
		}
	}
	return nil
}

// outerDir returns the folder that has a shard's folder among its shards, or else dir itself.
func (g *Grid) outerDir(dir string) string {
	dir = filepath.Clean(dir)
	shard, outer := g.manifest.Shard, filepath.Dir(filepath.Dir(dir))
	if shard != nil && store.ShardDir(outer, shard.Index, shard.Count) == dir {
		return outer
	}
	return dir
}

// openArchive returns the earlier cells from which a run in dir can carry rows over, or nil.
func (g *Grid) openArchive(dir string) *store.Archive {
	runs, dirs := g.relatives(dir), []string{dir}
	for _, run := range runs {
		dirs = append(dirs, run.Dir())
	}
	archive, _ := store.OpenArchive(g.manifest.Kernel, dirs...)
	if archive == nil || g.manifest.Shard == nil || len(runs) > 0 || archive.Len() == 0 {
		return archive
	}
	// Without a whole run around them, tasks that were dealt anew have their rows in other shards.
	h := history{archive: archive}
	if slices.ContainsFunc(g.tasks, func(t task) bool { return t.err == nil && h.order(&t) < 0 }) {
		runs, _ = store.OpenAll(g.outerDir(dir))
		for _, run := range runs {
			dirs = append(dirs, run.Dir())
		}
		archive, _ = store.OpenArchive(g.manifest.Kernel, dirs...)
	}
	return archive
}

// revisions describes how the days that the last run in dir was given have changed. If dir is
// new, the last run is that of the first of its relatives.
func (g *Grid) revisions(dir string, relatives []*store.Run) (messages []string) {
	last, err := store.Open(dir)
	if err != nil && len(relatives) > 0 {
		last = relatives[0]
	}
	if last == nil || last.Manifest().Grid == g.manifest.Grid {
		return nil
	}
	table, _ := last.Daily()
	before, _ := series.FromTable(table)
	for _, change := range series.FirstChanges(before, g.panel) {
		what := change.Column + " was revised"
		if change.Column == "" {
			what = "days were put in or taken out"
		}
		if change.Revised {
			messages = append(messages, fmt.Sprintf("%s: %s since the last run, first on %s; "+
				"the cells that read it are computed again from there", change.Pair, what, change.Date))
		}
	}
	const mostNamed = 30
	if more := len(messages) - mostNamed; more > 0 {
		return append(messages[:mostNamed], "the data has been revised for "+words.Count(more, "more pair"))
	}
	return messages
}
