package grid

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/internal/realdata"
)

func TestPandasAndDuckDBReadDuringARun(t *testing.T) {
	g := mustLoad(t, smallSpec, "models=[{type: hexp, kappa: {from: 0.8, to: 0.9, step: 0.01}}]")
	dir := t.TempDir()
	reader := exec.CommandContext(t.Context(), realdata.Python(t), "testdata/read_during_run.py", dir, "60=249", "220=89")
	reader.Stderr = t.Output()
	in, inErr := reader.StdinPipe()
	out, outErr := reader.StdoutPipe()
	if err := errors.Join(inErr, outErr); err != nil {
		t.Fatal(err)
	}
	rounds := bufio.NewScanner(out)
	var seen []string
	// Each block waits for a round of the reader, so that reading and publishing interleave.
	_, err := g.Run(t.Context(), dir, Options{Workers: 1, CheckpointEvery: time.Millisecond, Progress: func(p Progress) {
		if p.Fraction == 0 {
			inErr = reader.Start()
		}
		if inErr == nil && rounds.Scan() {
			seen = append(seen, rounds.Text())
		}
	}})
	if err := errors.Join(err, inErr, in.Close()); err != nil {
		t.Fatal(err)
	}
	for rounds.Scan() {
		seen = append(seen, rounds.Text())
	}
	if err := reader.Wait(); err != nil || len(slices.Compact(slices.Clone(seen))) < 3 || seen[0] != "0" || seen[len(seen)-1] != fmt.Sprint(len(g.cells)) {
		t.Errorf("the reader saw %v cells, and ended with %v", seen, err)
	}
}

// The page's recipes run as they stand, each having to give rows.
func TestRecipesOfTheManual(t *testing.T) {
	python, dir := realdata.Python(t), t.TempDir()
	page, err := os.ReadFile("../docs/reference/outputs.md")
	if err != nil {
		t.Fatal(err)
	}
	mustRun(t, mustLoad(t, smallSpec), filepath.Join(dir, "runs", "demo"), 2)
	script, kinds := "import duckdb\n", map[string]int{}
	for _, block := range regexp.MustCompile("(?s)```(python|sql)\n(.*?)```").FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1) {
		if kinds[block[1]]++; block[1] == "sql" {
			script += fmt.Sprintf("assert duckdb.sql(%q).fetchall()\n", block[2])
		} else {
			script += block[2]
		}
	}
	checks, err := os.ReadFile("testdata/check_tables.py")
	if err != nil {
		t.Fatal(err)
	}
	for _, code := range []string{script, string(checks)} {
		command := exec.Command(python, "-c", code)
		command.Dir = dir
		if out, err := command.CombinedOutput(); err != nil || len(kinds) != 2 || strings.Contains(string(out), "Empty DataFrame") {
			t.Errorf("%v\n%s", err, out)
		}
	}
}
