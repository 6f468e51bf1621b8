//go:build unix

package slurm

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

func (s *site) wantRefusal(parts ...string) error {
	s.t.Helper()
	_, err := Submit(s.t.Context(), s.Request)
	if err == nil {
		s.t.Fatal("the request was accepted")
	}
	wantText(s.t, err.Error(), parts...)
	return err
}

func TestOptionsReachTheirJobs(t *testing.T) {
	s := newSite(t, 4)
	s.Options, s.MergeOptions, s.MaxRunning = []string{"--mem=1G", "--comment=a 'b'"}, []string{"--mem=9G"}, 2
	wantJobs(t, s.submit(), "0-3 merge")
	array, merge, _ := strings.Cut(s.calls("sbatch"), "\n")
	wantText(t, array, "<--chdir="+s.Dir+">", "<--array=0-3%2><--mem=1G><--comment=a 'b'>")
	wantText(t, merge, "<--mem=1G><--comment=a 'b'><--mem=9G><--dependency=afterany:101>")
	if strings.Contains(array, "9G") || strings.Contains(merge, "--array") || s.warnings != "" {
		t.Errorf("array %s\nmerge %s\nwarnings %s", array, merge, s.warnings)
	}
}

func TestMergeOptionReplacesItsAlternatives(t *testing.T) {
	for _, c := range []struct{ shared, merge string }{
		{"--mem=4G", "--mem-per-cpu=8G"},
		{"--mem-per-c=1G", "--mem=8G"},
		{"--exclusive", "--oversubscribe"},
	} {
		s := newSite(t, 2)
		s.Options = []string{c.shared, "--mem-bind=local"}
		s.MergeOptions = []string{c.merge}
		script := s.submit().Jobs[1].Script
		array, merge, _ := strings.Cut(s.calls("sbatch"), "\n")
		wantText(t, array, c.shared)
		wantText(t, merge, c.merge, "--mem-bind=local")
		if strings.Contains(merge+script, c.shared) {
			t.Errorf("the merge job has both %s and %s", c.shared, c.merge)
		}
	}
}

func TestEveryCommandAsksOneCluster(t *testing.T) {
	s := newSite(t, 2)
	t.Setenv("SBATCH_CLUSTERS", "east")
	name := newJobName(s.Grid.Manifest(), s.Dir, 2).as("")
	listing := "CLUSTER: east\n7|0|RUNNING|" + name + "0|None\n9|N/A|PENDING|" + name + "merge|Dependency"
	s.install("squeue", `[ "$SLURM_CLUSTERS" != east ] || echo `+quote(listing))
	s.install("scontrol", `[ "$SLURM_CLUSTERS" = east ] && echo 'MaxArraySize = 9'`)
	s.install("scancel", `[ "$SLURM_CLUSTERS" = east ]`)
	s.install("sbatch", `[ "$SLURM_CLUSTERS $SBATCH_CLUSTERS" = "east east" ] && echo '12;east'`)
	if wantJobs(t, s.submit(), "1 merge"); s.warnings != "" {
		t.Error(s.warnings)
	}
}

func TestJobsThatWillNeverStartAreNamed(t *testing.T) {
	for stuck, reasons := range map[bool][]string{
		true: {
			"MaxMemPerLimit", "QOSNotAllowed", "AccountNotAllowed", "QOSMinCpuNotSatisfied", "QOSMinMemory",
			"AssocMaxMemPerNode", "QOSMaxWallDurationPerJobLimit", "JobHoldMaxRequeue", "PartitionTimeLimit",
			"Job's QOS not permitted to use this partition (work allows long not normal)",
		},
		false: {
			"None", "Priority", "Resources", "Dependency", "JobArrayTaskLimit", "QOSMaxJobsPerUserLimit",
			"AssocGrpCpuLimit", "MaxCpuPerAccount", "QOSUsageThreshold",
		},
	} {
		for _, reason := range reasons {
			if warnings := stuckJobs([]queuedJob{{job: "7", state: "PENDING", reason: reason}}); (warnings != nil) != stuck {
				t.Errorf("%s gives the warnings %q", reason, warnings)
			}
		}
	}
}

func TestArraysStayWithinTheClustersLimits(t *testing.T) {
	for _, config := range []string{"MaxArraySize = 4", "MaxArraySize = 1001\nSchedulerParameters = defer,max_array_tasks=4"} {
		s := newSite(t, 6)
		s.install("scontrol", "echo "+quote(config))
		s.finish(1, 4)
		wantJobs(t, s.submit(), "0,2-3 5 merge")
		wantText(t, s.calls("sbatch"), "<--array=0,2-3>", "<--array=1>", "<--dependency=afterany:101:102>")
	}
}

