package present

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

// tablePrinter writes tables for people: some for each sample, and then a summary.
type tablePrinter struct {
	Evaluation
	w       io.Writer
	study   *compare.Study
	summary table.Table
	made    map[compare.Test]bool // for the legend
	begun   bool
}

func (p *tablePrinter) sample(ctx context.Context, shown []*compare.Findings) error {
	s := shown[0].Sample
	if len(s.Origins) == 0 {
		return p.write(&table.Table{Title: s.Name(), Notes: append(slices.Clip(s.Notes), "There is no origin to compare on.")})
	}
	tables := []*table.Table{p.losses(shown)}
	for _, f := range shown {
		if !f.Tested {
			continue
		}
		if slices.ContainsFunc(f.Tests, func(t compare.Test) bool { return t != compare.MZ }) {
			tables = append(tables, p.tests(f))
		}
		if f.Has(compare.MZ) {
			tables = append(tables, p.regressions(f))
		}
		if p.Matrix {
			matrix, err := p.matrix(ctx, f)
			if err != nil {
				return err
			}
			tables = append(tables, matrix)
		}
		p.summarize(f)
		for _, test := range f.Tests {
			p.made[test] = true
		}
	}
	return p.write(tables...)
}

func (p *tablePrinter) write(tables ...*table.Table) error {
	if p.begun {
		if _, err := io.WriteString(p.w, "\n"); err != nil {
			return err
		}
	}
	p.begun = true
	return table.WriteAll(p.w, p.Format, tables...)
}

// losses shows every loss side by side, in the order of the first.
func (p *tablePrinter) losses(shown []*compare.Findings) *table.Table {
	s := shown[0].Sample
	t := &table.Table{
		Title:  fmt.Sprintf("%s: mean losses on %s from %s to %s", s.Name(), words.Count(len(s.Origins), "origin"), s.Origins[0], s.Origins[len(s.Origins)-1]),
		Header: []string{"model"},
		Notes:  slices.Clone(s.Notes),
	}
	var gaps footnotes
	best := shown[0].Best(p.Top)
	for _, i := range best {
		t.Add(table.String(s.Entries[i].Title()))
	}
	for _, f := range shown {
		t.Header = append(t.Header, string(f.Loss))
		for row, i := range best {
			t.Rows[row] = append(t.Rows[row], meanValue(f, i))
			if reason := f.WhyUndefined(i); reason != "" {
				gaps.add("blank losses ("+reason+")", s.Entries[i].Label)
			}
		}
		if f.Note != "" {
			gaps.add(f.Note, string(f.Loss))
		}
	}
	t.Header = append(t.Header, "r2")
	for row, i := range best {
		t.Rows[row] = append(t.Rows[row], table.Fixed(s.R2(i), 4))
	}
	if len(best) < len(s.Entries) {
		t.Notes = append(t.Notes, fmt.Sprintf("Each table shows the best %d of %d cells, and the benchmark's best; --top 0 shows all.", p.Top, len(s.Entries)))
	}
	t.Notes = append(t.Notes, gaps.bySubject()...)
	return t
}

// meanValue is bold for the least loss.
func meanValue(f *compare.Findings, i int) table.Value {
	value := table.Significant(f.Means[i], 4)
	if entries := f.Sample.Entries; entries[i].Twin == entries[f.Ranking[0]].Twin {
		return value.Bold()
	}
	return value
}

