package main

import (
	"context"
	"sync"
	"time"

	"github.com/spf13/cobra"
)

// grace is how long an interrupted command has to stop by itself.
const grace = 700 * time.Millisecond

// changing is held by a command while it changes a run folder or a queue, and must be waited for.
var changing sync.RWMutex

// execute runs a command line. Not every loop looks at ctx, so once that is cancelled a command
// that is only reading or computing is left behind, for the process to exit.
func execute(ctx context.Context, root *cobra.Command) (*cobra.Command, error) {
	var command *cobra.Command
	done := make(chan error, 1)
	go func() {
		var err error
		command, err = root.ExecuteContextC(ctx)
		done <- err
	}()
	select {
	case err := <-done:
		return command, err
	case <-ctx.Done():
	}
	for {
		select {
		case err := <-done:
			return command, err
		case <-time.After(grace):
			if changing.TryLock() {
				changing.Unlock()
				return root, ctx.Err()
			}
		}
	}
}

// whileChanging makes an interrupt wait for work, which must stop soon by itself.
func whileChanging[T any](work func() (T, error)) (T, error) {
	changing.RLock()
	defer changing.RUnlock()
	return work()
}
