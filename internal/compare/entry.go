package compare

import (
	"crypto/sha256"
	"fmt"
	"math"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Entry is one series of forecasts in a Sample.
type Entry struct {
	Cell      *store.Cell // made up, with a negative Window, for an outside model or a combination
	Label     string      // as Labels gives it
	Forecast  []float64   // at the sample's origins
	Benchmark int         // an index into Entries, perhaps its own, or NoBenchmark
	Twin      int         // the first entry with identical forecasts, perhaps itself
}

// Title is the label, with the warning that must go wherever a cell that looks ahead is ranked.
func (e *Entry) Title() string {
	if e.Cell.LookAhead {
		return e.Label + " [look-ahead]"
	}
	return e.Label
}

// ID is the id of the entry's cell, and empty for a nil entry.
func (e *Entry) ID() string {
	if e == nil {
		return ""
	}
	return e.Cell.Cell
}

// Name is the label, and empty for a nil entry.
func (e *Entry) Name() string {
	if e == nil {
		return ""
	}
	return e.Label
}

// IsStored tells a cell of the run from an outside model or a combination.
func (e *Entry) IsStored() bool { return e.Cell.Window != noWindow }

// addedEntry stands for forecasts that the run did not make.
func addedEntry(g Group, model string) Entry {
	id := sha256.Sum256(fmt.Appendf(nil, "%q %d %q", g.Pair, g.Horizon, model))
	axes := store.Axes{Cell: fmt.Sprintf("added-%x", id[:6]), Pair: g.Pair, Model: model, Kappa: math.NaN(),
		Horizon: g.Horizon, Window: noWindow, Rule: "none"}
	return Entry{Cell: &store.Cell{Axes: axes, Status: store.Done}, Label: model}
}

func cellsOf(entries []Entry) []*store.Cell {
	return lists.Map(entries, func(e Entry) *store.Cell { return e.Cell })
}
