package present

import (
	"context"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
)

// csvPrinter writes one long table: a row for each cell and loss or, for the
// matrix, for each two cells and loss. Its columns do not depend on the request.
type csvPrinter struct {
	Evaluation
	w     io.Writer
	study *compare.Study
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

func (p *csvPrinter) finish() error {
	for _, note := range Notes(p.study) {
		p.Warn(note)
	}
	return nil
}

// write prints rows, after the header if they are the first.
func (p *csvPrinter) write(header []string, rows [][]table.Value) error {
	t := &table.Table{Rows: rows}
	if !p.begun {
		p.begun, t.Header = true, append([]string{"pair", "horizon", "slice", "loss", "n", "cell", "model", "label"}, header...)
	}
	return t.Write(p.w, table.CSV)
}

// lead returns the columns that both tables begin with.
func (p *csvPrinter) lead(f *compare.Findings, i int) []table.Value {
	s, slice := f.Sample, f.Sample.Slice
	if slice == "" {
		slice = "all"
	}
	return []table.Value{
		table.String(s.Pair), table.Int(s.Horizon), table.String(slice), table.String(string(f.Loss)), table.Int(len(f.Frame.Origins)),
		table.String(s.Entries[i].Cell.Cell), table.String(s.Entries[i].Cell.Model), table.String(s.Entries[i].Label),
	}
}

func (p *csvPrinter) losses(ctx context.Context, f *compare.Findings) error {
	header := []string{"kappa", "window_days", "rule", "look_ahead", "simulated", "rank", "mean", "ratio", "r2", "benchmark"}
	for _, test := range compare.Tests() {
		header = append(header, string(test), string(test)+"_p")
	}
	header = append(header, "mz_intercept", "mz_slope", "mz_r2", "spa_benchmark", "note")

	s, ranks := f.Sample, f.Ranks()
	var rows [][]table.Value
	for _, i := range f.Best(p.Top) {
		e, r2, reference := &s.Entries[i], math.NaN(), compare.NoBenchmark
		if f.Loss == eval.MSE {
			r2 = s.R2(i)
		}
		row := append(p.lead(f, i), table.Exact(e.Cell.Kappa), positive(e.Cell.Window), table.String(e.Cell.Rule),
			flag(e.Cell.LookAhead), flag(s.Entries[0].Cell.Simulated), positive(ranks[i]),
			table.Exact(f.Means[i]), table.Exact(f.Ratio(i, e.Benchmark)), table.Exact(r2), labelOf(s, e.Benchmark))
		for _, test := range compare.Tests() {
			r := f.Result(test, i)
			row = append(row, table.Exact(r.Statistic), table.Exact(r.PValue))
		}
		regression := make([]table.Value, 3)
		if f.Has(compare.MZ) {
			r := f.Regressions[i]
			regression = []table.Value{table.Exact(r.Intercept), table.Exact(r.Slope), table.Exact(r.R2)}
		}
		if f.Has(compare.SPA) {
			reference = f.Reference
		}
		note := f.Remark(i)
		rows = append(rows, append(append(row, regression...), labelOf(s, reference), table.String(note)))
	}
	if err := p.write(header, rows); err != nil {
		return err
	}
	return ctx.Err()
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
					table.Exact(f.Ratio(i, against)), table.Exact(r.Statistic), table.Exact(r.PValue), table.String(note)))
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

func flag(set bool) table.Value { return table.String(strconv.FormatBool(set)) }
