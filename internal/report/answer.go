package report

import (
	"fmt"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
)

const (
	mostLines       = 12 // of verdicts on the first screen
	mostAcrossRows  = 5  // of the table across pairs, where it shares that screen
	mostAnswers     = 300
	mostExplanation = 12
)

// answer is the page's first section. Its numbers and words are those of run and eval.
type answer struct {
	First    *verdicts    // each pair's and the pools', or the pools' alone if there are many pairs
	ByPair   *verdicts    // nil if First has them
	Across   []*pageTable // for each set of pairs
	Words    []explanation
	Cautions []string
	Loss     string // of the choice
	Choose   string
}

type explanation struct{ Subject, Text string }

// verdicts is a table with a line for each.
type verdicts struct {
	Name, Title string
	Lines       []verdictLine
	Basis       string   // the loss and the origins of its gains
	Caveats     []string // of its pools
}

type verdictLine struct {
	Pair    string // empty for several together
	Horizon int
	Outcome string // as a class
	Values  []table.Value
}

func (t *verdicts) add(name string, v *compare.Verdict, leader string) {
	benchmark := v.Reference.Name()
	if v.Pair == "" {
		benchmark = "each pair's own"
	}
	t.Lines = append(t.Lines, verdictLine{
		Pair: v.Pair, Horizon: v.Horizon, Outcome: strings.ReplaceAll(string(v.Outcome), " ", "-"),
		Values: []table.Value{
			table.String(name), table.Int(v.Horizon),
			gainValue(gainOf(v.HindsightRatio)), gainValue(gainOf(v.RealtimeRatio)), table.PValue(v.PValue),
			table.String(string(v.Outcome)), table.String(leader), table.String(benchmark), table.Int(v.N),
		},
	})
}

// answer is nil if no cell has finished.
func (b *builder) answer() *answer {
	s := b.summary
	if len(s.Groups) == 0 {
		return nil
	}
	question := "Does following the best cell so far beat " + s.Study.Benchmark() + "?"
	a := &answer{
		First: &verdicts{Name: "verdicts", Title: question},
		Loss:  present.LossName(s.Study.Choose.Loss), Choose: s.Study.Choose.String(),
	}
	pools := where(s.Pools, func(p *compare.Pool) bool { return len(p.Groups) > 1 || p.Name != "" })
	a.First.Basis = "Gains in " + a.Loss + ", on the origins after the burn-in."
	byPair := a.First
	if len(s.Groups)+len(pools) > mostLines && len(pools) > 0 {
		a.ByPair = &verdicts{Name: "verdicts-by-pair", Title: "Each pair and horizon", Basis: a.First.Basis}
		byPair = a.ByPair
	}
	if len(pools) > 0 {
		a.First.Basis += " Several pairs: median gains, and p for their mean."
		a.First.Caveats = present.Caveats(pools)
	}
	for _, g := range firstOf(s.Groups, mostAnswers) {
		byPair.add(g.Pair, &g.Verdict, g.Verdict.Next.Name())
	}
	for _, p := range firstOf(pools, mostAnswers) {
		leader := ""
		if common, pairs := p.CommonLeader(); pairs > 1 {
			leader = fmt.Sprintf("%s, in %d of %d", common.Name(), pairs, len(p.Groups))
		}
		a.First.add(present.PoolName(p), &p.Verdict, leader)
	}
	for _, p := range firstOf(s.Pools, mostExplanation) {
		a.Words = append(a.Words, explanation{present.Heading(p), present.ExplainPool(p, s.Study.Choose)})
	}
	influences := present.VerdictInfluences(s)
	for _, set := range distinct(pools, func(p *compare.Pool) string { return p.Name }) {
		t, more := present.AcrossTable{Summary: s, Set: set, Top: mostAcrossRows}.Build()
		a.Across = append(a.Across, acrossPageTable(t, set))
		influences = append(influences, more...)
	}
	for _, g := range s.Groups {
		influences = append(influences, g.Influences(0, g.Ranking(0)[0], g.References[0])...)
	}
	a.Cautions = present.Cautions(s, influences)
	return a
}

func acrossPageTable(t *table.Table, set string) *pageTable {
	notes := append([]string{"In hindsight, with the burn-in.", present.AcrossLegend(0)}, t.Notes...)
	return &pageTable{Table: *t, Name: fileStem("across-" + set), Caption: strings.Join(notes, " "), Wide: true}
}