func TestShardsWithoutWorkAreNotSubmitted(t *testing.T) {
	s := newSite(t, 5000)
	wantJobs(t, s.submit(), "0-5 merge")
	wantText(t, s.warnings, "only 6 of the 5000")
}

func TestSecondCallSubmitsOnlyWhatIsMissing(t *testing.T) {
	s := newSite(t, 6)
	s.finish(0)
	s.enqueue("7|1|RUNNING|@0|None", "8|1|PENDING|@3|Resources", "9|N/A|PENDING|@merge|Dependency",
		"5|2|RUNNING|small.0123456789.abc.6.0|None", "6|N/A|RUNNING|a|b.c|None") // not of this folder
	outcome := s.submit()
	wantJobs(t, outcome, "2-3,5 merge")
	if outcome.Done != 1 || outcome.Queued != 2 {
		t.Errorf("%d done and %d queued, want 1 and 2", outcome.Done, outcome.Queued)
	}
	wantText(t, s.calls("scancel"), "<--state=PENDING><9>")
	wantText(t, s.calls("sbatch"), "<--dependency=afterany:7:8:9:101>")
}

func TestQueuedJobsAreFoundThroughALink(t *testing.T) {
	s := newSite(t, 2)
	s.enqueue("7|0|RUNNING|@0|None", "7|1|PENDING|@0|launch failed requeued held", "9|N/A|PENDING|@merge|Dependency")
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink(s.DataDir, link))
	s.Dir = filepath.Join(link, "out")
	if outcome := s.submit(); outcome.MergeID != "9" || s.calls("sbatch")+s.calls("scancel") != "" {
		t.Errorf("outcome %+v", outcome)
	}
	wantText(t, s.warnings, "job 7 will not start by itself (launch failed requeued held)")
}

func TestRelativePathsStartWhereTheSystemStartsThem(t *testing.T) {
	s := newSite(t, 1)
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink(s.bin, link))
	t.Chdir(link)
	s.Dir = "../out"
	s.submit()
	wantText(t, s.calls("sbatch"), "<--chdir="+filepath.Join(resolveLinks(s.DataDir), "out")+">")
}

func TestCompletingJobIsAwaited(t *testing.T) {
	s := newSite(t, 1)
	name := newJobName(s.Grid.Manifest(), s.Dir, 1).as("0")
	s.install("squeue", `[ "$(wc -l <"$0.calls")" -gt 1 ] || echo '7|0|COMPLETING|`+name+`|None'`)
	wantJobs(t, s.submit(), "0 merge")
}

func TestAnotherSweepInTheQueueIsRefused(t *testing.T) {
	s := newSite(t, 2)
	s.enqueue("7|0|RUNNING|@0|None", "9|N/A|PENDING|@merge|Dependency")
	s.Shards = 3
	_ = s.wantRefusal("--shards 2", "scancel 7 9")
	s.Shards = 2
	s.load("horizons=5")
	_ = s.wantRefusal("another spec or other data", "scancel 7 9")
	if calls := s.calls("sbatch") + s.calls("scancel"); calls != "" {
		t.Errorf("the queue was changed: %s", calls)
	}
}

func TestStaleOrDamagedShardsRunAgain(t *testing.T) {
	s := newSite(t, 3)
	s.finish(0, 1, 2)
	wantJobs(t, s.submit(), "merge")
	if strings.Contains(s.calls("sbatch"), "--dependency") {
		t.Errorf("the merge job waits: %s", s.calls("sbatch"))
	}
	must(t, os.Truncate(filepath.Join(store.ShardDir(s.Dir, 1, 3), "forecasts", "part-000001.parquet"), 100))
	wantJobs(t, s.submit(), "1 merge")
	s.Shards = 2
	wantJobs(t, s.submit(), "0-1 merge")
	wantText(t, s.warnings, "only --shards 3 would use")
	s.Shards = 3
	s.load("horizons=5")
	wantJobs(t, s.submit(), "0-2 merge")
}

