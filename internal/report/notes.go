package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// mostNoteRows bounds each list and table of the notes.
const mostNoteRows = 20

// alerts are what a reader must know before the answer.
func (b *builder) alerts() (alerts []string) {
	manifest := b.run.Manifest()
	tallied := func(is func(store.Cell) bool) int { return len(where(b.study.Cells, is)) }
	if tallied(func(c store.Cell) bool { return c.Simulated }) > 0 {
		alerts = append(alerts, "This run uses simulated data, which say nothing about real markets.")
	}
	if n := tallied(func(c store.Cell) bool { return c.LookAhead && c.Status == store.Done }); n > 0 {
		alerts = append(alerts, fmt.Sprintf("Look-ahead in %s: the scheme one-step-sum uses days after the origin, so "+
			"losses marked [look-ahead] are too low.", words.Count(n, "cell")))
	}
	for _, status := range []store.Status{store.Failed, store.Pending} {
		if n := tallied(func(c store.Cell) bool { return c.Status == status }); n > 0 {
			alerts = append(alerts, fmt.Sprintf("Not compared: %s, of %s in all.",
				words.Count(n, string(status)+" cell"), words.Grouped(len(b.study.Cells))))
		}
	}
	if manifest.Shard != nil {
		alerts = append(alerts, "This folder is one shard of a grid. Merge the shards to compare all cells.")
	}
	if len(b.Compare.Where) > 0 {
		var conditions []string
		for _, c := range b.Compare.Where {
			conditions = append(conditions, c.String())
		}
		alerts = append(alerts, "Only cells with "+strings.Join(conditions, " and ")+" are shown and tested.")
	}
	return alerts
}

// notes gives those on the whole run, and then those on pairs and horizons, each once.
func (b *builder) notes() []string {
	var footnotes present.Footnotes
	for _, o := range b.results {
		for _, text := range o.notes {
			footnotes.Add(strings.TrimSuffix(text, "."), o.String())
		}
	}
	own := footnotes.Sentences()
	notes := append(present.Notes(b.study), firstOf(own, mostNoteRows)...)
	if n := len(own) - mostNoteRows; n > 0 {
		notes = append(notes,
			"Left out: "+words.Count(n, "more note")+" on single pairs and horizons, which volgrid eval prints.")
	}
	return notes
}

func (b *builder) noteTables() []*pageTable {
	tables := []*pageTable{
		b.failureTable(),
		b.shareTable("Filtered forecasts", "The filter replaced these forecasts by the window's mean target. They are "+
			"still scored.", func(c *store.Cell) int { return c.Filtered }),
		b.shareTable("Fits that did not converge", "These fits stopped short of the optimum. They are still scored.",
			func(c *store.Cell) int { return c.Unconverged }),
	}
	return slices.DeleteFunc(tables, func(t *pageTable) bool { return len(t.Rows) == 0 })
}

func (b *builder) cellName(i int) string {
	return compare.GroupOf(b.study.Cells[i].Axes).String() + ": " + b.study.Labels[i]
}

func (b *builder) failureTable() *pageTable {
	t := newPageTable("Failed cells", "", "First cell", "Cause", "Cells")
	t.Wide = true
	failures := present.Failures(b.study.Cells)
	for _, f := range firstOf(failures, mostNoteRows) {
		t.Add(table.String(b.cellName(f.First)), table.String(b.study.Cells[f.First].Message), table.Int(f.Cells))
	}
	if n := len(failures) - mostNoteRows; n > 0 {
		t.Caption = "Left out: " + words.Count(n, "more cause") + ", which are in the message column of cells.parquet."
	}
	return t
}

// shareTable lists the cells in which an event is most common.
func (b *builder) shareTable(title, caption string, events func(*store.Cell) int) *pageTable {
	const mostRows = 5
	var affected []int
	cells := b.study.Cells
	for i := range cells {
		if events(&cells[i]) > 0 {
			affected = append(affected, i)
		}
	}
	slices.SortStableFunc(affected, func(i, j int) int {
		return cmp.Compare(events(&cells[j])*cells[i].Origins, events(&cells[i])*cells[j].Origins)
	})
	t := newPageTable(title, caption, "Cell", "Origins", "Share")
	for _, i := range firstOf(affected, mostRows) {
		n := events(&cells[i])
		t.Add(table.String(b.cellName(i)), table.Int(n), shareValue(n, cells[i].Origins))
	}
	if len(affected) > mostRows {
		t.Caption += fmt.Sprintf(" Shown: the worst %d of %s; cells.parquet has all.", mostRows,
			words.Count(len(affected), "cell"))
	}
	return t
}

// leftOut says what the page's size limit cost.
func (b *builder) leftOut() (sentences []string) {
	if n := len(b.results) - mostAnswers; n > 0 {
		sentences = append(sentences, fmt.Sprintf("The answer lists the first %d of %s pairs and horizons. The "+
			"verdicts across pairs count all.", mostAnswers, words.Grouped(len(b.results))))
	}
	if n := b.board.leftOut; n > 0 {
		sentences = append(sentences, fmt.Sprintf("The leaderboard leaves out %s, the worst of each pair and horizon. "+
			"They took part in the tests, and metrics.parquet has them.", words.Count(n, "cell")))
	}
	if subjects := b.gallery.leftOut; len(subjects) > 0 {
		sentences = append(sentences,
			"To stay under 10 MB the page leaves out the figures of "+words.Some(subjects, 6, "; ")+
				". Choose others with --pair and --horizon.")
	}
	return sentences
}

// otherInfluences names the influential origins of the leaderboard's cells that the answer does not rest on.
func (b *builder) otherInfluences(a *answer) []string {
	var influences []compare.Influence
	for _, g := range b.summary.Groups {
		influences = append(influences, g.Influences(0, g.Ranking(0)...)...)
	}
	return present.InfluenceNotes(where(influences, func(in compare.Influence) bool {
		date := in.First.String()
		return !slices.ContainsFunc(a.Cautions, func(note string) bool {
			return strings.Contains(note, in.Pair) && strings.Contains(note, date)
		})
	}))
}
