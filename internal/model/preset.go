package model

import (
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/garch"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/naive"
	"github.com/volgrid/volgrid/internal/realgarch"
	"github.com/volgrid/volgrid/internal/rough"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/setting"
)

// Preset is a row of the catalogue: a named type of model.
type Preset struct {
	Type       string
	Formula    string // its predictors under the defaults
	Doc        string
	Source     string
	PerHorizon bool // its terms depend on the horizon

	// defaults are spelled as in a spec: those that differ from the table's, and every
	// setting that only some types take.
	defaults   map[string]string
	build      func(*draft) backtest.Model
	version    string // of a Custom model
	parametric bool   // it is no regression, and stores its parameters as coefficients
}

// Custom returns a row for a model from outside the catalogue, which takes no
// settings. Its version becomes a column of its cells, and so enters their ids.
func Custom(name, version string, m backtest.Model) Preset {
	return Preset{Type: name, version: version, build: func(*draft) backtest.Model { return m }}
}

// Presets returns the catalogue of model types.
var Presets = sync.OnceValue(func() []Preset {
	const (
		corsi     = "Corsi (2009)"
		harrieder = "Harrieder (2025)"
		risstad   = "Risstad and Holand (2024)"
		velasquez = "Velasquez-Gaviria (2021)"
		harTerms  = "A(1), A(5), A(22)"
	)
	type values = map[string]string
	var (
		components = values{"components": "[1, 5, 22]"}
		spans      = values{"spans": "100", "penalty": "lasso", "positive": "true"}

		mean     = meanOf(series.RV, "")
		expMean  = linear.Term{Kind: linear.ExpMean, Column: series.RV}
		qMean    = meanOf(series.RV, series.RQ)
		har      = perComponent(mean)
		char     = perComponent(meanOf(series.BPV, ""))
		lags     = countedBy("lags", linear.Term{Kind: linear.Lag, Column: series.RV})
		factors  = countedBy("factors", linear.Term{Kind: linear.Factor})
		q        = lastDay(qMean)
		jump     = lastDay(linear.Term{Kind: linear.Jump})
		signed   = lastDay(meanOf(series.RSPos, ""), meanOf(series.RSNeg, ""))
		qSigned  = lastDay(meanOf(series.RSPos, series.RQ), meanOf(series.RSNeg, series.RQ))
		qBipower = lastDay(meanOf(series.BPV, series.TPQ))
	)
	return []Preset{
		{Type: "har", Formula: harTerms, Source: corsi, defaults: components,
			build: regression(har),
			Doc:   "Daily, weekly and monthly means of variance."},
		{Type: "hexp", Formula: "E(1), E(5), E(22)", Source: harrieder, defaults: components,
			build: regression(perComponent(expMean)),
			Doc:   "HAR with exponentially weighted means."},
		{Type: "hexp-centred", Formula: "centred(1), centred(5), centred(25), centred(125)",
			Source:   "Bollerslev, Hood, Huss and Pedersen (2018)",
			defaults: values{"components": "[1, 5, 25, 125]", "global": "false", "intercept": "false"},
			build:    regression(perComponent(linear.Term{Kind: linear.Centred}), globalTerm),
			Doc:      "Smooth averages about the long-run mean, whose slopes suit pooling."},
		{Type: "lasso-har", Formula: "A(1..100)", Source: harrieder, defaults: spans,
			build: regression(countedBy("spans", mean)),
			Doc:   "A non-negative lasso chooses among means of every length."},
		{Type: "lasso-hexp", Formula: "E(1..100)", Source: harrieder, defaults: spans,
			build: regression(countedBy("spans", expMean)),
			Doc:   "A non-negative lasso chooses among exponentially weighted means of every length."},
		{Type: "ar", Formula: "L(1)", Source: risstad, defaults: values{"lags": "1"},
			build: regression(lags),
			Doc:   "An autoregression."},
		{Type: "lasso-ar", Formula: "L(1..100)", Source: "Grygorenko (2015)",
			defaults: values{"lags": "100", "penalty": "lasso"},
			build:    regression(lags),
			Doc:      "A lasso chooses among single lags."},
		{Type: "adaptive-lasso-ar", Formula: "L(1..100)", Source: "Audrino, Camponovo and Roth (2017)",
			defaults: values{"lags": "100", "penalty": "adaptive"},
			build:    regression(lags),
			Doc:      "An adaptive lasso chooses among single lags, and tests them."},
		{Type: "fhar", Formula: harTerms + ", F(1..4)", Source: velasquez,
			defaults: values{"components": "[1, 5, 22]", "factors": "4"},
			build:    regression(har, factors),
			Doc:      "HAR with common factors of the other pairs."},
		{Type: "far", Formula: "L(1..22), F(1..4)", Source: velasquez, defaults: values{"lags": "22", "factors": "4"},
			build: regression(lags, factors),
			Doc:   "An autoregression with common factors of the other pairs."},
		{Type: "lasso-far", Formula: "L(1..22), F(1..4)", Source: velasquez,
			defaults: values{"lags": "22", "factors": "4", "penalty": "lasso"},
			build:    regression(lags, factors),
			Doc:      "A lasso chooses among lags and common factors."},
		{Type: "arq", Formula: "L(1), Q(1)A(1)", Source: risstad, defaults: values{"lags": "1"},
			build: regression(lags, q),
			Doc:   "An autoregression whose first slope moves with measurement error."},
		{Type: "harq", Formula: harTerms + ", Q(1)A(1)", Source: risstad, defaults: components,
			build: regression(har, q),
			Doc:   "HAR whose daily slope moves with measurement error."},
		{Type: "harq-f", Formula: harTerms + ", Q(1)A(1), Q(5)A(5), Q(22)A(22)", Source: risstad,
			defaults: components,
			build:    regression(har, perComponent(qMean)),
			Doc:      "HAR with every slope moving with measurement error."},
		{Type: "harq-h", Formula: harTerms + ", Q(h)A(h)", Source: risstad, defaults: components, PerHorizon: true,
			build: regression(har, atHorizon(qMean)),
			Doc:   "HAR in which the slope of the horizon's own component moves with measurement error."},
		{Type: "har-j", Formula: harTerms + ", J", Source: risstad, defaults: components,
			build: regression(har, jump),
			Doc:   "HAR with the day's jump variation."},
		{Type: "harq-j", Formula: harTerms + ", Q(1)A(1), J", Source: risstad, defaults: components,
			build: regression(har, q, jump),
			Doc:   "HARQ with the day's jump variation."},
		{Type: "char", Formula: "A(1,bpv), A(5,bpv), A(22,bpv)", Source: risstad, defaults: components,
			build: regression(char),
			Doc:   "HAR on bipower variation, which leaves out jumps."},
		{Type: "charq", Formula: "A(1,bpv), A(5,bpv), A(22,bpv), Q(tpq)A(1,bpv)", Source: risstad,
			defaults: components,
			build:    regression(char, qBipower),
			Doc:      "CHAR whose daily slope moves with tripower quarticity."},
		{Type: "shar", Formula: "RS+, RS-, A(5), A(22)", Source: risstad, defaults: components,
			build: regression(signed, perLongerComponent(mean)),
			Doc:   "HAR with the day's variance split into that of rises and that of falls."},
		{Type: "sharq", Formula: "RS+, RS-, A(5), A(22), Q(1)RS+, Q(1)RS-", Source: risstad, defaults: components,
			build: regression(signed, perLongerComponent(mean), qSigned),
			Doc:   "SHAR whose daily slopes move with measurement error."},
		{Type: "lhar", Formula: harTerms + ", leverage(1), leverage(5), leverage(22)", Source: "Corsi and Reno (2009)",
			defaults: components,
			build:    regression(har, perComponent(linear.Term{Kind: linear.Leverage})),
			Doc:      "HAR with the negative part of mean returns."},
		{Type: "linear", Formula: "the given terms", defaults: values{"terms": "[]"},
			build: regression(listedTerms),
			Doc:   "Your own list of terms."},
		{Type: "rw", Formula: "the last RV", build: randomWalk,
			Doc: "A random walk: each coming day has the last day's variance. Nothing is fitted."},
		{Type: "ewma", Formula: "s(t) = kappa s(t-1) + (1 - kappa) RV(t)",
			defaults: values{"kappa": "0.94"}, build: ewma,
			Doc: "Each coming day has the recursive average of variance. Nothing is fitted."},
		{Type: "garch", Formula: "m' = omega + alpha ret^2 + beta m", Source: "Bollerslev (1986)",
			defaults: values{"asymmetric": "false", "scale": "true"}, build: recursion(false), parametric: true,
			Doc: "GARCH(1,1) on daily returns."},
		{Type: "gjr", Formula: "m' = omega + (alpha + gamma [ret < 0]) ret^2 + beta m",
			Source:   "Glosten, Jagannathan and Runkle (1993)",
			defaults: values{"asymmetric": "true", "scale": "true"}, build: recursion(false), parametric: true,
			Doc: "GARCH in which falls and rises have different effects."},
		{Type: "heavy", Formula: "m' = omega + alpha RV + beta m", Source: "Shephard and Sheppard (2010)",
			defaults: values{"asymmetric": "false", "scale": "true"}, build: recursion(true), parametric: true,
			Doc: "GARCH's recursion on realized variance."},
		{Type: "realized-garch", Formula: "log g' = omega + beta log g + gamma log RV",
			Source: "Hansen, Huang and Shek (2012)", parametric: true,
			build: func(d *draft) backtest.Model { return &realgarch.Model{Name: d.name()} },
			Doc:   "A joint model of returns and log variance."},
		{Type: "rough", Formula: "a power-law mean of log RV", Source: "Gatheral, Jaisson and Rosenbaum (2018)",
			build: func(d *draft) backtest.Model { return &rough.Model{Name: d.name()} },
			Doc:   "Log variance as a fractional Brownian motion.", parametric: true},
	}
})

