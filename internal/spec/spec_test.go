package spec

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
)

// Line 1 of most specs here.
const withData = "data: daily.csv\n"

func panelOf(pairs ...string) series.Panel {
	var panel series.Panel
	for _, pair := range pairs {
		panel = append(panel, &series.Series{Pair: pair, Source: "daily.csv"})
	}
	return panel
}

func mustParse(tb testing.TB, content string, sets ...string) *Spec {
	tb.Helper()
	s, err := Parse("test.yaml", content, sets)
	if err != nil {
		tb.Fatalf("%v\n%s", err, content)
	}
	return s
}

func mustExpand(tb testing.TB, s *Spec, pairs ...string) []Cell {
	tb.Helper()
	cells, err := s.Expand(panelOf(pairs...))
	if err != nil {
		tb.Fatal(err)
	}
	return cells
}

// pick spells some axes and settings of each cell, as in "har 1; har 5", with - for one that it lacks.
func pick(cells []Cell, keys string) string {
	var rows []string
	for _, c := range cells {
		values := map[string]string{
			"pair": c.Axes.Pair, "model": c.Axes.Model, "kappa": fmt.Sprint(c.Axes.Kappa),
			"horizon": fmt.Sprint(c.Axes.Horizon), "window": fmt.Sprint(c.Axes.Window), "rule": c.Axes.Rule,
		}
		for _, s := range c.Settings {
			values[s.Name] = s.String()
		}
		row := strings.Fields(keys)
		for i, key := range row {
			if row[i] = values[key]; row[i] == "" {
				row[i] = "-"
			}
		}
		rows = append(rows, strings.Join(row, " "))
	}
	return strings.Join(rows, "; ")
}

// describe spells all that a run takes from a cell.
func describe(cells []Cell) []string {
	var rows []string
	for _, c := range cells {
		m := c.Model
		c.Model, c.Line = nil, 0
		rows = append(rows, fmt.Sprintf("%+v %+v", m, c))
	}
	return rows
}

func resolvedJSON(tb testing.TB, s *Spec) string {
	tb.Helper()
	text, err := json.MarshalIndent(s, "", "  ")
	if err != nil {
		tb.Fatal(err)
	}
	return string(text)
}

func wantFault(t *testing.T, err error, place, reason string) {
	t.Helper()
	if !fault.Is(err) || !strings.HasPrefix(err.Error(), place+": ") || !strings.Contains(err.Error(), reason) {
		t.Errorf("got %v\nwant %s: ... %s", err, place, reason)
	}
}

