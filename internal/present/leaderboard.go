package present

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// The size of a leaderboard. A run of at most boardRows cells is shown whole.
const (
	boardRows   = 40
	boardGroups = 12
	boardMost   = 10 // cells of a group
	boardLeast  = 3
)

// Leaderboard writes what a run ends with: the best cells by the choice's loss, what a reader must know to trust
// them, and the verdicts. The cells of many pairs are ranked across the pairs.
func Leaderboard(w io.Writer, s *compare.Summary) error {
	if len(s.Groups) == 0 {
		notes := append([]string{"No cell has finished, so there is nothing to rank."}, Notes(s.Study)...)
		return (&table.Table{Notes: notes}).Write(w, table.Text)
	}
	b := &leaderboard{Summary: s, loss: slices.Index(s.Losses, s.Study.Choose.Loss),
		second: slices.Index(s.Losses, eval.RMSE)}
	if b.second == b.loss || s.Losses[b.loss] == eval.MSE {
		b.second = slices.Index(s.Losses, eval.QLIKE)
	}
	var t *table.Table
	if cells := len(s.Metrics) / len(s.Losses); len(s.Study.Pairs()) > fewPairs && cells > boardRows {
		t, b.influences = AcrossTable{Summary: s, Loss: b.loss, Top: boardMost}.Build()
		t.Title = "Leaderboard: " + t.Title
		t.Notes = slices.Concat([]string{AcrossLegend(0)}, t.Notes, withoutDenominator(s, b.loss))
	} else {
		t = b.table(cells)
	}
	t.Notes = slices.Concat(t.Notes, sampleNotes(s, b.loss),
		InfluenceNotes(append(b.influences, VerdictInfluences(s)...)), Notes(s.Study))
	return table.WriteAll(w, table.Text, t, verdictTable(s, boardGroups, mostAnswers), answer(s, mostAnswers))
}

// leaderboard is a leaderboard being made.
type leaderboard struct {
	*compare.Summary
	loss, second int  // the losses shown
	baselines    bool // some cell is held against another model than the benchmark
	influences   []compare.Influence
}

func (b *leaderboard) table(cells int) *table.Table {
	groups := b.Groups[:min(len(b.Groups), boardGroups)]
	top := cells
	if cells > boardRows {
		top = min(max(boardRows/len(groups)-1, boardLeast), boardMost)
	}
	loss := b.Losses[b.loss]
	t := &table.Table{
		Title: "Leaderboard by " + LossName(loss) + ", in hindsight (lower is better)",
		Header: []string{"pair", "h", "n", "rank", "model", string(loss), "relative", "ewc", "p",
			string(b.Losses[b.second])},
		Notes: []string{"relative, ewc (the cosine test; positive favours the cell) and its two-sided p are against " +
			"the benchmark's best cell. They do not allow for picking the best of many; the verdict does."},
	}
	b.baselines = slices.ContainsFunc(groups, func(g *compare.GroupSummary) bool {
		return slices.ContainsFunc(g.Entries, func(e compare.Entry) bool { return b.hasBaseline(g, &e) })
	})
	if b.baselines {
		t.Header = append(t.Header, "ratio", "dm", "against")
		t.Notes[0] += " ratio and dm (Diebold-Mariano) are extras, against a model's own baseline."
	}
	for _, g := range groups {
		t.Break()
		ranking := g.Ranking(b.loss)
		for _, rank := range shownRanks(g, ranking, g.References[b.loss], top) {
			t.Add(b.row(g, rank, ranking[rank])...)
			b.influences = append(b.influences, g.Influences(b.loss, ranking[rank])...)
		}
	}
	if len(t.Rows) < cells {
		note := "Shown: the best cells, then the best of other models and of the benchmark"
		if len(groups) < len(b.Groups) {
			note += fmt.Sprintf(", for the first %d of %d pairs and horizons", len(groups), len(b.Groups))
		}
		t.Notes = append(t.Notes,
			note+". Left out: "+words.Count(cells-len(t.Rows), "cell")+"; metrics.parquet has all.")
	}
	return t
}

func (b *leaderboard) hasBaseline(g *compare.GroupSummary, e *compare.Entry) bool {
	return e.Benchmark != compare.NoBenchmark && g.Entries[e.Benchmark].Cell.Model != b.Study.Benchmark()
}

// shownRanks returns the ranks to show, from 0. The best cells of a sweep are near
// copies, so after the first few, each other model's best comes before more of them.
func shownRanks(g *compare.GroupSummary, ranking []int, reference, top int) []int {
	var ranks []int
	models := map[string]bool{}
	for rank, i := range ranking {
		if model := g.Entries[i].Cell.Model; len(ranks) < top && (rank < boardLeast || !models[model]) {
			ranks = append(ranks, rank)
			models[model] = true
		}
	}
	for rank := 0; rank < len(ranking) && len(ranks) < top; rank++ {
		if !slices.Contains(ranks, rank) {
			ranks = append(ranks, rank)
		}
	}
	if rank := slices.Index(ranking, reference); rank >= 0 {
		ranks = append(ranks, rank)
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}

func (b *leaderboard) row(g *compare.GroupSummary, rank, i int) []table.Value {
	e, m := &g.Entries[i], g.Metric(i, b.loss)
	row := make([]table.Value, 4)
	if rank == 0 {
		copy(row, []table.Value{table.String(g.Pair), table.Int(g.Horizon), table.Int(m.N)})
	}
	if !math.IsNaN(m.Mean) {
		row[3] = table.Int(rank + 1)
	}
	title := e.Title()
	if i == g.References[b.loss] {
		title += " (benchmark)"
	}
	row = append(row, table.String(title), table.Significant(m.Mean, 4), table.Fixed(m.Relative, 4),
		table.Fixed(m.EWC, 2), table.PValue(m.EWCPValue), table.Significant(g.Metric(i, b.second).Mean, 4))
	if b.hasBaseline(g, e) && e.Benchmark != i {
		row = append(row, table.Fixed(m.Ratio, 4), table.Fixed(m.DM, 2), table.String(g.Entries[e.Benchmark].Title()))
	}
	return row
}

// sampleNotes say what limits the groups' figures on a loss.
func sampleNotes(s *compare.Summary, loss int) []string {
	var f Footnotes
	for _, g := range s.Groups {
		undefined := 0
		for i := range g.Entries {
			if math.IsNaN(g.Metric(i, loss).Mean) {
				undefined++
			}
		}
		if g.ShortenedBy != "" && float64(g.Metric(0, loss).N) < noticeableShortening*float64(g.Longest) {
			f.Add("The common sample was shortened by "+g.ShortenedBy, g.String())
		}
		if g.Metric(0, loss).N == 0 {
			f.Add("No origin with a realized value is common to all cells", g.String())
		} else if undefined > 0 {
			f.Add(LossName(s.Losses[loss])+" is undefined for "+
				words.Count(undefined, "cell")+" with a forecast <= 0", g.String())
		}
		if g.References[loss] == compare.NoBenchmark {
			f.Add("No cell of the benchmark is among those compared", g.String())
		}
	}
	return atMost(f.Sentences(), mostNotes, "more such, in the note column of metrics.parquet.")
}

// noticeableShortening is the share of the longest cell's origins below which the common sample gets a note.
const noticeableShortening = 0.95
