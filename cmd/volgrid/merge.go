package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

func newMergeCommand() *cobra.Command {
	var options grid.Options
	var out string
	command := &cobra.Command{
		Use:   "merge DIR... --out DIR",
		Short: "Join shards into one run folder, and rank its cells",
		Long: `Merge joins the shards that are in, or inside, the folders given. It checks that they
belong together and names any that are missing or unfinished. The result has the
tables of one whole run.`,
		Example: `  volgrid merge runs/sweep --out runs/sweep
  volgrid merge shard-0 shard-1 --out runs/sweep`,
		Args: someArguments(1, anyNumber),
		RunE: func(command *cobra.Command, patterns []string) error {
			if out == "" {
				return fault.New("merge needs --out, the folder for the whole run")
			}
			dirs, err := expandFolders(patterns, out)
			if err != nil {
				return err
			}
			options.Warn = warnOn(command.ErrOrStderr())
			result, err := whileChanging(func() (*grid.Result, error) {
				return grid.Merge(command.Context(), dirs, out, options)
			})
			if err != nil {
				return err
			}
			fmt.Fprintf(command.ErrOrStderr(), "%s: %s merged.\n", result.Dir, words.Count(len(result.Cells), "cell"))
			return rank(command, result)
		},
	}
	command.Flags().StringVarP(&out, "out", "o", "", "the folder for the whole run")
	addWorkersFlag(command, &options.Workers)
	return command
}

// expandFolders does what a shell on Windows leaves undone. A path that exists is never taken for
// a pattern. A pattern passes over files, and over an earlier merge in out unless that holds shards.
func expandFolders(patterns []string, out string) (dirs []string, err error) {
	merged, _ := os.Stat(out)
	for _, pattern := range patterns {
		if exists(pattern) || !strings.ContainsAny(pattern, "*?[") {
			dirs = append(dirs, pattern)
			continue
		}
		matches, err := filepath.Glob(filepath.Clean(pattern))
		if err != nil {
			return nil, fault.At(pattern, 0, "%w", err)
		}
		matches = slices.DeleteFunc(matches, func(path string) bool {
			info, err := os.Stat(path)
			return err != nil || !info.IsDir() || os.SameFile(info, merged) && !holdsShards(path)
		})
		if len(matches) == 0 {
			return nil, fault.New("no folder matches %s", pattern)
		}
		dirs = append(dirs, matches...)
	}
	return dirs, nil
}

func holdsShards(dir string) bool {
	runs, _ := store.OpenAll(dir)
	return slices.ContainsFunc(runs, func(run *store.Run) bool { return run.Manifest().Shard != nil })
}
