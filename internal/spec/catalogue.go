package spec

import (
	"fmt"
	"io"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// WriteCatalogue lists every model, term, setting and rule for a terminal.
func WriteCatalogue(w io.Writer) error {
	var l listing
	l.heading("Models")
	for _, p := range model.Presets() {
		l.preset(p)
	}
	l.heading("Terms, for type: linear and unpenalized (x is RV on the model's scale)")
	for _, word := range linear.Vocabulary() {
		doc := word.Doc
		if word.Short != "" {
			doc += " Also written " + word.Short + "."
		}
		l.entry(word.Example, doc)
	}
	l.heading("Settings of models")
	l.settings(model.Settings())
	l.heading("Rules, which choose a penalty")
	for _, t := range ruleTypes {
		doc := t.doc
		if t.settings != nil {
			doc += " Takes " + strings.Join(t.settings, " and ") + "."
		}
		l.entry(string(t.kind), doc)
	}
	l.heading("Settings of rules")
	l.settings(ruleSettings)
	_, err := io.WriteString(w, l.String())
	return err
}

// WritePreset describes one type of model with all the settings that it can take.
func WritePreset(w io.Writer, presetType string) error {
	p, err := model.FindPreset(presetType)
	if err != nil {
		return &fault.Input{Cause: err}
	}
	var l listing
	l.heading("Model")
	l.preset(p)
	if settings := p.Settings(); len(settings) > 0 {
		l.heading("Settings")
		l.settings(settings)
	}
	_, err = io.WriteString(w, l.String())
	return err
}

// A listing is names with wrapped text beside them.
type listing struct{ strings.Builder }

const (
	nameWidth = 22
	lineWidth = 100
)

func (l *listing) heading(title string) {
	if l.Len() > 0 {
		l.WriteString("\n")
	}
	l.WriteString(title + "\n")
}

// entry starts each paragraph on a line of its own, and skips empty ones.
func (l *listing) entry(name string, paragraphs ...string) {
	for _, paragraph := range paragraphs {
		if paragraph == "" {
			continue
		}
		line := fmt.Sprintf("%-*s", nameWidth-1, "  "+name)
		for word := range strings.FieldsSeq(paragraph) {
			if len(line)+1+len(word) > lineWidth {
				l.WriteString(line + "\n")
				line = strings.Repeat(" ", nameWidth-1)
			}
			line += " " + word
		}
		l.WriteString(line + "\n")
		name = ""
	}
}

func (l *listing) preset(p model.Preset) {
	labelled := func(label, text string) string {
		if text == "" {
			return ""
		}
		return label + ": " + text
	}
	l.entry(p.Type, p.Doc, labelled("Formula", p.Formula), labelled("Settings", p.Defaults()),
		labelled("Source", p.Source))
}

func (l *listing) settings(settings []setting.Setting) {
	for _, s := range settings {
		facts := "Takes " + s.Accepts()
		if s.Default != "" {
			facts += "; default " + s.Default
		}
		if s.For != "" {
			facts += ". For " + s.For
		}
		l.entry(s.Name, s.Doc, facts+".")
	}
}
