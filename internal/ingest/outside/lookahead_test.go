package outside

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/series"
)

func TestOnlyForecastsThatKnowTheFutureAreNamed(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, s := range simulate.Panel(simulate.Options{Pairs: 5, Days: 1500, Seed: 3}) {
		rv, ret := s.Columns[series.RV], s.Columns[series.Ret]
		mean := func(from, to int) float64 { return floats.Sum(rv[from:to]) / float64(to-from) }
		garch := []float64{rv[0]}
		for _, r := range ret {
			garch = append(garch, 0.02*rv[0]+0.08*r*r+0.9*garch[len(garch)-1])
		}
		noise := make([]float64, len(rv))
		for day := range noise {
			noise[day] = math.Exp(0.1 * random.NormFloat64())
		}
		models := map[string]func(day int) float64{
			"rw":    func(day int) float64 { return rv[day] },
			"garch": func(day int) float64 { return garch[day+1] },
			"har":   func(day int) float64 { return 0.3*rv[day] + 0.4*mean(day-4, day+1) + 0.3*mean(day-21, day+1) },
			"noisy": func(day int) float64 { return mean(day-2, day+1) * noise[day] },
		}
		for _, h := range []int{1, 5, 22} {
			byOrigin := func(at func(day int) float64, shift int) (values []float64) {
				for day := 30; day < len(rv)-30; day++ {
					values = append(values, at(day+shift))
				}
				return values
			}
			realized := byOrigin(func(day int) float64 { return mean(day+1, day+1+h) }, 0)
			key := Key{s.Pair, h, "g"}
			for name, model := range models {
				if note := key.LookAhead(byOrigin(model, 0), realized, true); note != "" {
					t.Errorf("%s, honest %s: %s", key, name, note)
				}
				// A target of several days hides one day's surprise, and a squared return says little of it.
				if name != "garch" && (h == 1 || name != "noisy") && key.LookAhead(byOrigin(model, 1), realized, true) == "" {
					t.Errorf("%s: %s, a day early, is not named", key, name)
				}
			}
			if h == 1 && key.LookAhead(byOrigin(models["garch"], 1), realized, true) == "" {
				t.Errorf("%s: garch, a day early, is not named", key)
			}
			if h == 1 && key.LookAhead(byOrigin(models["har"], 3), realized, true) == "" {
				t.Errorf("%s: har, three days early, is not named", key)
			}
			if key.LookAhead(realized, realized, true) == "" || key.LookAhead(realized, realized, false) == "" {
				t.Errorf("%s: the target itself is not named", key)
			}
			if note := key.LookAhead(byOrigin(func(int) float64 { return 1 }, 0), realized, true); note != "" {
				t.Errorf("%s, a constant: %s", key, note)
			}
		}
	}
}
