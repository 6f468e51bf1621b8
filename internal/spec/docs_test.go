package spec

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model"
	"github.com/volgrid/volgrid/internal/setting"
)

var update = flag.Bool("update", false, "rewrite the schema and the tables in docs")

func docPath(name string) string { return filepath.Join("..", "..", "docs", name) }

func readDoc(t *testing.T, name string) string {
	t.Helper()
	content, err := os.ReadFile(docPath(name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}

// keepCurrent requires a file in docs to be what refresh makes of it.
func keepCurrent(t *testing.T, name string, refresh func(string) string) {
	t.Helper()
	got := readDoc(t, name)
	want := refresh(got)
	if *update {
		if err := os.WriteFile(docPath(name), []byte(want), 0o600); err != nil {
			t.Fatal(err)
		}
	} else if got != want {
		t.Errorf("docs/%s is out of date: run go test ./internal/spec -update", name)
	}
}

func code(text string) string {
	if text == "" {
		return ""
	}
	return "`" + text + "`"
}

// meaning adds the words that a setting takes to its description.
func meaning(s setting.Setting) string {
	if words := slices.DeleteFunc(slices.Clone(s.Words), func(word string) bool { return word == s.Default }); len(words) > 0 {
		return s.Doc + " Also `" + strings.Join(words, "`, `") + "`."
	}
	return s.Doc
}

// docTables returns the rows of each table that the code defines, by its header.
func docTables() map[string][][]string {
	tables := map[string][][]string{}
	add := func(header string, row ...string) { tables[header] = append(tables[header], row) }
	for _, s := range append([]setting.Setting{nameSetting, pairsSetting, excludeSetting, benchmarkSetting, coefficientsSetting}, gridSettings...) {
		add("| Key | Default | Meaning |", code(s.Name), code(s.Default), meaning(s))
	}
	for _, limit := range []struct {
		of   string
		most int
	}{
		{"Bytes in a spec", maxBytes}, {"Keys and values, with aliases expanded", maxNodes}, {"Depth of nesting", maxDepth},
		{"Values of all ranges together", maxValues}, {"Terms of one model", linear.MaxTerms}, {"Terms of all models together", maxTerms},
		{"Models, with settings swept", maxModels}, {"Cells, duplicates included", maxCells},
	} {
		add("| Limit on | At most |", limit.of, fmt.Sprint(limit.most))
	}
	for i, p := range model.Presets() {
		source := p.Source
		if i > 0 && source != "" && source == model.Presets()[i-1].Source {
			source = "same"
		}
		add("| Type | Predictors | Source |", code(p.Type), strings.ReplaceAll(p.Formula, "A(1), A(5), A(22), ", "HAR, "), source)
	}
	for _, word := range linear.Vocabulary() {
		add("| Term | Meaning |", strings.TrimSuffix(code(word.Example)+", "+code(word.Short), ", "), word.Doc)
	}
	for _, s := range model.Settings() {
		add("| Setting | Default | Meaning |", code(s.Name), code(s.Default), meaning(s))
	}
	for _, t := range ruleTypes {
		add("| Rule | Choice |", code(string(t.kind)), t.doc)
	}
	for _, s := range ruleSettings {
		add("| Rule setting | Default | Meaning |", code(s.Name), code(s.Default), meaning(s))
	}
	return tables
}

func TestTablesInDocsAreCurrent(t *testing.T) {
	tables := docTables()
	table := regexp.MustCompile(`(?m)(^\|.*\n)+`)
	for _, page := range []string{"reference/spec.md", "reference/models.md"} {
		keepCurrent(t, page, func(content string) string {
			return table.ReplaceAllStringFunc(content, func(written string) string {
				header, _, _ := strings.Cut(written, "\n")
				rows, generated := tables[header]
				if !generated {
					return written
				}
				delete(tables, header)
				lines := []string{header, strings.Repeat("|---", len(rows[0])) + "|"}
				for _, row := range rows {
					lines = append(lines, "| "+strings.Join(row, " | ")+" |")
				}
				return strings.Join(lines, "\n") + "\n"
			})
		})
	}
	for header := range tables {
		t.Errorf("no page has the table %s", header)
	}
}

func TestExamplesInDocsAreSpecs(t *testing.T) {
	validate := validator(t)
	for _, page := range []string{"reference/spec.md", "reference/models.md"} {
		examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(readDoc(t, page), -1)
		if len(examples) == 0 {
			t.Errorf("%s has no example", page)
		}
		for _, example := range examples {
			content := example[1]
			for key, value := range map[string]string{"data:": " daily.csv\n", "models:": " har\n"} {
				if !strings.Contains(content, key) {
					content += key + value
				}
			}
			mustExpand(t, mustParse(t, content), "SIM1", "SIM2", "SIM3")
			if err := validate(content); err != nil {
				t.Errorf("%s: %v\n%s", page, err, content)
			}
		}
	}
}
