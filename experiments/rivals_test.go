package experiments

import (
	"os"
	"strconv"
	"testing"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
)

func TestRivalsRunOnATableOfVariancesAlone(t *testing.T) {
	options := grid.Options{DataDir: "../internal/insample/testdata", Set: []string{"horizons=1", "min_window=45"}}
	cells, _ := cellsByID(t, run(t, "rivals.yaml", options))
	if len(cells) != 11 {
		t.Errorf("%d cells, want all but the 5 that need more columns", len(cells))
	}
}

func TestRivalsOnExchangeRates(t *testing.T) {
	folder := run(t, "rivals.yaml", onDaily(t, "data.path=fx_5min.csv", "windows=1000", "horizons=1,22"))
	var models []string
	rows := map[string][]string{}
	for _, horizon := range []int{1, 22} {
		for _, pair := range fxPairs {
			s := score(t, folder, compare.Options{}, pair, horizon, eval.QLIKE)
			models = nil
			for _, e := range s.Sample.Entries[1:] {
				models = append(models, e.Cell.Model)
				rows[e.Cell.Model] = append(rows[e.Cell.Model], decimals(3, s.ratio(e.Label)))
			}
		}
	}
	for _, model := range models {
		requireRow(t, append([]string{model}, rows[model]...)...)
	}
}

func TestRivalsOnIndices(t *testing.T) {
	if os.Getenv("VOLGRID_OVERNIGHT") == "" {
		t.Skip("takes most of a minute: set VOLGRID_OVERNIGHT=1")
	}
	options := onDaily(t, oneKernelOfEveryIndex, "data.outliers=drop-low", "windows=1000", "horizons=1,22")
	study, err := compare.Open(run(t, "rivals.yaml", options), compare.Options{Workers: 2})
	must(t, err)
	summary, err := study.Summarize(t.Context(), compare.Scope{Losses: []eval.Loss{eval.QLIKE}})
	must(t, err)
	daily, monthly := summary.Pools[0].Across[0].Rows, summary.Pools[1].Across[0].Rows
	for i := 1; i < len(daily); i++ {
		row := []string{daily[i].Members[0].Entry().Cell.Model}
		for _, r := range []compare.AcrossRow{daily[i], monthly[i]} {
			row = append(row, decimals(3, r.MedianRatio), strconv.Itoa(r.Wins), decimals(3, r.PValue))
		}
		requireRow(t, row...)
	}
}

func TestTheMixtureForecastsBadlyUnlessLogged(t *testing.T) {
	options := onDaily(t, everyMeasureOfOneIndex, "data.columns.rv=rv5", "horizons=1", "windows=1000",
		"refit_every=50", "models={type: har, estimator: [ols, mixture], transform: [none, log]}")
	s := score(t, run(t, "rivals.yaml", options), compare.Options{}, ".SPX", 1, eval.QLIKE)
	ratio := func(transform string) float64 {
		return s.mean("har estimator=mixture transform="+transform) / s.mean("har estimator=ols transform="+transform)
	}
	requireWords(t, "%.2f times the QLIKE of least squares on variances, and %.2f times on their logarithms",
		ratio("none"), ratio("log"))
}
