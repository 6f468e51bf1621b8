package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/spec"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a starter spec",
		Long: "Write a commented spec on simulated data to FILE, by default " + spec.DefaultFile +
			". An existing file is never overwritten.",
		Args: someArguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path, next := spec.DefaultFile, "volgrid run"
			if len(args) > 0 {
				path, next = args[0], next+" "+args[0]
			}
			if err := spec.WriteStarter(path); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s, a starter on simulated data. Next: %s\n", path, next)
			return nil
		},
	}
}
