// Package modeltest runs models of the catalogue on made-up data, for tests.
package modeltest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/store"
)

// Values are settings of a model, spelled as in a spec.
type Values = map[string]string

// Pair is the one that a Setup forecasts.
const Pair = "SIM1"

// Simulated returns six pairs.
func Simulated(days int) series.Panel {
	return simulate.Panel(simulate.Options{Pairs: 6, Days: days, Seed: 1})
}

// PanelOf returns one pair whose day i has the date i.
func PanelOf(columns map[string][]float64) series.Panel {
	s := &series.Series{Pair: Pair, Columns: columns}
	for day := range columns[series.RV] {
		s.Dates = append(s.Dates, store.Date(day))
	}
	return series.Panel{s}
}

// PanelOfRV is PanelOf with no other column.
func PanelOfRV(rv ...float64) series.Panel {
	return PanelOf(map[string][]float64{series.RV: rv})
}

// Altered returns a copy of a panel with every value passed through change.
func Altered(panel series.Panel, change func(column string, day int, x float64) float64) series.Panel {
	var copied series.Panel
	for _, s := range panel {
		c := *s
		c.Columns = maps.Clone(s.Columns)
		for name, column := range s.Columns {
			c.Columns[name] = slices.Clone(column)
			for day, x := range column {
				c.Columns[name][day] = change(name, day, x)
			}
		}
		copied = append(copied, &c)
	}
	return copied
}

// Recipe asks for a type of model on the simulated pairs.
func Recipe(kind string, settings Values, horizon int) (model.Recipe, error) {
	preset, err := model.FindPreset(kind)
	recipe := model.Recipe{
		Preset: preset, Values: map[string]setting.Value{}, Horizon: horizon,
		Pairs: []string{"SIM1", "SIM2", "SIM3", "SIM4", "SIM5", "SIM6"},
	}
	for _, s := range model.Settings() {
		if text, ok := settings[s.Name]; ok {
			recipe.Values[s.Name] = s.MustParse(text)
		}
	}
	if len(recipe.Values) < len(settings) {
		return recipe, fmt.Errorf("%v has an unknown setting", settings)
	}
	return recipe, err
}

// Resolve makes the model of a Recipe.
func Resolve(kind string, settings Values, horizon int) (backtest.Model, error) {
	recipe, err := Recipe(kind, settings, horizon)
	if err != nil {
		return nil, err
	}
	resolved, err := model.Resolve(recipe)
	return resolved.Model, err
}

// Setup returns a cell with the defaults of a spec, that keeps its coefficients.
func Setup(tb testing.TB, kind string, settings Values, horizon, window int) backtest.Setup {
	tb.Helper()
	m, err := Resolve(kind, settings, horizon)
	if err != nil {
		tb.Fatal(err)
	}
	return backtest.Setup{
		Pair: Pair, Model: m, Horizon: horizon, Window: window, MinWindow: 250, Start: store.NoDate, End: store.NoDate,
		Step: 1, RefitEvery: 1, Target: backtest.Sum, Scheme: backtest.Direct, Filter: backtest.NonPositive,
		Coefficients: true,
	}
}

// Rules for tests.
var (
	NoRule   = backtest.Rule{Kind: backtest.NoRule}
	TSCV     = backtest.Rule{Kind: backtest.TSCV, Folds: 10}
	AllRules = []backtest.Rule{
		TSCV, {Kind: backtest.TSCV1SE, Folds: 10}, {Kind: backtest.KFold, Folds: 3},
		{Kind: backtest.KFold1SE, Folds: 3}, {Kind: backtest.AIC}, {Kind: backtest.BIC},
		{Kind: backtest.OOSMSE, Last: 4}, {Kind: backtest.OOSMAE, Last: 4}, {Kind: backtest.NardiRinaldo},
		{Kind: backtest.Fixed, Fraction: 0.05},
		{Kind: backtest.TSCV, Folds: 2, QLIKE: true},
	}
)

// Rules returns every rule that suits a setup.
func Rules(s backtest.Setup) []backtest.Rule {
	if m, ok := s.Model.(*linear.Model); !ok || m.Penalty.Kind == linear.NoPenalty {
		return []backtest.Rule{NoRule}
	}
	return AllRules
}

