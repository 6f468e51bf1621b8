package tabular

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/fault"
)

// Stdin is the path of standard input.
const Stdin = "-"

// Expand returns the files and folders that paths and globs name, relative to dir: one at least for each.
func Expand(dir string, patterns []string) ([]string, error) {
	var paths []string
	for _, pattern := range patterns {
		matches, err := match(dir, pattern)
		if err != nil {
			return nil, fault.New("%w", err)
		}
		paths = append(paths, matches...)
	}
	return paths, nil
}

// match expands a path. One that exists is never taken for a glob, and neither is dir.
func match(dir, pattern string) ([]string, error) {
	if rest, ok := strings.CutPrefix(pattern, "~/"); ok {
		if home, err := os.UserHomeDir(); err == nil {
			dir, pattern = home, rest
		}
	}
	if filepath.IsAbs(pattern) {
		dir = ""
	}
	path := filepath.Join(dir, pattern)
	_, err := os.Stat(path)
	switch {
	case pattern == Stdin:
		return []string{Stdin}, nil
	case err == nil:
		return []string{path}, nil
	case strings.ContainsAny(pattern, "*?["):
		matches, err := glob(dir, pattern)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", pattern, err)
		}
		if matches = slices.DeleteFunc(matches, isHidden); len(matches) == 0 {
			return nil, fmt.Errorf("no file matches %s", path)
		}
		return matches, nil
	case !errors.Is(err, fs.ErrNotExist):
		return nil, err
	}
	if slashed := strings.ReplaceAll(pattern, `\`, "/"); slashed != pattern && filepath.Separator == '/' {
		return match(dir, slashed) // a spec written on Windows
	}
	return nil, fmt.Errorf("there is no file %s%s", path, suggestFile(path))
}

func suggestFile(path string) string {
	entries, _ := os.ReadDir(filepath.Dir(path)) // without them there is no suggestion
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if advice := fault.Suggest(filepath.Base(path), names); strings.HasSuffix(advice, "?") {
		return "; " + advice
	}
	return ""
}

// glob is filepath.Glob below dir, with **/ for folders at any depth.
func glob(dir, pattern string) ([]string, error) {
	literal := strings.NewReplacer("[", "[[]", "*", "[*]", "?", "[?]").Replace(dir)
	above, below, deep := strings.Cut(filepath.ToSlash(pattern), "**/")
	matches, err := filepath.Glob(filepath.Join(literal, cmp.Or(above, ".")))
	if err != nil || !deep {
		return matches, err
	}
	var folders, found []string
	for _, root := range matches {
		more, _, _ := walk(root) // like Glob, it passes over what it cannot list
		folders = append(folders, more...)
	}
	for _, folder := range folders {
		if matches, err = glob(folder, below); err != nil {
			return nil, err
		}
		found = append(found, matches...)
	}
	return found, nil
}

// walk lists a folder and all below it that is not hidden.
func walk(root string) (folders, files []string, err error) {
	err = fs.WalkDir(os.DirFS(root), ".", func(path string, entry fs.DirEntry, err error) error {
		switch hidden := path != "." && isHidden(path); {
		case err != nil:
			return err
		case hidden && entry.IsDir():
			return fs.SkipDir
		case entry.IsDir():
			folders = append(folders, filepath.Join(root, path))
		case !hidden:
			files = append(files, filepath.Join(root, path))
		}
		return nil
	})
	return folders, files, err
}

// isHidden also covers Excel's lock files, what macOS adds to archives, and the bookkeeping of Spark and Hive.
func isHidden(path string) bool {
	return hasPrefix(filepath.Base(path), ".", "~$", "__MACOSX", "_temporary", "_tmp.", "_SUCCESS", "_metadata",
		"_common_metadata", "_spark_metadata", "_delta_log", "_started_", "_committed_")
}

// HasDataExtension reports whether a file's name ends as that of a table or an archive does.
func HasDataExtension(path string) bool {
	return IsOneOf(strings.ToLower(filepath.Ext(path)), ".csv .tsv .tab .txt .dat .xlsx .xlsm .parquet .pq .arrow "+
		".arrows .feather .ipc .gz .zst .bz2 .xz .lz4 .zip .tar .tgz .bi5")
}

// Stem returns a file's name without its extensions: EURUSD for EURUSD.csv.gz.
func Stem(path string) string {
	name := filepath.Base(path)
	for HasDataExtension(name) && name != filepath.Ext(name) {
		name = strings.TrimSuffix(name, filepath.Ext(name))
	}
	return name
}

// Partition is a folder such as pair=EURUSD, by which Spark and Hive give a column one value for all below it.
type Partition struct{ Key, Value string }

// Partitions returns those above a file, from the top.
func Partitions(path string) []Partition {
	var partitions []Partition
	for folder := range strings.SplitSeq(filepath.ToSlash(filepath.Dir(path)), "/") {
		if key, value, _ := strings.Cut(folder, "="); key != "" && value != "" {
			if unescaped, err := url.PathUnescape(value); err == nil {
				value = unescaped
			}
			partitions = append(partitions, Partition{key, value})
		}
	}
	return partitions
}

// PartitionPair returns the pair that a folder above a file names, as pair=EURUSD or EURUSD.parquet does, or "".
func PartitionPair(path string) string {
	for _, partition := range slices.Backward(Partitions(path)) {
		if PairRank(partition.Key) > 1 {
			return partition.Value
		}
	}
	for _, folder := range slices.Backward(strings.Split(filepath.ToSlash(filepath.Dir(path)), "/")) {
		if filepath.Ext(folder) == ".parquet" {
			return Stem(folder)
		}
	}
	return ""
}
