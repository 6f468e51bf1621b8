package live

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/wholefile"
)

// logKey is what a log holds once.
type logKey struct{ pair, horizon, origin string }

// A logRow is one line of CSV.
type logRow struct {
	key  logKey
	text []byte
}

// Log appends to the CSV file at path those rows of published whose pair, horizon and origin it lacks.
// published is CSV with those three columns. Log returns how many rows it added and how many it left out.
//
// The file is replaced by a longer one, so a kill or a full disk leaves it whole, and a hidden
// lock file beside it makes processes take turns.
func Log(ctx context.Context, path string, published []byte, warn func(string)) (added, known int, err error) {
	header, rows, err := readLog("the forecasts", published, nil)
	if err != nil {
		return 0, 0, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return 0, 0, fault.At(path, 0, "the log must be a plain file")
	}
	lock, err := lockLog(ctx, path, warn)
	if err != nil {
		return 0, 0, err
	}
	defer func() { _ = lock.Close() }()

	content, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, 0, err
	}
	if len(bytes.TrimSpace(content)) == 0 {
		content = []byte(strings.Join(header, ",") + "\n")
	}
	_, logged, err := readLog(path, content, header)
	if err != nil {
		return 0, 0, err
	}
	has := map[logKey]bool{}
	for _, row := range logged {
		has[row.key] = true
	}
	if !bytes.HasSuffix(content, []byte("\n")) {
		content = append(content, '\n')
	}
	for _, row := range rows {
		if !has[row.key] {
			content = append(content, row.text...)
			added++
		}
	}
	if added == 0 {
		return 0, len(rows), nil
	}
	return added, len(rows) - added, replaceLog(path, content)
}

func lockLog(ctx context.Context, path string, warn func(string)) (io.Closer, error) {
	lock, err := wholefile.Lock(ctx, filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".lock"), func() {
		warn("the file system of " + path + " has no locks: let only one process write this log at a time")
	})
	return lock, wholefile.Error(path, err)
}

// readLog refuses a file with another header than want, unless that is nil, or with rows that it cannot identify.
func readLog(name string, content []byte, want []string) (header []string, rows []logRow, err error) {
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	reader := csv.NewReader(bytes.NewReader(content))
	if header, err = reader.Read(); err != nil || want != nil && !slices.Equal(header, want) {
		return nil, nil, fault.At(name, 1, "this is not a log of forecast, whose header is %s", strings.Join(want, ","))
	}
	for {
		start := reader.InputOffset()
		fields, err := reader.Read()
		if err == io.EOF {
			return header, rows, nil
		} else if cause, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, nil, fault.At(name, cause.Line, "%v; mend the log, or name another", cause.Err)
		}
		field := func(column string) string { return fields[slices.Index(header, column)] }
		key := logKey{field("pair"), field("horizon"), field("origin")}
		if _, err := time.Parse(time.DateOnly, key.origin); err != nil {
			line, _ := reader.FieldPos(0)
			return nil, nil, fault.At(name, line,
				"the origin %q is not written as 2020-03-16; mend the log, or name another",
				key.origin)
		}
		rows = append(rows, logRow{key, content[start:reader.InputOffset()]})
	}
}

// replaceLog keeps the file's permissions.
func replaceLog(path string, content []byte) error {
	draft, err := wholefile.Fill(wholefile.System{}, path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
	if err != nil {
		return err
	}
	if info, err := os.Stat(path); err == nil {
		_ = os.Chmod(draft.Hidden, info.Mode().Perm()) // not every file system has them
	}
	if err := draft.Commit(); err != nil {
		return err
	}
	wholefile.System{}.SyncDir(filepath.Dir(path))
	return nil
}
