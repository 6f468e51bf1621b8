package slurm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
)

// defaultArraySize is Slurm's own default for MaxArraySize.
const defaultArraySize = 1001

// call runs one of Slurm's commands. A failure's error quotes what the command said.
func call(ctx context.Context, input, program string, args ...string) (stdout, stderr string, err error) {
	var out, errOut strings.Builder
	command := exec.CommandContext(ctx, program, args...)
	command.Env = slices.DeleteFunc(os.Environ(), misleads)
	if name := clusterName(); name != "" {
		command.Env = append(command.Env, "SLURM_CLUSTERS="+name, "SBATCH_CLUSTERS="+name)
	}
	command.Stdin = strings.NewReader(input)
	command.Stdout = &out
	command.Stderr = &errOut
	command.WaitDelay = time.Second // for a site's wrapper, whose child may hold the pipes
	err = command.Run()
	stdout = strings.TrimSpace(out.String())
	stderr = strings.TrimSpace(errOut.String())
	switch {
	case err == nil || errors.Is(err, exec.ErrWaitDelay):
		return stdout, stderr, nil
	case ctx.Err() != nil:
		return "", "", ctx.Err()
	case errors.Is(err, exec.ErrNotFound):
		return "", "", fmt.Errorf("%s is not on PATH", program)
	default:
		return "", "",
			fmt.Errorf("%s failed: %s", program, strings.ReplaceAll(cmp.Or(stderr, stdout, err.Error()), "\n", "; "))
	}
}

// misleads reports whether a variable would hide jobs from squeue or scancel, or
// make sbatch block, or turn the merge job into an array.
func misleads(variable string) bool {
	prefixes := []string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX="}
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

// clusterName is the cluster that every command is sent to, or empty for the local one.
// Only sbatch reads SBATCH_CLUSTERS, so squeue would otherwise look for the jobs elsewhere.
func clusterName() string { return cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS")) }

// checkCluster refuses a list, from which sbatch would choose anew for each job.
func checkCluster() error {
	if name := clusterName(); strings.Contains(name, ",") || strings.EqualFold(name, "all") {
		return fault.New("SLURM_CLUSTERS or SBATCH_CLUSTERS is %q, but the merge job can wait only for jobs "+
			"of its own cluster: name one", name)
	}
	return nil
}

func findSbatch() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on PATH: run submit on a login node of a Slurm cluster, or add --dry-run to " +
			"see the scripts")
	}
	return nil
}

// jobID is a line of sbatch --parsable, or of a site's wrapper that drops that option.
var jobID = regexp.MustCompile(`(?m)^(?:Submitted batch job )?(\d+)(?:;.*| on cluster .*)?$`)

// sbatch repeats the script's directives as arguments, which unlike directives
// override the user's SBATCH_ variables.
func sbatch(ctx context.Context, job Job, warn func(string)) (id string, err error) {
	stdout, stderr, err := call(ctx, job.Script, "sbatch", append([]string{"--parsable"}, job.options...)...)
	if err != nil {
		return "", err
	}
	if stderr != "" {
		warn(strings.ReplaceAll(stderr, "\n", "; "))
	}
	match := jobID.FindStringSubmatch(stdout)
	if match == nil {
		return "", fmt.Errorf("sbatch gave no job id, but %q", stdout)
	}
	return match[1], nil
}

func cancelPending(ctx context.Context, id string) error {
	_, _, err := call(ctx, "", "scancel", "--state=PENDING", id)
	return err
}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	maxArrayTasks = regexp.MustCompile(`(?mi)^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`)
)

// arraySize returns how many indexes, from 0, one array may use.
func arraySize(ctx context.Context) (int, error) {
	config, _, err := call(ctx, "", "scontrol", "show", "config")
	if err != nil {
		return 0, err
	}
	match := maxArraySize.FindStringSubmatch(config)
	if match == nil {
		return 0, errors.New("scontrol show config gave no MaxArraySize")
	}
	size, err := strconv.Atoi(match[1])
	if match = maxArrayTasks.FindStringSubmatch(config); match != nil && err == nil {
		var tasks int
		tasks, err = strconv.Atoi(match[1])
		size = min(size, tasks)
	}
	return size, err
}
