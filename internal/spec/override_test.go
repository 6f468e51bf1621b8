package spec

import (
	"encoding/json"
	"strings"
	"testing"
)

const overridden = `data: [a.csv, {path: b.csv, columns: {rv: x}}]
models: [har, hexp, {name: my.lasso, type: lasso-hexp, spans: 20}]
windows: 500
`

func TestSetChangesTheGrid(t *testing.T) {
	for _, c := range []struct{ sets, keys, want string }{
		{"windows=250", "window", "250; 250; 250"},
		{"windows=", "window", "1000; 1000; 1000"},
		{"models=rw windows=250,expanding", "model window", "rw 250; rw 0"},
		{"models=rw Horizons={from:\t1,to:\t3} horizons=[2,4]", "horizon", "2; 4"},
		{"kappa=0.9", "kappa", "NaN; 0.9; 0.9"},
		{"models.kappa=0.8,0.9", "kappa", "NaN; 0.8; 0.9; 0.8; 0.9"},
		{"models.HExp.kappa=0.9", "kappa", "NaN; 0.9; 0.94"},
		{"models.my.lasso.spans=5", "spans", "-; -; 5"},
		{"models.lasso-hexp.spans=", "spans", "-; -; 100"},
		{"models[0].windows=300", "window", "300; 500; 500"},
		{"models.0.name=a,b", "model", "a,b; hexp; my.lasso"},
		{"folds=5", "rule folds", "none -; none -; tscv 5"},
		{"models=lasso-ar rules=kfold,bic,tscv rules.folds=5 rules.tscv.folds=3", "rule folds", "kfold 5; bic -; tscv 3"},
		{"kappa=0.8 kappa=0.9", "kappa", "NaN; 0.9; 0.9"},
		{"benchmark=hexp", "baseline", "hexp; hexp; hexp"},
	} {
		s := mustParse(t, overridden, strings.Split(c.sets, " ")...)
		if got := pick(mustExpand(t, s, "A"), c.keys); got != c.want {
			t.Errorf("%s:\n got %s\nwant %s", c.sets, got, c.want)
		}
	}
}

func TestSetChangesTheData(t *testing.T) {
	for set, want := range map[string]string{
		`data=C:\fx,daily\*.csv`:  `[{"path":"C:\\fx,daily\\*.csv"}]`,
		"data.0.path=*.zip":       `[{"path":"*.zip"},{"columns":{"rv":"x"},"path":"b.csv"}]`,
		"data.to=2020-01-31":      `[{"path":"a.csv","to":"2020-01-31"},{"columns":{"rv":"x"},"path":"b.csv","to":"2020-01-31"}]`,
		"data.1.columns.rq=RQ 5m": `[{"path":"a.csv"},{"columns":{"rq":"RQ 5m","rv":"x"},"path":"b.csv"}]`,
	} {
		if got, err := json.Marshal(mustParse(t, overridden, set).Data); string(got) != want {
			t.Errorf("%s:\n got %s, error %v\nwant %s", set, got, err, want)
		}
	}
}

func TestSetKeepsANamedTradingDay(t *testing.T) {
	s := mustParse(t, "data: {path: a.zip, trading_day: fx}\nmodels: har", "data.trading_day.holidays=07-04")
	const want = `[{"path":"a.zip","trading_day":"fx","trading_day.holidays":"07-04"}]`
	if got, err := json.Marshal(s.Data); string(got) != want {
		t.Errorf("got %s, error %v", got, err)
	}
}

func TestMistakesInSetNameIt(t *testing.T) {
	for set, reason := range map[string]string{
		"windows":                "KEY=VALUE",
		"=5":                     "KEY=VALUE",
		"kapa=0.9":               `did you mean "kappa"?`,
		"kappa=0,9":              "(0, 1]",
		"windows=[500":           "not valid YAML",
		"windows.from=5":         "dotted key",
		"lags=5":                 "no model or rule of the spec takes",
		"last=5":                 "no model or rule of the spec takes",
		"models.har.kappa=0.9":   "har takes no kappa",
		"models.hexpp.kappa=0.9": `did you mean "hexp"?`,
		"models.3.kappa=0.9":     "3 entries from 0",
		"models.har.kapa=":       `did you mean "kappa"?`,
		"data.0.from=soon":       "must be a date",
		"unpenalized=mean(50)":   "not among its terms",
	} {
		_, err := Parse("test.yaml", overridden, []string{"step=2", set})
		wantFault(t, err, "--set "+set, reason)
	}
}