func TestMistakesHaveALineAndACause(t *testing.T) {
	const har = withData + "models: har\n"
	for _, c := range []struct {
		content string
		line    int
		reason  string
	}{
		{har + "lamda: 1", 3, `unknown key "lamda"; a rule chooses the penalty: did you mean`},
		{har + "horizon: 1", 3, `did you mean "horizons"?`},
		{har + "windows: 250.5", 3, `whole number in [2, 100000], not "250.5"`},
		{har + "windows: 250\nWindows: 500", 4, "twice, first on line 3"},
		{har + "windows: [500, ~]", 3, "has no value"},
		{har + "windows:", 3, "has no value"},
		{har + "windows: []", 3, "empty list"},
		{har + "windows: 0x10", 3, "whole number"},
		{har + "windows: [1,000]", 3, "whole number"},
		{har + "windows: expandng", 3, `did you mean "expanding"?`},
		{har + "horizons: 1, 5", 3, "write a list as [a, b]"},
		{har + "horizons:\n  - 1\n  - 0", 5, "[1, 100000]"},
		{har + "horizons: [[1]]", 3, "not a list"},
		{har + "horizons: {from: 1, until: 5}", 3, `unknown key "until"`},
		{har + "horizons: {from: 5, to: 1}", 3, "does not lead"},
		{har + "horizons: {from: 1, to: 5, step: 0}", 3, "does not lead"},
		{har + "horizons: {from: 1, to: 5, step: 0.5}", 3, `not "1.5"`},
		{har + "start: 01/02/2020", 3, "a date such as"},
		{har + "start: 2020-02-30", 3, "a date such as"},
		{har + "start: 2021-01-01\nend: 2020-01-01", 3, "is after end"},
		{har + "kappa: 0.9", 3, "setting of a model"},
		{har + "folds: 5", 3, "setting of a rule"},
		{har + "from: 2020-01-01", 3, "key of a data entry"},
		{har + "name: ../up", 3, "becomes a folder"},
		{har + "benchmark: harr", 3, `did you mean "har"?`},
		{har + "coefficients: [all]", 3, "not a list"},
		{har + "rules: [bci]", 3, `did you mean "bic"?`},
		{har + "rules: [fixed]", 3, "needs fraction"},
		{har + "rules: [{type: bic, folds: 5}]", 3, "bic takes no folds"},
		{har + "rules: [{type: kfold, fold: 5}]", 3, `did you mean "folds"?`},
		{har + "rules: [{folds: 5}]", 3, "with a type"},
		{har + "pairs: [!SPX]", 3, "not valid YAML"},
		{har + "pairs: [A, B\nstep: 1", 3, "expected ',' or ']'"},
		{har + "pairs:\n  - A\n  - B\n - C\nstep: 1", 6, "check the indentation"},
		{har + "pairs: *A\nstep: 1", 3, "begins with * or &"},
		{har + "pairs: A\x01\nstep: 1", 3, "control characters"},
		{"a: b: c\n" + har, 1, "check the indentation"},
		{har + "pairs: !SPX", 3, "unknown YAML tag"},
		{har + "---\nmodels: hexp", 4, "a second begins"},
		{har + "pairs:\n\t- A", 4, "not tabs"},
		{har + `name: "C:\data"`, 3, "single quotes"},
		{withData + "models:\n  - har\n  - laso-har", 4, `did you mean "lasso-har"?`},
		{withData + "models:\n  - type: hexp\n    kapa: 0.9", 4, `did you mean "kappa"?`},
		{withData + "models:\n  - type: har\n    kappa: 0.9", 4, "har takes no kappa"},
		{withData + "models:\n  - type: har\n    estimator: qlike\n    transform: [none, log]", 5, "needs transform: none"},
		{withData + "models:\n  - hexp: {kappa: 0.9}", 3, "{type: hexp, ...}"},
		{withData + "models: [{type: hexp, kappa:0.9}]", 2, "space after it"},
		{withData + "models: [{name: x}]", 2, "with a type"},
		{withData + "models: [{type: hexp, kappa: {from: 0.8, to: 0.9}}]", 2, "needs from, to and step"},
		{withData + "models: [{type: hexp, kappa: .nan}]", 2, "a number in (0, 1]"},
		{withData + "models: [{type: har, components: [[1, 5], 22]}]", 2, "not a mix"},
		{withData + "models: [{type: har, exog: {lag: 1}}]", 2, "{name: vix, lag: 1}"},
		{withData + "models: [har, {type: hexp, baseline: ar}]", 2, `no model named "ar"`},
		{withData + "models: harq-h\nhorizons: [1, 10]", 2, "horizon 10 is not one of"},
		{withData + "models: [har, harq]\nscheme: iterated", 2, "none of q*mean(1)"},
		{withData + "models: lasso-har\nrules: none", 3, "needs a rule"},
		{withData + "models: []", 1, "needs models"},
		{"models: har", 1, "needs data"},
		{"models: har\ndata:\n  - path: a.csv\n    colums: {rv: x}", 4, "colums"},
		{"models: har\ndata:\n  - path: a.csv\n    path: b.csv", 4, "twice"},
		{"models: har\ndata:\n  - pair: A", 3, "needs path or simulate"},
		{"date,rv\n2020-01-02,1.5\n", 1, "a spec is a YAML mapping"},
	} {
		_, err := Parse("test.yaml", c.content, nil)
		wantFault(t, err, fmt.Sprintf("test.yaml:%d", c.line), c.reason)
	}
}

func TestValuesAreReadAsTyped(t *testing.T) {
	s := mustParse(t, withData+"models: {type: lasso-har, min_ratio: 1e-3}\npairs: [NO, 0050, 1.10, NULL]\nwindows: [010, 1_000, 2e3, '500']")
	cells := mustExpand(t, s, "NULL", "1.10", "0050", "NO", "50")
	if got := pick(cells[:4], "window min_ratio"); got != "10 0.001; 1000 0.001; 2000 0.001; 500 0.001" {
		t.Error(got)
	}
	if got := s.pairs.texts(); !slices.Equal(got, []string{"NO", "0050", "1.10", "NULL"}) {
		t.Error(got)
	}
}

func TestSpecsAsPeopleSaveThem(t *testing.T) {
	const clean = "name: é\ndata:\n  - path: a.csv\n    to: 2020-01-31\nmodels:\n  - har\n  - {type: lasso-har, min_ratio: 0.01}\nwindows: expanding\nrules: [kfold-1se]\n"
	encoded := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		content, err := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return content
	}
	want := resolvedJSON(t, mustParse(t, clean))
	for name, content := range map[string]string{
		"byte-order mark":     "\ufeff" + clean,
		"CRLF":                strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
		"UTF-16":              encoded(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16 without mark": encoded(unicode.BigEndian, unicode.IgnoreBOM),
		"Windows-1252":        strings.ReplaceAll(clean, "é", "\xe9"),
		"no-break spaces":     strings.ReplaceAll(clean, " ", "\u00a0"),
		"code fence":          "```yaml\n" + clean + "```\n",
		"full-width letters":  strings.ReplaceAll(clean, "- har", "- ｈａｒ"),
		"slashes in a date":   strings.ReplaceAll(clean, "2020-01-31", "2020/1/31"),
		"a month's name":      strings.ReplaceAll(clean, "2020-01-31", "31 Jan 2020"),
		"document markers":    "---\n" + clean + "...\n---\n",
		"letter case": strings.NewReplacer("models", "Models", "path", "PATH", "- har", "- HAR", "lasso-har", "Lasso_HAR",
			"min_ratio", "Min-Ratio", "expanding", "Expanding", "kfold-1se", "KFold 1SE").Replace(clean),
		"JSON": `{"name":"é","data":{"path":"a.csv","to":"2020-01-31"},"models":["har",{"type":"lasso-har","min_ratio":0.01}],"windows":"expanding","rules":"kfold-1se"}`,
	} {
		if got := resolvedJSON(t, mustParse(t, content)); got != want {
			t.Errorf("%s gives\n%s\nwant\n%s", name, got, want)
		}
	}
}

