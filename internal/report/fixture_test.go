package report

import (
	"encoding/xml"
	"errors"
	"html"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/grid"
)

// sweep is a small run with something for every section.
const sweep = `
name: sweep
data: [{simulate: {pairs: 2, days: 420, seed: 3}}]
models:
  - har
  - {type: hexp, kappa: [0.8, 0.9, 0.97]}
  - {type: adaptive-lasso-ar, lags: 25, penalties: 20, transform: [log, sqrt]}
horizons: [1, 5]
windows: [200, 250, expanding]
rules: [{type: tscv, folds: 3}]
start: 2001-04-01
choose: {burn_in: 20, memory: 10}
`

func put(tb testing.TB, path, content string) {
	tb.Helper()
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		tb.Fatal(err)
	}
}

func read(tb testing.TB, path string) string {
	tb.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		tb.Fatal(err)
	}
	return string(content)
}

// runSpec runs a spec and returns the run folder.
func runSpec(tb testing.TB, spec string, sets ...string) string {
	tb.Helper()
	path, dir := filepath.Join(tb.TempDir(), "spec.yaml"), filepath.Join(tb.TempDir(), "run")
	put(tb, path, spec)
	g, err := grid.Load(tb.Context(), path, grid.Options{Set: sets})
	if err != nil {
		tb.Fatal(err)
	}
	if _, err := g.Run(tb.Context(), dir, grid.Options{}); err != nil {
		tb.Fatal(err)
	}
	return dir
}

// quick cuts the bootstrap short.
func quick(o Options) Options {
	o.Compare.Draws, o.Compare.Workers = 200, max(o.Compare.Workers, 1)
	return o
}

// write returns the page of a run.
func write(t *testing.T, dir string, o Options) string {
	t.Helper()
	result, err := Write(t.Context(), dir, quick(o))
	if err != nil {
		t.Fatal(err)
	}
	return read(t, result.Path)
}

var (
	notShown = regexp.MustCompile(`(?s)<style>.*?</style>|<script.*?</script>|<pre>.*?</pre>`)
	tags     = regexp.MustCompile(`<[^>]*>`)
)

// shownText returns what a reader sees of a page, with single spaces.
func shownText(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(tags.ReplaceAllString(notShown.ReplaceAllString(page, ""), " "))), " ")
}

func requireText(t *testing.T, page string, want, unwanted []string) {
	t.Helper()
	text := shownText(page)
	for _, phrase := range want {
		if !strings.Contains(text, phrase) {
			t.Errorf("the page lacks %q", phrase)
		}
	}
	for _, phrase := range append(unwanted, "NaN", "Inf ", "Inf%", "%!") {
		if at := strings.Index(text, phrase); at >= 0 {
			t.Errorf("the page has %q in %q", phrase, text[max(0, at-60):min(len(text), at+60)])
		}
	}
}

// svgText parses a figure strictly, and returns its text.
func svgText(t *testing.T, svg string) string {
	t.Helper()
	var text strings.Builder
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if name := token.Name.Local; !slices.Contains([]string{"svg", "path", "rect", "text"}, name) {
				t.Errorf("a figure has the element %s", name)
			}
		}
	}
}
