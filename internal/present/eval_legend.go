package present

import (
	"cmp"
	"fmt"
	"math"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
)

// summarize adds a row to the summary: the best entry against the reference.
func (p *tablePrinter) summarize(f *compare.Findings) {
	s, best := f.Sample, f.Ranking[0]
	if math.IsNaN(f.Means[best]) {
		return
	}
	header := []string{"pair", "h"}
	row := []table.Value{table.String(s.Pair), table.Int(s.Horizon)}
	add := func(name string, value table.Value) { header, row = append(header, name), append(row, value) }
	if len(p.Slices) > 0 {
		add("slice", table.String(cmp.Or(s.Slice, "all")))
	}
	add("n", table.Int(len(f.Frame.Origins)))
	add("loss", table.String(string(f.Loss)))
	add("best", table.String(s.Entries[best].Title()))
	add("relative", table.Fixed(f.Ratio(best, f.Reference), 4))
	if f.Has(compare.SPA) {
		add("spa p", table.PValue(f.Superiority.Rivals[best].PValue))
		add("any cell", table.PValue(f.Superiority.PValue))
	}
	if f.Has(compare.MCS) {
		add("in set", positive(f.Set.Size(p.Alpha)))
		add("tested", positive(f.Set.Tested()))
	}
	add("benchmark", titleOf(s, f.Reference))
	p.summary.Header = header
	p.summary.Add(row...)
}

func (p *tablePrinter) finish() error {
	if len(p.summary.Rows) == 0 {
		return nil
	}
	p.summary.Title = "Summary: the best cell in hindsight against the benchmark's best"
	p.summary.Notes = append(p.legend(), p.closing.texts...)
	return writeAfter(p.w, p.Format, &p.summary)
}

// legend explains the columns of the tests, and records their settings.
func (p *tablePrinter) legend() (notes []string) {
	o := p.study.Options()
	if p.made[compare.EWC] {
		notes = append(notes, "ewc: the cosine test (two-sided); positive favours the cell. It does not "+
			"allow for picking the best of many.")
	}
	if p.made[compare.DM] {
		factor := ""
		if o.Uncorrected {
			factor = ", no small-sample factor"
		}
		notes = append(notes, fmt.Sprintf("dm: Diebold-Mariano (%s, lags %s%s); positive favours the cell.",
			p.sides(), o.Lags.String(), factor))
	}
	if p.made[compare.GW] {
		notes = append(notes, "gw: Giacomini-White, whether the gain over the benchmark can be predicted.")
	}
	if p.made[compare.CW] {
		notes = append(notes, "cw: Clark-West (one-sided); valid only where the cell nests its benchmark.")
	}
	if p.made[compare.Fluctuation] {
		notes = append(notes, "fluct: the fluctuation test; * says at 5% that one of the two was better for a time.")
	}
	if p.made[compare.MCS] {
		notes = append(notes, fmt.Sprintf("mcs: model confidence set (%s statistic), of the hypothesis "+
			"that the cell is the best.", cmp.Or(o.SetStatistic, eval.Range)))
	}
	if p.made[compare.SPA] {
		notes = append(notes,
			"spa: superior predictive ability, of the hypothesis that the cell does not beat the benchmark's best; "+
				"any cell: that none does.")
	}
	if p.made[compare.MCS] || p.made[compare.SPA] {
		notes = append(notes, fmt.Sprintf("Bootstrap: %d draws, seed %d.", cmp.Or(o.Draws, eval.DefaultDraws), o.Seed))
	}
	if p.made[compare.DM] || p.made[compare.MCS] || p.made[compare.SPA] {
		notes = append(notes,
			"On rolling forecasts, dm, mcs and spa reject true hypotheses several times as often as they should. "+
				"The verdict does not rest on them.")
	}
	return notes
}

func (p *tablePrinter) sides() string {
	if p.study.Options().OneSided {
		return "one-sided"
	}
	return "two-sided"
}
