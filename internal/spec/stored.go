package spec

import (
	"cmp"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
	"github.com/volgrid/volgrid/store"
)

// CellOf returns the backtest behind a row of the cells table. pairs are those of its run.
func CellOf(stored *store.Cell, pairs []string) (backtest.Cell, error) {
	modelValues, errModel := load(model.Settings(), stored)
	gridValues, errGrid := load(gridSettings, stored)
	ruleValues, errRule := load(ruleSettings, stored)
	presetType, errType := modelTypeSetting().Load(stored.Settings)
	if err := cmp.Or(errModel, errGrid, errRule, errType); err != nil {
		return backtest.Cell{}, err
	}
	preset, err := model.FindPreset(presetType.String())
	if err != nil {
		return backtest.Cell{}, err
	}
	modelValues["kappa"] = setting.OfNumber(stored.Kappa)
	resolved, err := model.Resolve(model.Recipe{
		Name: stored.Model, Preset: preset, Values: modelValues, Horizon: stored.Horizon, Pairs: pairs,
	})
	gridValues["horizons"] = setting.OfNumber(float64(stored.Horizon))
	gridValues["windows"] = setting.OfNumber(float64(stored.Window))
	cell := backtest.Cell{Setup: newSetup(gridValues), Rule: newRule(backtest.RuleKind(stored.Rule), ruleValues)}
	cell.Pair = stored.Pair
	cell.Model = resolved.Model
	return cell, err
}

// load returns the values of those settings that a cell has.
func load(settings []setting.Setting, stored *store.Cell) (map[string]setting.Value, error) {
	values := map[string]setting.Value{}
	for _, s := range settings {
		value, err := s.Load(stored.Settings)
		if err != nil {
			return nil, err
		}
		if !value.IsZero() {
			values[s.Name] = value
		}
	}
	return values, nil
}