func TestFinishedFolderNeedsNoShards(t *testing.T) {
	s := newSite(t, 2)
	_, err := s.Grid.Run(t.Context(), s.Dir, grid.Options{})
	must(t, err)
	outcome := s.submit()
	wantJobs(t, outcome, "merge")
	wantText(t, outcome.Jobs[0].Script, "step run ", "step eval ")

	run, err := store.Open(s.Dir)
	must(t, err)
	must(t, run.WriteTests(nil))
	if outcome = s.submit(); len(outcome.Jobs) > 0 || len(outcome.Cells) != 6 {
		t.Errorf("%d jobs for a finished folder of %d cells", len(outcome.Jobs), len(outcome.Cells))
	}
	s.Report = true
	wantJobs(t, s.submit(), "merge")
	s.Report = false
	s.load("pairs=[SIM1]")
	wantJobs(t, s.submit(), "merge")
	s.load("horizons=[1, 2]")
	wantJobs(t, s.submit(), "0-1 merge")
}

func TestSlurmsFailuresAreExplained(t *testing.T) {
	for _, c := range []struct{ program, body, want string }{
		{"sbatch", "echo 'sbatch: error: invalid partition specified: x' >&2; exit 1", "invalid partition specified: x"},
		{"sbatch", "echo welcome", `no job id, but "welcome"`},
		{"squeue", "echo 'Socket timed out' >&2; exit 1", "in the queue already: squeue failed: Socket timed out"},
		{"scontrol", "echo 'MaxArraySize = 0'", "no job arrays"},
	} {
		s := newSite(t, 2)
		s.submit()
		s.install(c.program, c.body)
		_ = s.wantRefusal(c.want)
	}
}

func TestAcceptedJobsAreReportedAfterARefusal(t *testing.T) {
	s := newSite(t, 4)
	s.install("scontrol", "echo 'MaxArraySize = 2'")
	s.install("sbatch", `[ "$(wc -l <"$0.calls")" -eq 1 ] && echo 'Submitted batch job 55'`)
	outcome, err := Submit(t.Context(), s.Request)
	if wantJobs(t, outcome, "0-1"); err == nil || outcome.Jobs[0].ID != "55" {
		t.Errorf("job %s, error %v", outcome.Jobs[0].ID, err)
	}
}

func TestWithoutSlurmOnlyADryRunWorks(t *testing.T) {
	s := newSite(t, 2)
	t.Setenv("PATH", t.TempDir())
	_ = s.wantRefusal("sbatch is not on PATH", "--dry-run")
	outcome, err := DryRun(t.Context(), s.Request)
	must(t, err)
	wantJobs(t, outcome, "0-1 merge")
	wantText(t, s.warnings, "taking MaxArraySize for 1001")
	if exists(s.Dir) {
		t.Error("the run folder was created")
	}
}

func TestBadRequestsReachNoCommand(t *testing.T) {
	s := newSite(t, 2)
	refuse := func(want string) {
		t.Helper()
		if err := s.wantRefusal(want); !fault.Is(err) || s.calls("sbatch") != "" {
			t.Errorf("%v is no fault of the input, or came after %q", err, s.calls("sbatch"))
		}
	}
	for option, want := range map[string]string{
		"-q": "one long option", "qos=long": "one long option", "--qos long": "one long option", "--": "one long option",
		"--comment=a\nb": "one long option", "--array=1-2": "--array cannot", "--job=x": "--job-name cannot",
	} {
		s.MergeOptions = []string{option}
		refuse(want)
	}
	s.MergeOptions, s.Dir = nil, s.DataDir
	refuse("is not a run folder")
	s.Dir += "/a\nb"
	refuse("control character")
	s.Dir = filepath.Join(s.DataDir, `a\b`)
	refuse("has a backslash")
	s.Dir = filepath.Join(s.DataDir, "out")
	s.Options = []string{"--mem-per-cpu=8G", "--mem=4G"}
	refuse("either --mem-per-cpu=8G or --mem=4G")
	s.Options = nil
	for _, clusters := range []string{"east,west", "all"} {
		t.Setenv("SBATCH_CLUSTERS", clusters)
		refuse("name one")
	}
}

func TestAFolderIsFinishedOnlyIfItsTablesAreSoundAndOfThisSpec(t *testing.T) {
	for _, spoil := range []func(s *site){
		func(s *site) { must(t, os.Remove(filepath.Join(s.Dir, "verdicts.parquet"))) },
		func(s *site) { writeFile(t, filepath.Join(s.Dir, "daily.parquet"), "noise") },
		func(s *site) { s.load("choose={top: 2}") },
	} {
		s := newSite(t, 2)
		_, err := s.Grid.Run(t.Context(), s.Dir, grid.Options{})
		must(t, err)
		run, err := store.Open(s.Dir)
		must(t, err)
		must(t, run.WriteTests(nil))
		wantJobs(t, s.submit(), "")
		spoil(s)
		wantJobs(t, s.submit(), "merge")
	}
}
