package present

import (
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

var riskKeys = []string{"pair", "horizon", "model", "level"}

func riskKey(a *risk.Assessment) []table.Value {
	name := risk.ChoiceName
	if a.Entry != nil {
		name = a.Entry.Title()
	}
	return []table.Value{table.String(a.Pair), table.Int(a.Group.Horizon), table.String(name), table.Exact(a.Level)}
}

var newestRiskColumns = []string{"origin", "value_at_risk", "shortfall", "cell"}

// newestRisk is blank where there is none.
func newestRisk(a *risk.Assessment) []table.Value {
	t := a.Newest()
	if t < 0 {
		return make([]table.Value, len(newestRiskColumns))
	}
	return []table.Value{
		table.String(a.Origins[t].String()), table.Significant(a.ValueAtRisk[t], 4),
		table.Significant(a.Shortfall[t], 4), table.String(a.Cell(t).Cell),
	}
}

var backtestColumns = []string{
	"n", "hits", "hit_rate", "kupiec_p", "christoffersen_p", "dq_p", "quantile_loss", "fz0", "coverage",
}

func backtest(a *risk.Assessment) []table.Value {
	b := &a.Backtest
	return []table.Value{
		table.Int(len(b.Tested)), table.Int(b.Hits), table.Fixed(b.HitRate(), 4),
		table.PValue(b.Kupiec.PValue), table.PValue(b.Christoffersen.PValue), table.PValue(b.DynamicQuantile.PValue),
		table.Significant(b.QuantileLoss, 4), table.Fixed(b.FZ0, 4), table.Fixed(a.Coverage, 3),
	}
}

// RiskCSV has a row for each series and level, with the tests' statistics too.
func RiskCSV(f *risk.Assessments) *table.Table {
	t := &table.Table{Header: slices.Concat(riskKeys, newestRiskColumns, backtestColumns,
		[]string{"kupiec", "christoffersen", "dq", "independence", "independence_p"})}
	for i := range f.All {
		a := &f.All[i]
		b := &a.Backtest
		t.Add(slices.Concat(riskKey(a), newestRisk(a), backtest(a), []table.Value{
			table.Exact(b.Kupiec.Statistic), table.Exact(b.Christoffersen.Statistic),
			table.Exact(b.DynamicQuantile.Statistic),
			table.Exact(b.Independence.Statistic), table.Exact(b.Independence.PValue),
		})...)
	}
	return t
}

// RiskTables are for people to read: the newest figures, and then their backtests.
func RiskTables(s *compare.Study, f *risk.Assessments) []*table.Table {
	newest := &table.Table{
		Title: "Newest value at risk and expected shortfall", Header: slices.Concat(riskKeys, newestRiskColumns),
		Notes: []string{"Both are returns over the horizon's trading days after the origin, in the units of ret."},
	}
	tests := &table.Table{
		Title: "Backtests, on periods that do not overlap", Header: slices.Concat(riskKeys, backtestColumns),
		Notes: append([]string{fmt.Sprintf("A hit is a return below the value at risk. A small p rejects: kupiec that "+
			"hit_rate equals level, christoffersen also that hits do not cluster, dq that nothing predicts them. "+
			"Lower losses are better, among rows with the same n. coverage is that of the variance's %.4g%% interval.",
			100*f.Interval)}, RiskNotes(s, f)...),
	}
	for i := range f.All {
		a := &f.All[i]
		if i > 0 && a.Group != f.All[i-1].Group {
			newest.Break()
			tests.Break()
		}
		newest.Add(append(riskKey(a), newestRisk(a)...)...)
		tests.Add(append(riskKey(a), backtest(a)...)...)
	}
	return []*table.Table{newest, tests}
}

// RiskNotes says why figures are blank or weak, and what was left out.
func RiskNotes(s *compare.Study, f *risk.Assessments) []string {
	const fewHits = 5 // below which a chi-squared distribution is a poor guide
	var remarks Footnotes
	for _, a := range f.All {
		if t := a.Newest(); f.Period == nil && t >= 0 && a.TargetEnds[t] != store.NoDate {
			remarks.Add("The newest figures are for a period that has passed: the last forecast is not above 0, or "+
				lastDaySkipped, a.String())
		}
		switch n := len(a.Backtest.Tested); {
		case a.Newest() < 0:
			remarks.Add(fmt.Sprintf("A row is blank where no origin asked for has %d days of past forecasts "+
				"with returns", min(f.Memory, risk.LeastMemory)), a.String())
		case n < risk.LeastPeriods:
			remarks.Add(fmt.Sprintf("The tests need %d periods", risk.LeastPeriods), a.String())
		case math.IsNaN(a.Backtest.FZ0):
			remarks.Add("fz0 is blank where a shortfall is not negative: check that ret holds returns", a.String())
		case float64(n)*a.Level < fewHits:
			remarks.Add(fmt.Sprintf("At the level %g under %d hits are to be expected, so the tests say little",
				a.Level, fewHits), a.String())
		}
	}
	var unaligned Footnotes
	for _, g := range s.Groups() {
		if starts := f.FirstTested(g); len(starts) > 1 {
			unaligned.Add("Rows that start on different days do not compare; --from with the latest start aligns them",
				fmt.Sprintf("%s: %s", g, slices.Max(starts)))
		}
	}
	return slices.Concat(remarks.Sentences(), f.Notes, Notes(s), unaligned.Sentences())
}
