package present

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/table"
)

// mostSideBySide is the number of horizons whose verdicts fit across a wide terminal.
const mostSideBySide = 4

// verdictTable has a row for each pair and horizon, and for each pool. If those are more than most, it sets the
// horizons side by side; if the pairs are still more, or the horizons too many, it has the pools alone. The first so
// many pools are explained in words nearby, and need no note.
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
	case len(pairs) <= most && len(s.Study.Horizons()) <= mostSideBySide:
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
