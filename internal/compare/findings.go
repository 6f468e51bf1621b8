package compare

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Test names a test, as tests.parquet does.
type Test string

// The tests. CW, MZ and MZGLS belong to the loss MSE.
const (
	DM  Test = "dm"  // Diebold-Mariano
	GW  Test = "gw"  // Giacomini-White
	MCS Test = "mcs" // the model confidence set
	SPA Test = "spa" // superior predictive ability
	CW  Test = "cw"  // Clark-West
	MZ  Test = "mz"  // Mincer-Zarnowitz

	EWC         Test = "ewc"         // the cosine test, against the reference
	MZGLS       Test = "mz-gls"      // Mincer-Zarnowitz, divided by the forecast
	Fluctuation Test = "fluctuation" // Giacomini-Rossi
)

// Tests returns every test.
func Tests() []Test { return []Test{DM, GW, MCS, SPA, CW, MZ, EWC, MZGLS, Fluctuation} }

// ParseTest returns the test of that name, in any letter case.
func ParseTest(name string) (Test, error) {
	if test := Test(strings.ReplaceAll(strings.ToLower(name), "_", "-")); slices.Contains(Tests(), test) {
		return test, nil
	}
	names := lists.Map(Tests(), func(t Test) string { return string(t) })
	return "", fault.New("unknown test %q: choose from %s", name, strings.Join(names, ", "))
}

func (t Test) needsMSE() bool { return t == CW || t.IsRegression() }

// IsRegression reports whether the test is of one forecast alone, and has Regressions.
func (t Test) IsRegression() bool { return t == MZ || t == MZGLS }

// Findings are one loss on one sample, with the tests that were asked of it.
type Findings struct {
	*Scores
	Tested      bool // the loss is one of those to test, and not only shown
	Tests       []Test
	Set         *ConfidenceSet
	Superiority eval.Superiority
	Regressions map[Test][]eval.Regression // by entry
	Unstable    []bool                     // by entry: the fluctuation test rejects
	results     map[Test][]eval.Result     // by entry
}

// test runs those of the tests that suit the loss.
func (sc *Scores) test(ctx context.Context, tests []Test) (f *Findings, err error) {
	f = &Findings{Scores: sc, Tested: true, Regressions: map[Test][]eval.Regression{},
		results: map[Test][]eval.Result{}}
	for _, test := range Tests() {
		if slices.Contains(tests, test) && (sc.Loss == eval.MSE || !test.needsMSE()) {
			f.Tests = append(f.Tests, test)
			if f.results[test], err = f.run(ctx, test); err != nil {
				return nil, err
			}
		}
	}
	return f, nil
}

func (f *Findings) run(ctx context.Context, test Test) (results []eval.Result, err error) {
	switch test {
	case DM:
		return f.DieboldMariano(ctx)
	case GW:
		return f.giacominiWhite(ctx)
	case CW:
		return f.clarkWest(ctx)
	case EWC:
		return f.cosineTests(ctx)
	case Fluctuation:
		f.Unstable = make([]bool, len(f.Means))
		return f.againstBenchmarks(ctx, func(i, against int, scratch []float64) eval.Result {
			test := f.fluctuation(f.gains(i, against, scratch))
			f.Unstable[i] = test.Rejects()
			return test.Result
		})
	case SPA:
		f.Superiority, err = f.SPA(ctx)
		return f.Superiority.Rivals, err
	case MCS:
		if f.Set, err = f.ConfidenceSet(ctx); err != nil {
			return nil, err
		}
		return f.Set.Results, nil
	default:
		f.Regressions[test], err = f.mincerZarnowitz(ctx, test == MZGLS)
		for _, r := range f.Regressions[test] {
			results = append(results, r.Result)
		}
		return results, err
	}
}

// Has reports whether the test was run.
func (f *Findings) Has(test Test) bool { return f.results[test] != nil }

// Result is entry i's. It is blank for a test that was not asked.
func (f *Findings) Result(test Test, i int) eval.Result {
	if !f.Has(test) {
		return eval.Undefined("")
	}
	return f.results[test][i]
}

// Remark says why entry i lacks a loss or a test, and what limits its figures.
func (f *Findings) Remark(i int) string {
	s := f.Sample
	reasons := []string{f.WhyUndefined(i)}
	for _, test := range f.Tests {
		note := f.results[test][i].Note
		if test == Fluctuation && !math.IsNaN(f.results[test][i].Statistic) {
			note = "fluctuation " + note
		}
		if reasons[0] == "" && !slices.Contains(reasons, note) {
			reasons = append(reasons, note)
		}
	}
	return joinNotes(append(reasons, f.Note, s.Caveat(i, s.Entries[i].Benchmark), s.shortening)...)
}

// appendRows adds the rows of tests.parquet. period may be nil.
func (f *Findings) appendRows(rows []store.Test, period *Period) []store.Test {
	entries := f.Sample.Entries
	shared := joinNotes(f.Note, f.Sample.shortening)
	if period != nil {
		shared = joinNotes(shared, "origins "+period.String())
	}
	for i, e := range entries {
		axes := e.Cell.Axes
		axes.Window = max(axes.Window, 0)
		for _, test := range f.Tests {
			r := f.results[test][i]
			note := joinNotes(r.Note, f.testNote(test, i), shared)
			rows = append(rows, store.Test{Axes: axes, Loss: string(f.Loss), Test: string(test),
				Statistic: r.Statistic, PValue: r.PValue, Note: note})
		}
	}
	return rows
}

// testNote says what entry i was tested against, and what limits that test.
func (f *Findings) testNote(test Test, i int) string {
	entries := f.Sample.Entries
	against := entries[i].Benchmark
	switch test {
	case MCS, MZ, MZGLS:
		against = NoBenchmark
	case SPA, EWC:
		against = f.Reference
	}
	role := ""
	switch {
	case against == i && test == SPA:
		role = "the benchmark: tests whether any cell beats it"
	case against == i:
		role = "the benchmark"
	case against != NoBenchmark:
		role = "against " + entries[against].Label
	}
	return joinNotes(role, f.Sample.Caveat(i, against))
}
