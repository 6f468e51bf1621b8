package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the packages from the top. Each may import only those after it.
var layers = []string{
	"cmd/volgrid", "bench", "experiments", "internal/report", "internal/report/chart", "internal/slurm",
	"internal/export", "grid", "internal/insample", "internal/present", "internal/live", "internal/risk",
	"internal/compare", "internal/summary", "internal/study", "internal/spec", "internal/eval",
	"internal/model/modeltest",
	"internal/model", "internal/linear", "internal/naive", "internal/garch", "internal/realgarch", "internal/rough",
	"internal/daywindow", "internal/backtest", "internal/estimate", "internal/ingest", "internal/ingest/intraday",
	"internal/ingest/outside", "internal/ingest/simulate", "internal/evidence", "internal/tabular",
	"internal/tabular/text", "internal/realized", "internal/series", "internal/setting",
	"internal/table", "store", "internal/columnar", "solvers", "internal/fault", "internal/words",
	"internal/wholefile", "internal/lists", "internal/realdata",
}

func TestImportsPointDown(t *testing.T) {
	const module = "github.com/volgrid/volgrid/"
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		words := strings.Fields(line)
		name := strings.TrimPrefix(words[0], module)
		layer := slices.Index(layers, name)
		if layer < 0 {
			t.Errorf("%s has no place among the layers", name)
		}
		for _, imported := range words[1:] {
			if own, ok := strings.CutPrefix(imported, module); ok && slices.Index(layers, own) <= layer {
				t.Errorf("%s imports %s, which is above it", name, own)
			}
			if strings.HasPrefix(imported, "github.com/apache/arrow") && name != "store" && name != "internal/columnar" {
				t.Errorf("%s imports Arrow, which only store and columnar may", name)
			}
		}
	}
}
