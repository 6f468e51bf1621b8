package present

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

// csvPrinter writes one long table: a row for each cell and loss or, for the
// matrix, for each two cells and loss. Its columns do not depend on the request.
type csvPrinter struct {
	Evaluation
	w     io.Writer
	begun bool
}

func (p *csvPrinter) sample(ctx context.Context, shown []*compare.Findings) error {
	s := shown[0].Sample
	for _, note := range s.Notes {
		p.Warn(s.Name() + ": " + note)
	}
	for _, f := range shown {
		write := p.losses
		if p.Matrix && !f.Tested {
			continue
		} else if p.Matrix {
			write = p.matrix
		}
		if err := write(ctx, f); err != nil {
			return err
		}
	}
	return nil
}

// write prints rows, after the header if they are the first.
func (p *csvPrinter) write(header []string, rows [][]table.Value) error {
	t := &table.Table{Rows: rows}
	if !p.begun {
		p.begun = true
		t.Header = append([]string{"pair", "horizon", "slice", "loss", "n", "cell", "model", "label"}, header...)
	}
	return t.Write(p.w, table.CSV)
}

// lead returns the columns that both tables begin with.
func (p *csvPrinter) lead(f *compare.Findings, i int) []table.Value {
	s := f.Sample
	slice := cmp.Or(s.Slice, "all")
	return []table.Value{
		table.String(s.Pair), table.Int(s.Horizon), table.String(slice), table.String(string(f.Loss)),
		table.Int(len(f.Frame.Origins)),
		table.String(s.Entries[i].Cell.Cell), table.String(s.Entries[i].Cell.Model), table.String(s.Entries[i].Label),
	}
}

func (p *csvPrinter) losses(ctx context.Context, f *compare.Findings) error {
	header := []string{"kappa", "window_days", "rule", "look_ahead", "simulated", "rank", "mean", "ratio", "r2",
		"benchmark"}
	for _, test := range releasedTests {
		header = append(header, string(test), string(test)+"_p")
	}
	header = append(header, "mz_intercept", "mz_slope", "mz_r2", "spa_benchmark", "note")
	header = append(header, "window_label", "relative", "reference")
	for _, test := range laterTests {
		header = append(header, string(test), string(test)+"_p")
	}
	header = append(header, "mz-gls_intercept", "mz-gls_slope")

	s, ranks := f.Sample, f.Ranks()
	var rows [][]table.Value
	for _, i := range f.Best(p.Top) {
		e := &s.Entries[i]
		r2 := math.NaN()
		reference := compare.NoBenchmark
		if f.Loss == eval.MSE {
			r2 = s.R2(i)
		}
		row := append(p.lead(f, i), table.Exact(e.Cell.Kappa), positive(e.Cell.Window), table.String(e.Cell.Rule),
			table.Bool(e.Cell.LookAhead), table.Bool(s.Entries[0].Cell.Simulated), positive(ranks[i]),
			table.Exact(f.Means[i]), table.Exact(f.Ratio(i, e.Benchmark)), table.Exact(r2), labelOf(s, e.Benchmark))
		row = slices.Concat(row, testValues(f, i, releasedTests), regressionValues(f, i, compare.MZ))
		if f.Has(compare.SPA) {
			reference = f.Reference
		}
		row = append(row, labelOf(s, reference), table.String(f.Remark(i)),
			table.String(compare.WindowLabel(e.Cell)), table.Exact(f.Ratio(i, f.Reference)), labelOf(s, f.Reference))
		rows = append(rows, slices.Concat(row, testValues(f, i, laterTests), regressionValues(f, i, compare.MZGLS)[:2]))
	}
	if err := p.write(header, rows); err != nil {
		return err
	}
	return ctx.Err()
}

// The columns of later tests come last, so that a script which counts columns keeps working.
var (
	releasedTests = []compare.Test{compare.DM, compare.GW, compare.MCS, compare.SPA, compare.CW, compare.MZ}
	laterTests    = compare.Tests()[len(releasedTests):]
)

func testValues(f *compare.Findings, i int, tests []compare.Test) (values []table.Value) {
	for _, test := range tests {
		r := f.Result(test, i)
		values = append(values, table.Exact(r.Statistic), table.Exact(r.PValue))
	}
	return values
}

// regressionValues returns the intercept, the slope and R2.
func regressionValues(f *compare.Findings, i int, test compare.Test) []table.Value {
	if !f.Has(test) {
		return make([]table.Value, 3)
	}
	r := f.Regressions[test][i]
	return []table.Value{table.Exact(r.Intercept), table.Exact(r.Slope), table.Exact(r.R2)}
}

func (p *csvPrinter) matrix(ctx context.Context, f *compare.Findings) error {
	entries := f.Best(p.Top)
	return f.Matrix(ctx, entries, func(i int, results []eval.Result) error {
		var rows [][]table.Value
		for k, against := range entries {
			if r := results[k]; against != i {
				other := &f.Sample.Entries[against]
				note := strings.Trim(r.Note+"; "+f.Sample.Caveat(i, against), "; ")
				rows = append(rows, append(p.lead(f, i), table.String(other.Cell.Cell), table.String(other.Label),
					table.Exact(f.Ratio(i, against)), table.Exact(r.Statistic), table.Exact(r.PValue),
					table.String(note)))
			}
		}
		return p.write([]string{"benchmark_cell", "benchmark", "ratio", "dm", "dm_p", "note"}, rows)
	})
}

// labelOf is blank for compare.NoBenchmark.
func labelOf(s *compare.Sample, i int) table.Value {
	if i == compare.NoBenchmark {
		return table.Value{}
	}
	return table.String(s.Entries[i].Label)
}

// positive is blank for a number that is not.
func positive(n int) table.Value {
	if n <= 0 {
		return table.Value{}
	}
	return table.Int(n)
}

// writeVerdictsCSV adds to the columns of verdicts.parquet the set of pairs that a row sums up.
func writeVerdictsCSV(w io.Writer, s *compare.Summary) error {
	sets := make([]string, len(s.Groups))
	for _, p := range s.Pools {
		sets = append(sets, cmp.Or(p.Name, compare.AllPairs))
	}
	return table.WriteColumns(w, func(write func([]store.Column) error) error {
		return write(append(s.VerdictColumns(), store.Column{Name: "pair_group", Kind: store.Text, Texts: sets}))
	})
}

// writeAcrossCSV adds to the columns of across.parquet the set of pairs, the share of those in the confidence
// set, and the influences.
func writeAcrossCSV(w io.Writer, s *compare.Summary, members SetMembers) error {
	return table.WriteColumns(w, func(write func([]store.Column) error) error {
		for _, p := range s.Pools {
			for k, across := range p.Across {
				sets := store.Column{Name: "pair_group", Kind: store.Text}
				shares := store.Column{Name: "mcs_share", Kind: store.Float}
				notes := store.Column{Name: "note", Kind: store.Text}
				for _, row := range across.Rows {
					texts := lists.Map(row.Influences(k), func(in compare.Influence) string {
						return in.Pair + ": " + in.String()
					})
					sets.Texts = append(sets.Texts, cmp.Or(p.Name, compare.AllPairs))
					shares.Floats = append(shares.Floats, members.Share(across.Loss, &row))
					notes.Texts = append(notes.Texts, strings.Join(texts, "; "))
				}
				if err := write(append(across.Columns(), sets, shares, notes)); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
