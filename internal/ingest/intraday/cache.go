package intraday

import (
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"time"

	"github.com/zeebo/xxh3"

	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/wholefile"
)

// cacheVersion must rise whenever the same files and settings give another
// Result. Builds that know their own version do not rely on it.
const cacheVersion = 6

// DefaultCacheDir returns the folder that VOLGRID_CACHE names, or else one in
// the user's cache. It is empty when VOLGRID_CACHE is "off" or there is neither.
func DefaultCacheDir() string {
	switch dir := os.Getenv("VOLGRID_CACHE"); dir {
	case "off":
		return ""
	case "":
	default:
		return dir
	}
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "volgrid")
}

// cache is the place of the Results for some files and settings. Its folder is
// named after all that is known without reading the files, so a first run can
// tell that it has no entry, and hash the files as it parses them.
//
// The cache only saves time: no failure to read or write it is an error.
type cache struct {
	folder  string // empty without a cache
	files   []summedFile
	workers int
}

// summedFile is a file with the hash of its content.
type summedFile struct {
	tabular.File
	sum      contentSum
	modified time.Time // before any of it was read
}

// openCache makes each of the files hash itself when it is read.
func openCache(files []tabular.File, s *Settings, o Options) cache {
	if o.CacheDir == "" {
		return cache{}
	}
	summed := make([]summedFile, len(files))
	for i, file := range files {
		summed[i] = summedFile{File: file, modified: modTime(file.Path)}
		files[i].Tap = summed[i].summing
	}
	program := ""
	if build, ok := debug.ReadBuildInfo(); ok {
		program = build.Main.Version
	}
	name := nameAfter(fmt.Sprintf("%d %q %s", cacheVersion, program, s.fingerprint()), summed)
	return cache{filepath.Join(o.CacheDir, "measures", name), summed, o.Workers}
}

// nameAfter hashes a text, and of each file what its path says and its sum so far.
func nameAfter(text string, files []summedFile) string {
	inSeveralFolders := slices.ContainsFunc(files, func(file summedFile) bool {
		return filepath.Dir(file.Path) != filepath.Dir(files[0].Path)
	})
	identities := make([]string, len(files))
	for i, file := range files {
		identities[i] = fmt.Sprintf("%q %v %q %t %d %x",
			filepath.Base(file.Path), pairOfPath(file.Path), dayOfPath(file.Path), file.Found, file.Size, file.sum)
		if inSeveralFolders {
			identities[i] += fmt.Sprint(labelsOfPath(file.Path))
		}
		if isBi5(file.Path) {
			pair, hour, _ := parseBi5Path(file.Path) // a bad path fails when it is read
			identities[i] += fmt.Sprint(pair, hour.Unix())
		}
	}
	slices.Sort(identities)
	return fmt.Sprintf("%x", xxh3.HashString128(fmt.Sprintf("%s %q", text, identities)).Bytes())
}

// entry returns the path of the Result for the files' content.
func (c cache) entry(ctx context.Context) (string, error) {
	err := inParallel(ctx, c.workers, len(c.files), func(ctx context.Context) func(int) error {
		return func(i int) error { return c.files[i].hash(ctx) }
	})
	return filepath.Join(c.folder, nameAfter(filepath.Base(c.folder), c.files)), err
}

// contentSum is zero until a file has been read to its end.
type contentSum [16]byte

// summingReader sets a sum when it reaches the end.
type summingReader struct {
	io.Reader
	hash *xxh3.Hasher
	sum  *contentSum
}

// summing makes a reader of the file's whole content set its sum.
func (file *summedFile) summing(content io.Reader) io.Reader {
	if file.sum != (contentSum{}) {
		return content
	}
	return summingReader{content, xxh3.New(), &file.sum}
}

func (r summingReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	_, _ = r.hash.Write(p[:n]) // it never fails
	if err == io.EOF {
		*r.sum = r.hash.Sum128().Bytes()
	}
	return n, err
}

func (file *summedFile) hash(ctx context.Context) error {
	if file.sum != (contentSum{}) {
		return nil
	}
	hash := xxh3.New()
	err := file.CopyTo(ctx, hash)
	if err == nil {
		file.sum = hash.Sum128().Bytes()
	}
	return err
}

// checksum covers the entry's name too, so that one entry cannot pass for another.
func checksum(entry string, content []byte) []byte {
	sum := xxh3.Hash128Seed(content, xxh3.HashString(filepath.Base(entry))).Bytes()
	return sum[:]
}

// load returns nil unless the entry is there and whole.
func (c cache) load(ctx context.Context) *Result {
	const sumSize = len(contentSum{})
	if _, err := os.Stat(c.folder); err != nil {
		return nil
	}
	entry, err := c.entry(ctx)
	if err != nil {
		return nil
	}
	content, err := os.ReadFile(entry)
	if err != nil || len(content) < sumSize || !bytes.Equal(content[:sumSize], checksum(entry, content[sumSize:])) {
		return nil
	}
	var result Result
	if gob.NewDecoder(bytes.NewReader(content[sumSize:])).Decode(&result) != nil {
		return nil
	}
	result.Cached = true
	return &result
}

func (c cache) store(ctx context.Context, result *Result) {
	if c.folder == "" || os.MkdirAll(c.folder, 0o777) != nil {
		return
	}
	var content bytes.Buffer
	entry, err := c.entry(ctx)
	if err != nil || slices.ContainsFunc(c.files, summedFile.changed) ||
		gob.NewEncoder(&content).Encode(result) != nil {
		return
	}
	_ = wholefile.Write(entry, func(w io.Writer) error {
		_, err := w.Write(append(checksum(entry, content.Bytes()), content.Bytes()...))
		return err
	})
}

// changed reports whether a file was written to since it was listed, so that
// what was measured may not be what was hashed.
func (file summedFile) changed() bool { return !modTime(file.Path).Equal(file.modified) }

// modTime is zero for what came through a pipe.
func modTime(path string) time.Time {
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		return info.ModTime()
	}
	return time.Time{}
}
