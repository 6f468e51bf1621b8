package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
)

// claimFile holds the index of the shard that came first to a new folder.
const claimFile = "first-shard"

// ShardDir returns the subfolder of dir that belongs to one shard alone.
func ShardDir(dir string, index, count int) string {
	return folder(dir).join(shardsDir, fmt.Sprintf("%d-of-%d", index, count))
}

// ClaimShardDir returns the folder for a shard that was told to write to dir: dir
// itself, unless another shard or a whole run has it, and then its ShardDir.
func ClaimShardDir(dir string, index, count int) (string, error) {
	f, own := folder(dir), ShardDir(dir, index, count)
	if err := f.claimable(); err != nil {
		return "", err
	}
	if m, err := f.readManifest(); err == nil {
		if m.Shard != nil && m.Shard.Index == index {
			return dir, nil
		}
		return own, nil
	}
	if _, err := os.Stat(f.join(shardsDir)); err == nil && !f.claimedBy(index) {
		return own, nil
	}
	if err := os.MkdirAll(f.join(stateDir), 0o777); err != nil {
		return "", err
	}
	claim, err := disk.Create(f.join(stateDir, claimFile))
	if err == nil {
		_, err = claim.Write([]byte(strconv.Itoa(index) + "\n"))
		err = errors.Join(err, claim.Close())
	}
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return "", err
	}
	if f.claimedBy(index) {
		return dir, nil
	}
	return own, nil
}

func (f folder) claimedBy(index int) bool {
	text, err := os.ReadFile(f.join(stateDir, claimFile))
	return err == nil && string(text) == strconv.Itoa(index)+"\n"
}

// OpenAll opens the run folder dir and the shards inside it. Where there are such
// shards, dir need not be a run folder itself.
func OpenAll(dir string) ([]*Run, error) {
	f := folder(dir)
	var runs []*Run
	inside, _ := os.ReadDir(f.join(shardsDir)) // Open explains a folder that cannot be read
	for _, shard := range inside {
		run, err := Open(f.join(shardsDir, shard.Name()))
		if err == nil {
			runs = append(runs, run)
		} else if _, statErr := os.Stat(f.join(shardsDir, shard.Name(), manifestFile)); statErr == nil {
			return nil, err
		}
	}
	if _, err := os.Stat(f.join(manifestFile)); err != nil && len(runs) > 0 {
		return runs, nil
	}
	run, err := Open(dir)
	if err != nil {
		return nil, err
	}
	return append([]*Run{run}, runs...), nil
}
