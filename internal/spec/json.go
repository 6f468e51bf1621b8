package spec

import (
	"encoding/json"
	"fmt"
	"strings"

	"github.com/volgrid/volgrid/internal/model"
)

// Restore gives back the Spec that marshalled to resolved. It opens no data file.
func Restore(resolved []byte) (*Spec, error) {
	// JSON is YAML, but for some characters that YAML takes only as escapes.
	var content strings.Builder
	for _, r := range string(resolved) {
		if r > '~' {
			fmt.Fprintf(&content, `\U%08x`, r)
		} else {
			content.WriteRune(r)
		}
	}
	return Parse("manifest.json", content.String(), nil)
}

// object is a JSON object whose values encoding/json can write.
type object map[string]any

// MarshalJSON writes the spec with its sets applied, ranges written out and
// defaults filled in. The result is itself a spec with the same cells.
func (s *Spec) MarshalJSON() ([]byte, error) {
	resolved := object{"name": s.Name, "data": s.Data, "benchmark": s.Benchmark, "coefficients": s.coefficients}
	if s.pairs.values != nil {
		resolved["pairs"] = s.pairs.values
	}
	if s.excluded.values != nil {
		resolved[excludeSetting.Name] = s.excluded.values
	}
	resolved[chooseKey] = s.Choose
	s.grid.writeTo(resolved)
	models := make([]object, len(s.models))
	for i, e := range s.models {
		models[i] = e.object()
	}
	resolved["models"] = models
	return json.Marshal(resolved)
}

func (e *modelEntry) object() object {
	entry := object{"type": e.settings["type"], "baseline": e.baseline}
	if e.name != "" {
		entry["name"] = e.name
	}
	if e.optional {
		entry["optional"] = true
	}
	for _, s := range model.Settings() {
		if given, ok := e.settings[s.Name]; ok {
			entry[s.Name] = given
		} else if value, ok := e.defaults[s.Name]; ok {
			entry[s.Name] = value
		}
	}
	e.grid.writeTo(entry)
	return entry
}

func (g grid) writeTo(o object) {
	for _, s := range gridSettings {
		if given, ok := g.settings[s.Name]; ok {
			o[s.Name] = given
		}
	}
	if g.rules == nil {
		return
	}
	rules := make([]object, len(g.rules))
	for i, rule := range g.rules {
		rules[i] = object{"type": rule.Kind}
		for s, value := range settingsOfRule(rule) {
			rules[i][s.Name] = value
		}
	}
	o["rules"] = rules
}

// MarshalJSON writes one value as itself, and several as a list.
func (s sweep) MarshalJSON() ([]byte, error) {
	if len(s.values) == 1 {
		return json.Marshal(s.values[0])
	}
	return json.Marshal(s.values)
}
