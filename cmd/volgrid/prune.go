package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

func newPruneCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "prune DIR",
		Short: "Delete the results that a run folder has set aside",
		Long: `A run sets aside the finished cells that its spec no longer names, and restores them
when a spec names them again. Prune deletes them, and the files found damaged, from
DIR and the shards inside it. The current spec's results stay.`,
		Args: anyRunFolder,
		RunE: func(command *cobra.Command, args []string) error {
			runs, err := store.OpenAll(args[0])
			if err != nil {
				return err
			}
			for _, run := range runs {
				pruned, err := run.Prune()
				if err != nil {
					return err
				}
				fmt.Fprintf(command.OutOrStdout(), "%s: deleted %s set aside, freeing %s.\n", run.Dir(),
					words.Count(pruned.Cells, "cell"), spellBytes(pruned.Bytes))
			}
			return nil
		},
	}
}
