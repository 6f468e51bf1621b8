package present

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/store"
)

// memoryRun is a run of one-day forecasts of a constant variance.
type memoryRun struct {
	cells []store.Cell
	rows  map[string]*store.Forecasts
}

// add appends a cell with origins from one day up to another, whose forecasts are the worse the larger the noise.
func (r *memoryRun) add(pair, model string, kappa, noise float64, from, to int) *store.Cell {
	id, rows := strconv.Itoa(len(r.cells)), &store.Forecasts{}
	random := rand.New(rand.NewPCG(1, uint64(len(r.cells))))
	for day := store.Date(from); day < store.Date(to); day++ {
		rows.Origin = append(rows.Origin, day)
		rows.TargetEnd = append(rows.TargetEnd, day+1)
		rows.Forecast = append(rows.Forecast, math.Exp(noise*random.NormFloat64()))
		rows.Realized = append(rows.Realized, 1)
		rows.Filtered = append(rows.Filtered, false)
	}
	if r.rows == nil {
		r.rows = map[string]*store.Forecasts{}
	}
	r.rows[id] = rows
	axes := store.Axes{Cell: id, Pair: pair, Model: model, Kappa: kappa, Horizon: 1, Window: 100, Rule: "none"}
	r.cells = append(r.cells, store.Cell{Axes: axes, Status: store.Done, Origins: to - from})
	return &r.cells[len(r.cells)-1]
}

// sweepOf gives each pair a har, and a better hexp and a still better lasso at each kappa.
func sweepOf(pairs, kappas, days int) *memoryRun {
	r := &memoryRun{}
	for pair := range pairs {
		name := "P" + strconv.Itoa(pair)
		r.add(name, "har", math.NaN(), 0.3, 0, days)
		for k := range kappas {
			r.add(name, "hexp", float64(k+1)/float64(kappas), 0.25, 0, days)
			r.add(name, "lasso", float64(k+1)/float64(kappas), 0.2, 0, days)
		}
	}
	return r
}

func (r *memoryRun) Manifest() store.Manifest       { return store.Manifest{Benchmark: "har"} }
func (r *memoryRun) Cells() ([]store.Cell, error)   { return r.cells, nil }
func (r *memoryRun) Daily() ([]store.Column, error) { return nil, nil }

func (r *memoryRun) ScanForecasts(
	cells []string, _ store.ForecastColumns, visit func(string, *store.Forecasts) error,
) error {
	for _, cell := range cells {
		if err := visit(cell, r.rows[cell]); err != nil {
			return err
		}
	}
	return nil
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
