package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/solvers"
	"github.com/volgrid/volgrid/store"
)

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the build and the SIMD kernel in use",
		Args:  someArguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			kernel, err := solvers.Kernel()
			if err != nil {
				return fault.New("%w", err)
			}
			fmt.Fprintf(command.OutOrStdout(),
				"volgrid %s\nbuilt with %s for %s/%s\nkernel %s\nnumerics %d, folder format %d\n",
				grid.Version(), runtime.Version(), runtime.GOOS, runtime.GOARCH, kernel,
				backtest.NumericsVersion, store.FormatVersion)
			return nil
		},
	}
}
