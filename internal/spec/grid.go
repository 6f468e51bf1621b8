package spec

import (
	"maps"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/store"
)

// A grid is what a model is crossed with. A model entry's own holds only the
// keys in which it departs from the spec's.
type grid struct {
	settings  sweeps
	rules     []backtest.Rule // nil where not given
	rulesLine int
}

func defaultGrid() grid {
	g := grid{settings: sweeps{}, rules: []backtest.Rule{{Kind: backtest.TSCV, Folds: defaultFolds}}}
	for _, s := range gridSettings {
		g.settings[s.Name] = sweep{values: []setting.Value{s.MustParse(s.Default)}}
	}
	return g
}

func isGridKey(key string) bool {
	_, ok := find(gridSettings, key)
	return ok || key == "rules"
}

func (r *reader) readGridKey(g *grid, f field) (err error) {
	if s, ok := find(gridSettings, f.key); ok {
		g.settings[f.key], err = r.sweep(s, f.value)
		return err
	}
	g.rulesLine = f.line
	g.rules, err = r.readRules(f.value)
	return err
}

// over returns the grid with what it lacks taken from base.
func (g grid) over(base grid) grid {
	base.settings = maps.Clone(base.settings)
	maps.Copy(base.settings, g.settings)
	if g.rules != nil {
		base.rules = g.rules
		base.rulesLine = g.rulesLine
	}
	return base
}

func (r *reader) checkPeriod(g grid) error {
	start, end := g.settings["start"], g.settings["end"]
	latest, earliest := store.NoDate, store.NoDate
	for _, value := range start.values {
		latest = max(latest, value.Date())
	}
	for _, value := range end.values {
		if day := value.Date(); day != store.NoDate && (earliest == store.NoDate || day < earliest) {
			earliest = day
		}
	}
	if earliest != store.NoDate && latest > earliest {
		return r.errorf(min(start.line, end.line), "start (%s) is after end (%s)", latest, earliest)
	}
	return nil
}

// setups returns the grid's distinct setups, without pair and model.
func (g grid) setups() []backtest.Setup {
	var setups []backtest.Setup
	for v := range g.settings.combinations(names(gridSettings)) {
		setups = append(setups, newSetup(v))
	}
	return lists.Unique(setups)
}

// newSetup takes a value of each of gridSettings.
func newSetup(v map[string]setting.Value) backtest.Setup {
	setup := backtest.Setup{
		Horizon: v["horizons"].Int(), Window: v["windows"].Int(), Start: v["start"].Date(), End: v["end"].Date(),
		Step: v["step"].Int(), RefitEvery: v["refit_every"].Int(), Target: backtest.Target(v["target"].String()),
		Scheme: backtest.Scheme(v["scheme"].String()), Filter: backtest.Filter(v["filter"].String()),
	}
	if setup.Window == 0 {
		setup.MinWindow = v["min_window"].Int()
	}
	if setup.Step == 0 {
		setup.Step = setup.Horizon
	}
	return setup
}

// settingColumns returns the columns of the cells table that follow a model's own.
func settingColumns(c backtest.Cell, baseline string) []store.Setting {
	number := func(name string, kind store.Kind, x float64) store.Setting {
		return store.Setting{Name: name, Kind: kind, Number: x}
	}
	word := func(name, text string) store.Setting { return store.Setting{Name: name, Kind: store.Text, Text: text} }
	kept := number("coefficients", store.Bool, float64(lists.OneIf(c.Coefficients)))
	columns := []store.Setting{
		word("baseline", baseline), word("target", string(c.Target)), word("scheme", string(c.Scheme)),
		word("filter", string(c.Filter)),
		number("step", store.Int, float64(c.Step)), number("refit_every", store.Int, float64(c.RefitEvery)), kept,
	}
	if c.MinWindow > 0 {
		columns = append(columns, number("min_window", store.Int, float64(c.MinWindow)))
	}
	if c.Start != store.NoDate {
		columns = append(columns, number("start_date", store.Day, float64(c.Start)))
	}
	if c.End != store.NoDate {
		columns = append(columns, number("end_date", store.Day, float64(c.End)))
	}
	for s, value := range settingsOfRule(c.Rule) {
		columns = append(columns, s.Stored(value))
	}
	return columns
}
