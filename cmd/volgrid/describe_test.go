package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// ambiguousTable needs a date order and a choice of variance.
func ambiguousTable(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "SPX.csv")
	if err := os.WriteFile(path, []byte("Date;rv5;rk\n01/02/2024;1,5;0\n02/02/2024;2,5;4\n05/02/2024;5;2\n"), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestDescribeNamesTheFlagThatSettlesAnAmbiguity(t *testing.T) {
	args := []string{"describe", ambiguousTable(t)}
	for _, flag := range []string{"--date-order dmy", "--columns rv=rv5"} {
		if status, _, stderr := volgrid(args...); status != exitBadInput || !strings.Contains(stderr, flag) {
			t.Fatalf("status %d, message %q, want %q", status, stderr, flag)
		}
		args = append(args, strings.Fields(flag)...)
	}
	stdout := strings.Join(strings.Fields(succeed(t, args...)), " ")
	for _, want := range []string{"SPX 3 2024-02-01 2024-02-05 rv, rk, rv5", "semicolons", "decimal commas", "SPX rv 3 3.000 1.803 1.500"} {
		if !strings.Contains(stdout, want) {
			t.Errorf("%q is not in %q", want, stdout)
		}
	}
}

func TestDescribeWritesOneCSVTable(t *testing.T) {
	status, stdout, stderr := volgrid("describe", ambiguousTable(t), "--columns", "rv=rk", "--date-order", "dmy",
		"--format", "csv", "--of", "RV", "--split", "2024-02-05")
	want := []string{
		"pair,column,first,last,n,mean,sd,",
		"SPX,rv,2024-02-01,2024-02-05,3,2,2,",
		"SPX,rv,2024-02-01,2024-02-02,2,2,",
		"SPX,rv,2024-02-05,2024-02-05,1,2,,",
	}
	if status != exitDone || !slices.EqualFunc(strings.Fields(stdout), want, strings.HasPrefix) || !strings.Contains(stderr, "--nonpositive drop") {
		t.Errorf("status %d\n%s%s", status, stdout, stderr)
	}
}

func TestDescribeRefusesBadFlags(t *testing.T) {
	path := ambiguousTable(t)
	for _, flag := range []string{"--of=rq", "--transform=cube", "--split=spring", "--lags=0", "--columns=rk", "--from=then"} {
		if status, _, stderr := volgrid("describe", path, "--columns=rv=rv5", "--date-order=dmy", flag); status != exitBadInput {
			t.Errorf("%s: status %d, message %q", flag, status, stderr)
		}
	}
}