// Task checks and prepares the cells of a setup.
func Task(tb testing.TB, setup backtest.Setup, panel series.Panel, rules ...backtest.Rule) *backtest.Task {
	tb.Helper()
	for _, rule := range rules {
		if err := backtest.Check(backtest.Cell{Setup: setup, Rule: rule}, panel); err != nil {
			tb.Fatal(err)
		}
	}
	task, err := backtest.NewTask(setup, rules, panel)
	if err != nil {
		tb.Fatal(err)
	}
	return task
}

// A Result is one origin of one cell.
type Result struct {
	Origin                   store.Date
	Forecast, Raw, Realized  float64
	Penalty, KKT             float64
	Index, Active            int32
	Filtered, Converged      bool
	Coefficients, Statistics map[string]float64
	Diagnostics              map[string]float64
}

// Run runs every block, and returns the results by rule and then origin.
func Run(tb testing.TB, setup backtest.Setup, panel series.Panel, rules ...backtest.Rule) [][]Result {
	tb.Helper()
	task := Task(tb, setup, panel, rules...)
	results := make([][]Result, len(rules))
	var w backtest.Workspace
	for block := range task.Blocks() {
		rows, err := task.Run(tb.Context(), block, &w)
		if err != nil {
			tb.Fatal(err)
		}
		for rule := range rows {
			results[rule] = append(results[rule], Results(&rows[rule])...)
		}
	}
	return results
}

// Results returns the rows of a block by origin.
func Results(rows *store.Rows) []Result {
	f := &rows.Forecasts
	c := &rows.Coefficients
	d := &rows.Diagnostics
	results := make([]Result, len(f.Origin))
	for i := range results {
		results[i] = Result{
			f.Origin[i], f.Forecast[i], f.Raw[i], f.Realized[i], f.Penalty[i], f.KKT[i], f.PenaltyIndex[i], f.Active[i],
			f.Filtered[i], f.Converged[i], map[string]float64{}, map[string]float64{}, map[string]float64{},
		}
	}
	for i, origin := range c.Origin {
		r, name := At(results, origin), c.Terms[c.Term[i]].Name
		r.Coefficients[name] = c.Value[i]
		r.Statistics[name] = c.TStat[i]
	}
	for i, origin := range d.Origin {
		At(results, origin).Diagnostics[d.Names[d.Name[i]]] = d.Value[i]
	}
	return results
}

// At returns the result at an origin.
func At(results []Result, origin store.Date) *Result {
	i, found := slices.BinarySearchFunc(results, origin, func(r Result, d store.Date) int {
		return cmp.Compare(r.Origin, d)
	})
	if !found {
		panic("no such origin")
	}
	return &results[i]
}

// Near compares relatively. NaN equals NaN.
func Near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*math.Abs(want) || math.IsNaN(got) && math.IsNaN(want)
}

// InUnits multiplies variances by a factor, and the other columns to match.
func InUnits(panel series.Panel, factor float64) series.Panel {
	return Altered(panel, func(column string, _ int, x float64) float64 {
		switch column {
		case series.RQ, series.TPQ:
			return x * factor * factor
		case series.Ret:
			return x * math.Sqrt(factor)
		default:
			return x * factor
		}
	})
}

// Ragged returns six pairs at different levels, each with holidays of its own. The second
// begins late, the third ends early, and the last is too short for most windows.
func Ragged(days int) series.Panel {
	random, panel := rand.New(rand.NewPCG(3, 4)), Simulated(days)
	for i, s := range panel {
		ragged := &series.Series{Pair: s.Pair, Columns: map[string][]float64{}}
		for day, date := range s.Dates {
			if random.IntN(12) == 0 || i == 1 && day < days/5 || i == 2 && day > days*3/4 || i == 5 && day > 50 {
				continue
			}
			ragged.Dates = append(ragged.Dates, date)
			for name, column := range s.Columns {
				ragged.Columns[name] = append(ragged.Columns[name], column[day])
			}
		}
		panel[i] = InUnits(series.Panel{ragged}, 1+float64(i))[0]
	}
	return panel
}
