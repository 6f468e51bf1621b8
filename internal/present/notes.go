package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

const lookAheadNote = "[look-ahead]: these forecasts use days after their origin (scheme one-step-sum). " +
	"Their losses are too low, and no real forecast can match them."

// Notes returns what holds for a whole study: simulated data, look-ahead, failed cells, filtered forecasts.
func Notes(s *compare.Study) []string { return append(cellNotes(s.Cells, s.Labels), s.Notes...) }

// markNotes must go with any table of these cells: on simulated data, and on look-ahead.
func markNotes(cells []store.Cell) (notes []string) {
	var simulated []string
	for i := range cells {
		if cells[i].Simulated {
			simulated = append(simulated, cells[i].Pair)
		}
	}
	if simulated = lists.Unique(simulated); len(simulated) > 0 {
		notes = append(notes,
			"Simulated data: "+words.Some(simulated, 5, ", ")+". These results say nothing about real markets.")
	}
	if slices.ContainsFunc(cells, func(c store.Cell) bool { return c.LookAhead && c.Status == store.Done }) {
		notes = append(notes, lookAheadNote)
	}
	return notes
}

// The shares of a cell's origins from which an event gets a note. A rarer one that still changes a loss is
// named as an influence.
const (
	oftenSmallestPenalty = 0.25
	oftenFiltered        = 0.005
)

// cellNotes returns what holds for a run's cells whatever the loss.
func cellNotes(cells []store.Cell, labels []string) []string {
	notes := markNotes(cells)
	var failed, pending int
	var firstFailure string
	var filtered, unconverged, smallest frequency
	for i := range cells {
		c := &cells[i]
		switch c.Status {
		case store.Done:
			filtered.add(i, c.Filtered, c.Origins)
			unconverged.add(i, c.Unconverged, c.Origins)
			if rule := compare.Value(c, "rule"); rule != "" && rule != "fixed" &&
				rule != "nardi-rinaldo" { // these two search no grid
				smallest.add(i, c.SmallestPenalty, c.Origins)
			}
		case store.Failed:
			if failed++; failed == 1 {
				firstFailure = fmt.Sprintf("%s (%s): %s", labels[i], compare.GroupOf(c.Axes),
					strings.TrimSuffix(c.Message, "."))
			}
		default:
			pending++
		}
	}
	if failed > 0 {
		notes = append(notes, "Left out: "+words.Count(failed, "failed cell")+". The first is "+firstFailure+".")
	}
	if pending > 0 {
		notes = append(notes, "Left out: "+words.Count(pending, "pending cell")+".")
	}
	if smallest.worstShare >= oftenSmallestPenalty {
		advice := ". A lower min_ratio shows whether that matters."
		if compare.Value(&cells[smallest.worst], "positive") == "true" {
			advice = ". That is common under positive: true; a lower min_ratio shows whether it matters."
		}
		notes = append(notes,
			"The smallest penalty of the grid was chosen at "+smallest.spell("origins", cells, labels)+advice)
	}
	if filtered.worstShare >= oftenFiltered {
		notes = append(notes, "The filter replaced "+filtered.spell("forecasts", cells, labels)+".")
	}
	if unconverged.events > 0 {
		notes = append(notes, "The fit did not converge at "+unconverged.spell("origins", cells, labels)+".")
	}
	return notes
}

// frequency counts an event over the origins of cells.
type frequency struct {
	events, origins, cells int
	worst                  int // the cell with the largest share
	worstShare             float64
}

func (f *frequency) add(cell, events, origins int) {
	f.events += events
	f.origins += origins
	f.cells++
	if share := float64(events) / float64(origins); share > f.worstShare {
		f.worst, f.worstShare = cell, share
	}
}

func (f *frequency) spell(things string, cells []store.Cell, labels []string) string {
	text := fmt.Sprintf("%d of %d %s (%s)", f.events, f.origins, things, percent(float64(f.events)/float64(f.origins)))
	if f.cells > 1 {
		text += fmt.Sprintf(", most in %s (%s: %s)", labels[f.worst], compare.GroupOf(cells[f.worst].Axes),
			percent(f.worstShare))
	}
	return text
}

func percent(share float64) string {
	if share > 0 && share < 0.001 {
		return "under 0.1%"
	}
	return fmt.Sprintf("%.1f%%", 100*share)
}

// A Failure is one reason for which cells failed.
type Failure struct {
	First int // the first cell with that Message
	Cells int
}

// Failures returns the different reasons, in the order of the cells.
func Failures(cells []store.Cell) (failures []Failure) {
	byMessage := map[string]int{}
	for i := range cells {
		if c := &cells[i]; c.Status == store.Failed {
			if _, known := byMessage[c.Message]; !known {
				byMessage[c.Message] = len(failures)
				failures = append(failures, Failure{First: i})
			}
			failures[byMessage[c.Message]].Cells++
		}
	}
	return failures
}
