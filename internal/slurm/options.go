package slurm

import (
	"slices"
	"strings"
	"unicode"

	"github.com/volgrid/volgrid/internal/fault"
)

// reserved are the options of sbatch that would undo a submission, with the reason.
var reserved = []struct{ name, reason string }{
	{"array", "submit sets it; see --shards and --max-running"},
	{"job-name", "submit finds its jobs in the queue by their names"},
	{"clusters", "set SLURM_CLUSTERS, which squeue and scontrol read too"},
	{"wrap", "submit writes the scripts"},
	{"wait", "submit returns once the jobs are in the queue"},
	{"quiet", "submit needs the ids that sbatch prints"},
	{"test-only", "see --dry-run"},
}

// alternatives are the sets of options of which sbatch takes only one.
var alternatives = [][]string{
	{"mem", "mem-per-cpu", "mem-per-gpu"},
	{"cpus-per-task", "cpus-per-gpu"},
	{"exclusive", "oversubscribe"},
	{"core-spec", "thread-spec"},
}

func optionName(option string) string {
	name, _, _ := strings.Cut(strings.TrimPrefix(option, "--"), "=")
	return name
}

// checkOptions refuses, before any job is queued, what sbatch would refuse or misread.
func checkOptions(options []string) error {
	for i, option := range options {
		name := optionName(option)
		if !strings.HasPrefix(option, "--") || name == "" || strings.Contains(name, " ") ||
			strings.ContainsFunc(option, unicode.IsControl) {
			return fault.New("sbatch option %q: write one long option, as --NAME or --NAME=VALUE", option)
		}
		for _, r := range reserved {
			if strings.HasPrefix(r.name, name) { // sbatch takes abbreviations
				return fault.New("sbatch option --%s cannot be passed on: %s", r.name, r.reason)
			}
		}
		for _, earlier := range options[:i] {
			if conflict(earlier, option) {
				return fault.New("sbatch takes either %s or %s: give one of them", earlier, option)
			}
		}
	}
	return nil
}

// conflict reports whether two options, perhaps abbreviated, are different members of one set of alternatives.
func conflict(a, b string) bool {
	return slices.ContainsFunc(alternatives, func(names []string) bool {
		member := func(option string) int {
			return slices.IndexFunc(names,
				func(name string) bool { return strings.HasPrefix(name, optionName(option)) })
		}
		return member(a) >= 0 && member(b) >= 0 && member(a) != member(b)
	})
}

// override appends later options, and drops the earlier ones that sbatch would refuse beside them.
// Of an option that is repeated, sbatch itself takes the last.
func override(earlier, later []string) []string {
	kept := slices.DeleteFunc(slices.Clone(earlier), func(option string) bool {
		return slices.ContainsFunc(later, func(other string) bool { return conflict(option, other) })
	})
	return append(kept, later...)
}
