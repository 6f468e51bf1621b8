package main

import (
	"fmt"
	"io"

	"github.com/volgrid/volgrid/internal/table"
)

// warnOn prints warnings. They quote users' text, which must not reach a terminal as commands.
func warnOn(w io.Writer) func(string) {
	return func(message string) { fmt.Fprintln(w, "warning:", table.Printable(message)) }
}

func printNotes(log io.Writer, notes ...string) {
	for _, note := range notes {
		fmt.Fprintln(log, "note:", table.Printable(note))
	}
}

// printLines prints lines that quote users' text.
func printLines(w io.Writer, lines []string) {
	for _, line := range lines {
		fmt.Fprintln(w, table.Printable(line))
	}
}
