package main

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/parquet/file"
)

var released = flag.String("released", "", "add what this released `binary` offers to testdata/released.txt")

// Scripts are written against a release's commands, flags, spec keys and columns. The record has
// a line for each. Never take a line out of it, and add to it only from a release:
//
//	go test ./cmd/volgrid -run Released -released /path/to/volgrid
func TestWhatWasReleasedIsStillOffered(t *testing.T) {
	record, err := filepath.Abs("testdata/released.txt")
	if err != nil {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(contentOf(t, record)), func(r rune) bool { return r == '\n' || r == '\r' })
	offered := offerOf(t)
	if *released != "" {
		lines := slices.Compact(slices.Sorted(slices.Values(append(promised, offered...))))
		if err := os.WriteFile(record, []byte(strings.Join(lines, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		return
	}
	if len(promised) == 0 {
		t.Fatal("the record is empty")
	}
	for _, line := range promised {
		if !slices.Contains(offered, line) {
			t.Errorf("no longer true: %s", line)
		}
	}
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// offer is what a program can be seen to take and to write, a line for each fact.
type offer struct {
	t     *testing.T
	lines []string
}

func (o *offer) add(format string, args ...any) {
	o.lines = append(o.lines, fmt.Sprintf(format, args...))
}

// call returns the standard output of a command line.
func (o *offer) call(line string) string {
	if *released == "" {
		return succeed(o.t, strings.Fields(line)...)
	}
	out, err := exec.Command(*released, strings.Fields(line)...).Output()
	if err != nil {
		o.t.Fatalf("%s: %v", line, err)
	}
	return string(out)
}

func offerOf(t *testing.T) []string {
	spec := contentOf(t, "testdata/released.yaml")
	t.Chdir(t.TempDir())
	bars := "time,open,high,low,close\n"
	for i := range 3 * 24 * 60 {
		price := 100 + float64(i*i%17)/100
		stamp := time.Date(2024, 1, 16, 0, i, 0, 0, time.UTC).Format(time.DateTime)
		bars += fmt.Sprintf("%s,%[2]g,%[2]g,%[2]g,%[2]g\n", stamp, price)
	}
	for name, content := range map[string][]byte{"volgrid.yaml": spec, "ABC.csv": []byte(bars)} {
		if err := os.WriteFile(name, content, 0o666); err != nil {
			t.Fatal(err)
		}
	}

	o := &offer{t: t}
	o.addCommands()
	schema := o.decode([]byte(o.call("schema")))
	o.addSpecKeys(schema, schema, "")
	o.call("run --out run")
	o.call("measure ABC.csv --no-cache --out measured.parquet")
	for _, line := range []string{
		"forecast run --format csv",
		"eval run --draws 20 --matrix --format csv",
		"eval run --draws 20 --format csv",
		"fit --format csv",
		"describe run/daily.parquet --format csv",
		"describe run/daily.parquet --split year --format csv",
		"measure ABC.csv --no-cache --out -",
	} {
		o.addCSV(line)
	}
	for _, table := range []string{
		"run/forecasts/part-000001", "run/coefficients/part-000001", "run/diagnostics/part-000001",
		"run/cells", "run/daily", "run/metrics", "run/tests", "measured",
	} {
		o.addParquet(table + ".parquet")
	}
	for key, value := range o.decode(contentOf(t, "run/manifest.json")) {
		o.add("manifest.json has %s as %T", key, value)
	}
	return o.lines
}

func (o *offer) decode(text []byte) (object map[string]any) {
	if err := json.Unmarshal(text, &object); err != nil {
		o.t.Fatal(err)
	}
	return object
}

func (o *offer) addCommands() {
	flagLine := regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S)?`)
	_, commands, _ := strings.Cut(o.call("--help"), "Usage:")
	commands, _, _ = strings.Cut(commands, "Flags:")
	for line := range strings.Lines(commands) {
		words := strings.Fields(line)
		if !strings.HasPrefix(line, "  ") || len(words) < 2 || words[0] == "volgrid" {
			continue
		}
		o.add("volgrid %s", words[0])
		for _, match := range flagLine.FindAllStringSubmatch(o.call(words[0]+" --help"), -1) {
			o.add("volgrid %s %s takes a value: %t", words[0], match[2], match[3] != "")
			if match[1] != "" {
				o.add("volgrid %s %s is %s", words[0], match[1], match[2])
			}
		}
	}
}

// addSpecKeys walks the JSON Schema for each key's types, choices and default.
func (o *offer) addSpecKeys(root, node map[string]any, key string) {
	if ref, ok := node["$ref"].(string); ok {
		definition := root["definitions"].(map[string]any)[strings.TrimPrefix(ref, "#/definitions/")]
		o.addSpecKeys(root, definition.(map[string]any), key)
	}
	if kind, ok := node["type"]; ok {
		o.add("spec %s may be of type %v", key, kind)
	}
	if value, ok := node["default"]; ok {
		o.add("spec %s defaults to %v", key, value)
	}
	choices, _ := node["enum"].([]any)
	for _, choice := range choices {
		o.add("spec %s may be %v", key, choice)
	}
	properties, _ := node["properties"].(map[string]any)
	for name, property := range properties {
		o.addSpecKeys(root, property.(map[string]any), key+"."+name)
	}
	if items, ok := node["items"].(map[string]any); ok {
		o.addSpecKeys(root, items, key)
	}
	for _, keyword := range []string{"anyOf", "oneOf", "allOf"} {
		forms, _ := node[keyword].([]any)
		for _, form := range forms {
			o.addSpecKeys(root, form.(map[string]any), key)
		}
	}
}

// addCSV gives each column's place too, since scripts count columns.
func (o *offer) addCSV(line string) {
	rows, err := csv.NewReader(strings.NewReader(o.call(line))).ReadAll()
	if err != nil || len(rows) < 2 {
		o.t.Fatalf("%s: %d rows, %v", line, len(rows), err)
	}
	for i, name := range rows[0] {
		var kinds []string
		for _, row := range rows[1:] {
			if row[i] != "" {
				kinds = append(kinds, kindOfField(row[i]))
			}
		}
		o.add("csv of %s: column %02d is %s", line, i+1, name)
		// A hash may look like a number, and notes come and go.
		if len(kinds) > 0 && !slices.Contains(kinds, "text") {
			o.add("csv of %s: %s holds %v", line, name, slices.Compact(slices.Sorted(slices.Values(kinds))))
		}
	}
}

func kindOfField(field string) string {
	if _, err := strconv.ParseFloat(field, 64); err == nil {
		return "numbers"
	}
	if _, err := time.Parse(time.DateOnly, field); err == nil {
		return "dates"
	}
	if field == "true" || field == "false" {
		return "flags"
	}
	return "text"
}

func (o *offer) addParquet(path string) {
	reader, err := file.OpenParquetFile(path, false)
	if err != nil {
		o.t.Fatal(err)
	}
	defer func() { _ = reader.Close() }()
	for i := range reader.MetaData().Schema.NumColumns() {
		c := reader.MetaData().Schema.Column(i)
		o.add("%s has %s as %s, %s", path, c.Name(), c.PhysicalType(), c.LogicalType())
	}
}
