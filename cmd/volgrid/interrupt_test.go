package main

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/spf13/cobra"
)

// The clock here is synctest's, which moves only when all wait.
func TestAnInterruptWaitsOnlyForWorkThatChangesFiles(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const stuck = time.Minute
		ignoreInterrupts := func() (int, error) {
			time.Sleep(stuck)
			return 0, context.Canceled
		}
		for _, changes := range []bool{false, true} {
			root := &cobra.Command{SilenceErrors: true, SilenceUsage: true}
			root.RunE = func(*cobra.Command, []string) (err error) {
				if changes {
					_, err = whileChanging(ignoreInterrupts)
				} else {
					_, err = ignoreInterrupts()
				}
				return err
			}
			root.SetArgs([]string{})
			ctx, interrupt := context.WithCancel(t.Context())
			time.AfterFunc(time.Second, interrupt)
			started := time.Now()
			_, err := execute(ctx, root)
			if took := time.Since(started); !errors.Is(err, context.Canceled) || changes != (took == stuck) ||
				!changes && took > 3*time.Second {
				t.Errorf("changing files: %t; it took %v and returned %v", changes, took, err)
			}
		}
	})
}
