// Package present words and lays out what package compare computes, as text, CSV, Markdown and LaTeX.
package present

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/store"
)

// View is the part of an evaluation that is printed.
type View int

// The views.
const (
	Usual    View = iota // the verdicts and the table across pairs; for few pairs, or in CSV, each pair's tables
	Details              // each pair's tables too, however many the pairs
	Across               // the table across pairs alone
	Verdicts             // the verdicts alone
)

const (
	fewPairs    = 3   // whose own tables are printed unasked
	shortLines  = 120 // the most that the usual view of more pairs takes
	mostAnswers = 6   // the verdicts that are put in words
	verdictRows = 40
)

// Evaluation says what `volgrid eval` computes and prints.
type Evaluation struct {
	compare.Request
	PairSets []compare.PairSet
	View     View
	Matrix   bool // add Diebold-Mariano tests of all against all
	Format   table.Format
	Top      int               // the best cells of each table; 0 is all
	Alpha    float64           // the level at which the confidence set is marked
	Warn     func(note string) // gets the notes that CSV has no place for
}

// Write prints the tables. It returns the rows of tests.parquet, of which the views Across and Verdicts have none.
func (e Evaluation) Write(ctx context.Context, w io.Writer, study *compare.Study) ([]store.Test, error) {
	if err := study.Check(e.Request); err != nil {
		return nil, err
	}
	scope := compare.Scope{Losses: e.Losses, Period: e.Period, PairSets: e.PairSets}
	scope.SkipCellTests = e.View == Verdicts || e.View != Across && e.Format == table.CSV
	if e.Losses == nil && (e.View != Across || e.Format != table.CSV) {
		scope.Losses = []eval.Loss{study.Choose.Loss}
	}
	s, err := study.Summarize(ctx, scope)
	if err != nil {
		return nil, err
	}
	switch {
	case e.View == Verdicts:
		return nil, e.writeVerdicts(w, s)
	case e.View == Across:
		return nil, e.writeAcross(ctx, w, s)
	case e.Format == table.CSV:
		p := &csvPrinter{Evaluation: e, w: w}
		tests, _, err := e.evaluate(ctx, study, p.sample)
		e.warn(append(AbsurdNotes(s), Notes(study)...))
		return tests, err
	case e.View == Usual && len(study.Pairs()) > fewPairs:
		return e.writeShort(ctx, w, s)
	default:
		return e.writeDetails(ctx, w, s)
	}
}

func (e Evaluation) warn(notes []string) {
	for _, note := range notes {
		e.Warn(note)
	}
}

// evaluate runs the tests of each sample, and hands them to visit unless that is nil.
func (e Evaluation) evaluate(
	ctx context.Context, study *compare.Study, visit func(context.Context, []*compare.Findings) error,
) ([]store.Test, SetMembers, error) {
	members := SetMembers{}
	tests, err := study.Evaluate(ctx, e.Request, func(findings []*compare.Findings) error {
		for _, f := range findings {
			if f.Has(compare.MCS) && f.Sample.Slice == "" {
				members.Add(f.Loss, f.Sample.Entries, f.Set, e.Alpha)
			}
		}
		if visit == nil {
			return nil
		}
		return visit(ctx, findings)
	})
	return tests, members, err
}

func (e Evaluation) writeVerdicts(w io.Writer, s *compare.Summary) error {
	notes := verdictCautions(s)
	if e.Format == table.CSV {
		e.warn(notes)
		return writeVerdictsCSV(w, s)
	}
	explained := len(s.Pools)
	if e.Format == table.LaTeX { // a paper has words of its own
		explained = 0
	}
	t := verdictTable(s, len(s.Groups), explained)
	t.Notes = append(t.Notes, notes...)
	if explained == 0 {
		return t.Write(w, e.Format)
	}
	return table.WriteAll(w, e.Format, answer(s, len(s.Pools)), t)
}

func (e Evaluation) writeAcross(ctx context.Context, w io.Writer, s *compare.Summary) (err error) {
	var members SetMembers
	if e.Tests == nil || slices.Contains(e.Tests, compare.MCS) {
		e.Losses, e.Tests = s.Losses, []compare.Test{compare.MCS}
		if _, members, err = e.evaluate(ctx, s.Study, nil); err != nil {
			return err
		}
	}
	if e.Format == table.CSV {
		e.warn(acrossCautions(s, nil))
		return writeAcrossCSV(w, s, members)
	}
	tables, influences := e.acrossTables(s, members, e.Top)
	last := tables[len(tables)-1]
	if e.Format == table.LaTeX { // the cautions are for the author, and not for the paper's readers
		e.warn(acrossCautions(s, influences))
		last.Notes = append(last.Notes, markNotes(s.Study.Cells)...)
	} else {
		last.Notes = append(last.Notes, acrossCautions(s, influences)...)
	}
	return table.WriteAll(w, e.Format, tables...)
}

