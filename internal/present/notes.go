package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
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
	seen := map[string]bool{}
	for i := range cells {
		if c := &cells[i]; c.Simulated && !seen[c.Pair] {
			seen[c.Pair] = true
			simulated = append(simulated, c.Pair)
		}
	}
	if len(simulated) > 0 {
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
	f.events, f.origins, f.cells = f.events+events, f.origins+origins, f.cells+1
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

// footnotes gathers remarks with what each is about, so that each is printed once.
type footnotes struct {
	texts    []string
	subjects map[string][]string
	seen     map[[2]string]bool
}

func (f *footnotes) add(text, subject string) {
	if text == "" || f.seen[[2]string{text, subject}] {
		return
	}
	if f.subjects == nil {
		f.subjects = map[string][]string{}
		f.seen = map[[2]string]bool{}
	}
	f.seen[[2]string{text, subject}] = true
	if f.subjects[text] == nil {
		f.texts = append(f.texts, text)
	}
	f.subjects[text] = append(f.subjects[text], subject)
}

// bySubject spells each as "har, rw: text."
func (f *footnotes) bySubject() (notes []string) {
	for _, text := range f.texts {
		notes = append(notes, words.Some(f.subjects[text], 3, ", ")+": "+text+".")
	}
	return notes
}

// sentences spells each as "Text (A, horizon 1; B, horizon 1)."
func (f *footnotes) sentences() (notes []string) {
	for _, text := range f.texts {
		notes = append(notes, text+" ("+words.Some(f.subjects[text], 3, "; ")+").")
	}
	return notes
}
