package spec

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// everything uses each form that a spec can take.
const everything = `
name: everything
data:
  - {path: [a.csv, b.csv], columns: {rv: rv5}, from: 2012-01-03}
  - simulate: {pairs: 2}
pairs: [A, B]
models:
  - har
  - {type: [hexp, ewma], kappa: {from: 0.8, to: 0.9, step: 0.05}}
  - {type: lasso-har, spans: 9, penalty: [none, ridge, group], groups: [[1, 3], [2]], baseline: hexp}
  - {name: mine, type: linear, terms: ["mean(5,bpv)", lag(1..3)], transform: [log, 0.25], penalty: lasso, unpenalized: [1]}
  - {type: fhar, exog: [vix, {name: oil, lag: 2}], windows: 300}
  - {type: far, factor_pairs: [B], penalty: elastic-net, rules: {type: fixed, fraction: [0.1, 0.5]}}
  - harq-h
horizons: [1, 5]
windows: [500, expanding]
rules: [bic, {type: kfold, folds: [5, 10]}]
start: 2016-04-01
step: horizon
benchmark: mine
`

func TestResolvedSpecHasItsDefaults(t *testing.T) {
	got, err := json.Marshal(mustParse(t, withData+"models: [rw, {type: ewma}]", "kappa=0.5,0.25"))
	want := `{"benchmark":"rw","choose":{"top":1,"memory":"all","burn_in":250,"loss":"qlike"},` +
		`"coefficients":"penalized","data":[{"path":"daily.csv"}],"end":"none","filter":"nonpositive",` +
		`"horizons":1,"min_window":250,"models":[{"baseline":"rw","type":"rw"},{"baseline":"rw","kappa":[0.5,0.25],"type":"ewma"}],` +
		`"name":"test","refit_every":1,"rules":[{"folds":10,"loss":"mse","type":"tscv"}],"scheme":"direct","start":"none","step":1,"target":"sum","windows":1000}`
	if string(got) != want {
		t.Errorf("got %s, error %v\nwant %s", got, err, want)
	}
}

// checkSpec holds that text is either refused as bad input, or gives distinct
// cells, no more than were counted, that its resolved JSON gives again.
func checkSpec(t *testing.T, content string, sets ...string) (accepted bool) {
	t.Helper()
	s, err := Parse("fuzz.yaml", content, sets)
	var cells []Cell
	if err == nil {
		_, counted := s.size()
		if counted > 1000 { // too slow to compare
			return true
		}
		if cells, err = s.Expand(panelOf("A", "B")); len(cells) > 2*int(counted) {
			t.Fatalf("%d cells, but %v counted for each pair\n%s", len(cells), counted, content)
		}
	}
	if err != nil {
		if !fault.Is(err) {
			t.Fatalf("not marked as bad input: %v\n%s", err, content)
		}
		return false
	}
	want := describe(cells)
	if len(want) == 0 || len(lists.Unique(slices.Clone(want))) != len(want) {
		t.Fatalf("no cell, or one twice: %q\n%s", want, content)
	}
	resolved := resolvedJSON(t, s)
	restored, err := Restore([]byte(resolved))
	if err != nil {
		t.Fatalf("%v\n%s\n%s", err, content, resolved)
	}
	if again := resolvedJSON(t, restored); again != resolved {
		t.Fatalf("restored as\n%s\nwant\n%s\n%s", again, resolved, content)
	}
	if got := describe(mustExpand(t, restored, "A", "B")); !slices.Equal(got, want) {
		t.Fatalf("restored cells are\n%q\nwant\n%q\n%s", got, want, content)
	}
	return true
}

func TestRandomSweepsAreRestored(t *testing.T) {
	choices := map[string][]string{
		"components": {"[1, 5]", "[1, 2, 5]"}, "groups": {"[1]", "[2, 4]"}, "terms": {"[lag(1..3)]", "[exp(5), q*mean(2), factor(1)]"},
		"factor_pairs": {"[a]", "[A, B]"}, "exog": {"[]", "[vix]"}, "unpenalized": {"[]", "[1]"},
		"kappa": {"0.5", "0.94"}, "alpha": {"0", "0.5"}, "min_ratio": {"0.001", "1e-6"},
	}
	settings := model.Settings()
	for _, s := range settings {
		switch {
		case s.Type == setting.Switch:
			choices[s.Name] = []string{"true", "false"}
		case s.Words != nil:
			choices[s.Name] = s.Words
		case choices[s.Name] == nil:
			choices[s.Name] = []string{"2", "3"}
		}
	}
	random := rand.New(rand.NewPCG(1, 2))
	twoOf := func(values []string) string {
		return "[" + values[random.IntN(len(values))] + ", " + values[random.IntN(len(values))] + "]"
	}
	accepted := 0
	for range 600 {
		content := withData + "horizons: [1, 5]\nmodels:\n- type: " + twoOf(model.Types()) + "\n"
		if random.IntN(2) == 0 {
			content += "  penalty: " + twoOf(choices["penalty"]) + "\n"
		}
		for _, i := range random.Perm(len(settings))[:2] {
			content += "  " + settings[i].Name + ": " + twoOf(choices[settings[i].Name]) + "\n"
		}
		if checkSpec(t, content) {
			accepted++
		}
	}
	if accepted < 100 {
		t.Errorf("only %d specs were accepted", accepted)
	}
}

func FuzzSpec(f *testing.F) {
	f.Add(everything, "step=2")
	f.Add(starter, "kappa=0.9")
	f.Add(overridden, "models.my.lasso.unpenalized=1,2")
	f.Add(overridden, "data.1.columns.rq=x")
	f.Add(`{data: "a:\_\x7f\x85\ufffe.csv", models: har}`, "name=é")
	f.Add(withData+"models: [&a {type: ar, lags: [1, 2]}, {<<: *a, name: b, estimator: huber}]", "rules.last=5")
	f.Fuzz(func(t *testing.T, content, set string) {
		// Most sets are refused, which would hide the text behind them.
		if !checkSpec(t, content, set) {
			checkSpec(t, content)
		}
	})
}
