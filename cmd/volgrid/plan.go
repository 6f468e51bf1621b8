package main

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

func newPlanCommand() *cobra.Command {
	var flags gridFlags
	command := &cobra.Command{
		Use:   "plan [SPEC]",
		Short: "Check a spec and its data, and estimate the run",
		Long: `Plan checks SPEC (default volgrid.yaml) against its data as run does. It prints the
cells and origins, what the run folder already has, and the time, disk and memory
that the rest will take. It does not change the run folder.`,
		Args: someArguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			flags.options.Warn = warnOn(command.ErrOrStderr())
			g, dir, err := flags.load(command, args)
			if err != nil {
				return err
			}
			estimate, err := g.Estimate(command.Context(), dir)
			if err != nil {
				return err
			}
			printPlan(command.OutOrStdout(), g, dir, estimate, cmp.Or(flags.options.Workers, runtime.GOMAXPROCS(0)))
			return nil
		},
	}
	flags.add(command)
	return command
}

func printPlan(w io.Writer, g *grid.Grid, dir string, e grid.Estimate, workers int) {
	field := func(name, format string, args ...any) {
		fmt.Fprintf(w, "%-8s %s\n", name, table.Printable(fmt.Sprintf(format, args...)))
	}
	cells := g.Cells()
	field("spec", "%s", g.Name())
	for _, note := range g.Notes() {
		field("data", "%s", note)
	}
	field("pairs", "%s", distinctOf(cells, func(c store.Cell) string { return c.Pair }))
	field("models", "%s", distinctOf(cells, func(c store.Cell) string { return c.Model }))
	field("cells", "%d in %s", e.Cells, words.Count(g.Tasks(), "task"))
	if e.CarriedOrigins == 0 {
		field("origins", "%d in all, %d to compute", e.Origins, e.PendingOrigins)
	} else {
		field("origins", "%d in all, %d to compute, %d to carry over", e.Origins, e.PendingOrigins, e.CarriedOrigins)
	}
	field("folder", "%s: %d already done, %d to run", dir, e.Done, e.Pending())
	field("time", "about %s on %s (%s of CPU)", spellSeconds(e.CPUSeconds/float64(min(workers, runtime.GOMAXPROCS(0)))),
		words.Count(workers, "worker"), spellSeconds(e.CPUSeconds))
	if e.CarriedOrigins == 0 {
		field("disk", "about %s more", spellBytes(e.Bytes))
	} else {
		field("disk", "about %s, until the earlier results are deleted", spellBytes(e.Bytes))
	}
	field("memory", "about %s", spellBytes(e.Memory+int64(workers)*e.WorkerMemory))
	if slices.ContainsFunc(cells, func(c store.Cell) bool { return c.Simulated }) {
		field("note", "simulated data: the results will say nothing about real markets")
	}
	if slices.ContainsFunc(cells, func(c store.Cell) bool { return c.LookAhead }) {
		field("note", "look-ahead: scheme one-step-sum uses days after the origin")
	}
	if e.Failed > 0 {
		fmt.Fprintf(w, "\n%s will fail:\n%s\n", words.Count(e.Failed, "cell"), listFailures(cells))
	}
}

// spellSeconds also takes times too long for a Duration.
func spellSeconds(seconds float64) string {
	if hours := seconds / 3600; hours >= 1000 {
		return fmt.Sprintf("%.0f h", hours)
	}
	return spellDuration(time.Duration(seconds * float64(time.Second)))
}

// distinctOf counts the values of an axis, and lists the first.
func distinctOf(cells []store.Cell, axis func(store.Cell) string) string {
	const mostListed = 8
	values := lists.Unique(lists.Map(cells, axis))
	listed := values
	if len(values) > mostListed {
		listed = append(values[:mostListed:mostListed], "...")
	}
	return fmt.Sprintf("%d (%s)", len(values), strings.Join(listed, ", "))
}
