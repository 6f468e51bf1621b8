package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

func newStatusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status DIR",
		Short: "Count the done, failed and pending cells of a run folder",
		Long: `Status counts the cells of a run folder and of the shards inside it, also while a
run is going. When none is, it also checks every table, and names the files that
are damaged, missing or stray.`,
		Args: anyRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			runs, err := store.OpenAll(args[0])
			if err != nil {
				return err
			}
			for _, run := range runs {
				progress, err := run.Progress(command.Context())
				if err != nil {
					return err
				}
				printStatus(command.OutOrStdout(), run, progress)
			}
			return nil
		},
	}
}

func printStatus(w io.Writer, run *store.Run, p store.Progress) {
	manifest, count := run.Manifest(), countCells(p.Cells)
	title := manifest.Name
	if shard := manifest.Shard; shard != nil {
		title += fmt.Sprintf(", shard %d/%d", shard.Index, shard.Count)
	}
	if manifest.Simulated {
		title += ", simulated data"
	}
	state := "finished"
	if p.Running {
		state = "running"
	} else if count.pending > 0 {
		state = "stopped; run the spec again to go on"
	} else if len(p.Damaged)+len(p.Faults) > 0 {
		state = "incomplete; run the spec again to mend it"
	}
	fmt.Fprintln(w, table.Printable(fmt.Sprintf("%s (%s): %s", run.Dir(), title, state)))
	fmt.Fprintf(w, "%s: %s\n", words.Count(len(p.Cells), "cell"), count)
	if count.failed > 0 {
		fmt.Fprintln(w, listFailures(p.Cells))
	}
	printLines(w, append(p.Damaged, p.Faults...))
	if p.Aside.Cells > 0 {
		fmt.Fprintf(w, "Set aside: %s of earlier specs (%s), which `volgrid prune` deletes.\n",
			words.Count(p.Aside.Cells, "cell"), spellBytes(p.Aside.Bytes))
	}
}
