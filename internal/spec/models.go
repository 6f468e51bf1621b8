package spec

import (
	"cmp"
	"errors"
	"iter"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// A modelEntry is an item of models. It stands for one model per combination of its settings.
type modelEntry struct {
	line         int
	name         string // empty for the type's
	baseline     string
	baselineLine int
	optional     bool
	presets      []model.Preset
	settings     sweeps // with type
	grid         grid
	// defaults are the settings that were left out and have one value in all
	// the entry's models that take them.
	defaults   map[string]setting.Value
	regressors map[string]bool // the names in its exog terms
}

func (r *reader) readModel(n *node) (*modelEntry, error) {
	n = asMapping(n, "type")
	e := &modelEntry{line: n.line, settings: sweeps{}, grid: grid{settings: sweeps{}}, regressors: map[string]bool{}}
	for _, f := range n.fields {
		if err := r.readModelKey(e, f); err != nil {
			return nil, err
		}
	}
	if n.get("type") == nil {
		return nil, r.errorf(n.line, "a model is a type such as har, or a mapping with a type such as {type: hexp, "+
			"kappa: 0.9}")
	}
	return e, nil
}

func (r *reader) readModelKey(e *modelEntry, f field) (err error) {
	s, isSetting := find(model.Settings(), f.key)
	switch {
	case isSetting:
		e.settings[f.key], err = r.sweep(s, f.value)
	case f.key == "type":
		err = r.readTypes(e, f.value)
	case f.key == "name":
		e.name, err = r.word(modelNameSetting, f.value)
	case f.key == "baseline":
		e.baselineLine = f.line
		e.baseline, err = r.word(baselineSetting, f.value)
	case f.key == "optional":
		var word string
		word, err = r.word(optionalSetting, f.value)
		e.optional = word == "true"
	case isGridKey(f.key):
		err = r.readGridKey(&e.grid, f)
	default:
		if preset, unknown := model.FindPreset(f.key, r.custom...); unknown == nil {
			return r.errorf(f.line, "write a model with settings as {type: %s, ...}", preset.Type)
		}
		err = r.unknownKey(f, modelKeys())
	}
	return err
}

func (r *reader) readTypes(e *modelEntry, n *node) (err error) {
	for _, item := range n.list() { // the catalogue words this mistake best
		preset, err := model.FindPreset(item.text, r.custom...)
		if err != nil && item.text != "" {
			return r.errorf(item.line, "%w", err)
		}
		e.presets = append(e.presets, preset)
	}
	e.presets = lists.UniqueBy(e.presets, func(p model.Preset) string { return p.Type })
	e.settings["type"], err = r.sweep(modelTypeSetting(r.custom...), n)
	return err
}

func (e *modelEntry) label() string {
	return cmp.Or(e.name, strings.Join(e.settings["type"].texts(), " or "))
}

// recipes yields each combination of the entry's settings, for each horizon
// where the terms depend on it and else with horizon 0.
func (e *modelEntry) recipes(g grid) iter.Seq[model.Recipe] {
	return func(yield func(model.Recipe) bool) {
		order := names(model.Settings())
		for _, preset := range e.presets {
			horizons := make([]setting.Value, 1)
			if preset.PerHorizon {
				horizons = g.settings["horizons"].values
			}
			for values := range e.settings.combinations(order) {
				for _, horizon := range horizons {
					if !yield(model.Recipe{Name: e.name, Preset: preset, Values: values, Horizon: horizon.Int()}) {
						return
					}
				}
			}
		}
	}
}

// resolve makes a model, and places a refusal at a key that causes it.
func (o origin) resolve(e *modelEntry, recipe model.Recipe) (model.Resolved, error) {
	resolved, err := model.Resolve(recipe)
	var refusal *model.Refusal
	if !errors.As(err, &refusal) {
		return resolved, err
	}
	line := e.line
	for _, key := range slices.Backward(refusal.Keys) {
		if given, ok := e.settings[key]; ok && (line >= 0 || given.line < 0) {
			line = given.line
		}
	}
	return resolved, o.errorf(line, "model %s: %w", cmp.Or(e.name, recipe.Preset.Type), err)
}

// checkModel refuses what makes no sense whatever the data, and notes the entry's defaults.
func (r *reader) checkModel(e *modelEntry, base grid) error {
	g := e.grid.over(base)
	if err := r.checkPeriod(g); err != nil {
		return err
	}
	taken := map[string]setting.Value{} // each setting that applies: its one value, or zero if it has several
	for recipe := range e.recipes(g) {
		resolved, err := r.resolve(e, recipe)
		if err != nil {
			return err
		}
		if r.terms += len(resolved.Terms); r.terms > maxTerms {
			return r.errorf(e.line, "the models up to here have more than the limit of %d terms in all", maxTerms)
		}
		if err := r.checkAgainstGrid(e, resolved, g); err != nil {
			return err
		}
		for _, term := range resolved.Terms {
			if term.Kind == linear.Exog {
				e.regressors[term.Column] = true
			}
		}
		for name, value := range resolved.Values {
			if earlier, ok := taken[name]; ok && !earlier.Equal(value) {
				value = setting.Value{}
			}
			taken[name] = value
		}
	}

	e.defaults = map[string]setting.Value{}
	for _, s := range model.Settings() {
		value, applies := taken[s.Name]
		given, isGiven := e.settings[s.Name]
		switch {
		case !isGiven:
			if !value.IsZero() && s.Name != "factor_pairs" { // that default comes from the data
				e.defaults[s.Name] = value
			}
		case !r.mayGoUnused(given.line, applies) && !applies:
			return r.errorf(given.line, "model %s takes no %s, which is for %s", e.label(), s.Name, s.For)
		case !applies:
			delete(e.settings, s.Name)
		}
	}
	return nil
}

func (r *reader) checkAgainstGrid(e *modelEntry, m model.Resolved, g grid) error {
	if m.Penalized && len(g.rules) == 0 {
		return r.errorf(g.rulesLine, "model %s has a penalty, so it needs a rule such as tscv", m.Name)
	}
	if !g.settings["scheme"].has(string(backtest.Iterated)) {
		return nil
	}
	for _, term := range m.Terms {
		if !term.OwnHistory() {
			return r.errorf(e.line, "model %s: scheme: iterated feeds back forecasts of rv alone, "+
				"and has none of %s; give this model scheme: direct",
				m.Name, term.Name())
		}
	}
	return nil
}
