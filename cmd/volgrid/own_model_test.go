package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/realdata"
)

// codeOfOwnModelGuide returns the guide's block of code in a language.
func codeOfOwnModelGuide(t *testing.T, language string) string {
	page := strings.ReplaceAll(string(contentOf(t, "../../docs/guides/own-model.md")), "\r", "")
	return regexp.MustCompile("(?s)```" + language + "\n(.*?)```").FindStringSubmatch(page)[1]
}

func outputIn(t *testing.T, dir string, env []string, program string, args ...string) string {
	t.Helper()
	command := exec.CommandContext(t.Context(), program, args...)
	command.Dir = dir
	command.Env = append(os.Environ(), env...)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", program, err, out)
	}
	return string(out)
}

func programIn(dir, name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(dir, name)
}

func TestAModuleOutsideRunsItsOwnModelBesideHAR(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	// It requires what this module does, so that it builds without a network.
	const module = "github.com/volgrid/volgrid"
	requirements := strings.Replace(string(contentOf(t, "../../go.mod")), module, "example.com/mine", 1)
	dir := t.TempDir()
	for name, content := range map[string]string{
		"main.go": codeOfOwnModelGuide(t, "go"),
		"go.mod":  fmt.Sprintf("%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", requirements, module, root),
		"go.sum":  string(contentOf(t, "../../go.sum")),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	outputIn(t, dir, []string{"GOWORK=off"}, "go", "build", "-ldflags=-s -w", "-o", programIn(dir, "mine"))

	empty := t.TempDir()
	absent := filepath.Join(empty, "absent")
	out := outputIn(t, empty, []string{"TMPDIR=" + absent, "TMP=" + absent, "HOME=" + absent}, programIn(dir, "mine"))
	for _, model := range []string{"har", "median"} {
		if !regexp.MustCompile(`(?m)^` + model + ` qlike 0\.\d+`).MatchString(out) {
			t.Errorf("no loss of %s in\n%s", model, out)
		}
	}
	if files, _ := os.ReadDir(empty); len(files) > 0 {
		t.Errorf("it wrote %v", files)
	}
}

func TestTheGuideDrivesVolgridFromPandas(t *testing.T) {
	python, dir := realdata.Python(t), t.TempDir()
	outputIn(t, ".", nil, "go", "build", "-ldflags=-s -w", "-o", programIn(dir, "volgrid"))
	path := "PATH=" + dir + string(filepath.ListSeparator) + os.Getenv("PATH")
	out := outputIn(t, dir, []string{path}, python, "-c", codeOfOwnModelGuide(t, "python"))
	if !regexp.MustCompile(`(?m)^2023-01-24 +0\.\d+ +0\.\d+`).MatchString(out) {
		t.Errorf("no forecasts of both models from the last day in\n%s", out)
	}
}

type yesterday struct{}

func (yesterday) Version() string { return "1" }

func (yesterday) Forecast(past grid.Series, horizon int) (float64, error) {
	return float64(horizon) * past.RV[len(past.RV)-2], nil
}

func TestTheCommandsReadAFolderOfOwnModelsOnDataFromMemory(t *testing.T) {
	t.Chdir(t.TempDir())
	data := grid.Series{Pair: "ABC", Columns: map[string][]float64{}}
	for day := range 500 {
		data.Dates = append(data.Dates, time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC))
		data.RV = append(data.RV, 1e-4*math.Exp(math.Sin(float64(day*day))+math.Sin(float64(day)/20)))
		data.Columns["ret"] = append(data.Columns["ret"], 0.01*math.Cos(float64(day*day*day)))
	}
	options := grid.Options{Models: map[string]grid.Forecaster{"yesterday": yesterday{}}}
	spec := "{models: [har, yesterday, {type: lasso-har, spans: 5}], windows: 100, coefficients: all}"
	g, err := grid.New(t.Context(), []byte(spec), []grid.Series{data}, options)
	if err == nil {
		_, err = g.Run(t.Context(), "out", options)
	}
	if err != nil {
		t.Fatal(err)
	}
	for command, want := range map[string]string{
		"status": ": finished", "eval --draws 10": "yesterday", "forecast": "yesterday", "risk": "choice",
		"report": "Wrote",
	} {
		status, stdout, stderr := volgrid(strings.Fields(command + " out")...)
		if status != exitDone || !strings.Contains(stdout, want) || strings.Contains(stderr, "warning") {
			t.Errorf("%s: status %d\n%s%s", command, status, stdout, stderr)
		}
	}
}
