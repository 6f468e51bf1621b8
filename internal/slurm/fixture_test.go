//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/store"
)

// awkward has what a shell, a glob, a directive or Slurm's file patterns might read.
const awkward = `it's a "run" 100%j $HOME ` + "`id`" + ` #1 [a]* é`

// smallSpec has six tasks.
const smallSpec = `name: small
data: [{simulate: {pairs: 3, days: 330, seed: 1}}]
models: [har, {type: lasso-har, spans: 10}]
windows: 250
`

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(t, os.WriteFile(path, []byte(content), 0o777))
}

// readFile takes a missing file for an empty one.
func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if !os.IsNotExist(err) {
		must(t, err)
	}
	return string(content)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is not in:\n%s", part, got)
		}
	}
}

// site is a request on a machine where Slurm's commands and volgrid are stand-ins,
// which record each call as a line of arguments in angle brackets.
type site struct {
	Request
	t        *testing.T
	bin      string
	warnings string
}

func newSite(t *testing.T, shards int) *site {
	root := filepath.Join(t.TempDir(), awkward)
	s := &site{t: t, bin: filepath.Join(root, `bin\n`)}
	s.Request = Request{
		Program: filepath.Join(s.bin, "volgrid"), DataDir: root, Dir: filepath.Join(root, "out"), Shards: shards,
		Warn: func(message string) { s.warnings += message + "\n" },
	}
	t.Setenv("PATH", s.bin+":/usr/bin:/bin")
	t.Setenv("SLURM_CLUSTERS", "")
	t.Setenv("SBATCH_CLUSTERS", "")
	s.install("sbatch", `cat >/dev/null; echo "$((100 + $(wc -l <"$0.calls")));cluster"`)
	s.install("scontrol", "echo 'MaxArraySize            = 1001'")
	s.install("squeue", "")
	s.install("scancel", "")
	s.install("volgrid", `cat >"$0.input"`)
	writeFile(t, filepath.Join(root, "spec.yaml"), smallSpec)
	s.load()
	return s
}

func (s *site) install(program, body string) {
	writeFile(s.t, filepath.Join(s.bin, program), "#!/bin/sh\n"+`{ printf '<%s>' "$@"; echo; } >>"$0.calls"`+"\n"+body+"\n")
}

func (s *site) calls(program string) string {
	return readFile(s.t, filepath.Join(s.bin, program+".calls"))
}

func (s *site) load(sets ...string) {
	var err error
	s.Grid, err = grid.Load(s.t.Context(), filepath.Join(s.DataDir, "spec.yaml"), grid.Options{Set: sets})
	must(s.t, err)
}

// finish computes shards as their jobs would.
func (s *site) finish(indexes ...int) {
	shards, err := s.Grid.Shards(s.Shards)
	must(s.t, err)
	for _, i := range indexes {
		_, err := shards[i].Run(s.t.Context(), store.ShardDir(s.Dir, i, s.Shards), grid.Options{})
		must(s.t, err)
	}
}

// enqueue has squeue list the lines, in which @ is the request's job name without its role.
func (s *site) enqueue(lines ...string) {
	name := newJobName(s.Grid.Manifest(), s.Dir, s.Shards).as("")
	s.install("squeue", "echo "+quote(strings.ReplaceAll(strings.Join(lines, "\n"), "@", name)))
}

func (s *site) submit() *Result {
	s.t.Helper()
	outcome, err := Submit(s.t.Context(), s.Request)
	must(s.t, err)
	return outcome
}

// wantJobs compares the jobs with their shards, as in "0-2 5 merge".
func wantJobs(t *testing.T, outcome *Result, want string) {
	t.Helper()
	var got []string
	for _, job := range outcome.Jobs {
		if len(job.Shards) == 0 {
			got = append(got, mergeRole)
		} else {
			got = append(got, Ranges(job.Shards))
		}
	}
	if strings.Join(got, " ") != want {
		t.Fatalf("the jobs are %q, want %q", got, want)
	}
}
