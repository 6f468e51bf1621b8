package experiments

import (
	"os"
	"strconv"
	"testing"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

// requireVerdicts checks the rows of the single pairs' verdicts.
func requireVerdicts(t *testing.T, folder *store.Run, options compare.Options) {
	t.Helper()
	options.Workers = 2
	study, err := compare.Open(folder, options)
	must(t, err)
	summary, err := study.Summarize(t.Context(), compare.Scope{Losses: []eval.Loss{eval.QLIKE}})
	must(t, err)
	for _, g := range summary.Groups {
		v := g.Verdict
		requireRow(t, g.Pair, strconv.Itoa(g.Horizon), strconv.Itoa(len(g.Entries)), v.Reference.Label,
			decimals(3, v.HindsightRatio), decimals(3, v.RealtimeRatio), decimals(3, v.PValue), string(v.Outcome))
	}
}

func TestWindowByKappaSweep(t *testing.T) {
	folder := run(t, "overnight.yaml", onMinuteBars(t, "rules=tscv"))
	for _, pair := range fxPairs {
		s := score(t, folder, compare.Options{}, pair, 1, eval.QLIKE)
		for _, model := range []string{"har", "hexp kappa=0.94", "lasso-hexp kappa=0.8", "lasso-hexp kappa=0.94"} {
			row := []string{pair, model}
			for _, window := range []string{"250", "500", "750", "1000", "expanding"} {
				row = append(row, decimals(4, s.mean(model+" window="+window)))
			}
			requireRow(t, row...)
		}
	}
	oneDay := compare.Condition{Key: "horizon", Values: []string{"1"}}
	requireVerdicts(t, folder, compare.Options{})
	requireVerdicts(t, folder, compare.Options{Benchmark: "har window=1000", Where: []compare.Condition{oneDay}})
	requireVerdicts(t, folder, compare.Options{Where: []compare.Condition{oneDay, {Key: "window", Values: []string{"1000"}}}})
}

func TestWholeSweep(t *testing.T) {
	if os.Getenv("VOLGRID_OVERNIGHT") == "" {
		t.Skip("takes minutes: set VOLGRID_OVERNIGHT=1")
	}
	folder := run(t, "overnight.yaml", onMinuteBars(t))
	least := 1.0
	for _, pair := range fxPairs {
		for _, horizon := range []int{1, 5, 22} {
			spa, err := score(t, folder, compare.Options{}, pair, horizon, eval.QLIKE).SPA(t.Context())
			must(t, err)
			least = min(least, spa.PValue)
		}
	}
	requireWords(t, "its least p-value is %.3f", least)
}
