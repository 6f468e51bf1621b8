package compare

import "github.com/volgrid/volgrid/store"

// The notes on a comparison that cannot be made.
const (
	NoteIdentical          = "identical to its benchmark"
	noteBenchmarkUndefined = "its benchmark's loss is undefined"
)

func noteNoBenchmark(baseline string) string {
	return "its benchmark " + baseline + " is not among the finished cells"
}

// caveats returns what a reader of a cell's figures must know. first is the cell
// whose target the group is scored on; benchmark may be nil.
func caveats(c, benchmark, first *store.Cell) string {
	note := ""
	switch {
	case c.LookAhead:
		note = "look-ahead"
	case benchmark != nil && benchmark.LookAhead:
		note = "its benchmark looks ahead"
	}
	if benchmark != nil && benchmark.Window != c.Window && min(benchmark.Window, c.Window) != noWindow {
		note = joinNotes(note, "its benchmark has window "+Value(benchmark, keyWindow))
	}
	if targetFactor(c, first) != 1 {
		note = joinNotes(note, "rescaled to target "+Value(first, keyTarget))
	}
	return note
}

// joinNotes joins those that are not empty.
func joinNotes(notes ...string) string {
	joined := ""
	for _, note := range notes {
		if joined != "" && note != "" {
			joined += "; "
		}
		joined += note
	}
	return joined
}
