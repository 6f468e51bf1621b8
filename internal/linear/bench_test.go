package linear_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/series"
)

// BenchmarkOrigin times one origin, with its share of building each block's rows.
func BenchmarkOrigin(b *testing.B) {
	panel := modeltest.Simulated(6000)
	logs := func(key, value string) modeltest.Values { return modeltest.Values{"transform": "log", key: value} }
	kfold := backtest.Rule{Kind: backtest.KFold1SE, Folds: 10}
	for _, c := range []struct {
		name     string
		kind     string
		settings modeltest.Values
		window   int
		rules    []backtest.Rule
	}{
		{"har", "har", nil, 1000, []backtest.Rule{modeltest.NoRule}},
		{"general-har", "har", nil, 1000, []backtest.Rule{modeltest.NoRule}},
		{"positive-har", "har", modeltest.Values{"positive": "true"}, 1000, []backtest.Rule{modeltest.NoRule}},
		{"harq", "harq", nil, 1000, []backtest.Rule{modeltest.NoRule}},
		{"far", "far", logs("lags", "22"), 1000, []backtest.Rule{modeltest.NoRule}},
		{"huber-har", "har", modeltest.Values{"estimator": "huber"}, 1000, []backtest.Rule{modeltest.NoRule}},
		{"qlike-har", "har", modeltest.Values{"estimator": "qlike"}, 1000, []backtest.Rule{modeltest.NoRule}},
		{"mixture-har", "har", logs("estimator", "mixture"), 1000, []backtest.Rule{modeltest.NoRule}},
		{"lasso-har", "lasso-har", nil, 500, []backtest.Rule{modeltest.TSCV}},
		{"lasso-har", "lasso-har", nil, 1000, []backtest.Rule{modeltest.TSCV}},
		{"lasso-har", "lasso-har", nil, 4000, []backtest.Rule{modeltest.TSCV}},
		{"lasso-hexp", "lasso-hexp", nil, 1000, []backtest.Rule{modeltest.TSCV}},
		{"lasso-hexp-4-rules", "lasso-hexp", nil, 1000,
			[]backtest.Rule{modeltest.TSCV, {Kind: backtest.TSCV1SE, Folds: 10}, {Kind: backtest.AIC},
				{Kind: backtest.BIC}}},
		{"lasso-hexp-oos", "lasso-hexp", nil, 1000, []backtest.Rule{{Kind: backtest.OOSMSE, Last: 50}}},
		{"signed-lasso-har", "lasso-har", modeltest.Values{"positive": "false"}, 1000, []backtest.Rule{modeltest.TSCV}},
		{"lasso-ar-22", "lasso-ar", logs("lags", "22"), 1000, []backtest.Rule{modeltest.TSCV}},
		{"lasso-ar", "lasso-ar", logs("lags", "100"), 1000, []backtest.Rule{kfold}},
		{"adaptive-lasso-ar", "adaptive-lasso-ar", logs("lags", "100"), 1000, []backtest.Rule{kfold}},
		{"ridge-ar", "lasso-ar", logs("penalty", "ridge"), 1000, []backtest.Rule{modeltest.TSCV}},
		{"elastic-net-ar", "lasso-ar", logs("penalty", "elastic-net"), 1000, []backtest.Rule{modeltest.TSCV}},
		{"elastic-net-har", "lasso-har", modeltest.Values{"penalty": "elastic-net"}, 1000,
			[]backtest.Rule{modeltest.TSCV}},
		{"ordered-ar", "lasso-ar", logs("penalty", "ordered"), 1000, []backtest.Rule{modeltest.TSCV}},
		{"group-ar", "lasso-ar", logs("penalty", "group"), 1000, []backtest.Rule{modeltest.TSCV}},
		{"hierarchical-ar", "lasso-ar", logs("penalty", "hierarchical"), 1000, []backtest.Rule{modeltest.TSCV}},
	} {
		b.Run(fmt.Sprintf("model=%s/window=%d", c.name, c.window), func(b *testing.B) {
			setup := modeltest.Setup(b, c.kind, c.settings, 1, c.window)
			if c.name == "general-har" {
				setup.Model = &linear.General{Model: setup.Model.(*linear.Model)}
			}
			task := modeltest.Task(b, setup, panel, c.rules...)
			var w backtest.Workspace
			origins, block := 0, 0
			b.ReportAllocs()
			for b.Loop() {
				if _, err := task.Run(b.Context(), block, &w); err != nil {
					b.Fatal(err)
				}
				origins, block = origins+task.BlockOrigins(0, block), (block+7)%task.Blocks()
			}
			perOrigin := b.Elapsed().Seconds() / float64(origins)
			b.ReportMetric(1e9*perOrigin, "ns/op")
			b.ReportMetric(1/perOrigin, "origins/s")
			b.ReportMetric(task.Cost()/float64(task.Origins(0))/perOrigin, "planned/actual")
		})
	}
}

