package model_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/internal/setting"
)

// resolve reads "har; transform=log; exog=[vix]".
func resolve(text string) (model.Resolved, error) {
	parts := strings.Split(text, "; ")
	settings := modeltest.Values{}
	for _, part := range parts[1:] {
		key, value, _ := strings.Cut(part, "=")
		settings[key] = value
	}
	recipe, err := modeltest.Recipe(parts[0], settings, 5)
	if err != nil {
		return model.Resolved{}, err
	}
	recipe.Pairs = []string{"A", "B"}
	return model.Resolve(recipe)
}

func mustResolve(t *testing.T, text string) model.Resolved {
	t.Helper()
	resolved, err := resolve(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return resolved
}

func spellTerms(terms []linear.Term) string {
	return setting.OfTexts(linear.SpellTerms(terms)).String()
}

func TestTermsOfModels(t *testing.T) {
	const har = "mean(1), mean(5), mean(22)"
	want := map[string]string{
		"har":               har,
		"hexp":              "exp(1), exp(5), exp(22)",
		"lasso-har":         "mean(1..100)",
		"lasso-hexp":        "exp(1..100)",
		"ar":                "lag(1)",
		"lasso-ar":          "lag(1..100)",
		"adaptive-lasso-ar": "lag(1..100)",
		"fhar":              har + ", factor(1..4)",
		"far":               "lag(1..22), factor(1..4)",
		"lasso-far":         "lag(1..22), factor(1..4)",
		"arq":               "lag(1), q*mean(1)",
		"harq":              har + ", q*mean(1)",
		"harq-f":            har + ", q*mean(1), q*mean(5), q*mean(22)",
		"harq-h":            har + ", q*mean(5)",
		"har-j":             har + ", jump(1)",
		"harq-j":            har + ", q*mean(1), jump(1)",
		"char":              "mean(1,bpv), mean(5,bpv), mean(22,bpv)",
		"charq":             "mean(1,bpv), mean(5,bpv), mean(22,bpv), q(tpq)*mean(1,bpv)",
		"shar":              "mean(1,rs_pos), mean(1,rs_neg), mean(5), mean(22)",
		"sharq":             "mean(1,rs_pos), mean(1,rs_neg), mean(5), mean(22), q*mean(1,rs_pos), q*mean(1,rs_neg)",
		"lhar":              har + ", leverage(1), leverage(5), leverage(22)",
		"rw":                "",
		"ewma":              "",

		"Lasso_HAR; spans=3":                        "mean(1..3)",
		"har; components=[66, 1]":                   "mean(1), mean(66)",
		"fhar; factors=0":                           har,
		"ar; rq_level=true":                         "lag(1), rq_level(1)",
		"ar; exog=[VIX, exog(oil,3)]; exog_lag=1":   "lag(1), exog(vix,1), exog(oil,3)",
		"linear; terms=[A(1..3), Q(5)E(5), RS-, J]": "mean(1..3), q*exp(5), mean(1,rs_neg), jump(1)",
	}
	for recipe, terms := range want {
		if got := spellTerms(mustResolve(t, recipe).Terms); got != "["+terms+"]" {
			t.Errorf("%s has %s, want [%s]", recipe, got, terms)
		}
	}
}

func TestFormulasAreTheTerms(t *testing.T) {
	for _, p := range model.Presets() {
		if p.Type == "linear" || mustResolve(t, p.Type).Terms == nil {
			continue
		}
		formula := strings.ReplaceAll(p.Formula, "(h)", "(5)")
		written := mustResolve(t, "linear; terms=["+formula+"]").Terms
		if built := mustResolve(t, p.Type).Terms; !slices.Equal(written, built) {
			t.Errorf("%s is described as %s, but has %s", p.Type, p.Formula, spellTerms(built))
		}
	}
}

func TestSettingsReachTheModel(t *testing.T) {
	lasso := linear.Penalty{Kind: linear.Lasso, Alpha: 1, Count: 100, MinRatio: 0.001}
	for recipe, change := range map[string]func(*linear.Model){
		"har":                         func(*linear.Model) {},
		"har; transform=log":          func(m *linear.Model) { m.Transform.Kind, m.Bias = linear.Log, true },
		"har; transform=0; bias=none": func(m *linear.Model) { m.Transform.Kind = linear.Log },
		"har; transform=0.25": func(m *linear.Model) {
			m.Transform,
				m.Bias = linear.Transform{Kind: linear.BoxCox, Power: 0.25}, true
		},
		"har; intercept=no; positive=TRUE": func(m *linear.Model) { m.Intercept, m.Positive = false, true },
		"har; weights=Inverse_RV":          func(m *linear.Model) { m.Weights = linear.InverseRV },
		"harq; rq_transform=log":           func(m *linear.Model) { m.RQTransform = linear.RQLog },
		"fhar":                             func(m *linear.Model) { m.FactorPairs = &linear.PairSet{Names: []string{"A", "B"}} },
		"fhar; factor_pairs=[C]":           func(m *linear.Model) { m.FactorPairs = &linear.PairSet{Names: []string{"C"}} },
		"har; estimator=mixture; positive=yes": func(m *linear.Model) {
			m.Estimator, m.Positive = linear.Mixture,
				true
		},
		"lasso-har":               func(m *linear.Model) { m.Penalty, m.Positive = lasso, true },
		"lasso-har; penalty=none": func(m *linear.Model) { m.Positive = true },
		"lasso-ar":                func(m *linear.Model) { m.Penalty = lasso },
		"lasso-ar; relax=true; penalties=20; min_ratio=1e-2": func(m *linear.Model) {
			m.Penalty = linear.Penalty{Kind: linear.Lasso, Alpha: 1, Count: 20, MinRatio: 0.01, Relax: true}
		},
		"adaptive-lasso-ar": func(m *linear.Model) { m.Penalty = lasso; m.Penalty.Kind = linear.Adaptive },
		"ar; penalty=ridge": func(m *linear.Model) {
			m.Penalty = linear.Penalty{Kind: linear.Ridge,
				Count: 100, MinRatio: 1e-6}
		},
		"ar; penalty=elastic-net; alpha=0": func(m *linear.Model) {
			m.Penalty = linear.Penalty{Kind: linear.Ridge,
				Count: 100, MinRatio: 1e-6}
		},
		"ar; penalty=elastic-net": func(m *linear.Model) {
			m.Penalty = lasso
			m.Penalty.Kind,
				m.Penalty.Alpha = linear.ElasticNet, 0.5
		},
		"ar; penalty=lag-weighted": func(m *linear.Model) {
			m.Penalty = lasso
			m.Penalty.Kind,
				m.Penalty.Gamma = linear.LagWeighted, 1
		},
		"lasso-har; penalty=group": func(m *linear.Model) {
			m.Penalty = lasso
			m.Penalty.Kind, m.Penalty.GroupEnds = linear.Group, []int{1, 5, 22}
		},
	} {
		want := linear.Model{
			Intercept: true, Transform: linear.Transform{Kind: linear.Untransformed}, Weights: linear.Unweighted,
			RQTransform: linear.RQSqrt,
			Penalty:     linear.Penalty{Kind: linear.NoPenalty}, Estimator: linear.OLS,
			Discount: 1, Pooling: linear.NoPooling,
		}
		change(&want)
		got := *mustResolve(t, recipe).Model.(*linear.Model)
		if got.Name, got.Terms, got.Kappa = "", nil, 0; !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %+v\nwant %+v", recipe, got, want)
		}
	}
}

