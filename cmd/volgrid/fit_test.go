package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// writeFitStudy writes a spec, and in another folder a long pair with an awkward name and a short one.
func writeFitStudy(t *testing.T) (args []string) {
	t.Helper()
	data := "date,pair,rv\n"
	for day := range 200 {
		date := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
		data += fmt.Sprintf("%s,=1+1&_%%,%d\n", date, 1+day*day%17)
		if day < 15 {
			data += fmt.Sprintf("%s,SHORT,%d\n", date, 1+day*day%7)
		}
	}
	specFile, dataDir := filepath.Join(t.TempDir(), "study.yaml"), t.TempDir()
	for path, text := range map[string]string{specFile: "data: [{path: daily.csv}]\nmodels: [ar, rw]\n", filepath.Join(dataDir, "daily.csv"): data} {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return []string{"fit", specFile, "--data-dir", dataDir}
}

func TestFit(t *testing.T) {
	study := writeFitStudy(t)
	for _, c := range []struct {
		args                   string
		status                 int
		stdout, stderr, absent string
	}{
		{args: "", stdout: "Newey-West", stderr: "model rw estimates nothing"},
		{args: "--errors White", stdout: "by the White errors", absent: "classical"},
		{args: "--errors none", stdout: "lag(1)", absent: "White"},
		{args: "--format csv", stdout: "\n'=1+1&_%,1,ar,,none,ar,OLS,statistic,rows,199,"},
		{args: "--format latex", stdout: `=1+1\&\_\%`},
		{args: "--format markdown", stdout: "| method"},
		{args: "--set horizons=5 --set scheme=iterated", stdout: "fitted one day ahead"},
		{args: "--set models=[ar,har]", status: exitFailure, stdout: "SHORT, horizon 1", stderr: "failed: SHORT, horizon 1, har: SHORT has too few days"},
		{args: "--set models=[ar,har] --same-rows", status: exitFailure, stdout: "mean(22)", stderr: "2 fits failed", absent: "different days"},
		{args: "--set models=har --set pairs=SHORT", status: exitBadInput, stderr: "no model can be fitted"},
		{args: "--set models=harq", status: exitBadInput, stderr: "rq"},
		{args: "--set models=rw", status: exitBadInput, stderr: "no model estimates anything"},
		{args: "--set models=[ar,heavy] --scale sqrt", stdout: "MSE is on the sqrt scale"},
		{args: "--set models=heavy --set windows=2 --set horizons=5 --set scheme=one-step-sum", stdout: "log likelihood"},
		{args: "--set models=garch", status: exitBadInput, stderr: `needs the column "ret"`},
		{args: "--set models=[ar,garch] --set models.optional=true", stdout: "lag(1)", stderr: `no column "ret": garch`},
		{args: "--set models=[garch,ar] --set models.optional=true", status: exitBadInput, stderr: "needs the column"},
		{args: "--scale root", status: exitBadInput, stderr: "choose from variance, sqrt, log"},
		{args: "--errors whit", status: exitBadInput, stderr: `did you mean "white"`},
	} {
		status, stdout, stderr := volgrid(append(study, strings.Fields(c.args)...)...)
		if status != c.status || !strings.Contains(stdout, c.stdout) || !strings.Contains(stderr, c.stderr) || c.absent != "" && strings.Contains(stdout, c.absent) {
			t.Errorf("fit %s: status %d\n%s\n%s", c.args, status, stdout, stderr)
		}
	}
}
