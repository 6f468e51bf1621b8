package present

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// LossName spells a loss for a sentence or a title.
func LossName(loss eval.Loss) string { return strings.ToUpper(string(loss)) }

// Explain gives the reasons for a verdict in plain words, and for one pair what to use next.
func Explain(v *compare.Verdict, choose eval.Choose) string {
	if math.IsNaN(v.HindsightRatio) {
		if v.Pair == "" {
			return "No pair has a verdict."
		}
		return join("There is no verdict: "+v.Note+".", advice(v, choose))
	}
	loss, where := LossName(choose.Loss), "In hindsight"
	if v.Pair == "" {
		where = "In hindsight, in the median pair,"
	}
	hindsight := fmt.Sprintf("%s the best cell had %s %s than the benchmark's best.", where,
		change(v.HindsightRatio), loss)
	if isOne(v.HindsightRatio) {
		hindsight = where + " no cell beat the benchmark's best."
	}
	realtime := fmt.Sprintf("Following %s day by day gave %s", followed(choose), change(v.RealtimeRatio))
	switch {
	case math.IsNaN(v.RealtimeRatio):
		realtime = fmt.Sprintf("Following %s day by day gave an undefined %s, as a forecast <= 0 does.",
			followed(choose), loss)
	case v.Outcome == compare.Supported && v.RealtimeRatio >= 1:
		realtime += fmt.Sprintf(" (p %s).", statedP(v.PValue))
	case v.Outcome == compare.Supported:
		realtime += fmt.Sprintf(": a gain that is unlikely to be luck (p %s).", statedP(v.PValue))
	case v.Outcome == compare.Unclear && !math.IsNaN(v.PValue):
		realtime += fmt.Sprintf(": a gain that may be luck (p %s).", statedP(v.PValue))
	case v.Outcome == compare.TooShort:
		realtime += ", but " + v.Note + "."
	default:
		realtime += "."
	}
	return join(hindsight, realtime, caveat(v), advice(v, choose), passedOver(v))
}

func passedOver(v *compare.Verdict) string {
	if v.PassedOver == nil {
		return ""
	}
	return fmt.Sprintf("In %s the best so far is %s, but its newest forecast was filtered.", v.Pair, v.PassedOver.Label)
}

func caveat(v *compare.Verdict) string {
	if v.Caveat == "" {
		return ""
	}
	return words.Capital(v.Caveat) + "."
}

// Caveats returns those of some pools, for a table of their verdicts.
func Caveats(pools []*compare.Pool) (notes []string) {
	for _, p := range pools {
		if p.Verdict.Caveat != "" {
			notes = append(notes, fmt.Sprintf("Horizon %d, %s: %s.", p.Horizon, PoolName(p), p.Verdict.Caveat))
		}
	}
	return atMost(notes, mostNotes, "more such: see `volgrid eval --verdicts`.")
}

func followed(choose eval.Choose) string {
	if choose.Top > 1 {
		return fmt.Sprintf("the mean of the %d leaders", choose.Top)
	}
	return "the leader"
}

func advice(v *compare.Verdict, choose eval.Choose) string {
	switch {
	case v.Next == nil:
		return ""
	case v.Outcome == compare.NoGain && v.Next != v.Reference:
		return fmt.Sprintf("The leader is now %s, but nothing here speaks for leaving %s.", v.Next.Label,
			v.Reference.Label)
	default:
		return useNext(v.Next.Label, choose)
	}
}

// useNext recommends what was tested, which is a mean where several cells are chosen.
func useNext(leader string, choose eval.Choose) string {
	if choose.Top > 1 {
		return fmt.Sprintf("Use next: %s, headed by %s.", followed(choose), leader)
	}
	return "Use next: " + leader + "."
}