func randomWalk(*draft) backtest.Model { return &naive.Model{} }

func ewma(d *draft) backtest.Model {
	if d.kappa() == 1 {
		d.refuse([]string{"kappa"}, "kappa must be below 1, or the average never leaves the first day")
	}
	return &naive.Model{Kappa: d.kappa()}
}

func recursion(onRV bool) func(*draft) backtest.Model {
	return func(d *draft) backtest.Model {
		return &garch.Model{Name: d.name(), OnRV: onRV, Asymmetric: d.on("asymmetric"), Scale: d.on("scale")}
	}
}

// Types returns the names of the presets, then those of some more.
func Types(more ...Preset) []string {
	var types []string
	for _, p := range slices.Concat(Presets(), more) {
		types = append(types, p.Type)
	}
	return types
}

// FindPreset returns the preset, of the catalogue or of some more, that a user's
// spelling such as Lasso_HAR names.
func FindPreset(name string, more ...Preset) (Preset, error) {
	types := Types(more...)
	match, ok := setting.MatchWord(name, types)
	if !ok && strings.Contains(name, ",") {
		return Preset{}, fmt.Errorf("unknown model type %.60q; write a list as [a, b]", name)
	}
	if !ok {
		return Preset{}, fmt.Errorf("unknown model type %.60q; %s", name, fault.Suggest(name, types))
	}
	return slices.Concat(Presets(), more)[slices.Index(types, match)], nil
}

// Penalized reports whether the preset has a penalty unless told otherwise.
func (p Preset) Penalized() bool { return p.defaults["penalty"] != "" }

// Defaults spells the settings that make the preset what it is, such as
// "spans: 100, positive: true, penalty: lasso".
func (p Preset) Defaults() string {
	var defaults []string
	for _, s := range p.Settings() {
		if s.Name == "terms" {
			return s.Name
		}
		if p.defaults[s.Name] != "" || s.Name == "kappa" {
			defaults = append(defaults, s.Name+": "+s.Default)
		}
	}
	return strings.Join(defaults, ", ")
}

// Settings returns the settings that can apply to the preset, with its defaults.
func (p Preset) Settings() []setting.Setting {
	d := newDraft(Recipe{Preset: p, Horizon: 1})
	p.build(d) // of type linear, this leaves the draft without terms
	var settings []setting.Setting
	for _, s := range table() {
		if s.scope.holds(d) || s.scope.bySetting && d.linear != nil || s.scope.byTerms && p.defaults["terms"] != "" {
			s.Default = d.word(s.Name)
			settings = append(settings, s.Setting)
		}
	}
	return settings
}
