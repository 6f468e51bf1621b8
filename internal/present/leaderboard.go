package present

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// The size of a leaderboard. A run of at most boardRows cells is shown whole.
const (
	boardRows   = 40
	boardGroups = 12
	boardMost   = 10 // cells of a group
	boardLeast  = 3
)

// standing is a cell's place in its group.
type standing struct {
	cell  int
	qlike *store.Metric
	rmse  float64
}

// board is a leaderboard being made.
type board struct {
	cells     []store.Cell
	labels    []string
	index     map[string]int // by id
	groups    []compare.Group
	standings map[compare.Group][]standing
}

// Leaderboard writes the best cells of each pair and horizon by QLIKE, with the
// benchmark, and what a reader must know to trust them.
func Leaderboard(w io.Writer, cells []store.Cell, metrics []store.Metric) error {
	b := newBoard(cells, metrics)
	t := &table.Table{}
	if len(b.groups) > 0 {
		t = b.table()
	} else {
		t.Notes = []string{"No cell has finished, so there is nothing to rank."}
	}
	t.Notes = append(t.Notes, cellNotes(cells, b.labels)...)
	return t.Write(w, table.Text)
}

func newBoard(cells []store.Cell, metrics []store.Metric) *board {
	b := &board{cells: cells, labels: compare.Labels(cells), index: make(map[string]int, len(cells)), standings: map[compare.Group][]standing{}}
	all := make([]standing, len(cells))
	for i := range cells {
		b.index[cells[i].Cell] = i
		all[i] = standing{cell: i, rmse: math.NaN()}
	}
	for i := range metrics {
		if cell, ok := b.index[metrics[i].Cell]; ok && metrics[i].Loss == string(eval.QLIKE) {
			all[cell].qlike = &metrics[i]
		} else if ok && metrics[i].Loss == string(eval.RMSE) {
			all[cell].rmse = metrics[i].Mean
		}
	}
	for _, s := range all {
		if s.qlike == nil {
			continue
		}
		g := compare.GroupOf(cells[s.cell].Axes)
		if b.standings[g] == nil {
			b.groups = append(b.groups, g)
		}
		b.standings[g] = append(b.standings[g], s)
	}
	for _, standings := range b.standings {
		slices.SortStableFunc(standings, func(x, y standing) int { return compare.ByLoss(x.qlike.Mean, y.qlike.Mean) })
	}
	return b
}

func (b *board) table() *table.Table {
	groups := b.groups[:min(len(b.groups), boardGroups)]
	total := 0
	for _, standings := range b.standings {
		total += len(standings)
	}
	top := total
	if total > boardRows {
		top = min(max(boardRows/len(groups)-1, boardLeast), boardMost)
	}
	t := &table.Table{
		Title:  "Leaderboard by QLIKE (lower is better)",
		Header: []string{"pair", "h", "n", "rank", "model", "qlike", "ratio", "dm", "p", "rmse", "against"},
	}
	var remarks footnotes
	shown := 0
	for _, g := range groups {
		t.Break()
		for _, rank := range b.pick(b.standings[g], top) {
			t.Add(b.row(g, rank, b.standings[g][rank])...)
			shown++
		}
		b.remarkOn(g, &remarks)
	}
	t.Notes = []string{"ratio, dm (Diebold-Mariano) and its two-sided p compare a cell with its benchmark; a positive dm favours the cell. " +
		"p ignores that the cell was picked from many; `volgrid eval` allows for that."}
	if shown < total {
		t.Notes = append(t.Notes, b.leftOut(total-shown, len(groups)))
	}
	if len(b.groups) > boardGroups {
		t.Notes = append(t.Notes, b.winners())
	}
	t.Notes = append(t.Notes, remarks.sentences()...)
	return t
}