// ExplainPool is Explain for several pairs together, with how the single pairs fared.
func ExplainPool(p *compare.Pool, choose eval.Choose) string {
	if len(p.Groups) == 1 {
		return Explain(&p.Groups[0].Verdict, choose)
	}
	if first := p.Groups[0]; math.IsNaN(p.Verdict.HindsightRatio) {
		return fmt.Sprintf("No pair has a verdict. In %s, %s.", first.Pair, first.Verdict.Note)
	}
	var counts []string
	for _, outcome := range []compare.Outcome{compare.Supported, compare.Unclear, compare.NoGain, compare.TooShort} {
		n := 0
		for _, g := range p.Groups {
			if g.Verdict.Outcome == outcome {
				n++
			}
		}
		if n > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", n, outcome))
		}
	}
	next := ""
	switch common, pairs := p.CommonLeader(); {
	case p.Verdict.Outcome == compare.NoGain:
		next = "Over all pairs, nothing speaks for leaving the benchmark."
	case pairs == len(p.Groups):
		next = useNext(common.Label, choose)
	case pairs > 0 && len(p.Groups) <= fewPairs:
		var leaders []string
		for _, g := range p.Groups {
			if g.Verdict.Next != nil {
				leaders = append(leaders, g.Verdict.Next.Label+" for "+g.Pair)
			}
		}
		next = useNext(strings.Join(leaders, "; "), choose)
	case pairs > 1:
		next = useNext(fmt.Sprintf("each pair's leader, which is %s in %d of %d", common.Label, pairs,
			len(p.Groups)), choose)
	case pairs == 1:
		next = useNext("each pair's own leader", choose)
	}
	if len(p.Groups) <= fewPairs {
		for _, g := range p.Groups {
			next = join(next, passedOver(&g.Verdict))
		}
	}
	return join(Explain(&p.Verdict, choose), "By pair: "+strings.Join(counts, ", ")+".", next)
}

func join(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

// isOne allows for the rounding by which two computations of one forecast differ.
func isOne(ratio float64) bool { return math.Abs(ratio-1) < 1e-9 }

// change spells a ratio of losses, as in "3.2% less".
func change(ratio float64) string {
	switch percent := 100 * math.Abs(ratio-1); {
	case isOne(ratio):
		return "the same"
	case ratio > 100:
		return "far more"
	case percent < 0.05 && ratio < 1:
		return "under 0.1% less"
	case percent < 0.05:
		return "under 0.1% more"
	case ratio < 1:
		return fmt.Sprintf("%.1f%% less", percent)
	default:
		return fmt.Sprintf("%.1f%% more", percent)
	}
}

func statedP(p float64) string {
	if p < 0.001 {
		return "< 0.001"
	}
	if math.Abs(p-compare.VerdictLevel) < 0.001 { // show on which side it lies
		return fmt.Sprintf("= %.4f", p)
	}
	return fmt.Sprintf("= %.3f", p)
}

// PoolName names the pairs of a pool.
func PoolName(p *compare.Pool) string {
	switch {
	case p.Name != "":
		return p.Name + " (" + words.Count(len(p.Groups), "pair") + ")"
	case len(p.Groups) == 1:
		return p.Groups[0].Pair
	case len(p.Groups) == 2:
		return "both pairs"
	default:
		return "all " + words.Count(len(p.Groups), "pair")
	}
}

// Heading leads the explanation of a pool with its outcome.
func Heading(p *compare.Pool) string {
	heading := fmt.Sprintf("Horizon %d, %s:", p.Horizon, PoolName(p))
	if math.IsNaN(p.Verdict.HindsightRatio) && p.Groups[0].Verdict.N > 0 {
		return heading // it is not origins that are missing, but a benchmark
	}
	return heading + " " + strings.ToUpper(string(p.Verdict.Outcome)) + "."
}

// answer is the verdicts in words, a paragraph for each of the first few pools.
func answer(s *compare.Summary, most int) *table.Table {
	t := &table.Table{Title: "Verdict: does following the best cell so far beat " + s.Study.Benchmark() + "?"}
	for _, p := range s.Pools[:min(len(s.Pools), most)] {
		t.Notes = append(t.Notes, Heading(p)+" "+ExplainPool(p, s.Study.Choose))
	}
	if n := len(s.Pools) - most; n > 0 {
		t.Notes = append(t.Notes, "The table has "+words.Count(n, "more verdict")+
			", which `volgrid eval --verdicts` puts in words.")
	}
	return t
}
