package slurm

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/lists"
)

// queuedJob is an element of an array, or a merge job, that has not ended.
type queuedJob struct {
	job    string // the array's id
	shard  int    // unless it is a merge job
	name   jobName
	state  string
	reason string // for which it waits
}

// readQueue lists the user's jobs for the run folder that name stands for.
func readQueue(ctx context.Context, name jobName) ([]queuedJob, error) {
	listing, _, err := call(ctx, "", "squeue", "--noheader", "--all", "--array", "--user="+strconv.Itoa(os.Getuid()),
		"--format=%F|%K|%T|%j|%r")
	if err != nil {
		return nil, err
	}
	var queue []queuedJob
	for line := range strings.Lines(listing) {
		fields := strings.SplitN(strings.TrimSpace(line), "|", 5)
		if len(fields) < 5 {
			continue
		}
		e := queuedJob{job: fields[0], state: fields[2], reason: fields[4]}
		var ours bool
		if e.name, ours = parseJobName(fields[3]); !ours || e.name.folder != name.folder {
			continue
		}
		if e.name.role != mergeRole {
			first, firstErr := strconv.Atoi(e.name.role)
			index, indexErr := strconv.Atoi(fields[1])
			if firstErr != nil || indexErr != nil {
				return nil, fmt.Errorf("squeue gave %q, which is no element of an array", strings.TrimSpace(line))
			}
			e.shard = first + index
		}
		queue = append(queue, e)
	}
	return queue, nil
}

// settledQueue waits a while for jobs that are completing, as just after scancel:
// until then a job that ends looks like one that is requeued.
func settledQueue(ctx context.Context, name jobName) ([]queuedJob, error) {
	const mostLooks = 15
	for look := 1; ; look++ {
		queue, err := readQueue(ctx, name)
		if look == mostLooks || !slices.ContainsFunc(queue, func(e queuedJob) bool { return e.state == "COMPLETING" }) {
			return queue, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(time.Second):
		}
	}
}

// lastingReason matches the reasons to wait that time does not cure: a hold, a request outside
// the limits on one job, or a partition, account or reservation that the job may not use.
var lastingReason = regexp.MustCompile(`(?i)held|JobHold|NeverSatisfied|BadConstraints|Invalid|` +
	`Partition(TimeLimit|NodeLimit|MinNodes|MaxNodes|Config|Inactive)|Per(Job|Node|Limit)|QOSMin|` +
	`not.?(allowed|permitted)|ReservationDeleted`)

// stuckJobs has a warning for each job that will not start by itself.
func stuckJobs(queue []queuedJob) (warnings []string) {
	warned := map[string]bool{}
	for _, e := range queue {
		if e.state == "PENDING" && lastingReason.MatchString(e.reason) && !warned[e.job] {
			warned[e.job] = true
			warnings = append(warnings, fmt.Sprintf("job %s will not start by itself (%s): release or change it with "+
				"scontrol, or scancel it and submit again", e.job, e.reason))
		}
	}
	return warnings
}

func jobIDs(queue []queuedJob) []string {
	ids := lists.Map(queue, func(e queuedJob) string { return e.job })
	slices.Sort(ids)
	return slices.Compact(ids)
}
