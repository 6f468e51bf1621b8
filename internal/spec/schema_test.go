package spec

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"gopkg.in/yaml.v3"

	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

func mustSchema(t *testing.T) []byte {
	t.Helper()
	text, err := Schema()
	if err != nil {
		t.Fatal(err)
	}
	return text
}

// validator returns a function that checks YAML against the schema, as an editor would.
func validator(t *testing.T) func(content string) error {
	t.Helper()
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(mustSchema(t)))
	if err != nil {
		t.Fatal(err)
	}
	compiler := jsonschema.NewCompiler()
	if err := compiler.AddResource("volgrid.schema.json", document); err != nil {
		t.Fatal(err)
	}
	schema, err := compiler.Compile("volgrid.schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(content string) error {
		var value any
		if err := yaml.Unmarshal([]byte(content), &value); err != nil {
			return err
		}
		return schema.Validate(datesAsText(value))
	}
}

// datesAsText follows YAML 1.2, which has no type for dates.
func datesAsText(value any) any {
	switch v := value.(type) {
	case time.Time:
		return v.Format(time.DateOnly)
	case []any:
		for i := range v {
			v[i] = datesAsText(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = datesAsText(v[key])
		}
	}
	return value
}

func TestCommittedSchemaIsCurrent(t *testing.T) {
	keepCurrent(t, "volgrid.schema.json", func(string) string { return string(mustSchema(t)) })
}

func TestSchemaHasTheReadersKeys(t *testing.T) {
	type withProperties struct{ Properties map[string]json.RawMessage }
	var schema struct {
		withProperties
		Definitions map[string]struct{ AnyOf []withProperties }
	}
	if err := json.Unmarshal(mustSchema(t), &schema); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		got  withProperties
		want []string
	}{
		{schema.withProperties, specKeys()},
		{schema.Definitions["model"].AnyOf[1], modelKeys()},
		{schema.Definitions["rule"].AnyOf[1], ruleKeys()},
	} {
		if got := slices.Sorted(maps.Keys(c.got.Properties)); !slices.Equal(got, slices.Sorted(slices.Values(c.want))) {
			t.Errorf("the schema has %v, the reader %v", got, c.want)
		}
	}
}

func TestSchemaAgreesWithTheReader(t *testing.T) {
	validate := validator(t)
	for _, content := range []string{starter, everything, resolvedJSON(t, mustParse(t, everything))} {
		if err := validate(content); err != nil {
			t.Errorf("%v\n%s", err, content)
		}
	}
	for _, mistake := range []string{"lamda: 1", "models: harr", "models: {kappa: 0.9}", "rules: {type: bic, fold: 2}", "data: {paht: x}"} {
		key, _, _ := strings.Cut(mistake, " ")
		content := strings.Replace(withData+"models: har\n", key, "#", 1) + mistake
		if _, err := Parse("test.yaml", content, nil); err == nil || validate(content) == nil {
			t.Errorf("%s passes the schema or the reader", mistake)
		}
	}

	// Every word and number is taken by both or by neither, at and around each bound.
	for template, settings := range map[string][]setting.Setting{
		"models: har\nKEY: VALUE":                     gridSettings,
		"models: {type: har, KEY: VALUE}":             model.Settings(),
		"models: har\nrules: {type: bic, KEY: VALUE}": ruleSettings,
	} {
		for _, s := range settings {
			values := append([]string{"true", "nonsense"}, s.Words...)
			for _, x := range []float64{s.Bounds.Min - 1, s.Bounds.Min, s.Bounds.Min + 0.5, s.Bounds.Max, s.Bounds.Max + 1} {
				values = append(values, setting.FormatNumber(x))
			}
			for _, value := range values {
				if value == "true" && (s.Type == setting.Name || s.Type == setting.Term) {
					continue // an editor takes it for a boolean
				}
				_, err := s.Parse(value)
				if got := validate(withData + strings.NewReplacer("KEY", s.Name, "VALUE", value).Replace(template)); (got == nil) != (err == nil) {
					t.Errorf("%s: %s: the schema says %v, the reader %v", s.Name, value, got, err)
				}
			}
		}
	}
}
