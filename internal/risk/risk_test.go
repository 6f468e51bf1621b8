package risk

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// seriesOf makes targets of daily values, on a calendar without weekends. forecast is of one day.
func seriesOf(variance, returns, forecast []float64, horizon, step int) *Series {
	daily := &series.Series{Columns: map[string][]float64{series.Ret: returns[:len(variance)]}}
	for day := range variance {
		daily.Dates = append(daily.Dates, store.Date(day+day/5*2))
	}
	var rows store.Forecasts
	for t := 0; t < len(variance); t += step {
		end, realized := store.NoDate, math.NaN()
		if t+horizon < len(variance) {
			end, realized = daily.Dates[t+horizon], floats.Sum(variance[t+1:][:horizon])
		}
		rows.Origin = append(rows.Origin, daily.Dates[t])
		rows.TargetEnd = append(rows.TargetEnd, end)
		rows.Forecast = append(rows.Forecast, float64(horizon)*forecast[t])
		rows.Realized = append(rows.Realized, realized)
	}
	return NewSeries(daily, horizon, &rows)
}

func TestGoldens(t *testing.T) {
	var golden struct {
		Variance, Forecast []float64
		Returns            []*float64
		Cases              []struct {
			Horizon, Step, Memory int
			Level                 float64
			Values                map[string][]float64
		}
	}
	text, err := os.ReadFile("testdata/goldens.json")
	if err == nil {
		err = json.Unmarshal(text, &golden)
	}
	if err != nil || len(golden.Cases) == 0 {
		t.Fatal("no goldens:", err)
	}
	returns := lists.NaNs(len(golden.Returns))
	for day, r := range golden.Returns {
		if r != nil {
			returns[day] = *r
		}
	}
	for _, c := range golden.Cases {
		s := seriesOf(golden.Variance, returns, golden.Forecast, c.Horizon, c.Step)
		m := s.Measure(c.Level, c.Memory)
		b := s.Backtest(m)
		lower, upper := s.NewestInterval(0.9, c.Memory)
		last := len(s.Origins) - 1
		for name, got := range map[string][]float64{
			"Newest":          {m.ValueAtRisk[last], m.Shortfall[last], lower, upper},
			"Counts":          {float64(len(b.Tested)), float64(b.Hits)},
			"Losses":          {b.QuantileLoss, b.FZ0},
			"Coverage":        {s.Coverage(s.Intervals(0.9, c.Memory))},
			"Kupiec":          {b.Kupiec.Statistic, b.Kupiec.PValue},
			"Independence":    {b.Independence.Statistic, b.Independence.PValue},
			"Christoffersen":  {b.Christoffersen.Statistic, b.Christoffersen.PValue},
			"DynamicQuantile": {b.DynamicQuantile.Statistic, b.DynamicQuantile.PValue},
		} {
			if !floats.EqualApprox(got, c.Values[name], 1e-9) {
				t.Errorf("horizon %d, level %g: %s is %v, want %v", c.Horizon, c.Level, name, got, c.Values[name])
			}
		}
	}
}

// simulate gives persistent variances with heavy-tailed noise, skewed returns, and a biased moving average.
func simulate(seed uint64, days int) (variance, returns, forecast []float64) {
	random := rand.New(rand.NewPCG(seed, 1))
	heavy := func() float64 { return random.NormFloat64() * math.Exp(0.35*random.NormFloat64()) }
	slow, fast, average := 0.0, 0.0, 1.0
	for range days {
		slow = 0.995*slow + 0.055*random.NormFloat64()
		fast = 0.85*fast + 0.21*random.NormFloat64()
		rv := math.Exp(slow + fast + 0.3*heavy())
		average = 0.7*average + 0.3*rv
		shock := heavy()
		variance = append(variance, rv)
		returns = append(returns, math.Sqrt(rv)*min(shock, 0.8*shock))
		forecast = append(forecast, 0.7*average)
	}
	return variance, returns, forecast
}

func TestHitsAndCoverageAreNearTheirLevels(t *testing.T) {
	variance, returns, forecast := simulate(1, 100_000)
	for _, horizon := range []int{1, 5} {
		s := seriesOf(variance, returns, forecast, horizon, 1)
		for level, tolerance := range map[float64]float64{0.01: 0.003, 0.05: 0.006} {
			b := s.Backtest(s.Measure(level, DefaultMemory))
			t.Logf("horizon %d: %.2f%% of hits at %g%%", horizon, 100*b.HitRate(), 100*level)
			if !(math.Abs(b.HitRate()-level) <= tolerance) {
				t.Error("too far from the level")
			}
		}
		coverage := s.Coverage(s.Intervals(0.9, DefaultMemory))
		t.Logf("horizon %d: the 90%% interval covers %.2f%%", horizon, 100*coverage)
		if !(math.Abs(coverage-0.9) <= 0.01) {
			t.Error("too far from the level")
		}
	}
}

func TestLaterDaysChangeNothing(t *testing.T) {
	const days, known = 700, 520
	variance, returns, forecast := simulate(2, days)
	for _, c := range [][2]int{{1, 1}, {22, 1}, {5, 3}} {
		whole := seriesOf(variance, returns, forecast, c[0], c[1])
		early := seriesOf(variance[:known], returns[:known], forecast[:known], c[0], c[1])
		n := len(early.Origins)
		_, upper := early.NewestInterval(0.8, 300)
		if !floats.Same(early.Measure(0.05, 300).Shortfall, whole.Measure(0.05, 300).Shortfall[:n]) ||
			upper != whole.Intervals(0.8, 300).Upper[n-1] {
			t.Errorf("horizon %d, step %d: a later day moved an earlier figure", c[0], c[1])
		}
	}
}

func TestBacktestsDoNotDependOnUnits(t *testing.T) {
	variance, returns, forecast := simulate(3, 900)
	statistic := func() float64 {
		s := seriesOf(variance, returns, forecast, 1, 1)
		return s.Backtest(s.Measure(0.05, DefaultMemory)).DynamicQuantile.Statistic
	}
	want := statistic()
	floats.Scale(0x1p-80, forecast)
	floats.Scale(0x1p-40, returns)
	if got := statistic(); got != want {
		t.Errorf("the dynamic quantile statistic is %g, and %g in other units", want, got)
	}
}

func TestAwkwardSeries(t *testing.T) {
	variance, returns, forecast := simulate(4, 400)
	short := seriesOf(variance[:250], returns, forecast, 1, 1)
	if b := short.Backtest(short.Measure(0.01, DefaultMemory)); len(b.Tested) > 0 || !math.IsNaN(b.Kupiec.PValue) {
		t.Errorf("249 errors give the backtest %+v", b)
	}

	forecast[10] = 0
	forecast[300] = -1
	for day := 252; day < len(returns); day++ {
		returns[day] = 1
	}
	s := seriesOf(variance, returns, forecast, 1, 1)
	m := s.Measure(0.05, DefaultMemory)
	b := s.Backtest(m)
	if b.Tested[0] != 251 || slices.Contains(b.Tested, 300) {
		t.Errorf("a forecast <= 0 was counted: %v", b.Tested)
	}
	// Without a hit, the fitted values are all -level.
	want := float64(len(b.Tested)-4) * 0.05 / 0.95
	if b.Hits != 0 || b.Independence.PValue != 1 || math.Abs(b.DynamicQuantile.Statistic-want) > 1e-9 {
		t.Errorf("without hits: %+v", b)
	}
}
