package present

import (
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
	requireText(t, board, "across all 20 pairs, relative to har", "lasso kappa=", "har 1.000 1.000", "11 of 101 configurations")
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
