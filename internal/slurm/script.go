package slurm

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/template"
)

// How often a job may come back after its time limit. A shard keeps its work each
// time, but an evaluation starts afresh.
const (
	mostShardRestarts = 100
	mostMergeRestarts = 2
)

//go:embed script.sh.tmpl
var scriptText string

var scripts = template.Must(
	template.New("").Funcs(template.FuncMap{"quote": quote, "directive": directive}).Parse(scriptText))

// script fills a template of script.sh.tmpl.
type script struct {
	*submission
	Directives   []string
	MostRestarts int
	FirstShard   int  // of an array
	Merged       bool // the merge job has nothing to join
}

// Spec returns the resolved spec, which is one line of JSON.
func (s script) Spec() string { return string(s.manifest.Spec) }

// GridHash returns what the manifest of every shard must hold.
func (s script) GridHash() string { return s.manifest.Grid }

func (s script) job(template string, shards []int) Job {
	var text strings.Builder
	if err := scripts.ExecuteTemplate(&text, template, s); err != nil {
		panic(err) // only a mistake in the template can fail
	}
	return Job{Shards: shards, Script: text.String(), options: s.Directives}
}

// arrayJobs covers the shards with arrays whose indexes stay below size.
func (s *submission) arrayJobs(shards []int, size int) (jobs []Job) {
	for len(shards) > 0 {
		first := shards[0] / size * size
		count, _ := slices.BinarySearch(shards, first+size)
		indexes := make([]int, count)
		for i := range indexes {
			indexes[i] = shards[i] - first
		}
		array := "--array=" + Ranges(indexes)
		if s.MaxRunning > 0 {
			array += fmt.Sprintf("%%%d", s.MaxRunning)
		}
		directives := slices.Concat(s.defaults(strconv.Itoa(first), "%A_%a.log"), []string{array}, s.Options)
		jobs = append(jobs, script{submission: s, Directives: directives, MostRestarts: mostShardRestarts,
			FirstShard: first}.job("array", shards[:count]))
		shards = shards[count:]
	}
	return jobs
}

// mergeJob starts when the jobs before it have ended, however they did: a condition
// on their success could leave it waiting for ever, and a failed cell is no reason
// to lose the others.
func (s *submission) mergeJob(after []string, merged bool) Job {
	directives := slices.Concat(s.defaults(mergeRole, "merge-%j.log"), override(s.Options, s.MergeOptions))
	if len(after) > 0 {
		directives = append(directives, "--dependency=afterany:"+strings.Join(after, ":"))
	}
	merge := script{submission: s, Directives: directives, MostRestarts: mostMergeRestarts, Merged: merged}
	return merge.job("merge", nil)
}

// defaults come before the user's options, which override them.
func (s *submission) defaults(role, log string) []string {
	return []string{
		"--job-name=" + s.name.as(role),
		"--chdir=" + s.Dir,
		"--output=" + logPattern(s.logDir(), log),
		"--open-mode=append",
		"--nodes=1",
		"--ntasks=1",
		"--requeue",
		"--signal=B:USR1@30",
		"--kill-on-invalid-dep=yes",
	}
}

// logPattern keeps Slurm from reading the folder's name as a pattern.
func logPattern(dir, file string) string {
	return strings.ReplaceAll(dir, "%", "%%") + "/" + file
}

// quote makes text one word of the shell.
func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

var plainValue = regexp.MustCompile(`^[\w%+,./:=@-]*$`)

// directive writes an option for a line of #SBATCH, which has quoting rules of its own.
func directive(option string) string {
	name, value, _ := strings.Cut(option, "=")
	if plainValue.MatchString(value) {
		return option
	}
	return name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(value) + `"`
}