// BenchmarkWindow shows why a longer window costs the lasso more: its paths pass
// through more supports, and the time per support stays the same.
func BenchmarkWindow(b *testing.B) {
	panel := modeltest.Simulated(7000)
	for _, window := range []int{500, 1000, 4000} {
		b.Run(fmt.Sprint("window=", window), func(b *testing.B) {
			setup := modeltest.Setup(b, "lasso-har", nil, 1, window)
			setup.Start = panel.Find(setup.Pair).Dates[4200]
			task := modeltest.Task(b, setup, panel, modeltest.TSCV)
			var w backtest.Workspace
			b.ReportAllocs()
			for b.Loop() {
				for block := range task.Blocks() {
					if _, err := task.Run(b.Context(), block, &w); err != nil {
						b.Fatal(err)
					}
				}
			}
			perOrigin := float64(b.Elapsed().Nanoseconds()) / float64(b.N*task.Origins(0))
			supports := supportsPerOrigin(b, setup, panel)
			b.ReportMetric(perOrigin, "ns/op")
			b.ReportMetric(supports, "supports/op")
			b.ReportMetric(perOrigin/supports, "ns/support")
		})
	}
}

// supportsPerOrigin counts the sets of non-zero slopes along the folds' paths, at some origins.
func supportsPerOrigin(b *testing.B, setup backtest.Setup, panel series.Panel) float64 {
	cell, supports, origins := backtest.Cell{Setup: setup, Rule: modeltest.TSCV}, 0, 0
	for dates := range slices.Chunk(panel[0].Dates[4200:], 20) {
		fitted, _, err := backtest.FitOn(b.Context(), cell, panel, dates[0])
		if err != nil {
			b.Fatal(err)
		}
		supports += linear.CountSupports(fitted)
		origins++
	}
	return float64(supports) / float64(origins)
}

// simulatedSetup returns a model on all of many simulated pairs.
func simulatedSetup(b *testing.B, kind string, settings modeltest.Values, panel series.Panel) backtest.Setup {
	setup := modeltest.Setup(b, kind, settings, 1, 1000)
	recipe, err := modeltest.Recipe(kind, settings, 1)
	if err != nil {
		b.Fatal(err)
	}
	recipe.Pairs = panel.Pairs()
	resolved, err := model.Resolve(recipe)
	if err != nil {
		b.Fatal(err)
	}
	setup.Model, setup.Coefficients = resolved.Model, false
	return setup
}

// timeOrigins runs a task's blocks in turn, and reports the time for one origin of one cell.
func timeOrigins(b *testing.B, task *backtest.Task, cells int) {
	var w backtest.Workspace
	origins, all, block := 0, 0, task.Blocks()/2
	for b.Loop() {
		rows, err := task.Run(b.Context(), block, &w)
		if err != nil {
			b.Fatal(err)
		}
		for i := range rows {
			origins += len(rows[i].Forecasts.Origin)
		}
		block = (block + 1) % task.Blocks()
	}
	for cell := range cells {
		all += task.Origins(cell)
	}
	perOrigin := b.Elapsed().Seconds() / float64(origins)
	b.ReportMetric(1e9*perOrigin, "ns/op")
	b.ReportMetric(1/perOrigin, "origins/s")
	b.ReportMetric(task.Cost()/float64(all)/perOrigin, "planned/actual")
}

// BenchmarkFactors times an origin of fhar, which finds four principal components of the other pairs.
func BenchmarkFactors(b *testing.B) {
	for _, pairs := range []int{15, 30, 120} {
		b.Run(fmt.Sprint("pairs=", pairs), func(b *testing.B) {
			panel := simulate.Panel(simulate.Options{Pairs: pairs, Days: 3000, Seed: 1})
			timeOrigins(b, modeltest.Task(b, simulatedSetup(b, "fhar", nil, panel), panel, modeltest.NoRule), 1)
		})
	}
}

// BenchmarkPool times an origin of one pair, fitted alone and in a pool.
func BenchmarkPool(b *testing.B) {
	all := simulate.Panel(simulate.Options{Pairs: 1500, Days: 3000, Seed: 1})
	for _, c := range []struct {
		kind  string
		pairs int
	}{{"har", 1500}, {"hexp-centred", 1500}, {"lasso-har", 30}} {
		panel := all[:c.pairs]
		for _, pool := range []string{"none", "within", "stacked"} {
			b.Run(fmt.Sprintf("model=%s/pairs=%d/pool=%s", c.kind, c.pairs, pool), func(b *testing.B) {
				setup := simulatedSetup(b, c.kind, modeltest.Values{"pool": pool}, panel).Shared()
				task, err := backtest.NewTask(setup, modeltest.Rules(setup)[:1], panel)
				if err != nil {
					b.Fatal(err)
				}
				timeOrigins(b, task, max(1, len(setup.Model.(*linear.Model).Pairs())))
			})
		}
	}
}