func TestKappaIsSetOnlyWhereUsed(t *testing.T) {
	for recipe, want := range map[string]float64{
		"hexp": 0.94, "ewma; kappa=0.9": 0.9, "linear; terms=[exp(5)]; kappa=1": 1, "har; kappa=0.9": math.NaN(),
		"rw": math.NaN(),
	} {
		if got := mustResolve(t, recipe).Kappa; setting.FormatNumber(got) != setting.FormatNumber(want) {
			t.Errorf("%s has kappa %v, want %v", recipe, got, want)
		}
	}
}

func TestUnpenalizedTerms(t *testing.T) {
	for recipe, want := range map[string]string{
		"lasso-har; unpenalized=[1, 5, 22]":       "[mean(1), mean(5), mean(22)]",
		"lasso-ar; unpenalized=[L(1..5)]":         "[lag(1..5)]",
		"lasso-hexp; unpenalized=[A(1)]":          "[exp(1)]",
		"lasso-ar; exog=[vix]; unpenalized=[VIX]": "[exog(vix)]",
	} {
		var free []linear.Term
		for _, term := range mustResolve(t, recipe).Terms {
			if term.Unpenalized {
				free = append(free, term)
			}
		}
		if got := spellTerms(free); got != want {
			t.Errorf("%s frees %s, want %s", recipe, got, want)
		}
	}
}

func TestSenselessModelsAreRefused(t *testing.T) {
	for _, c := range []struct{ recipe, key, reason string }{
		{"fhar; pool=within", "pool", "cannot go with factors"},
		{"har; pool=stacked; estimator=huber", "pool", "needs estimator: ols"},
		{"har; discount=0.99; estimator=qlike", "discount", "needs estimator: ols"},
		{"hexp-centered; estimator=qlike", "estimator", "centred target"},
		{"hexp-centred; global=true; transform=log", "global", "needs transform: none"},
		{"ewma; kappa=1", "kappa", "below 1"},
		{"har; components=[5, 5]", "components", "5 twice"},
		{"har; components=[]", "components", "empty"},
		{"harq-h; components=[1, 22]", "components", "horizon 5 is not one of the components"},
		{"linear", "terms", "needs terms"},
		{"linear; terms=[mean(1..5), A(3)]", "terms", "mean(3) twice"},
		{"linear; terms=[lag(1..2000), mean(5)]", "terms", "limit of 2000"},
		{"lasso-ar; unpenalized=[mean(5)]", "unpenalized", "not among its terms"},
		{"lasso-ar; unpenalized=[101]", "unpenalized", "not among its terms"},
		{"har; penalty=lasso; unpenalized=[1, 5, 22]", "unpenalized", "every term"},
		{"ar; penalty=ordered", "penalty", "at least two"},
		{"linear; terms=[lag(5), mean(5)]; penalty=ordered", "penalty", "same lag"},
		{"harq; penalty=ordered; estimator=huber", "penalty", "ordered terms beside free ones"},
		{"lasso-har; penalty=group; positive=true", "positive", "cannot keep slopes positive"},
		{"har; penalty=ridge; relax=true", "relax", "ridge keeps every term"},
		{"har; penalty=ridge; estimator=huber", "penalty", "ridge keeps every term"},
		{"lasso-har; estimator=huber; relax=true", "relax", "refits the selected terms already"},
		{"har; estimator=qlike; weights=inverse-rv", "weights", "need estimator: ols"},
		{"har; estimator=qlike; transform=log", "transform", "needs transform: none"},
	} {
		_, err := resolve(c.recipe)
		var refusal *model.Refusal
		if !errors.As(err, &refusal) || !slices.Contains(refusal.Keys, c.key) ||
			!strings.Contains(err.Error(), c.reason) {
			t.Errorf("%s: got %v, want a refusal of %s that says %q", c.recipe, err, c.key, c.reason)
		}
	}
}