// pick returns the ranks to show, from 0. The best cells of a sweep are near
// copies, so after the first few, each other model's best comes before more of them.
func (b *board) pick(standings []standing, top int) []int {
	var ranks []int
	models := map[string]bool{}
	for rank, s := range standings {
		if model := b.cells[s.cell].Model; len(ranks) < top && (rank < boardLeast || !models[model]) {
			ranks, models[model] = append(ranks, rank), true
		}
	}
	for rank := 0; rank < len(standings) && len(ranks) < top; rank++ {
		if !slices.Contains(ranks, rank) {
			ranks = append(ranks, rank)
		}
	}
	if benchmark := slices.IndexFunc(standings, func(s standing) bool { return s.qlike.Benchmark == s.qlike.Cell }); benchmark >= 0 {
		ranks = append(ranks, benchmark)
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}

func (b *board) row(g compare.Group, rank int, s standing) []table.Value {
	m := s.qlike
	against := ""
	if m.Benchmark == m.Cell {
		against = "(benchmark)"
	} else if i, ok := b.index[m.Benchmark]; ok {
		against = compare.Title(b.labels[i], &b.cells[i])
		if strings.HasPrefix(m.Note, compare.NoteIdentical) {
			against += " (identical)"
		}
	}
	place := table.Int(rank + 1)
	if math.IsNaN(m.Mean) {
		place = table.Value{}
	}
	row := []table.Value{
		{}, {}, {}, place, table.String(compare.Title(b.labels[s.cell], &b.cells[s.cell])), table.Significant(m.Mean, 4), table.Fixed(m.Ratio, 4),
		table.Fixed(m.DM, 2), table.PValue(m.PValue), table.Significant(s.rmse, 4), table.String(against),
	}
	if rank == 0 {
		row[0], row[1], row[2] = table.String(g.Pair), table.Int(g.Horizon), table.Int(m.N)
	}
	return row
}

// remarkOn passes on the notes of a group's metrics that the rows do not show.
func (b *board) remarkOn(g compare.Group, r *footnotes) {
	shortener, undefined, alone := "", 0, 0
	for _, s := range b.standings[g] {
		if _, by, ok := strings.Cut(s.qlike.Note, compare.ShortenedBy); ok {
			shortener = by
		}
		if math.IsNaN(s.qlike.Mean) {
			undefined++
		}
		if s.qlike.Benchmark == "" {
			alone++
		}
	}
	if shortener != "" {
		r.add("The common sample was shortened by "+shortener, g.String())
	}
	if b.standings[g][0].qlike.N == 0 {
		r.add("No origin with a realized value is common to all cells", g.String())
	} else if undefined > 0 {
		r.add("QLIKE is undefined for "+words.Count(undefined, "cell")+" with a forecast <= 0", g.String())
	}
	if alone > 0 {
		r.add("The benchmark of "+words.Count(alone, "cell")+" has not finished", g.String())
	}
}

func (b *board) leftOut(cells, groups int) string {
	note := "Shown: the best cells, then the best of other models and of the benchmark"
	if groups < len(b.groups) {
		note += fmt.Sprintf(", for the first %d of %d pairs and horizons", groups, len(b.groups))
	}
	return note + ". Left out: " + words.Count(cells, "cell") + "; metrics.parquet has all."
}

// winners counts the groups that each model wins, the unshown ones included.
func (b *board) winners() string {
	const listed = 6
	wins := map[string]int{}
	var models []string
	for _, g := range b.groups {
		if best := b.standings[g][0]; !math.IsNaN(best.qlike.Mean) {
			model := compare.Title(b.cells[best.cell].Model, &b.cells[best.cell])
			if wins[model]++; wins[model] == 1 {
				models = append(models, model)
			}
		}
	}
	slices.SortStableFunc(models, func(x, y string) int { return wins[y] - wins[x] })
	for i, model := range models {
		models[i] = fmt.Sprintf("%s %d", model, wins[model])
	}
	return fmt.Sprintf("First places over all %d pairs and horizons: %s.", len(b.groups), cmp.Or(words.Some(models, listed, ", "), "none"))
}