func TestAnchorsAndMerges(t *testing.T) {
	s := mustParse(t, withData+`
models:
  - &base {type: hexp, kappa: &kappas [0.9, 0.95], transform: log}
  - {transform: sqrt, <<: *base}
  - {type: ewma, kappa: *kappas}`)
	want := "hexp 0.9 log; hexp 0.95 log; hexp 0.9 sqrt; hexp 0.95 sqrt; ewma 0.9 -; ewma 0.95 -"
	if got := pick(mustExpand(t, s, "A"), "model kappa transform"); got != want {
		t.Error(got)
	}
}

func TestLimits(t *testing.T) {
	bomb := "a0: &a0 [x, x, x, x, x, x, x, x, x, x]\n"
	for i := 1; i < 10; i++ {
		bomb += fmt.Sprintf("a%d: &a%d [%s]\n", i, i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	const kappas = "kappa: {from: 0.001, to: 1, step: 0.001}"
	for content, reason := range map[string]string{
		bomb: "aliases expanded",
		"a: &a " + strings.Repeat("x", 1<<16) + "\nb: [" + strings.Repeat("*a,", 1000) + "]": "aliases expanded",
		"models: &a [*a]": "nest deeper",
		withData + "models: {type: hexp, kappa: {from: 0.5, to: 1, step: 1e-300}}":                                                   "limit for all ranges",
		withData + "models: {type: hexp, " + kappas + "}\nwindows: {from: 2, to: 1001}\nhorizons: {from: 1, to: 1000}":               "1000000000 cells, above the limit of 2000000",
		withData + "models: {type: lasso-hexp, " + kappas + ", spans: {from: 1, to: 200}}":                                           "200000 models",
		withData + "models: {type: lasso-hexp, " + kappas + "}\nrules: {type: oos-mse, last: {from: 2, to: 3001}}":                   "3000000 cells",
		withData + "models: {type: hexp, " + kappas + ", penalty: [none, lasso]}\nrules: {type: oos-mse, last: {from: 2, to: 3001}}": "3001000 cells",
	} {
		if _, err := Parse("test.yaml", content, nil); !fault.Is(err) || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}

	// Only the data says how many pairs there are.
	s := mustParse(t, withData+"models: {type: hexp, "+kappas+"}\nwindows: {from: 2, to: 1001}")
	_, err := s.Expand(panelOf("A", "B", "C"))
	wantFault(t, err, "test.yaml:2", "3000000 cells")
}

func TestLoad(t *testing.T) {
	dir := t.TempDir()
	write := func(name, content string) string {
		path := filepath.Join(dir, name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	path := write("my study.yml", "models: [hexp, har]\n"+withData)
	s, err := Load(path, nil)
	if err != nil || s.Name != "my study" || s.File != path || s.Benchmark != "hexp" || s.Data[0].File != path || s.Data[0].Line != 2 {
		t.Errorf("got %+v, error %v", s, err)
	}
	for path, reason := range map[string]string{
		filepath.Join(dir, "absent.yaml"):  "volgrid init",
		dir:                                "cannot read",
		write("empty.yaml", "# nothing\n"): "a spec is a YAML mapping",
		write("binary.yaml", "PAR1\x00\x01\x02\x03"):         "not text",
		write("large.yaml", strings.Repeat("#", maxBytes+1)): "at most 4 MiB",
	} {
		_, err := Load(path, nil)
		wantFault(t, err, path, reason)
	}
}

func TestAVersionDirectiveIsRead(t *testing.T) {
	for _, opening := range []string{"%YAML 1.2\n---\n", "# A study\r\n%YAML 1.2 # latest\r\n---\r\n", "%YAML 1.1\n---\n", "%YAML 1.2\n"} {
		mustParse(t, opening+withData+"models: har")
		_, err := Parse("test.yaml", opening+withData+"models: haar", nil)
		if line := fmt.Sprintf("test.yaml:%d:", strings.Count(opening+withData, "\n")+1); err == nil || !strings.Contains(err.Error(), line) {
			t.Errorf("%q: got %v, want an error at %s", opening, err, line)
		}
	}
}

func TestTooManySimulatedCellsAreRefusedBeforeSimulating(t *testing.T) {
	const sweep = "data: [{simulate: {pairs: 10000, days: 1500}}]\nmodels: {type: hexp, kappa: {from: 0.5, to: 0.99, step: 0.001}}\n"
	for more, refused := range map[string]bool{"": true, "pairs: all": true, "pairs: [SIM1, SIM2]": false} {
		_, err := Parse("test.yaml", sweep+more, nil)
		if refused != (err != nil) || refused && !strings.Contains(err.Error(), "4910000 cells") {
			t.Errorf("%q: got %v", more, err)
		}
	}
}