func (p *tablePrinter) tests(f *compare.Findings) *table.Table {
	s, ranks := f.Sample, f.Ranks()
	t := &table.Table{Title: s.Name() + ": tests on " + strings.ToUpper(string(f.Loss)), Header: []string{"rank", "model", string(f.Loss), "ratio"}}
	tests := slices.DeleteFunc(slices.Clone(f.Tests), func(t compare.Test) bool { return t == compare.MZ })
	for _, test := range tests {
		if test == compare.DM {
			t.Header = append(t.Header, "dm")
		}
		t.Header = append(t.Header, string(test)+" p")
	}
	t.Header = append(t.Header, "against")
	var gaps footnotes
	for _, i := range f.Best(p.Top) {
		e := &s.Entries[i]
		row := []table.Value{positive(ranks[i]), table.String(e.Title()), meanValue(f, i), table.Fixed(f.Ratio(i, e.Benchmark), 4)}
		for _, test := range tests {
			r := f.Result(test, i)
			value := table.PValue(r.PValue)
			switch {
			case test == compare.DM:
				row = append(row, table.Fixed(r.Statistic, 2))
			case test == compare.MCS && r.PValue >= p.Alpha:
				value = value.Marked("*")
			case test == compare.SPA && i == f.Reference:
				value = table.Value{}
			}
			row = append(row, value)
			if r.Note != compare.NoteIdentical || !f.Has(compare.MCS) || e.Twin == i { // else the set's note names the twin
				gaps.add(r.Note, e.Label)
			}
		}
		t.Add(append(row, against(s, i))...)
	}
	t.Notes = append(p.verdicts(f), gaps.bySubject()...)
	return t
}

// against names entry i's benchmark.
func against(s *compare.Sample, i int) table.Value {
	if s.Entries[i].Benchmark == i {
		return table.String("(benchmark)")
	}
	return titleOf(s, s.Entries[i].Benchmark)
}

// titleOf is blank for compare.NoBenchmark.
func titleOf(s *compare.Sample, i int) table.Value {
	if i == compare.NoBenchmark {
		return table.Value{}
	}
	return table.String(s.Entries[i].Title())
}

// verdicts spell out the tests of all entries at once.
func (p *tablePrinter) verdicts(f *compare.Findings) (notes []string) {
	if f.Has(compare.MCS) {
		if size := f.Set.Size(p.Alpha); size > 0 {
			notes = append(notes, fmt.Sprintf("The %.4g%% confidence set (*) holds %d of the %s tested.", 100*(1-p.Alpha), size, words.Count(f.Set.Tested(), "cell")))
		}
		if f.Set.Note != "" {
			notes = append(notes, f.Set.Note)
		}
	}
	if f.Has(compare.SPA) && f.Superiority.Note == "" {
		notes = append(notes, fmt.Sprintf("SPA, that no cell beats %s: p %s (lower bound %s, upper %s).",
			f.Sample.Entries[f.Reference].Title(), table.PValue(f.Superiority.PValue), table.PValue(f.Superiority.Lower), table.PValue(f.Superiority.Upper)))
	}
	if (f.Has(compare.MCS) || f.Has(compare.SPA)) && f.Doubt() != "" {
		notes = append(notes, f.Doubt())
	}
	return notes
}

func (p *tablePrinter) regressions(f *compare.Findings) *table.Table {
	t := &table.Table{Title: f.Sample.Name() + ": Mincer-Zarnowitz regressions", Header: []string{"model", "intercept", "slope", "r2", "wald", "p"}}
	var gaps footnotes
	for _, i := range f.Best(p.Top) {
		e, r := &f.Sample.Entries[i], f.Regressions[i]
		t.Add(table.String(e.Title()), table.Significant(r.Intercept, 4), table.Fixed(r.Slope, 4), table.Fixed(r.R2, 4), table.Fixed(r.Statistic, 2), table.PValue(r.PValue))
		gaps.add(r.Note, e.Label)
	}
	t.Notes = gaps.bySubject()
	return t
}

func (p *tablePrinter) matrix(ctx context.Context, f *compare.Findings) (*table.Table, error) {
	entries := f.Best(p.Top)
	t := &table.Table{
		Title:  f.Sample.Name() + ": Diebold-Mariano on " + strings.ToUpper(string(f.Loss)) + ", all against all",
		Header: []string{"", "model"},
		Notes:  []string{"A positive statistic favours the row. *, ** and ***: " + p.sides() + " p below 0.1, 0.05 and 0.01. Identical forecasts have none."},
	}
	return t, f.Matrix(ctx, entries, func(i int, results []eval.Result) error {
		number := fmt.Sprintf("(%d)", len(t.Rows)+1)
		row := table.Strings(number, f.Sample.Entries[i].Title())
		for _, r := range results {
			row = append(row, table.Fixed(r.Statistic, 2).Marked(table.Stars(r.PValue)))
		}
		t.Header = append(t.Header, number)
		t.Add(row...)
		return nil
	})
}
