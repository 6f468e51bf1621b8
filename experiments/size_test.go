package experiments

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

var sizeSamples = flag.Int("samples", 0, "samples for each row of the table of size and power in docs/reference/evaluation.md")

// design simulates a variance, and HARs that each see their own noisy copy of it. With equal noise they are
// equally good by symmetry.
type design struct {
	name                    string
	models, window, origins int
	logVariance             func(random *rand.Rand) func() float64
	noisePersistence        float64
	// worseNoise is, by horizon, the noise at which a HAR's QLIKE is about 5% above that of one with betterNoise.
	worseNoise map[int]float64
}

const usualNoise, betterNoise = 0.3, 0.1

// autoregression returns a stationary AR(1) with that standard deviation.
func autoregression(random *rand.Rand, persistence, deviation float64) func() float64 {
	x := deviation * random.NormFloat64()
	return func() float64 {
		x = persistence*x + deviation*math.Sqrt(1-persistence*persistence)*random.NormFloat64()
		return x
	}
}

var smooth = design{
	name: "smooth", models: 6, window: 1000, origins: 2000, worseNoise: map[int]float64{1: 0.27, 22: 0.38},
	logVariance: func(random *rand.Rand) func() float64 {
		slow, fast := autoregression(random, 0.995, 0.55), autoregression(random, 0.85, 0.4)
		noise := distuv.StudentsT{Sigma: 0.3, Nu: 6, Src: random}
		return func() float64 { return slow() + fast() + noise.Rand() }
	},
}

// crises has a level that shifts about once in two years, and jumps that fade over weeks.
var crises = design{
	name: "crises", models: 12, window: 250, origins: 1000, noisePersistence: 0.8,
	worseNoise: map[int]float64{1: 0.2, 22: 0.4},
	logVariance: func(random *rand.Rand) func() float64 {
		daily, level, jump := autoregression(random, 0.9, 0.4), 0.0, 0.0
		return func() float64 {
			if random.Float64() < 1.0/500 {
				level = 0.6 * random.NormFloat64()
			}
			if jump *= 0.93; random.Float64() < 1.0/250 {
				jump += 1 + random.Float64()
			}
			return level + jump + daily() + 0.35*random.NormFloat64()
		}
	},
}

// computed is a grid's results in memory.
type computed struct {
	*grid.Tables
	manifest store.Manifest
}

func (c computed) Manifest() store.Manifest       { return c.manifest }
func (c computed) Cells() ([]store.Cell, error)   { return c.Tables.Cells, nil }
func (c computed) Daily() ([]store.Column, error) { return nil, nil }

func (c computed) ScanForecasts(
	ids []string, _ store.ForecastColumns, visit func(string, *store.Forecasts) error,
) error {
	for i, cell := range c.Tables.Cells {
		if slices.Contains(ids, cell.Cell) {
			if err := visit(cell.Cell, &c.Rows[i].Forecasts); err != nil {
				return err
			}
		}
	}
	return nil
}

// simulate runs one sample. The first model is the benchmark, and the last has lastNoise.
func (d design) simulate(t *testing.T, random *rand.Rand, horizon int, noise, lastNoise float64) *compare.Study {
	series := grid.Series{Pair: "SIM", Columns: map[string][]float64{}}
	next := d.logVariance(random)
	for day := range 20 + d.window + d.origins + 2*horizon {
		series.Dates = append(series.Dates, time.Date(2000, 1, 1+day, 0, 0, 0, 0, time.UTC))
		series.RV = append(series.RV, 1e-4*math.Exp(next()))
	}
	spec := fmt.Sprintf("horizons: %d\nwindows: %d\nmodels:\n", horizon, d.window)
	for m := range d.models {
		if m == d.models-1 {
			noise = lastNoise
		}
		name, draw := fmt.Sprint("copy", m), autoregression(random, d.noisePersistence, noise)
		for _, rv := range series.RV {
			series.Columns[name] = append(series.Columns[name], rv*math.Exp(draw()))
		}
		spec += strings.ReplaceAll(`- {name: X, type: linear, terms: ["mean(1,X)", "mean(5,X)", "mean(22,X)"]}`+"\n",
			"X", name)
	}
	options := grid.Options{Workers: 1}
	g, err := grid.New(t.Context(), []byte(spec), []grid.Series{series}, options)
	must(t, err)
	tables, err := g.Compute(t.Context(), options)
	must(t, err)
	study, err := compare.Open(computed{tables, g.Manifest()}, compare.Options{Draws: 200, Seed: random.Uint64()})
	must(t, err)
	return study
}

