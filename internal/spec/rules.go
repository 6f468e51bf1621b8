package spec

import (
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/setting"
)

// ruleTypes are the ways to choose a penalty.
var ruleTypes = []struct {
	kind     backtest.RuleKind
	settings []string
	doc      string
}{
	{backtest.TSCV, []string{"folds", "loss"},
		"Least loss over the window's last blocks, each fitted on the rows before it."},
	{backtest.TSCV1SE, []string{"folds", "loss"},
		"The largest penalty within one standard error of the tscv minimum."},
	{backtest.KFold, []string{"folds", "loss"},
		"Least loss over contiguous blocks, each fitted on all the others."},
	{backtest.KFold1SE, []string{"folds", "loss"},
		"The largest penalty within one standard error of the kfold minimum."},
	{backtest.AIC, nil, "Least n log(RSS/n) + 2 df."},
	{backtest.BIC, nil, "Least n log(RSS/n) + log(n) df."},
	{backtest.OOSMSE, []string{"last"},
		"Least mean squared error over the window's last rows, each fitted on the rows before it."},
	{backtest.OOSMAE, []string{"last"},
		"As oos-mse, with mean absolute error."},
	{backtest.NardiRinaldo, nil, "The penalty sd(target) sqrt(log(n) log(p) / n)."},
	{backtest.Fixed, []string{"fraction"},
		"A fraction of the smallest penalty that leaves no slope."},
}

const defaultFolds = 10

// The losses of a rule.
const (
	mse   = "mse"
	qlike = "qlike"
)

var ruleSettings = []setting.Setting{
	{Name: "folds", Type: setting.Whole, Bounds: setting.Bounds{Min: 2, Max: 1000}, Default: strconv.Itoa(defaultFolds),
		Doc: "How many blocks the tscv and kfold rules validate on."},
	{Name: "loss", Column: "rule_loss", Type: setting.Word, Words: []string{mse, qlike}, Default: mse,
		Doc: "What scores those blocks."},
	{Name: "last", Type: setting.Whole, Bounds: rows, Default: "50",
		Doc: "How many rows the oos rules forecast."},
	{Name: "fraction", Type: setting.Number, Bounds: setting.Bounds{Min: 0, Max: 1, OpenMin: true},
		Doc: "The penalty of fixed, over lambda_max."},
}

// ruleTypeSetting takes none too, the rule that tables give models without a penalty.
var ruleTypeSetting = func() setting.Setting {
	s := setting.Setting{Name: "rules", Type: setting.Word, Doc: "How the penalty is chosen."}
	for _, t := range ruleTypes {
		s.Words = append(s.Words, string(t.kind))
	}
	s.Words = append(s.Words, none)
	return s
}()

// settingsOfKind returns the names of the settings that a kind of rule takes.
func settingsOfKind(kind backtest.RuleKind) []string {
	for _, t := range ruleTypes {
		if t.kind == kind {
			return t.settings
		}
	}
	return nil
}

// settingsOfRule yields the settings that a rule takes, with their values.
func settingsOfRule(rule backtest.Rule) iter.Seq2[setting.Setting, setting.Value] {
	values := map[string]setting.Value{
		"folds": setting.OfNumber(float64(rule.Folds)), "last": setting.OfNumber(float64(rule.Last)),
		"fraction": setting.OfNumber(rule.Fraction), "loss": setting.OfText(mse),
	}
	if rule.QLIKE {
		values["loss"] = setting.OfText(qlike)
	}
	return func(yield func(setting.Setting, setting.Value) bool) {
		for _, name := range settingsOfKind(rule.Kind) {
			if s, _ := find(ruleSettings, name); !yield(s, values[name]) {
				return
			}
		}
	}
}

// newRule takes a value of each setting of the kind, and none of the others.
func newRule(kind backtest.RuleKind, v map[string]setting.Value) backtest.Rule {
	return backtest.Rule{
		Kind: kind, Folds: v["folds"].Int(), Last: v["last"].Int(), Fraction: v["fraction"].Number(),
		QLIKE: v["loss"].String() == qlike,
	}
}

// readRules returns the distinct rules of a list, which is not nil.
func (r *reader) readRules(n *node) ([]backtest.Rule, error) {
	byItem, err := readEach(n, r.readRule)
	return lists.Unique(append([]backtest.Rule{}, slices.Concat(byItem...)...)), err
}

func (r *reader) readRule(n *node) ([]backtest.Rule, error) {
	n, given := asMapping(n, "type"), sweeps{}
	for _, f := range n.fields {
		s, ok := find(ruleSettings, f.key)
		if f.key == "type" {
			s = ruleTypeSetting
		} else if !ok {
			return nil, r.unknownKey(f, ruleKeys())
		}
		var err error
		if given[f.key], err = r.sweep(s, f.value); err != nil {
			return nil, err
		}
	}
	kinds := given["type"].texts()
	if len(kinds) == 0 {
		return nil, r.errorf(n.line, "a rule is a name, or a mapping with a type such as {type: kfold, folds: 5}")
	}

	var rules []backtest.Rule
	used := map[string]bool{}
	for _, kind := range kinds {
		takes := settingsOfKind(backtest.RuleKind(kind))
		for _, name := range takes {
			used[name] = true
			if _, ok := given[name]; ok {
				continue
			}
			s, _ := find(ruleSettings, name)
			if s.Default == "" {
				return nil, r.errorf(n.line, "the rule %s needs %s, as in {type: %[1]s, %[2]s: 0.1}", kind, name)
			}
			given[name] = sweep{values: []setting.Value{s.MustParse(s.Default)}}
		}
		for values := range given.combinations(takes) {
			if kind != none {
				rules = append(rules, newRule(backtest.RuleKind(kind), values))
			}
		}
	}
	for _, s := range ruleSettings {
		if sweep, ok := given[s.Name]; ok && !r.mayGoUnused(sweep.line, used[s.Name]) && !used[s.Name] {
			return nil, r.errorf(sweep.line, "the rule %s takes no %s", strings.Join(kinds, " or "), s.Name)
		}
	}
	return rules, nil
}
