package compare

import (
	"context"

	"github.com/volgrid/volgrid/store"
)

// The columns of choices.parquet, verdicts.parquet and across.parquet.

// batchRows is about how many rows of a long table are in memory at a time.
const batchRows = 1 << 13

// SummarizeWithChoices is Summarize, and hands over the rows of the choices within the scope's period, in
// batches of which there is at least one.
func (s *Study) SummarizeWithChoices(
	ctx context.Context, scope Scope, write func([]store.Column) error,
) (*Summary, error) {
	var rows []choiceRecord
	scope.Visit = func(c *Choice) error {
		if len(rows) >= batchRows {
			if err := write(choiceColumns(rows)); err != nil {
				return err
			}
			rows = nil
		}
		for t, origin := range c.Origins {
			if scope.Period.Has(origin) {
				rows = append(rows, choiceRecord{c, t})
			}
		}
		return nil
	}
	summary, err := s.Summarize(ctx, scope)
	if err != nil {
		return nil, err
	}
	return summary, write(choiceColumns(rows))
}

type choiceRecord struct {
	*Choice
	t int
}

func choiceColumns(rows []choiceRecord) []store.Column {
	origins := intColumn("origin", rows, func(r choiceRecord) int { return int(r.Origins[r.t]) })
	origins.Kind = store.Day
	return []store.Column{
		textColumn("pair", rows, func(r choiceRecord) string { return r.Pair }),
		intColumn("horizon", rows, func(r choiceRecord) int { return r.Horizon }),
		origins,
		textColumn("cell", rows, func(r choiceRecord) string { return r.Entries[r.Members[r.t][0]].ID() }),
		floatColumn("forecast", rows, func(r choiceRecord) float64 { return r.Forecast[r.t] }),
		floatColumn("realized", rows, func(r choiceRecord) float64 { return r.Realized[r.t] }),
	}
}

// VerdictColumns returns a row for each group, and then one without a pair for each horizon.
func (s *Summary) VerdictColumns() []store.Column {
	var rows []*Verdict
	for _, g := range s.Groups {
		rows = append(rows, &g.Verdict)
	}
	for _, p := range s.Pools {
		if p.Pairs == nil {
			rows = append(rows, &p.Verdict)
		}
	}
	return []store.Column{
		textColumn("pair", rows, func(v *Verdict) string { return v.Pair }),
		intColumn("horizon", rows, func(v *Verdict) int { return v.Horizon }),
		intColumn("n", rows, func(v *Verdict) int { return v.N }),
		textColumn("benchmark_cell", rows, func(v *Verdict) string { return v.Reference.ID() }),
		textColumn("hindsight_cell", rows, func(v *Verdict) string { return v.Hindsight.ID() }),
		floatColumn("hindsight_ratio", rows, func(v *Verdict) float64 { return v.HindsightRatio }),
		floatColumn("realtime_ratio", rows, func(v *Verdict) float64 { return v.RealtimeRatio }),
		floatColumn("statistic", rows, func(v *Verdict) float64 { return v.Statistic }),
		floatColumn("p_value", rows, func(v *Verdict) float64 { return v.PValue }),
		textColumn("verdict", rows, func(v *Verdict) string { return string(v.Outcome) }),
		textColumn("next_cell", rows, func(v *Verdict) string { return v.Next.ID() }),
		textColumn("loss", rows, func(*Verdict) string { return string(s.Study.Choose.Loss) }),
		textColumn("benchmark_label", rows, func(v *Verdict) string { return v.Reference.Name() }),
		textColumn("hindsight_label", rows, func(v *Verdict) string { return v.Hindsight.Name() }),
		textColumn("next_label", rows, func(v *Verdict) string { return v.Next.Name() }),
		textColumn("note", rows, (*Verdict).Remark),
	}
}

// AcrossColumns hands over the rows of all pairs together, by horizon, configuration and loss, in batches of
// which there is at least one.
func (s *Summary) AcrossColumns(write func([]store.Column) error) error {
	var rows []acrossRecord
	for _, p := range s.Pools {
		for i := 0; p.Pairs == nil && i < len(p.Across[0].Rows); i++ {
			if len(rows) >= batchRows {
				if err := write(acrossColumns(rows)); err != nil {
					return err
				}
				rows = rows[:0]
			}
			for k := range p.Across {
				row := &p.Across[k].Rows[i]
				rows = append(rows, acrossRecord{row, row.Members[0].Entry(), &p.Across[k]})
			}
		}
	}
	return write(acrossColumns(rows))
}

type acrossRecord struct {
	*AcrossRow
	*Entry
	table *Across
}

func acrossColumns(rows []acrossRecord) []store.Column {
	windows := intColumn("window_days", rows, func(r acrossRecord) int { return r.Cell.Window })
	windows.Nulls = mapped(rows, func(r acrossRecord) bool { return r.Cell.Window <= 0 })
	lookAhead := intColumn("look_ahead", rows, func(r acrossRecord) int {
		if r.Cell.LookAhead {
			return 1
		}
		return 0
	})
	lookAhead.Kind = store.Bool
	return []store.Column{
		textColumn("model", rows, func(r acrossRecord) string { return r.Cell.Model }),
		floatColumn("kappa", rows, func(r acrossRecord) float64 { return r.Cell.Kappa }),
		intColumn("horizon", rows, func(r acrossRecord) int { return r.Cell.Horizon }),
		windows,
		textColumn("rule", rows, func(r acrossRecord) string { return r.Cell.Rule }),
		textColumn("label", rows, func(r acrossRecord) string { return r.Label }),
		textColumn("window_label", rows, func(r acrossRecord) string { return WindowLabel(r.Cell) }),
		textColumn("loss", rows, func(r acrossRecord) string { return string(r.table.Loss) }),
		intColumn("pairs", rows, func(r acrossRecord) int { return r.Pairs }),
		floatColumn("mean_ratio", rows, func(r acrossRecord) float64 { return r.MeanRatio }),
		floatColumn("median_ratio", rows, func(r acrossRecord) float64 { return r.MedianRatio }),
		intColumn("wins", rows, func(r acrossRecord) int { return r.Wins }),
		floatColumn("p_value", rows, func(r acrossRecord) float64 { return r.PValue }),
		floatColumn("statistic", rows, func(r acrossRecord) float64 { return r.Statistic }),
		textColumn("benchmark_label", rows, func(r acrossRecord) string { return r.table.Denominator.Name() }),
		lookAhead,
	}
}

func mapped[R, V any](rows []R, value func(R) V) []V {
	values := make([]V, len(rows))
	for i, row := range rows {
		values[i] = value(row)
	}
	return values
}

// textColumn stores empty text as null.
func textColumn[R any](name string, rows []R, value func(R) string) store.Column {
	texts := mapped(rows, value)
	return store.Column{Name: name, Kind: store.Text, Texts: texts,
		Nulls: mapped(texts, func(text string) bool { return text == "" })}
}

func floatColumn[R any](name string, rows []R, value func(R) float64) store.Column {
	return store.Column{Name: name, Kind: store.Float, Floats: mapped(rows, value)}
}

func intColumn[R any](name string, rows []R, value func(R) int) store.Column {
	return store.Column{Name: name, Kind: store.Int, Ints: mapped(rows, func(r R) int64 { return int64(value(r)) })}
}
