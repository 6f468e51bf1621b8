package spec

import (
	"encoding/json"
	"strings"

	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

// Schema returns a JSON Schema of specs, for editors. It knows the standard
// spellings, and not which settings go together.
func Schema() ([]byte, error) {
	spec := object{
		"data":   described("Where the daily series come from.", oneOrMany(reference("source"))),
		"models": described("The models to compare.", oneOrMany(reference("model"))),
		"pairs":  sweepSchema(pairsSetting),

		excludeSetting.Name: sweepSchema(excludeSetting),
		chooseKey:           chooseSchema(),
	}
	entry := object{"type": described(modelTypeSetting().Doc, oneOrMany(reference("type")))}
	definitions := object{
		"type":  valueSchema(modelTypeSetting()),
		"range": mapping(object{"from": typed("number"), "to": typed("number"), "step": typed("number")}, "from", "to"),
		"rules": described(ruleTypeSetting.Doc, oneOrMany(reference("rule"))),
	}
	spec["rules"], entry["rules"] = reference("rules"), reference("rules")
	for _, s := range gridSettings {
		definitions[s.Name] = sweepSchema(s)
		spec[s.Name] = reference(s.Name)
		entry[s.Name] = reference(s.Name)
	}
	for _, s := range []setting.Setting{nameSetting, benchmarkSetting, coefficientsSetting} {
		spec[s.Name] = documented(s, valueSchema(s))
	}
	for _, s := range []setting.Setting{modelNameSetting, baselineSetting, optionalSetting} {
		entry[s.Name] = documented(s, valueSchema(s))
	}
	for _, s := range model.Settings() {
		entry[s.Name] = sweepSchema(s)
	}
	rule := object{"type": oneOrMany(valueSchema(ruleTypeSetting))}
	for _, s := range ruleSettings {
		rule[s.Name] = sweepSchema(s)
	}
	definitions["model"] = anyOf(reference("type"), mapping(entry, "type"))
	definitions["rule"] = anyOf(valueSchema(ruleTypeSetting), mapping(rule, "type"))
	definitions["source"] = anyOf(typed("string"), sourceSchema())

	schema := mapping(spec, "data", "models")
	schema["$schema"] = "http://json-schema.org/draft-07/schema#"
	schema["title"] = "volgrid spec"
	schema["definitions"] = definitions
	text, err := json.MarshalIndent(schema, "", "  ")
	return append(text, '\n'), err
}

func typed(name string) object       { return object{"type": name} }
func reference(name string) object   { return object{"$ref": "#/definitions/" + name} }
func anyOf(choices ...object) object { return object{"anyOf": choices} }
func listOf(item object) object      { return object{"type": "array", "items": item} }
func oneOrMany(item object) object   { return anyOf(item, listOf(item)) }

// anyText is a name, which YAML may take for a number.
func anyText() object { return object{"type": []string{"string", "number"}} }

func mapping(properties object, required ...string) object {
	schema := object{"type": "object", "properties": properties, "additionalProperties": false}
	if required != nil {
		schema["required"] = required
	}
	return schema
}

func described(doc string, schema object) object {
	schema["description"] = doc
	return schema
}

func documented(s setting.Setting, schema object) object {
	if s.Default != "" {
		schema["default"] = s.MustParse(s.Default)
	}
	if s.For != "" {
		return described(s.Doc+" For "+s.For+".", schema)
	}
	return described(s.Doc, schema)
}

func sweepSchema(s setting.Setting) object {
	item := valueSchema(s)
	switch {
	case takesRanges(s):
		item = anyOf(item, reference("range"))
	case s.Name == exogKey:
		item = anyOf(item, mapping(object{"name": anyText(), "lag": typed("integer")}, "name"))
	}
	if s.List {
		return documented(s, anyOf(item, listOf(item), listOf(listOf(item))))
	}
	return documented(s, oneOrMany(item))
}

// valueSchema describes one value, or one item where that is a list.
func valueSchema(s setting.Setting) object {
	var schema object
	switch s.Type {
	case setting.Word:
		return object{"enum": s.Words}
	case setting.Switch:
		return typed("boolean")
	case setting.Date:
		schema = object{"type": "string", "pattern": `^\d{4}-\d\d?-\d\d?$`}
	case setting.Whole:
		schema = bounded("integer", s.Bounds)
	case setting.Number:
		schema = bounded("number", s.Bounds)
	default:
		schema = anyText()
	}
	if s.Words != nil {
		return anyOf(schema, object{"enum": s.Words})
	}
	return schema
}

func bounded(name string, b setting.Bounds) object {
	if b == (setting.Bounds{}) { // a data key, whose reader checks them
		return typed(name)
	}
	least, most := "minimum", "maximum"
	if b.OpenMin {
		least = "exclusiveMinimum"
	}
	if b.OpenMax {
		most = "exclusiveMaximum"
	}
	return object{"type": name, least: b.Min, most: b.Max}
}

// sourceSchema nests the dotted keys of a data entry.
func sourceSchema() object {
	properties, groups := object{}, map[string]object{}
	for _, key := range ingest.Keys() {
		outer, inner, nested := strings.Cut(key.Name, ".")
		switch {
		case !nested:
			properties[outer] = sourceKeySchema(key)
		case inner == "NAME":
			properties[outer] = described(key.Doc, object{"type": "object", "additionalProperties": anyText()})
		case groups[outer] == nil:
			groups[outer] = object{inner: sourceKeySchema(key)}
		default:
			groups[outer][inner] = sourceKeySchema(key)
		}
	}
	for outer, group := range groups {
		if plain, ok := properties[outer].(object); ok {
			properties[outer] = anyOf(plain, mapping(group))
		} else {
			properties[outer] = mapping(group)
		}
	}
	return mapping(properties)
}

func sourceKeySchema(key setting.Setting) object {
	schema := valueSchema(key)
	if key.Type == setting.Date {
		schema = anyText() // such as 20160401
	}
	if key.List {
		schema = oneOrMany(schema)
	}
	return described(key.Doc, schema)
}
