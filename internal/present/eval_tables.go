package present

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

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
	closing Footnotes             // what holds for many tables, and is said once
}

func (p *tablePrinter) sample(ctx context.Context, shown []*compare.Findings) error {
	s := shown[0].Sample
	if len(s.Origins) == 0 {
		return writeAfter(p.w, p.Format,
			&table.Table{Title: s.Name(), Notes: append(slices.Clip(s.Notes), "There is no origin to compare on.")})
	}
	tables := []*table.Table{p.losses(shown)}
	for _, f := range shown {
		if !f.Tested {
			continue
		}
		if slices.ContainsFunc(f.Tests, func(t compare.Test) bool { return !t.IsRegression() }) {
			tables = append(tables, p.tests(f))
		}
		if slices.ContainsFunc(f.Tests, compare.Test.IsRegression) {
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
	return writeAfter(p.w, p.Format, tables...)
}

// losses shows every loss side by side, in the order of the first.
func (p *tablePrinter) losses(shown []*compare.Findings) *table.Table {
	s := shown[0].Sample
	t := &table.Table{
		Title: fmt.Sprintf("%s: mean losses on %s from %s to %s", s.Name(), words.Count(len(s.Origins), "origin"),
			s.Origins[0], s.Origins[len(s.Origins)-1]),
		Header: []string{"model"},
		Notes:  slices.Clone(s.Notes),
	}
	var gaps Footnotes
	best := shown[0].Best(p.Top)
	for _, i := range best {
		t.Add(table.String(s.Entries[i].Title()))
	}
	for _, f := range shown {
		t.Header = append(t.Header, string(f.Loss))
		for row, i := range best {
			t.Rows[row] = append(t.Rows[row], meanValue(f, i))
			if reason := f.WhyUndefined(i); reason != "" {
				gaps.Add("blank losses ("+reason+")", s.Entries[i].Label)
			}
		}
		if f.Note != "" {
			gaps.Add(f.Note, string(f.Loss))
		}
	}
	t.Header = append(t.Header, "r2")
	for row, i := range best {
		t.Rows[row] = append(t.Rows[row], table.Fixed(s.R2(i), 4))
	}
	if len(best) < len(s.Entries) {
		p.closing.Add(fmt.Sprintf("Each table shows the best %d cells, and the benchmark's best; --top 0 shows all.",
			p.Top), "")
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

// testColumn is a column of the table of tests.
type testColumn struct {
	test         compare.Test // empty for one that is always there
	above, title string
	value        func(i int, r eval.Result) table.Value
}

// testColumns puts first the gain and the test against the one denominator. Those against each cell's own
// benchmark are extras.
func (p *tablePrinter) testColumns(f *compare.Findings) []testColumn {
	const best, own = "against the benchmark's best", "extras: against its own benchmark"
	s := f.Sample
	statistic := func(_ int, r eval.Result) table.Value { return table.Fixed(r.Statistic, 2) }
	pValue := func(_ int, r eval.Result) table.Value { return table.PValue(r.PValue) }
	starred := func(value table.Value, star bool) table.Value {
		if star {
			return value.Marked("*")
		}
		return value
	}
	columns := []testColumn{
		{compare.MCS, "", "mcs p",
			func(_ int, r eval.Result) table.Value { return starred(table.PValue(r.PValue), r.PValue >= p.Alpha) }},
		{"", best, "relative",
			func(i int, _ eval.Result) table.Value { return table.Fixed(f.Ratio(i, f.Reference), 4) }},
		{compare.EWC, best, "ewc", statistic},
		{compare.EWC, best, "ewc p", pValue},
		{compare.SPA, best, "spa p", func(i int, r eval.Result) table.Value {
			if i == f.Reference {
				return table.Value{}
			}
			return table.PValue(r.PValue)
		}},
		{"", own, "ratio",
			func(i int, _ eval.Result) table.Value { return table.Fixed(f.Ratio(i, s.Entries[i].Benchmark), 4) }},
		{compare.DM, own, "dm", statistic},
		{compare.DM, own, "dm p", pValue},
		{compare.GW, own, "gw p", pValue},
		{compare.CW, own, "cw p", pValue},
		{compare.Fluctuation, own, "fluct",
			func(i int, r eval.Result) table.Value { return starred(statistic(i, r), f.Unstable[i]) }},
		{"", own, "against", func(i int, _ eval.Result) table.Value { return against(s, i) }},
	}
	extras := slices.ContainsFunc(columns, func(c testColumn) bool { return c.above == own && f.Has(c.test) })
	return slices.DeleteFunc(columns, func(c testColumn) bool {
		return c.test != "" && !f.Has(c.test) || c.above == own && !extras
	})
}

func (p *tablePrinter) tests(f *compare.Findings) *table.Table {
	s := f.Sample
	ranks := f.Ranks()
	columns := p.testColumns(f)
	t := &table.Table{
		Title:  s.Name() + ": tests on " + LossName(f.Loss),
		Header: []string{"rank", "model", string(f.Loss)},
		Above:  make([]string, 3),
	}
	for _, c := range columns {
		t.Header = append(t.Header, c.title)
		t.Above = append(t.Above, c.above)
	}
	var gaps Footnotes
	shown := f.Best(p.Top)
	for _, i := range shown {
		e := &s.Entries[i]
		row := []table.Value{positive(ranks[i]), table.String(e.Title()), meanValue(f, i)}
		for _, c := range columns {
			r := f.Result(c.test, i)
			row = append(row, c.value(i, r))
			outcome := c.test == compare.Fluctuation && !math.IsNaN(r.Statistic)
			namedBySet := r.Note == compare.NoteIdentical && f.Has(compare.MCS) && e.Twin != i
			if !outcome && !namedBySet {
				gaps.Add(r.Note, e.Label)
			}
		}
		t.Add(row...)
	}
	t.Notes = slices.Concat(p.jointNotes(f), gaps.bySubject(), InfluenceNotes(f.Influences(shown)))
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

// jointNotes spell out the tests of all entries at once.
func (p *tablePrinter) jointNotes(f *compare.Findings) (notes []string) {
	if f.Has(compare.MCS) {
		if size := f.Set.Size(p.Alpha); size > 0 {
			notes = append(notes, fmt.Sprintf("The %.4g%% confidence set (*) holds %d of the %s tested.",
				100*(1-p.Alpha), size, words.Count(f.Set.Tested(), "cell")))
		}
		if f.Set.Note != "" {
			notes = append(notes, f.Set.Note)
		}
	}
	if f.Has(compare.SPA) && f.Superiority.Note == "" {
		notes = append(notes, fmt.Sprintf("SPA, that no cell beats %s: p %s (lower bound %s, upper %s).",
			f.Sample.Entries[f.Reference].Title(), table.PValue(f.Superiority.PValue),
			table.PValue(f.Superiority.Lower), table.PValue(f.Superiority.Upper)))
	}
	if (f.Has(compare.MCS) || f.Has(compare.SPA)) && f.BootstrapWarning() != "" {
		p.closing.Add(f.BootstrapWarning(), "")
	}
	return notes
}

func (p *tablePrinter) regressions(f *compare.Findings) *table.Table {
	t := &table.Table{Title: f.Sample.Name() + ": Mincer-Zarnowitz regressions", Header: []string{"model"},
		Above: []string{""}}
	shown := f.Best(p.Top)
	for _, i := range shown {
		t.Add(table.String(f.Sample.Entries[i].Title()))
	}
	var gaps Footnotes
	for _, test := range f.Tests {
		if !test.IsRegression() {
			continue
		}
		header := []string{"intercept", "slope", "wald", "p", "r2"}
		if test == compare.MZGLS { // whose R2 is not that of the forecast
			header = header[:4]
		}
		t.Header = append(t.Header, header...)
		t.Above = append(t.Above, slices.Repeat([]string{string(test)}, len(header))...)
		for row, i := range shown {
			r := f.Regressions[test][i]
			values := []table.Value{
				table.Significant(r.Intercept, 4), table.Fixed(r.Slope, 4), table.Fixed(r.Statistic, 2),
				table.PValue(r.PValue), table.Fixed(r.R2, 4),
			}
			t.Rows[row] = append(t.Rows[row], values[:len(header)]...)
			gaps.Add(r.Note, f.Sample.Entries[i].Label)
		}
	}
	t.Notes = gaps.bySubject()
	return t
}

func (p *tablePrinter) matrix(ctx context.Context, f *compare.Findings) (*table.Table, error) {
	entries := f.Best(p.Top)
	t := &table.Table{
		Title:  f.Sample.Name() + ": Diebold-Mariano on " + LossName(f.Loss) + ", all against all",
		Header: []string{"", "model"},
		Notes: []string{"A positive statistic favours the row. *, ** and ***: " + p.sides() +
			" p below 0.1, 0.05 and 0.01. Identical forecasts have none."},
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
