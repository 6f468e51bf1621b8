package model

import (
	"slices"
	"sync"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/setting"
)

// A row is a setting of models.
type row struct {
	setting.Setting
	scope scope
}

// A scope says to which models a setting applies.
type scope struct {
	doc   string
	holds func(*draft) bool

	bySetting bool // any linear model can enter the scope through another setting
	byTerms   bool // type linear can enter it through its terms
}

// presetScope is the types that list a setting among their defaults.
func presetScope(name, doc string) scope {
	return scope{doc: doc, holds: func(d *draft) bool { return d.preset.defaults[name] != "" }}
}

func termScope(doc string, is func(linear.Term) bool) scope {
	holds := func(d *draft) bool { return d.linear != nil && slices.ContainsFunc(d.linear.Terms, is) }
	return scope{doc: doc, byTerms: true, holds: holds}
}

func settingScope(doc string, holds func(*draft) bool) scope {
	return scope{doc: doc, bySetting: true, holds: func(d *draft) bool { return d.linear != nil && holds(d) }}
}

func penaltyScope(kind linear.PenaltyKind) scope {
	doc := "models with penalty: " + string(kind)
	return settingScope(doc, func(d *draft) bool { return d.word("penalty") == string(kind) })
}

// newTable returns the settings of models, in the order of the cells table.
func newTable() []row {
	var (
		regressions = settingScope("linear models", func(*draft) bool { return true })
		penalized   = settingScope("models with a penalty", func(d *draft) bool {
			return d.linear.Penalty.Kind != linear.NoPenalty
		})
		transformed = settingScope("models with a transform", func(d *draft) bool {
			return d.linear.Transform.Kind != linear.Untransformed
		})
		withExog = settingScope("models with exog", func(d *draft) bool { return len(d.values["exog"].Items()) > 0 })
		withExp  = termScope("", func(t linear.Term) bool { return t.Kind == linear.ExpMean })
		decaying = scope{doc: "ewma and models with exp terms", byTerms: true, holds: func(d *draft) bool {
			return d.preset.defaults["kappa"] != "" || withExp.holds(d)
		}}
		days  = setting.Bounds{Min: 1, Max: linear.MaxDays}
		terms = setting.Bounds{Min: 1, Max: linear.MaxTerms}
	)
	type entry = setting.Setting
	return []row{
		{entry{Name: "components", Type: setting.Whole, List: true, Bounds: days,
			Doc: "The lengths of the averages in days, or for hexp-centred their centres of mass."},
			presetScope("components", "har, hexp and their extensions")},
		{entry{Name: "spans", Type: setting.Whole, Bounds: terms,
			Doc: "The longest average: one term for each length from 1 to this."},
			presetScope("spans", "lasso-har and lasso-hexp")},
		{entry{Name: "lags", Type: setting.Whole, Bounds: terms,
			Doc: "How many past days are terms."},
			presetScope("lags", "ar, far and their extensions")},
		{entry{Name: "factors", Type: setting.Whole, Bounds: setting.Bounds{Min: 0, Max: linear.MaxTerms},
			Doc: "How many principal components of the other pairs are terms."},
			presetScope("factors", "fhar, far and lasso-far")},
		{entry{Name: "terms", Type: setting.Term, List: true,
			Doc: "The predictors."},
			presetScope("terms", "type linear")},
		{entry{Name: "global", Type: setting.Switch,
			Doc: "Add the term global(5), which carries the level of the other pairs."},
			presetScope("global", "hexp-centred")},
		{entry{Name: "kappa", Type: setting.Number, Bounds: setting.Bounds{Min: 0, Max: 1, OpenMin: true},
			Default: "0.94",
			Doc:     "The weight of each day relative to the day after it."}, decaying},
		{entry{Name: "factor_pairs", Type: setting.Name, List: true,
			Doc: "The pairs that factors are built from; by default the spec's pairs."},
			termScope("models with factors", func(t linear.Term) bool { return t.Kind == linear.Factor })},
		{entry{Name: "exog", Type: setting.Name, List: true, Default: "[]",
			Doc: "Further predictors: columns of the pair, or else other series."}, regressions},
		{entry{Name: "exog_lag", Type: setting.Whole, Bounds: setting.Bounds{Min: 0, Max: linear.MaxDays}, Default: "0",
			Doc: "Days by which exog is published late."}, withExog},
		{entry{Name: "rq_level", Type: setting.Switch, Default: "false",
			Doc: "Add the square root of the day's quarticity as a term."}, regressions},
		{entry{Name: "rq_transform", Type: setting.Word,
			Words: setting.Spellings(linear.RQSqrt, linear.RQPlain, linear.RQInverseSqrt, linear.RQInverse,
				linear.RQLog),
			Default: string(linear.RQSqrt),
			Doc:     "The function of mean quarticity inside Q."},
			termScope("models with q terms", func(t linear.Term) bool { return t.Quarticity != "" })},
		{entry{Name: "transform", Type: setting.Number,
			Words:  setting.Spellings(linear.Untransformed, linear.Log, linear.Sqrt),
			Bounds: setting.Bounds{Min: -2, Max: 2}, Default: string(linear.Untransformed),
			Doc: "The scale on which the model is linear. A number is a Box-Cox power, 0 being log."}, regressions},
		{entry{Name: "bias", Type: setting.Word, Words: []string{"corrected", "none"}, Default: "corrected",
			Doc: "Whether undoing the transform allows for the residual variance."}, transformed},
		{entry{Name: "intercept", Type: setting.Switch, Default: "true",
			Doc: "Fit an intercept, which is never penalized."}, regressions},
		{entry{Name: "positive", Type: setting.Switch, Default: "false",
			Doc: "Keep every slope at or above zero."}, regressions},
		{entry{Name: "weights", Type: setting.Word,
			Words:   setting.Spellings(linear.Unweighted, linear.InverseRV, linear.InverseSqrtRQ),
			Default: string(linear.Unweighted),
			Doc:     "Row weights for weighted least squares."}, regressions},
		{entry{Name: "discount", Type: setting.Number, Bounds: setting.Bounds{Min: 0.5, Max: 1}, Default: "1",
			Doc: "A fitted row is weighted by this to the power of its age in days."}, regressions},
		{entry{Name: "pool", Type: setting.Word,
			Words:   setting.Spellings(linear.NoPooling, linear.Within, linear.Stacked),
			Default: string(linear.NoPooling),
			Doc: "Fit one set of slopes on all pairs, with an intercept for each (within) " +
				"or one for all (stacked)."},
			regressions},
		{entry{Name: "estimator", Type: setting.Word,
			Words:   setting.Spellings(linear.OLS, linear.QLIKE, linear.Huber, linear.Mixture),
			Default: string(linear.OLS),
			Doc:     "The loss that the slopes minimize. Under a penalty, all but ols refit the selected terms."},
			regressions},
		{entry{Name: "penalty", Type: setting.Word,
			Words: setting.Spellings(linear.NoPenalty, linear.Lasso, linear.Adaptive, linear.Ridge,
				linear.ElasticNet, linear.LagWeighted, linear.Ordered, linear.Group, linear.Hierarchical),
			Default: string(linear.NoPenalty),
			Doc:     "The penalty on the slopes. A model with one runs once for each rule."}, regressions},
		{entry{Name: "alpha", Type: setting.Number, Bounds: setting.Bounds{Min: 0, Max: 1}, Default: "0.5",
			Doc: "The lasso's share of the penalty; 0 is ridge."},
			penaltyScope(linear.ElasticNet)},
		{entry{Name: "gamma", Type: setting.Number, Bounds: setting.Bounds{Min: 0, Max: 10}, Default: "1",
			Doc: "A term's penalty is multiplied by its lag to this power."},
			penaltyScope(linear.LagWeighted)},
		{entry{Name: "groups", Type: setting.Whole, List: true, Bounds: days, Default: "[1, 5, 22]",
			Doc: "The last lag of each block. Later lags form one more block."},
			penaltyScope(linear.Group)},
		{entry{Name: "penalties", Type: setting.Whole, Bounds: setting.Bounds{Min: 2, Max: 10_000}, Default: "100",
			Doc: "How many penalties the grid has."}, penalized},
		{entry{Name: "min_ratio", Type: setting.Number,
			Bounds: setting.Bounds{Min: 0, Max: 1, OpenMin: true, OpenMax: true}, Default: "0.001",
			Doc: "The grid's smallest penalty over its largest. Ridge defaults to 1e-6."}, penalized},
		{entry{Name: "unpenalized", Type: setting.Term, List: true, Default: "[]",
			Doc: "Terms of the model that the penalty leaves alone."}, penalized},
		{entry{Name: "relax", Type: setting.Switch, Default: "false",
			Doc: "Refit the selected terms without the penalty."}, penalized},
		{entry{Name: "asymmetric", Column: "is_asymmetric", Type: setting.Switch,
			Doc: "Estimate gamma, the further effect of a day with a negative return."},
			presetScope("asymmetric", "garch, gjr and heavy")},
		{entry{Name: "scale", Type: setting.Switch,
			Doc: "Multiply forecasts by the window's mean RV over the mean of what was fitted."},
			presetScope("scale", "garch, gjr and heavy")},
	}
}

var table = sync.OnceValue(newTable)

var defaultValues = sync.OnceValue(func() map[string]setting.Value {
	values := map[string]setting.Value{}
	for _, s := range table() {
		values[s.Name] = s.MustParse(s.Default)
	}
	return values
})

func findRow(name string) *row {
	return &table()[slices.IndexFunc(table(), func(r row) bool { return r.Name == name })]
}

// Settings returns the settings of models, in the order of the cells table.
var Settings = sync.OnceValue(func() []setting.Setting {
	var settings []setting.Setting
	for _, s := range table() {
		s.For = s.scope.doc
		settings = append(settings, s.Setting)
	}
	return settings
})
