package slurm

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"unicode"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

// logFolder is where, below the run folder, the jobs write their output. A folder
// without a manifest may hold nothing but shards.
const logFolder = "shards/logs"

// submission is a request that has been checked, with absolute paths.
type submission struct {
	Request
	manifest store.Manifest
	name     jobName
}

func newSubmission(r Request) (*submission, error) {
	if err := cmp.Or(checkOptions(r.Options), checkOptions(r.MergeOptions), checkCluster()); err != nil {
		return nil, err
	}
	here, err := os.Getwd()
	if err != nil {
		return nil, err
	}
	here = resolveLinks(here) // or .. would lead elsewhere than it does here
	for _, path := range []*string{&r.Program, &r.DataDir, &r.Dir} {
		if !filepath.IsAbs(*path) {
			*path = filepath.Join(here, *path)
		}
		*path = filepath.Clean(*path)
	}
	if _, err := exec.LookPath(r.Program); err != nil {
		r.Warn(fmt.Sprintf("there is no program %s here: the jobs fail unless the nodes have it", r.Program))
	}
	if strings.ContainsFunc(r.Dir, unicode.IsControl) {
		return nil, fault.New("the run folder %q has a control character, which a batch script cannot name", r.Dir)
	}
	if strings.Contains(filepath.ToSlash(r.Dir), `\`) {
		return nil, fault.New("the run folder %s has a backslash, which Slurm drops from the path of a job's log: "+
			"choose another --out", r.Dir)
	}
	if _, err := store.Finished(r.Dir); err != nil { // refuses what is not a run folder
		return nil, err
	}
	if tasks := r.Grid.Tasks(); r.Shards > tasks {
		r.Warn(fmt.Sprintf("the grid has work for only %d of the %d shards, so it is split into %d", tasks, r.Shards,
			tasks))
		r.Shards = tasks
	}
	manifest := r.Grid.Manifest()
	return &submission{Request: r, manifest: manifest, name: newJobName(manifest, r.Dir, r.Shards)}, nil
}

func (s *submission) logDir() string { return filepath.Join(s.Dir, logFolder) }
