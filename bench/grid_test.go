package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/volgrid/volgrid/grid"
)

// runGrid times the demo's spec with some keys set, from loading it to its metrics.
func runGrid(b *testing.B, workers int, sets ...string) {
	options := grid.Options{Workers: workers, Set: sets}
	dir, origins := filepath.Join(b.TempDir(), "run"), 0
	b.ReportAllocs()
	for b.Loop() {
		g, err := grid.Load(b.Context(), "../experiments/demo.yaml", options)
		if err != nil {
			b.Fatal(err)
		}
		result, err := g.Run(b.Context(), dir, options)
		if err != nil {
			b.Fatal(err)
		}
		for _, cell := range result.Cells {
			origins += cell.Origins
		}
		b.StopTimer()
		if err := os.RemoveAll(dir); err != nil {
			b.Fatal(err)
		}
		b.StartTimer()
	}
	b.ReportMetric(float64(origins)/b.Elapsed().Seconds(), "origins/s")
}

// BenchmarkSpeed gives the origins per second of one worker, for each row of the table in
// docs/performance.md. The data is simulated, unless VOLGRID_TESTDATA is set.
func BenchmarkSpeed(b *testing.B) {
	data := "data=[{simulate: {pairs: 2, days: 2853}}]"
	if root := os.Getenv("VOLGRID_TESTDATA"); root != "" {
		path, err := filepath.Abs(filepath.Join(root, "data", "daily", "fx_1min.csv"))
		if err != nil {
			b.Fatal(err)
		}
		data = fmt.Sprintf("data=[{path: %q}]", path)
	}
	onLags := func(penalty string) string {
		return "models=[{type: lasso-ar, transform: log, penalty: " + penalty + "}]"
	}
	for _, c := range []struct {
		name string
		sets []string
	}{
		{"lasso-har-hexp", []string{"models=[lasso-har, lasso-hexp]"}},
		{"lasso-lags-tscv", []string{onLags("lasso")}},
		{"lasso-lags-kfold", []string{onLags("lasso"), "rules=kfold"}},
		{"elastic-net", []string{onLags("elastic-net")}},
		{"ridge", []string{onLags("ridge")}},
		{"group", []string{onLags("group")}},
		{"qlike", []string{"models=[{type: har, estimator: qlike}]"}},
		{"huber", []string{"models=[{type: har, estimator: huber}]"}},
		{"sweep", []string{"models=[har, {type: hexp, kappa: {from: 0.80, to: 0.99, step: 0.01}}]",
			"windows={from: 100, to: 2000, step: 100}", "horizons=1,5,22"}},
		{"fhar", []string{"models=[fhar]", "data=[{simulate: {pairs: 120, days: 1250}}]"}},
		{"garch", []string{"models=[garch]"}},
		{"gjr", []string{"models=[gjr]"}},
	} {
		b.Run("work="+c.name, func(b *testing.B) {
			runGrid(b, 1, append([]string{data, "horizons=1", "windows=1000"}, c.sets...)...)
		})
	}
}

func BenchmarkGrid(b *testing.B) {
	for _, c := range []struct {
		name string
		sets []string
	}{
		{"lasso", []string{"models=[lasso-har, lasso-hexp]", "horizons=1", "windows=1000"}},
		{"ols", []string{"models=[har, {type: hexp, kappa: {from: 0.80, to: 0.99, step: 0.01}}]",
			"windows={from: 250, to: 1250, step: 250}"}},
		{"long-cell", []string{"models=[lasso-har]", "horizons=1", "windows=1000", "data=[{simulate: {pairs: 1, days: 20000}}]"}},
	} {
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprintf("grid=%s/workers=%d", c.name, workers), func(b *testing.B) { runGrid(b, workers, c.sets...) })
		}
	}
}

// BenchmarkCells keeps cells short, so that what each costs beyond its origins shows.
func BenchmarkCells(b *testing.B) {
	for _, windows := range []int{10, 100} {
		b.Run(fmt.Sprint("cells=", 200*windows), func(b *testing.B) {
			runGrid(b, 1, "models=[{type: hexp, kappa: {from: 0.80, to: 0.998, step: 0.002}}]", "horizons=1", "start=2009-01-01",
				fmt.Sprintf("windows={from: 501, to: %d, step: 1}", 500+windows))
		})
	}
}
