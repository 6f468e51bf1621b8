package tabular

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/volgrid/volgrid/internal/fault"
)

// File is a file on disk, or what came through a pipe.
type File struct {
	Path  string
	Found bool // in a folder, and not named by the user
	Size  int64
	// Tap, if set, wraps each reader that goes through the file's bytes in order.
	Tap func(io.Reader) io.Reader

	piped *io.SectionReader
}

// List replaces each folder by the files below it that are not hidden, and lists each file once.
// It reads pipes to their end, so call it once for a path.
func List(paths []string) ([]File, error) {
	var files []File
	listed := map[string]bool{}
	add := func(path string, found bool) error {
		if listed[path] {
			return nil
		}
		listed[path] = true
		file := File{Path: path, Found: found}
		info, err := os.Stat(path)
		switch {
		case path == Stdin:
			file.Path = "stdin"
			err = file.drain(func() (io.ReadCloser, error) { return io.NopCloser(os.Stdin), nil })
		case err != nil:
		case info.Mode().IsRegular():
			file.Size = info.Size()
		case found:
			return nil
		case info.Mode()&fs.ModeDevice != 0:
			return fault.At(path, 0, "this is not an ordinary file; save the data to one first")
		default:
			err = file.drain(func() (io.ReadCloser, error) { return os.Open(path) })
		}
		if err != nil {
			return readError(path, err)
		}
		files = append(files, file)
		return nil
	}
	for _, root := range paths {
		root = filepath.Clean(root)
		if info, err := os.Stat(root); root == Stdin || err != nil || !info.IsDir() {
			if err := add(root, false); err != nil {
				return nil, err
			}
			continue
		}
		_, below, err := walk(root)
		if err != nil {
			return nil, readError(root, err)
		}
		for _, path := range below {
			if err := add(path, true); err != nil {
				return nil, err
			}
		}
		if len(below) == 0 {
			return nil, fault.At(root, 0, "the folder has no files")
		}
	}
	return files, nil
}

// drain keeps a copy of what a pipe holds. The collector closes it with the last File that has it.
func (f *File) drain(open func() (io.ReadCloser, error)) error {
	copied, err := spool(open)
	if err == nil {
		f.piped = copied.SectionReader
		f.Size = copied.Size()
	}
	return err
}

// seekable is content that can be read at any place.
type seekable struct {
	*io.SectionReader
	file *os.File // to close; may be nil
}

func (s seekable) close() { _ = s.file.Close() } // its content is of no more use

func (f File) open() (seekable, error) {
	if f.piped != nil {
		return seekable{SectionReader: fromStart(f.piped)}, nil
	}
	file, err := os.Open(f.Path)
	return seekable{io.NewSectionReader(file, 0, f.Size), file}, err
}

// CopyTo writes the file's bytes, as they are, to w. It stops soon after ctx is done.
func (f File) CopyTo(ctx context.Context, w io.Writer) error {
	const betweenChecks = 16 << 20
	content, err := f.open()
	if err != nil {
		return readError(f.Path, err)
	}
	defer content.close()
	for ctx.Err() == nil {
		if _, err := io.CopyN(w, content, betweenChecks); err == io.EOF {
			return nil
		} else if err != nil {
			return readError(f.Path, err)
		}
	}
	return ctx.Err()
}

// SHA256 returns the file's digest in hexadecimal.
func (f File) SHA256(ctx context.Context) (string, error) {
	hash := sha256.New()
	err := f.CopyTo(ctx, hash)
	return hex.EncodeToString(hash.Sum(nil)), err
}

// spool copies a stream to memory or, if it is long, to a temporary file.
func spool(open func() (io.ReadCloser, error)) (seekable, error) {
	const inMemory = 8 << 20
	stream, err := open()
	if err != nil {
		return seekable{}, err
	}
	defer func() { _ = stream.Close() }() // only read
	head, err := io.ReadAll(io.LimitReader(stream, inMemory))
	if err != nil || len(head) < inMemory {
		return seekable{SectionReader: io.NewSectionReader(bytes.NewReader(head), 0, int64(len(head)))}, err
	}
	file, err := TempFile()
	if err != nil {
		return seekable{}, fmt.Errorf("making a temporary file (TMPDIR, or TMP on Windows, sets its folder): %v", err)
	}
	size, err := io.Copy(file, io.MultiReader(bytes.NewReader(head), stream))
	copied := seekable{io.NewSectionReader(file, 0, size), file}
	if err != nil {
		copied.close()
	}
	return copied, err
}

// TempFile returns a temporary file that not even a kill leaves behind.
func TempFile() (*os.File, error) {
	const deleteOnClose = 0x04000000 // Windows' FILE_FLAG_DELETE_ON_CLOSE
	file, err := os.CreateTemp("", "volgrid-input-*")
	switch {
	case err != nil:
		return nil, err
	case runtime.GOOS == "windows":
		_ = file.Close() // nothing is written yet
		return os.OpenFile(file.Name(), os.O_RDWR|deleteOnClose, 0)
	}
	return file, os.Remove(file.Name())
}
