package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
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
	if v.HindsightRatio == 1 {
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
	case choose.Top > 1:
		return fmt.Sprintf("Use next: %s, headed by %s.", followed(choose), v.Next.Label)
	default:
		return "Use next: " + v.Next.Label + "."
	}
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
	switch favourite, pairs := p.Favourite(); {
	case p.Verdict.Outcome == compare.NoGain:
		next = "Over all pairs, nothing speaks for leaving the benchmark."
	case pairs == len(p.Groups):
		next = "Use next: " + favourite.Label + "."
	case pairs > 0 && len(p.Groups) <= fewPairs:
		var leaders []string
		for _, g := range p.Groups {
			if g.Verdict.Next != nil {
				leaders = append(leaders, g.Verdict.Next.Label+" for "+g.Pair)
			}
		}
		next = "Use next: " + strings.Join(leaders, "; ") + "."
	case pairs > 1:
		next = fmt.Sprintf("Use next: each pair's leader, which is %s in %d of %d.", favourite.Label, pairs,
			len(p.Groups))
	case pairs == 1:
		next = "Use next: each pair's own leader."
	}
	for _, g := range p.Groups {
		if len(p.Groups) <= fewPairs {
			next = join(next, passedOver(&g.Verdict))
		}
	}
	return join(Explain(&p.Verdict, choose), "By pair: "+strings.Join(counts, ", ")+".", next)
}

func join(sentences ...string) string {
	return strings.Join(slices.DeleteFunc(sentences, func(s string) bool { return s == "" }), " ")
}

// change spells a ratio of losses, as in "3.2% less".
func change(ratio float64) string {
	switch percent := 100 * math.Abs(ratio-1); {
	case ratio == 1:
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

// answer is the verdicts in words, a paragraph for each of the first few pools.
func answer(s *compare.Summary, most int) *table.Table {
	t := &table.Table{Title: "Verdict: does following the best cell so far beat " + s.Study.Benchmark() + "?"}
	for _, p := range s.Pools[:min(len(s.Pools), most)] {
		outcome := strings.ToUpper(string(p.Verdict.Outcome)) + "."
		if math.IsNaN(p.Verdict.HindsightRatio) && p.Groups[0].Verdict.N > 0 {
			outcome = "" // it is not origins that are missing, but a benchmark
		}
		heading := fmt.Sprintf("Horizon %d, %s:", p.Horizon, PoolName(p))
		t.Notes = append(t.Notes, join(heading, outcome, ExplainPool(p, s.Study.Choose)))
	}
	return t
}

// verdictTable has a row for each pair and horizon, and for each pool. If those are more than most, it sets the
// horizons side by side; if the pairs are still more, it has the pools alone. The first so many pools are explained
// in words nearby, and need no note.
func verdictTable(s *compare.Summary, most, explained int) *table.Table {
	choose, pairs := s.Study.Choose, s.Study.Pairs()
	t := &table.Table{Title: fmt.Sprintf("%s over that of the benchmark's best cell (below 1 is a gain)",
		LossName(choose.Loss))}
	if s.Period != nil {
		t.Title += ", origins " + s.Period.String()
	}
	legend := "p: one-sided cosine test of the gain in real time. "
	if len(pairs) > 1 {
		legend += "For several pairs it is on their mean, and the ratios are medians. "
	}
	legend += "Choice: " + choose.String() + "."
	switch {
	case len(s.Groups) <= most:
		addVerdictRows(t, s.Groups, s.Pools)
	case len(pairs) <= most:
		addVerdictsByHorizon(t, s)
		legend += " `volgrid eval --verdicts` adds each pair's leader."
	default:
		addVerdictRows(t, nil, s.Pools)
		legend += " `volgrid eval --verdicts` has each pair."
	}
	var missing Footnotes
	for _, g := range s.Groups {
		if v := &g.Verdict; len(pairs) > 1 && (v.Outcome == compare.TooShort || math.IsNaN(v.RealtimeRatio)) {
			missing.Add("No test: "+v.Note, g.String())
		}
	}
	t.Notes = slices.Concat([]string{legend}, Caveats(s.Pools[min(explained, len(s.Pools)):]),
		atMost(missing.Sentences(), min(most, mostNotes), "more such: see `volgrid eval --verdicts --format csv`."))
	return t
}

func addVerdictRows(t *table.Table, groups []*compare.GroupSummary, pools []*compare.Pool) {
	t.Header = []string{"pair", "h", "n", "hindsight", "real time", "p", "verdict", "leader now", "benchmark's best"}
	add := func(name string, v *compare.Verdict) {
		row := []table.Value{table.String(name), table.Int(v.Horizon), table.Int(v.N)}
		t.Add(slices.Concat(row, verdictValues(v), table.Strings(v.Next.Name(), v.Reference.Name()))[:len(t.Header)]...)
	}
	if len(groups) == 0 {
		t.Header = t.Header[:len(t.Header)-2]
	}
	for _, g := range groups {
		add(g.Pair, &g.Verdict)
	}
	t.Break()
	for _, p := range pools {
		if len(p.Groups) > 1 || p.Name != "" {
			add(PoolName(p), &p.Verdict)
		}
	}
}

func verdictValues(v *compare.Verdict) []table.Value {
	return []table.Value{
		table.Fixed(v.HindsightRatio, 3), table.Fixed(v.RealtimeRatio, 3), table.PValue(v.PValue),
		table.String(string(v.Outcome)),
	}
}

func addVerdictsByHorizon(t *table.Table, s *compare.Summary) {
	horizons := s.Study.Horizons()
	columns := []string{"hindsight", "real time", "p", "verdict"}
	t.Header, t.Above = []string{"pair"}, []string{""}
	for _, horizon := range horizons {
		t.Header = append(t.Header, columns...)
		t.Above = append(t.Above, slices.Repeat([]string{horizonName(horizon)}, len(columns))...)
	}
	rows := map[string]int{} // by name
	set := func(name string, v *compare.Verdict) {
		if _, found := rows[name]; !found {
			rows[name] = len(t.Rows)
			t.Add(append(table.Strings(name), make([]table.Value, len(t.Header)-1)...)...)
		}
		copy(t.Rows[rows[name]][1+slices.Index(horizons, v.Horizon)*len(columns):], verdictValues(v))
	}
	for _, g := range s.Groups {
		set(g.Pair, &g.Verdict)
	}
	t.Break()
	clear(rows)
	for _, p := range s.Pools {
		set(cmp.Or(p.Name, "all pairs"), &p.Verdict)
	}
}

func horizonName(horizon int) string { return "h = " + strconv.Itoa(horizon) }
