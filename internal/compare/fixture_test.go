package compare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/store"
)

// firstDay is 2020-01-01. Every calendar day of a fixture is a trading day.
const firstDay store.Date = 18262

// stored is a cell with its rows.
type stored struct {
	store.Cell
	rows store.Forecasts
}

// made returns a cell of pair A with one-day forecasts from day `from` on, and a live one after them.
func made(model string, from int, realized, forecast []float64) *stored {
	c := &stored{Cell: store.Cell{Axes: store.Axes{Pair: "A", Model: model, Kappa: math.NaN(), Horizon: 1, Window: 100, Rule: "none"}}}
	for t := from; t < len(realized); t++ {
		c.add(firstDay+store.Date(t), firstDay+store.Date(t+1), forecast[t], realized[t])
	}
	c.add(firstDay+store.Date(len(realized)), store.NoDate, 1, math.NaN())
	return c
}

func (c *stored) add(origin, end store.Date, forecast, realized float64) {
	f := &c.rows
	f.Origin, f.TargetEnd = append(f.Origin, origin), append(f.TargetEnd, end)
	f.Forecast, f.Realized = append(f.Forecast, forecast), append(f.Realized, realized)
}

// with sets axes and settings, each as key=value.
func (c *stored) with(settings ...string) *stored {
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		var number float64
		_, _ = fmt.Sscan(value, &number)
		switch key {
		case "pair":
			c.Pair = value
		case "horizon":
			c.Horizon = int(number)
			for t, end := range c.rows.TargetEnd {
				if end != store.NoDate {
					c.rows.TargetEnd[t] = c.rows.Origin[t] + store.Date(number)
				}
			}
		case keyWindow:
			c.Window = int(number)
		case keyKappa:
			c.Kappa = number
		case keyRule:
			c.Rule = value
		default:
			c.Settings = append(c.Settings, store.Setting{Name: key, Kind: store.Text, Text: value})
		}
	}
	return c
}

// every keeps one origin in step.
func (c *stored) every(step int) *stored {
	all := c.rows
	c.rows = store.Forecasts{}
	for t := 0; t < len(all.Origin); t += step {
		c.add(all.Origin[t], all.TargetEnd[t], all.Forecast[t], all.Realized[t])
	}
	return c
}

// market is a persistent variance, and noisy measurements of it.
type market struct {
	variance, realized []float64
	random             *rand.Rand
}

func newMarket(days int) *market {
	m := &market{random: rand.New(rand.NewPCG(1, 2))}
	level := 0.0
	for range days {
		level = 0.9*level + 0.3*m.random.NormFloat64()
		m.variance = append(m.variance, 1e-4*math.Exp(level))
	}
	m.realized = m.noisy(0.3)
	return m
}

// noisy returns an unbiased forecast, the worse the larger the noise.
func (m *market) noisy(noise float64) []float64 {
	forecast := make([]float64, len(m.variance))
	for t, v := range m.variance {
		forecast[t] = v * math.Exp(noise*m.random.NormFloat64()-noise*noise/2)
	}
	return forecast
}

func (m *market) cell(model string, noise float64, settings ...string) *stored {
	return made(model, 0, m.realized, m.noisy(noise)).with(settings...)
}

func scaled(x []float64, factor float64) []float64 {
	y := make([]float64, len(x))
	for t := range x {
		y[t] = factor * x[t]
	}
	return y
}

// newRun writes a run folder. Its daily column rq counts the days of pair A.
func newRun(tb testing.TB, cells ...*stored) *store.Run {
	tb.Helper()
	plan := store.Plan{Manifest: store.Manifest{Name: "test", Benchmark: cells[0].Model, Spec: []byte("{}")}}
	for i, c := range cells {
		c.Cell.Cell = fmt.Sprintf("c%05d", i)
		if c.Status == "" {
			c.Status = store.Pending
		}
		plan.Cells = append(plan.Cells, c.Cell)
	}
	plan.Daily = []store.Column{{Name: "date", Kind: store.Day}, {Name: "pair", Kind: store.Text},
		{Name: "rv", Kind: store.Float, Floats: make([]float64, len(cells[0].rows.Origin))},
		{Name: "rq", Kind: store.Float}}
	for t, origin := range cells[0].rows.Origin {
		d := plan.Daily
		d[0].Ints = append(d[0].Ints, int64(origin))
		d[1].Texts = append(d[1].Texts, "A")
		d[3].Floats = append(d[3].Floats, float64(t))
	}
	dir := filepath.Join(tb.TempDir(), "run")
	w := must(store.Resume(tb.Context(), dir, plan))
	for i, c := range cells {
		if c.Status == store.Failed {
			continue
		}
		f, n := c.rows, len(c.rows.Origin)
		f.Raw, f.Penalty, f.KKT = f.Forecast, make([]float64, n), make([]float64, n)
		f.PenaltyIndex, f.Active, f.Filtered, f.Converged = make([]int32, n), make([]int32, n), make([]bool, n), make([]bool, n)
		for t := range n {
			f.PenaltyIndex[t], f.Converged[t] = -1, true
		}
		w.Begin(i, []int{n})
		check(w.Add(i, store.Block{Rows: &store.Rows{Forecasts: f}}))
	}
	check(w.Finish())
	check(w.Close())
	return must(store.Open(dir))
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

// load returns the first group of a run.
func load(t *testing.T, run *store.Run, o Options) *Sample {
	t.Helper()
	study := must(Open(run, o))
	return must(study.Load(t.Context(), study.Groups()[0]))
}

func writeFile(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "outside.csv")
	check(os.WriteFile(path, []byte(content), 0o600))
	return path
}

func near(got, want float64) bool {
	return math.Abs(got-want) <= 1e-10*math.Abs(want) || math.IsNaN(got) && math.IsNaN(want)
}

func sameResult(a, b eval.Result) bool {
	return near(a.Statistic, b.Statistic) && near(a.PValue, b.PValue) && a.Note == b.Note
}

func requireText(t *testing.T, text string, wanted ...string) {
	t.Helper()
	flat := strings.Join(strings.Fields(text), " ")
	for _, want := range wanted {
		if !strings.Contains(flat, want) {
			t.Errorf("no %q in:\n%s", want, text)
		}
	}
}
