package present

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/store"
)

func leaderboardOf(t *testing.T, run *memoryRun) string {
	t.Helper()
	study, err := compare.Open(run, compare.Options{})
	if err != nil {
		t.Fatal(err)
	}
	summary, err := study.Summarize(t.Context(), compare.Scope{})
	var out strings.Builder
	if err == nil {
		err = Leaderboard(&out, summary)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestLeaderboardWarns(t *testing.T) {
	run := &memoryRun{}
	run.add("A", "har", math.NaN(), 0.3, 0, 100).Simulated = true
	run.add("A", "peeking", math.NaN(), 0.01, 0, 100).LookAhead = true
	run.add("A", "late\x1b[2J", math.NaN(), 0.9, 30, 100)
	failed := run.add("A", "broken", math.NaN(), 0.3, 0, 0)
	failed.Status, failed.Message = store.Failed, "a singular window"
	requireText(t, leaderboardOf(t, run),
		"A 1 70 1 peeking [look-ahead]", "2 har (benchmark)", "Simulated data: A", "use days after their origin",
		"1 failed cell", "a singular window", `shortened by late\x1b[2J`)
}

func TestLeaderboardOfThousandsFitsAScreen(t *testing.T) {
	board := leaderboardOf(t, sweepOf(20, 50, 12))
	if lines := strings.Count(board, "\n"); lines > 70 {
		t.Errorf("%d lines", lines)
	}
	requireText(t, board, "across all 20 pairs, relative to har", "lasso kappa=", "har 1.000 1.000",
		"11 of 101 configurations")
}

func TestLeaderboardShowsTheBestOfEachModel(t *testing.T) {
	requireText(t, leaderboardOf(t, sweepOf(1, 25, 3000)), "1 lasso kappa=", "26 hexp kappa=", "51 har")
}

func TestLeaderboardWithoutFinishedCells(t *testing.T) {
	run := &memoryRun{}
	failed := run.add("A", "har", math.NaN(), 0.3, 0, 5)
	failed.Status, failed.Message = store.Failed, "no origins"
	requireText(t, leaderboardOf(t, run), "nothing to rank", "no origins")
}

func TestRunEndsWithTheVerdictInWords(t *testing.T) {
	for want, c := range map[string]struct {
		noise float64
		days  int
	}{
		"SUPPORTED. In hindsight the best cell had":         {0.2, 1000},
		"NO GAIN. In hindsight no cell beat":                {0.6, 1000},
		"but the test needs at least 30 origins and has 10": {0.2, 260},
		"TOO SHORT. There is no verdict: the cells share 90 origins with a loss, and the burn-in takes 250 days; " +
			"sample shortened by rival": {0.2, 90},
	} {
		run := &memoryRun{}
		run.add("A", "har", math.NaN(), 0.3, 0, 1000)
		run.add("A", "rival", math.NaN(), c.noise, 1000-c.days, 1000)
		_, ending, _ := strings.Cut(leaderboardOf(t, run), "\nVerdict: ")
		requireText(t, ending, want)
	}
}

func TestAdviceSaysThatTheBestCellWasPassedOverForADay(t *testing.T) {
	run := sweepOf(1, 1, 400)
	run.rows["2"].Filtered[399] = true
	requireText(t, leaderboardOf(t, run),
		"Use next: hexp. In P0 the best so far is lasso, but its newest forecast was filtered.")
}

func TestOneOriginThatMakesALossIsNamedOnce(t *testing.T) {
	run := sweepOf(5, 5, 400)
	run.rows["13"].Forecast[300] = 1e-4 // the first lasso of P1
	run.rows["15"].Forecast[300] = 1e-3
	board := leaderboardOf(t, run)
	requireText(t, board, "Influence: in P1, horizon 1, the origin 1970-10-28 makes 100% of the QLIKE of")
	if n := strings.Count(board, "1970-10-28"); n != 1 {
		t.Errorf("the day is named %d times", n)
	}
	if calm := leaderboardOf(t, sweepOf(5, 5, 400)); strings.Contains(calm, "Influence") {
		t.Errorf("no origin stands out in\n%s", calm)
	}
}

func TestAPooledTestThatDisagreesWithTheMedianIsExplained(t *testing.T) {
	const lead = "The gain is that of the median pair, but p tests the mean over the pairs"
	for _, c := range []struct {
		forecast float64
		want     string
	}{
		{1e-4, lead + ", which is a loss: P1 sways it, most at the origin 1970-10-28"},
		{0.06, lead + ": P1 sways it, most at the origin 1970-10-28"},
		{-1, "The gain in real time leaves out P1, where it is undefined."},
	} {
		run := sweepOf(5, 1, 400)
		run.rows["5"].Forecast[300] = c.forecast // the lasso of P1
		_, ending, _ := strings.Cut(leaderboardOf(t, run), "\nVerdict: ")
		requireText(t, ending, c.want)
	}
	if calm := leaderboardOf(t, sweepOf(5, 1, 400)); strings.Contains(calm, "The gain i") {
		t.Errorf("the test and the median agree in\n%s", calm)
	}
}

func TestTheSmallestPenaltyGetsANoteOnlyWhereItMayMatter(t *testing.T) {
	for _, c := range []struct {
		origins        int
		positive       float64
		noted, excused bool
	}{{5, 1, false, false}, {60, 0, true, false}, {60, 1, true, true}} {
		run := &memoryRun{}
		lasso := run.add("A", "lasso", math.NaN(), 0.3, 0, 100)
		lasso.Rule, lasso.SmallestPenalty = "tscv", c.origins
		lasso.Settings = []store.Setting{{Name: "positive", Kind: store.Bool, Number: c.positive}}
		notes := strings.Join(cellNotes(run.cells, []string{"lasso"}), " ")
		if strings.Contains(notes, "min_ratio") != c.noted || strings.Contains(notes, "positive: true") != c.excused {
			t.Errorf("%+v gives %q", c, notes)
		}
	}
}

func TestTheAdviceForSeveralPairsIsTheMeanThatWasTested(t *testing.T) {
	for _, pairs := range []int{1, 2, 5} {
		study, err := compare.Open(sweepOf(pairs, 3, 600), compare.Options{Choose: "top=2"})
		if err != nil {
			t.Fatal(err)
		}
		summary, err := study.Summarize(t.Context(), compare.Scope{})
		if err != nil {
			t.Fatal(err)
		}
		requireText(t, ExplainPool(summary.Pools[0], study.Choose), "Use next: the mean of the 2 leaders, headed by ")
	}
}

func TestAChoiceWithAnUndefinedLossIsNoGainInTableAndWords(t *testing.T) {
	r := sweepOf(1, 1, 600)
	r.rows["2"].Forecast[500] = -1
	study, err := compare.Open(r, compare.Options{})
	if err != nil {
		t.Fatal(err)
	}
	summary, err := study.Summarize(t.Context(), compare.Scope{})
	if err != nil {
		t.Fatal(err)
	}
	if own := summary.Groups[0].Verdict; own.Outcome != compare.NoGain || !math.IsNaN(own.RealtimeRatio) {
		t.Errorf("the pair's verdict is %+v", own)
	}
	requireText(t, Heading(summary.Pools[0]), "NO GAIN.")
	requireText(t, change(1-1e-14), "the same")
}

func TestManyHorizonsKeepTheVerdictsNarrowAndCounted(t *testing.T) {
	r := &memoryRun{}
	for horizon := 1; horizon <= 8; horizon++ {
		for _, pair := range []string{"A", "B"} {
			r.add(pair, "har", math.NaN(), 0.3, 0, 400).Horizon = horizon
		}
	}
	var out strings.Builder
	study, err := compare.Open(r, compare.Options{})
	if err != nil {
		t.Fatal(err)
	}
	summary, err := study.Summarize(t.Context(), compare.Scope{})
	if err := errors.Join(err, Leaderboard(&out, summary)); err != nil {
		t.Fatal(err)
	}
	requireText(t, out.String(), "both pairs 8 150", "The table has 2 more verdicts")
}
