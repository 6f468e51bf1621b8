package slurm

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/store"
)

// mergeRole ends the name of a merge job. An array's ends in the shard that its
// index 0 stands for.
const mergeRole = "merge"

// jobName is TITLE.FOLDER.GRID.SHARDS.ROLE: all that a later call must know of a job.
type jobName struct {
	title  string // for people
	folder string // a hash of the run folder's path
	grid   string
	shards int
	role   string
}

var notInTitles = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

func newJobName(manifest store.Manifest, dir string, shards int) jobName {
	const longestTitle = 40
	title := notInTitles.ReplaceAllString(manifest.Name, "_")
	hash := sha256.Sum256([]byte(resolveLinks(dir)))
	return jobName{title: title[:min(len(title), longestTitle)], folder: fmt.Sprintf("%x", hash[:5]),
		grid: manifest.Grid, shards: shards}
}

// resolveLinks gives all ways to a folder one path, before it exists and after.
func resolveLinks(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		return resolved
	}
	if parent := filepath.Dir(path); parent != path {
		return filepath.Join(resolveLinks(parent), filepath.Base(path))
	}
	return path
}

func (n jobName) as(role string) string {
	return fmt.Sprintf("%s.%s.%s.%d.%s", n.title, n.folder, n.grid, n.shards, role)
}

func parseJobName(text string) (jobName, bool) {
	parts := strings.Split(text, ".")
	if len(parts) != 5 {
		return jobName{}, false
	}
	shards, err := strconv.Atoi(parts[3])
	return jobName{title: parts[0], folder: parts[1], grid: parts[2], shards: shards, role: parts[4]}, err == nil
}