// rates returns how often each test rejects at 5%, how often the verdict is "supported", and under "ratio" the
// last model's QLIKE over the benchmark's. Pairwise tests are of the last model, or of each if all are equal.
func (d design) rates(t *testing.T, horizon, samples int, equal bool) map[string]float64 {
	noise, lastNoise, firstTested := usualNoise, usualNoise, 1
	if !equal {
		noise, lastNoise, firstTested = d.worseNoise[horizon], betterNoise, d.models-1
	}
	random, rates := rand.New(rand.NewPCG(uint64(horizon), uint64(d.window))), map[string]float64{}
	count := func(name compare.Test, rejects bool, of int) {
		if rejects {
			rates[string(name)] += 1 / float64(of*samples)
		}
	}
	request := compare.Request{
		Losses: []eval.Loss{eval.QLIKE},
		Tests:  []compare.Test{compare.EWC, compare.DM, compare.SPA, compare.MCS, compare.Fluctuation},
	}
	if *sizeSamples == 0 {
		request.Tests = request.Tests[:1]
	}
	for range samples {
		study := d.simulate(t, random, horizon, noise, lastNoise)
		summary, err := study.Summarize(t.Context(), compare.Scope{Losses: request.Losses})
		must(t, err)
		count("supported", summary.Groups[0].Verdict.Outcome == compare.Supported, 1)
		_, err = study.Evaluate(t.Context(), request, func(findings []*compare.Findings) error {
			f := findings[0]
			for i := firstTested; i < d.models; i++ {
				count(compare.EWC, f.Result(compare.EWC, i).PValue < 0.05, d.models-firstTested)
				count(compare.DM, f.Result(compare.DM, i).PValue < 0.05, d.models-firstTested)
				count(compare.Fluctuation, f.Has(compare.Fluctuation) && f.Unstable[i], d.models-firstTested)
			}
			count(compare.SPA, f.Has(compare.SPA) && f.Superiority.PValue < 0.05, 1)
			count(compare.MCS, f.Has(compare.MCS) && f.Set.Size(0.05) < d.models, 1)
			rates["ratio"] += math.Log(f.Ratio(d.models-1, 0)) / float64(samples)
			return nil
		})
		must(t, err)
	}
	rates["ratio"] = math.Exp(rates["ratio"])
	return rates
}

// With -samples 300 -v this prints the manual's table. Without, it checks the verdict and ewc in the first row.
func TestSizeAndPower(t *testing.T) {
	designs, horizons, samples, better := []design{smooth}, []int{1}, 300, 20
	if *sizeSamples > 0 {
		designs, horizons, samples, better = []design{smooth, crises}, []int{1, 22}, *sizeSamples, *sizeSamples/2
	}
	for _, d := range designs {
		for _, horizon := range horizons {
			t.Run(fmt.Sprintf("%s/h=%d", d.name, horizon), func(t *testing.T) {
				size, power := d.rates(t, horizon, samples, true), d.rates(t, horizon, better, false)
				row := fmt.Sprintf("| %s | %d |", d.name, horizon)
				for _, name := range []string{"supported", "ewc", "dm", "spa", "mcs", "fluctuation"} {
					row += fmt.Sprintf(" %.0f / %.0f |", 100*size[name], 100*power[name])
				}
				if *sizeSamples > 0 {
					t.Logf("%s %.0f%% |", row, 100*(1-power["ratio"]))
				}
				if size["ewc"] > 0.11 || size["supported"] > 0.12 {
					t.Errorf("of equally good models, ewc rejects %.3f, and %.3f of verdicts are supported",
						size["ewc"], size["supported"])
				}
				if d.name == smooth.name && horizon == 1 && power["supported"] < 0.6 {
					t.Errorf("a better model is supported in only %.3f of the samples", power["supported"])
				}
			})
		}
	}
}
