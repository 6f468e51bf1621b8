package compare

import (
	"math"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/eval"
)

func TestJointTests(t *testing.T) {
	m := newMarket(400)
	good, negative := m.noisy(0.1), m.noisy(0.3)
	negative[0] = 0
	run := newRun(t, m.cell("har", 0.6, "window=50"), m.cell("har", 0.4, "window=100"), made("good", 0, m.realized, good),
		made("twin", 0, m.realized, scaled(good, 1-1e-13)), made("negative", 0, m.realized, negative))
	scores := must(load(t, run, Options{Draws: 500}).Score(t.Context(), eval.QLIKE))
	if !slices.Equal(scores.Ranking, []int{2, 3, 1, 0, 4}) || !slices.Equal(scores.Ranks(), []int{4, 3, 1, 1, 0}) || scores.Reference != 1 {
		t.Fatalf("ranking %v, ranks %v, reference %d", scores.Ranking, scores.Ranks(), scores.Reference)
	}
	set := must(scores.ConfidenceSet(t.Context()))
	if r := set.Results; r[2].PValue != 1 || r[3].PValue != 1 || r[1].PValue > 0.01 || !math.IsNaN(r[4].PValue) || set.Size(0.1) != 2 {
		t.Errorf("the set is %+v", r)
	}
	requireText(t, set.Results[3].Note, "identical to good")
	spa := must(scores.SPA(t.Context()))
	if r := spa.Rivals; spa.PValue > 0.01 || r[1] != spa.Result || r[2].PValue != spa.PValue || r[0].PValue != 1 || r[4].Note == "" {
		t.Errorf("SPA is %+v", spa)
	}

	// Against the best cell, its twin is no rival, and nothing else gains.
	scores = must(load(t, run, Options{Draws: 500, Benchmark: "twin"}).Score(t.Context(), eval.QLIKE))
	if spa := must(scores.SPA(t.Context())); spa.PValue != 1 || spa.Rivals[2].Note != NoteIdentical {
		t.Errorf("SPA is %+v", spa)
	}
}

func TestOnlyTheBestEnterALargeConfidenceSet(t *testing.T) {
	m := newMarket(300)
	run := newRun(t, m.cell("har", 0.9), m.cell("a", 0.1), m.cell("b", 0.6), m.cell("c", 0.2))
	set := must(must(load(t, run, Options{Draws: 200, SetCells: 2}).Score(t.Context(), eval.QLIKE)).ConfidenceSet(t.Context()))
	for i, r := range set.Results {
		if math.IsNaN(r.PValue) != (i == 2) {
			t.Errorf("entry %d has %+v", i, r)
		}
	}
	requireText(t, set.Note+set.Results[2].Note, "Only the 2 best", "not among the 2 best")
}

func TestOneOriginIsRefusedByEveryTest(t *testing.T) {
	m := newMarket(1)
	f := must(must(load(t, newRun(t, m.cell("har", 0.3), m.cell("rival", 0.3)), Options{}).Score(t.Context(), eval.MSE)).test(t.Context(), Tests()))
	for _, test := range Tests() {
		if r := f.results[test][1]; !math.IsNaN(r.PValue) {
			t.Errorf("%s gives %+v", test, r)
		}
		requireText(t, f.results[test][1].Note, "needs at least", "and has 1")
	}
}

func TestTestsIgnoreUnitsAndWorkers(t *testing.T) {
	m := newMarket(120)
	forecasts := [][]float64{m.noisy(0.3), m.noisy(0.28), m.noisy(0.32)}
	at := func(factor float64, workers int, loss eval.Loss) *Findings {
		var cells []*stored
		for i, f := range forecasts {
			cells = append(cells, made(string(rune('a'+i)), 0, scaled(m.realized, factor), scaled(f, factor)).with("horizon=3"))
		}
		return must(must(load(t, newRun(t, cells...), Options{Draws: 300, Workers: workers}).Score(t.Context(), loss)).test(t.Context(), Tests()))
	}
	for _, loss := range []eval.Loss{eval.QLIKE, eval.MSE} {
		want := at(1, 1, loss)
		for _, factor := range []float64{1e-8, 1e8} {
			for test, got := range at(factor, 3, loss).results {
				if !slices.EqualFunc(got, want.results[test], sameResult) {
					t.Errorf("%s on %s times %g: %+v, want %+v", test, loss, factor, got, want.results[test])
				}
			}
		}
	}
}

func TestDieboldMarianoOptions(t *testing.T) {
	m := newMarket(150)
	run := newRun(t, m.cell("har", 0.4, "horizon=7"), m.cell("rival", 0.3, "horizon=7"))
	for lags, want := range map[string]int{"auto": 6, "horizon": 7, "0": 0, "12": 12} {
		o := Options{Uncorrected: true, OneSided: true}
		check(o.Lags.Set(lags))
		scores := must(load(t, run, o).Score(t.Context(), eval.MSE))
		direct := eval.DieboldMariano(scores.Gains(1, 0), eval.DMOptions{Overlap: 7, Lags: want, Uncorrected: true, OneSided: true})
		if got := scores.DM(1, 0); got != direct || o.Lags.String() != lags {
			t.Errorf("lags %s: %+v, want %+v", lags, got, direct)
		}
	}
}

func BenchmarkGroupOf10000Cells(b *testing.B) {
	study := must(Open(newRun(b, sweepOf(newMarket(2000), 1, 5000)...), Options{Workers: 1}))
	sample := must(study.Load(b.Context(), study.Groups()[0]))
	b.Run("load", func(b *testing.B) {
		for b.Loop() {
			must(study.Load(b.Context(), study.Groups()[0]))
		}
	})
	for _, test := range Tests() {
		b.Run(string(test), func(b *testing.B) {
			for b.Loop() {
				must(must(sample.Score(b.Context(), eval.MSE)).test(b.Context(), []Test{test}))
			}
		})
	}
}
