package compare

import (
	"context"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// The columns of choices.parquet, verdicts.parquet and across.parquet.

// batchRows is about how many choices are in memory at a time.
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

// VerdictColumns returns a row for each group, and then one without a pair for each pool.
func (s *Summary) VerdictColumns() []store.Column {
	var rows []*Verdict
	for _, g := range s.Groups {
		rows = append(rows, &g.Verdict)
	}
	for _, p := range s.Pools {
		rows = append(rows, &p.Verdict)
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

// AcrossColumns hands over the table of each pool and loss, or an empty one if there is none.
func (s *Summary) AcrossColumns(write func([]store.Column) error) error {
	if len(s.Pools) == 0 {
		return write(new(Across).Columns())
	}
	for _, p := range s.Pools {
		for k := range p.Across {
			if err := write(p.Across[k].Columns()); err != nil {
				return err
			}
		}
	}
	return nil
}

// Columns returns a row for each configuration.
func (a *Across) Columns() []store.Column {
	entries := lists.Map(a.Rows, func(r AcrossRow) *Entry { return r.Members[0].Entry() })
	windows := intColumn("window_days", entries, func(e *Entry) int { return e.Cell.Window })
	windows.Nulls = lists.Map(entries, func(e *Entry) bool { return e.Cell.Window <= 0 })
	lookAhead := intColumn("look_ahead", entries, func(e *Entry) int { return lists.OneIf(e.Cell.LookAhead) })
	lookAhead.Kind = store.Bool
	return []store.Column{
		textColumn("model", entries, func(e *Entry) string { return e.Cell.Model }),
		floatColumn("kappa", entries, func(e *Entry) float64 { return e.Cell.Kappa }),
		intColumn("horizon", entries, func(e *Entry) int { return e.Cell.Horizon }),
		windows,
		textColumn("rule", entries, func(e *Entry) string { return e.Cell.Rule }),
		textColumn("label", entries, (*Entry).Name),
		textColumn("window_label", entries, func(e *Entry) string { return WindowLabel(e.Cell) }),
		textColumn("loss", entries, func(*Entry) string { return string(a.Loss) }),
		intColumn("pairs", a.Rows, func(r AcrossRow) int { return r.Pairs }),
		floatColumn("mean_ratio", a.Rows, func(r AcrossRow) float64 { return r.MeanRatio }),
		floatColumn("median_ratio", a.Rows, func(r AcrossRow) float64 { return r.MedianRatio }),
		intColumn("wins", a.Rows, func(r AcrossRow) int { return r.Wins }),
		floatColumn("p_value", a.Rows, func(r AcrossRow) float64 { return r.PValue }),
		floatColumn("statistic", a.Rows, func(r AcrossRow) float64 { return r.Statistic }),
		textColumn("benchmark_label", entries, func(*Entry) string { return a.Denominator.Name() }),
		lookAhead,
	}
}

// textColumn stores empty text as null.
func textColumn[R any](name string, rows []R, value func(R) string) store.Column {
	texts := lists.Map(rows, value)
	return store.Column{Name: name, Kind: store.Text, Texts: texts,
		Nulls: lists.Map(texts, func(text string) bool { return text == "" })}
}

func floatColumn[R any](name string, rows []R, value func(R) float64) store.Column {
	return store.Column{Name: name, Kind: store.Float, Floats: lists.Map(rows, value)}
}

func intColumn[R any](name string, rows []R, value func(R) int) store.Column {
	return store.Column{Name: name, Kind: store.Int, Ints: lists.Map(rows, func(r R) int64 { return int64(value(r)) })}
}
