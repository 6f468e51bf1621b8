package slurm

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/store"
)

// gatedProgram is volgrid for the jobs. It notes each start of a shard, and holds it
// until the gate opens, so that the test decides what is running when.
const gatedProgram = `#!/bin/sh
here=$(dirname "$0")
if [ "$1" = run ]; then
	echo "$6 restart=${SLURM_RESTART_COUNT:-0} workers=${10} node=$SLURMD_NODENAME" >>"$here/starts"
	until [ -e "$here/open" ]; do sleep 0.1; done
fi
exec "$here/volgrid" "$@"
`

func TestRealSlurmGivesTheTablesOfALocalRun(t *testing.T) {
	if testing.Short() {
		t.Skip("starts a cluster")
	}
	root := filepath.Join(t.TempDir(), awkward)
	in := func(name string) string { return filepath.Join(root, name) }
	c := startCluster(t)
	c.run("go", "build", "-buildvcs=false", "-o", in("volgrid"), "../../cmd/volgrid")
	writeFile(t, in("gated"), gatedProgram)
	writeFile(t, in("spec.yaml"), smallSpec)
	submit := func() string {
		return c.run(in("volgrid"), "submit", in("spec.yaml"), "--set", "horizons=[1, 5]", "--out", in("out"), "--program", in("gated"),
			"--shards", "5", "--partition", "work", "--time", "30", "--cpus", "2", "--sbatch", "--comment="+awkward,
			"--mem", "100M", "--merge-sbatch=--mem-per-cpu=50M")
	}
	starts := func() string { return readFile(t, in("starts")) }

	// Five shards need two arrays. Each node takes one shard, and the others wait.
	first := submit()
	arrays := regexp.MustCompile(`job (\d+) to run shards 0-2.\n.* job (\d+) to run shards 3-4.\n.* to merge`).FindStringSubmatch(first)
	if arrays == nil {
		t.Fatalf("want two arrays and a merge job:\n%s", first)
	}
	element := func(shard int) string { return fmt.Sprintf("%s_%d", arrays[1+shard/3], shard%3) }
	c.await("two shards to start", func() bool { return strings.Count(starts(), "\n") == 2 })
	wantText(t, starts(), "0/5 restart=0 workers=2", "1/5 restart=0 workers=2", "node=one", "node=two")
	wantText(t, c.run("scontrol", "show", "job", element(0)), "Partition=work", "TimeLimit=00:30:00", "Comment="+awkward)
	wantText(t, submit(), "0 done, 5 in the queue already", "Nothing to submit")

	// A shard that is cancelled is replaced at once, and the merge job with it.
	c.run("scancel", element(3))
	wantText(t, submit(), "4 in the queue already", "run shard 3.")
	if merges := strings.Count(c.run("squeue", "--noheader", "--format=%j"), ".merge"); merges != 1 {
		t.Errorf("%d merge jobs are in the queue", merges)
	}

	// Shard 0 gets the signal that comes before the time limit. Shard 1 is cancelled
	// as it runs. The spec changes under those that wait.
	c.run("scancel", "--batch", "--signal=USR1", element(0))
	c.run("scancel", element(1))
	writeFile(t, in("spec.yaml"), strings.Replace(smallSpec, "250", "260", 1))
	c.await("two more shards to start", func() bool { return strings.Count(starts(), "\n") == 4 })
	writeFile(t, in("open"), "")
	c.drain()
	wantText(t, starts(), "0/5 restart=1")
	wantText(t, logs(t, in("out")), "back to the queue", "Nothing was merged", ": 1/5. Submit again")

	writeFile(t, in("spec.yaml"), smallSpec)
	wantText(t, submit(), "4 done, 0 in the queue already", "run shard 1.")
	c.drain()
	wantText(t, submit(), "finished and evaluated")
	if count := strings.Count(starts(), "\n"); count != 7 {
		t.Errorf("want five starts, a restart and a replacement:\n%s", starts())
	}

	// Here the script goes to sbatch by hand, so that its directives alone name the folder.
	other := in("by hand")
	must(t, os.MkdirAll(filepath.Join(other, logFolder), 0o777))
	_, scripts, _ := strings.Cut(c.run(in("volgrid"), "submit", in("spec.yaml"), "--out", other, "--shards", "1", "--partition", "work", "--dry-run"), "#!")
	array, _, _ := strings.Cut(scripts, "#!")
	writeFile(t, in("array.sh"), "#!"+array)
	c.run("sbatch", in("array.sh"))
	c.drain()
	wantText(t, logs(t, other), "6 done")

	// On the second evening the shards carry most rows over, and the folder keeps one copy.
	for _, days := range []string{"1500", "1501"} {
		writeFile(t, in("spec.yaml"), strings.Replace(smallSpec, "330", days, 1))
		wantText(t, submit(), "0 done")
		c.drain()
	}
	wantText(t, logs(t, in("out")), "Carried over from the earlier data")
	wantText(t, submit(), "finished and evaluated")
	if status := c.run(in("volgrid"), "status", in("out")); strings.Contains(status, "Set aside") {
		t.Errorf("earlier results are still there:\n%s", status)
	}

	c.run(in("volgrid"), "run", in("spec.yaml"), "--set", "horizons=[1, 5]", "--out", in("local"))
	c.run(in("volgrid"), "eval", in("local"))
	for _, table := range []string{"forecasts/*.parquet", "coefficients/*.parquet", "cells.parquet", "metrics.parquet", "tests.parquet"} {
		got, want := tableRows(t, in("out"), table), tableRows(t, in("local"), table)
		if len(want) == 0 || !maps.Equal(got, want) {
			t.Errorf("%s: the cluster's %d rows are not the local run's %d\n%s", table, len(got), len(want), logs(t, in("out")))
		}
	}
}

func logs(t *testing.T, dir string) (text string) {
	for _, path := range filesIn(t, dir, logFolder+"/*.log") {
		text += readFile(t, path)
	}
	return text
}

func filesIn(t *testing.T, dir, pattern string) []string {
	paths, err := fs.Glob(os.DirFS(dir), pattern)
	must(t, err)
	for i := range paths {
		paths[i] = filepath.Join(dir, paths[i])
	}
	return paths
}

// tableRows counts each row of a table, to the last bit, but for the time it took.
func tableRows(t *testing.T, dir, pattern string) map[string]int {
	counts := map[string]int{}
	for _, path := range filesIn(t, dir, pattern) {
		columns, err := store.ReadTable(path)
		must(t, err)
		columns = slices.DeleteFunc(columns, func(c store.Column) bool { return c.Name == "seconds" })
		for i := range columns[0].Len() {
			row := ""
			for _, c := range columns {
				row += fmt.Sprint(c.Name, at(c.Floats, i), at(c.Ints, i), at(c.Texts, i), slices.Contains(at(c.Nulls, i), true))
			}
			counts[row]++
		}
	}
	return counts
}

// at returns value i of a column's slice, or nothing if the column does not use that.
func at[T any](values []T, i int) []T { return values[min(i, len(values)):min(i+1, len(values))] }
