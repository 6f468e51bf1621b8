package spec

import (
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// The words that stand in for a number or a date.
const (
	expanding  = "expanding"
	perHorizon = "horizon"
	none       = "none"
)

// The values of coefficients, besides none.
const (
	ofPenalized = "penalized"
	ofAll       = "all"
)

var (
	days = setting.Bounds{Min: 1, Max: linear.MaxDays}
	rows = setting.Bounds{Min: 2, Max: linear.MaxDays}
)

// gridSettings can be swept, for all models or within one. The first varies slowest.
// SQL reserves the word end, so the cells table has end_date.
var gridSettings = []setting.Setting{
	{Name: "horizons", Type: setting.Whole, Bounds: days, Default: "1",
		Doc: "How many days a forecast covers."},
	{Name: "windows", Type: setting.Whole, Bounds: rows, Words: []string{expanding}, Default: "1000",
		Doc: "How many rows are fitted."},
	{Name: "min_window", Type: setting.Whole, Bounds: rows, Default: "250",
		Doc: "The rows that an expanding window needs before its first forecast."},
	{Name: "start", Column: "start_date", Type: setting.Date, Words: []string{none}, Default: none,
		Doc: "The first day on which a forecast period may begin."},
	{Name: "end", Column: "end_date", Type: setting.Date, Words: []string{none}, Default: none,
		Doc: "The last day on which a forecast period may begin."},
	{Name: "step", Type: setting.Whole, Bounds: days, Words: []string{perHorizon}, Default: "1",
		Doc: "Days between origins. With horizon, forecast periods do not overlap."},
	{Name: "refit_every", Type: setting.Whole, Bounds: days, Default: "1",
		Doc: "Origins between fits."},
	{Name: "target", Type: setting.Word, Words: setting.Spellings(backtest.Sum, backtest.Mean),
		Default: string(backtest.Sum),
		Doc:     "Whether the variances of a forecast period are added or averaged."},
	{Name: "scheme", Type: setting.Word, Words: setting.Spellings(backtest.Direct, backtest.Iterated,
		backtest.OneStepSum), Default: string(backtest.Direct),
		Doc: "How a forecast reaches beyond one day. one-step-sum looks ahead."},
	{Name: "filter", Type: setting.Word, Words: setting.Spellings(backtest.NonPositive, backtest.Range,
		backtest.NoFilter), Default: string(backtest.NonPositive),
		Doc: "Which forecasts the window's mean target replaces."},
}

// The keys of a spec that are not swept.
var (
	nameSetting = setting.Setting{Name: "name", Type: setting.Name,
		Doc: "Names the run, whose folder is runs/NAME. By default the spec's file name."}
	pairsSetting = setting.Setting{Name: "pairs", Type: setting.Name,
		Doc: "The instruments to forecast. By default all in the data."}
	excludeSetting = setting.Setting{Name: "exclude_pairs", Type: setting.Name,
		Doc: "Instruments to leave out of pairs."}
	benchmarkSetting = setting.Setting{Name: "benchmark", Type: setting.Name,
		Doc: "The model that ratios and tests compare with. By default the first."}
	coefficientsSetting = setting.Setting{Name: "coefficients", Type: setting.Word,
		Words: []string{ofPenalized, ofAll, none}, Default: ofPenalized,
		Doc: "Which cells store their coefficients. The GARCH family and rough count as penalized."}
)

// The keys of a model entry besides its settings.
var (
	modelNameSetting = setting.Setting{Name: "name", Type: setting.Name,
		Doc: "What the tables call the model. By default its type."}
	baselineSetting = setting.Setting{Name: "baseline", Type: setting.Name,
		Doc: "The model that this one is compared with. By default the spec's benchmark."}
	optionalSetting = setting.Setting{Name: "optional", Type: setting.Switch, Default: "false",
		Doc: "Leave the model out, with a warning, for pairs that lack a column which it needs."}
)

// modelTypeSetting takes the catalogue's types, and those of some more presets.
func modelTypeSetting(more ...model.Preset) setting.Setting {
	return setting.Setting{Name: "type", Type: setting.Word, Words: model.Types(more...),
		Doc: "The preset; `volgrid models` lists them."}
}

func names(settings []setting.Setting) []string {
	all := make([]string, len(settings))
	for i, s := range settings {
		all[i] = s.Name
	}
	return all
}

func find(settings []setting.Setting, name string) (setting.Setting, bool) {
	if i := slices.IndexFunc(settings, func(s setting.Setting) bool { return s.Name == name }); i >= 0 {
		return settings[i], true
	}
	return setting.Setting{}, false
}

func specKeys() []string {
	return append([]string{"name", "data", "pairs", "models", "rules", "benchmark", "coefficients",
		excludeSetting.Name, chooseKey},
		names(gridSettings)...)
}

func modelKeys() []string {
	return slices.Concat([]string{"type", "name", "baseline", "optional", "rules"}, names(model.Settings()),
		names(gridSettings))
}

func ruleKeys() []string { return append([]string{"type"}, names(ruleSettings)...) }
