package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/volgrid/volgrid/internal/present"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	pageStyle string
	//go:embed scripts/*.js
	scriptFiles embed.FS
)

// page is what the template is given.
type page struct {
	Name, Scope     string
	Alerts          []string
	Answer          *answer
	Board           *board
	Sections        []*section
	Notes, LeftOut  []string
	NoteTables      []*pageTable
	Version, Kernel string
	Inputs          []store.Input
	MoreInputs      int
	Spec            string
}

type section struct {
	ID           topic
	Title, Intro string
	Dated        bool // it has charts over dates
	Views        []*view
}

// HasPacked reports whether some of the views need a script.
func (s *section) HasPacked() bool {
	return slices.ContainsFunc(s.Views, func(v *view) bool { return v.Packed != "" })
}

func (b *builder) page() (*page, error) {
	manifest := b.run.Manifest()
	p := &page{
		Name: manifest.Name, Scope: b.scope(), Alerts: b.alerts(), Answer: b.answer(), Board: b.board,
		Sections: b.sections(), Notes: b.notes(), LeftOut: b.leftOut(), NoteTables: b.noteTables(),
		Version: manifest.Version, Kernel: manifest.Kernel,
	}
	p.Notes = append(p.Notes, b.otherInfluences(p.Answer)...)
	for _, input := range firstOf(manifest.Inputs, mostNoteRows) {
		p.Inputs = append(p.Inputs, store.Input{Path: filepath.Base(input.Path), SHA256: input.SHA256})
	}
	p.MoreInputs = len(manifest.Inputs) - len(p.Inputs)
	var err error
	p.Spec, err = specText(manifest.Spec)
	return p, err
}

// specText gives the resolved spec as YAML with a line for each key, model and data entry.
func specText(resolved json.RawMessage) (string, error) {
	const mostBytes = 50_000
	var keys map[string]json.RawMessage
	if err := json.Unmarshal(resolved, &keys); err != nil {
		return "", fmt.Errorf("manifest.json: %w", err)
	}
	var text bytes.Buffer
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		text.WriteString(key + ":")
		var entries []json.RawMessage
		lead := "\n  - "
		if key != "models" && key != "data" || json.Unmarshal(keys[key], &entries) != nil {
			entries, lead = []json.RawMessage{keys[key]}, " "
		}
		for _, entry := range entries {
			text.WriteString(lead)
			if err := json.Compact(&text, entry); err != nil {
				return "", err
			}
		}
		text.WriteByte('\n')
	}
	if text.Len() > mostBytes {
		return "# Too long to show: see manifest.json.", nil
	}
	return text.String(), nil
}

// scope describes the cells and origins that the filters keep.
func (b *builder) scope() string {
	cells := b.study.Cells
	models := distinct(cells, func(c store.Cell) string { return c.Model })
	parts := []string{words.Count(len(cells), "cell"), words.Count(len(models), "model")}
	if pairs := distinct(cells, func(c store.Cell) string { return c.Pair }); len(pairs) <= 3 {
		parts = append(parts, strings.Join(pairs, ", "))
	} else {
		parts = append(parts, words.Count(len(pairs), "pair"))
	}
	horizons := distinct(cells, func(c store.Cell) string { return words.Grouped(c.Horizon) })
	word := "horizons "
	if len(horizons) == 1 {
		word = "horizon "
	}
	parts = append(parts, word+words.Some(horizons, 8, ", "), "ranked by "+present.LossName(b.Loss))
	if b.Period != nil {
		parts = append(parts, "origins "+b.Period.String())
	}
	return strings.Join(parts, " · ")
}

// sections leaves out those with nothing to show.
func (b *builder) sections() []*section {
	sections := []*section{
		{ID: acrossTopic, Title: "Across pairs"},
		{ID: forecastsTopic, Title: "Forecasts", Dated: true,
			Intro: "Tick a line to show it, drag across a chart to zoom, and point at it to read its values."},
		{ID: choiceTopic, Title: "Real time", Dated: true,
			Intro: "Which cell led on each day, by the losses known that day, and what following it gave."},
		{ID: settingsTopic, Title: "Settings",
			Intro: "How the loss moves with the model and each swept setting: in hindsight, on the origins that all " +
				"cells share."},
		{ID: lassoTopic, Title: "Lasso", Dated: true,
			Intro: "What the best cell of each penalized model selected, at all its origins. The lag of a mean is " +
				"its span."},
		{ID: dataTopic, Title: "Data", Dated: true},
	}
	for _, s := range sections {
		s.Views = where(b.gallery.views, func(v *view) bool { return v.topic == s.ID })
	}
	return slices.DeleteFunc(sections, func(s *section) bool { return len(s.Views) == 0 })
}

// pageScript joins the scripts, which only define things, and starts them.
func pageScript() string {
	script := `"use strict";` + "\n"
	files, _ := scriptFiles.ReadDir("scripts") // they are embedded, so reading cannot fail
	for _, file := range files {
		text, _ := scriptFiles.ReadFile("scripts/" + file.Name())
		script += string(text)
	}
	// Git may have given the files Windows line ends, which a browser drops before it hashes.
	return strings.ReplaceAll(script, "\r", "") + "start();\n"
}

// templates are the page, and in it a view.
var templates = sync.OnceValue(func() *template.Template {
	script := pageScript()
	digest := sha256.Sum256([]byte(script))
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"text":    table.Printable,
		"prose":   proseHTML,
		"grouped": words.Grouped[int],
		"capital": words.Capital,
		"cells":   cellsHTML,
		"style":   func() template.CSS { return template.CSS(pageStyle) },
		"script":  func() template.JS { return template.JS(script) },
		"digest":  func() string { return base64.StdEncoding.EncodeToString(digest[:]) },
	}).Parse(pageTemplate))
})
