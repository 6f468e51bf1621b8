package experiments

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/store"
)

// Simulated pairs stand in for the downloads, so this needs no real data.
func TestEverySpecExpands(t *testing.T) {
	cellsPerPair := map[string]int{
		"audrino-camponovo-roth": 2,
		"demo":                   11 * 2 * 2,
		"grygorenko":             4,
		"harrieder":              4 * 3,
		"overnight":              (21 + 21*6) * 3 * 5,
		"risstad-holand":         12 * 3 * 2,
		"rivals":                 16 * 3,
		"velasquez-gaviria":      4 + 2*3,
	}
	const pairs = 5 // four factors need four other pairs
	paths, err := filepath.Glob("*.yaml")
	must(t, err)
	if len(paths) != len(cellsPerPair) {
		t.Errorf("the specs are %v; each needs its count of cells here", paths)
	}
	for _, path := range paths {
		name := strings.TrimSuffix(path, ".yaml")
		t.Run(name, func(t *testing.T) {
			asWritten, err := spec.Load(path, nil)
			must(t, err)
			if asWritten.Name != name {
				t.Errorf("its name is %s", asWritten.Name)
			}
			g, err := grid.Load(t.Context(), path, grid.Options{Set: []string{"data={simulate: {pairs: 5, days: 4800}}", "pairs=all"}})
			must(t, err)
			if got, want := len(g.Cells()), pairs*cellsPerPair[name]; got != want {
				t.Errorf("%d cells, want %d", got, want)
			}
			for _, cell := range g.Cells() {
				if cell.Status != store.Pending || cell.LookAhead {
					t.Fatalf("%+v is %s, looking ahead: %t; %s", cell.Axes, cell.Status, cell.LookAhead, cell.Message)
				}
			}
		})
	}
}

func TestDemoRuns(t *testing.T) {
	const step = 25 // a trimmed demo
	metrics, err := run(t, "demo.yaml", grid.Options{Set: []string{"step=" + strconv.Itoa(step)}}).Metrics()
	must(t, err)
	const cells, losses, daysAfterFirstWindow = 88, 4, 2500 - 1000 - 100
	if len(metrics) != cells*losses {
		t.Errorf("%d metrics, want %d", len(metrics), cells*losses)
	}
	for _, m := range metrics {
		// A variant of HAR is never far from it. GARCH sees returns alone, and so knows less.
		if m.N < daysAfterFirstWindow/step-1 || !(m.Ratio > 0.5 && (m.Ratio < 2 || m.Model == "garch" && m.Ratio < 10)) {
			t.Errorf("%+v", m)
		}
	}
}
