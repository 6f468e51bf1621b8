// Command volgrid runs grids of realized-volatility backtests.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/fault"
)

// Exit statuses.
const (
	exitDone        = 0
	exitFailure     = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

func main() {
	delayFirstCollection()
	os.Exit(run(os.Args[1:], os.Stdout, os.Stderr))
}

// delayFirstCollection lets the heap reach 16 MB before the collector starts, and not 4 MB, unless
// GOGC says otherwise. A small run then needs no collection, which saves a tenth of its time.
func delayFirstCollection() {
	if os.Getenv("GOGC") == "" {
		usual := debug.SetGCPercent(400)
		runtime.AddCleanup(new([32]byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
	}
}

func run(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()

	// Cobra's own errors, all about the command line, come before this hook.
	parsed := false
	root := &cobra.Command{
		Use:              "volgrid",
		Short:            "Backtest grids of realized-volatility forecasts",
		Version:          grid.Version(),
		SilenceErrors:    true,
		SilenceUsage:     true,
		PersistentPreRun: func(*cobra.Command, []string) { parsed = true },
	}
	root.AddCommand(
		newInitCommand(), newPlanCommand(), newRunCommand(), newStatusCommand(), newPruneCommand(),
		newForecastCommand(), newRiskCommand(), newEvalCommand(), newExportCommand(), newReportCommand(),
		newFitCommand(), newMeasureCommand(), newDescribeCommand(),
		newSubmitCommand(), newMergeCommand(), newModelsCommand(), newSchemaCommand(), newVersionCommand(),
	)
	results := &checkedWriter{w: stdout}
	root.SetArgs(append([]string{}, args...))
	root.SetOut(results)
	root.SetErr(stderr)
	refuseUnknownTopics(root)

	command, err := execute(ctx, root)
	if err == nil {
		err = results.err
	}
	if err == nil {
		return exitDone
	}
	if errors.Is(err, context.Canceled) {
		fmt.Fprintln(stderr, "volgrid: interrupted")
		return exitInterrupted
	}
	fmt.Fprintln(stderr, "volgrid:", err)
	switch {
	case !parsed:
		fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", command.CommandPath())
		return exitBadInput
	case fault.Is(err):
		return exitBadInput
	default:
		return exitFailure
	}
}

// checkedWriter remembers its first error, so that results redirected to a
// full disk end in a failure.
type checkedWriter struct {
	w   io.Writer
	err error
}

func (c *checkedWriter) Write(p []byte) (int, error) {
	n, err := c.w.Write(p)
	if c.err == nil {
		c.err = err
	}
	return n, err
}
