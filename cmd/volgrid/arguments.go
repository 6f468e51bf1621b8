package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

const anyNumber = math.MaxInt

// someArguments takes from least to most arguments. Unlike Cobra's checks, it says what they are.
func someArguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		usage := command.Root().Name() + " " + command.Use
		switch {
		case len(args) < least:
			return fmt.Errorf("an argument is missing; write %s", usage)
		case len(args) > most:
			return fmt.Errorf("unexpected argument %q; write %s", args[most], usage)
		default:
			return nil
		}
	}
}

// oneRunFolder takes a run folder whose results are to be read, and warns of stray files in it.
func oneRunFolder(command *cobra.Command, args []string) error {
	if err := anyRunFolder(command, args); err != nil {
		return err
	}
	// The command itself explains a folder that cannot be read.
	if run, err := store.Open(args[0]); err == nil {
		strays, _ := run.Strays()
		for _, stray := range strays {
			warnOn(command.ErrOrStderr())(stray + "; run the spec again to mend the folder")
		}
	}
	return nil
}

// anyRunFolder takes a run folder, and points one out to a user who gives none, or only a run's name.
func anyRunFolder(command *cobra.Command, args []string) error {
	if len(args) == 1 && !exists(args[0]) {
		if named := filepath.Join("runs", args[0]); exists(named) {
			return fault.At(args[0], 0, "there is no such run folder; did you mean %s?", named)
		}
	}
	err := someArguments(1, 1)(command, args)
	if len(args) == 0 {
		found, _ := filepath.Glob(filepath.Join("runs", "*", "manifest.json")) // the pattern is valid
		if len(found) > 0 {
			return fmt.Errorf("%w, as in %s %s", err, command.CommandPath(), filepath.Dir(found[0]))
		}
	}
	return err
}

// refuseUnknownTopics makes an error of an unknown shell or help topic, for which Cobra
// prints help and succeeds. A script would take that help for the completion code.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "completion": // Cobra checks arguments only if there is something to run
			command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
		case "help":
			command.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
