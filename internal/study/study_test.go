package study

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/ingest"
)

func TestAnUnnamedTwinOfTheBenchmarkGetsAWarning(t *testing.T) {
	for models, warned := range map[string]bool{
		"[har, {type: har, transform: log}]":                                            true,
		"[har, {type: [harq, har], transform: log}]":                                    true,
		"[harq, har, {type: har, transform: log}]\nbenchmark: har":                      true,
		"[harq, har, {type: har, transform: log}]":                                      false,
		"[har, {name: log-har, type: har, transform: log}]":                             false,
		"[har, {type: har, transform: log, baseline: rw}, rw]":                          false,
		"[{type: har, transform: [none, log]}, {type: hexp}, {type: hexp, kappa: 0.9}]": false,
	} {
		path := filepath.Join(t.TempDir(), "twins.yaml")
		if err := os.WriteFile(path, []byte("data: [{simulate: {pairs: 1, days: 50}}]\nmodels: "+models), 0o600); err != nil {
			t.Fatal(err)
		}
		var warnings string
		if _, err := Open(t.Context(), path, nil, ingest.Options{}, func(w string) { warnings += w }); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(warnings, "twins.yaml:2: this har has the benchmark's name") != warned {
			t.Errorf("%s: warnings %q", models, warnings)
		}
	}
}