// acrossTables returns one for each loss and set of pairs, with the legend under the last.
func (e Evaluation) acrossTables(
	s *compare.Summary, members SetMembers, top int,
) (tables []*table.Table, influences []compare.Influence) {
	if !slices.ContainsFunc(s.Groups,
		func(g *compare.GroupSummary) bool { return g.References[0] != compare.NoBenchmark }) {
		note := "The table across pairs needs the benchmark: keep its cells, or name another with --benchmark."
		return []*table.Table{{Notes: []string{note}}}, nil
	}
	for k := range s.Losses {
		for _, set := range append([]compare.PairSet{{}}, e.PairSets...) {
			t, found := AcrossTable{Summary: s, Set: set.Name, Loss: k, Top: top, Members: members}.Build()
			if set.Name == "" {
				t.Notes = append(t.Notes, withoutDenominator(s, k)...)
			}
			tables = append(tables, t)
			influences = append(influences, found...)
		}
	}
	alpha := 0.0
	if len(members) > 0 {
		alpha = e.Alpha
	}
	last := tables[len(tables)-1]
	last.Notes = append([]string{AcrossLegend(alpha)}, last.Notes...)
	return tables, influences
}

// writeShort prints the verdicts and the table across pairs, with as many rows as fit in shortLines.
func (e Evaluation) writeShort(ctx context.Context, w io.Writer, s *compare.Summary) ([]store.Test, error) {
	tests, members, err := e.evaluate(ctx, s.Study, nil)
	if err != nil {
		return nil, err
	}
	const rest = "For the rest: --details or --pair NAME prints each pair's losses and tests, --verdicts every " +
		"verdict, --across the whole table across pairs, and --format csv every figure."
	var text bytes.Buffer
	for _, size := range []struct{ answers, verdicts, top int }{
		{mostAnswers, verdictRows, e.Top},
		{mostAnswers, verdictRows, min(e.Top, 10)},
		{mostAnswers, 1, min(e.Top, 10)},
		{3, 1, min(e.Top, 5)},
	} {
		across, influences := e.acrossTables(s, members, size.top)
		cautions := acrossCautions(s, append(influences, VerdictInfluences(s)...))
		closing := &table.Table{Notes: append(cautions, rest)}
		text.Reset()
		opening := []*table.Table{answer(s, size.answers), verdictTable(s, size.verdicts, size.answers)}
		tables := slices.Concat(opening, across, []*table.Table{closing})
		if err := table.WriteAll(&text, e.Format, tables...); err != nil {
			return nil, err
		}
		if e.Format != table.Text || e.Top != DefaultTop || bytes.Count(text.Bytes(), []byte("\n")) <= shortLines {
			break
		}
	}
	_, err = text.WriteTo(w)
	return tests, err
}

// DefaultTop is the cells in a table unless the user says.
const DefaultTop = 20

// writeDetails prints the verdicts, the table across pairs if there are several, and then each pair's tables.
func (e Evaluation) writeDetails(ctx context.Context, w io.Writer, s *compare.Summary) ([]store.Test, error) {
	verdicts := verdictTable(s, len(s.Groups), mostAnswers)
	verdicts.Notes = append(verdicts.Notes, verdictCautions(s)...)
	if err := table.WriteAll(w, e.Format, answer(s, mostAnswers), verdicts); err != nil {
		return nil, err
	}
	var details bytes.Buffer // the table across pairs comes first, and needs their confidence sets
	p := &tablePrinter{Evaluation: e, w: &details, study: s.Study, made: map[compare.Test]bool{}}
	tests, members, err := e.evaluate(ctx, s.Study, p.sample)
	if err != nil {
		return nil, err
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	if len(s.Study.Pairs()) > 1 {
		across, _ := e.acrossTables(s, members, e.Top) // each pair's tables name the influences
		if err := writeAfter(w, e.Format, across...); err != nil {
			return nil, err
		}
	}
	_, err = details.WriteTo(w)
	return tests, err
}

// writeAfter writes tables that follow others.
func writeAfter(w io.Writer, format table.Format, tables ...*table.Table) error {
	_, err := io.WriteString(w, "\n")
	return errors.Join(err, table.WriteAll(w, format, tables...))
}
