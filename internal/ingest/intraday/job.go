package intraday

import (
	"context"
	"errors"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/tabular"
)

const (
	maxPairs   = 20_000  // in one table
	maxStreams = 200_000 // in all
)

// job is one measuring of a set of files. It reads them all into a spool, in
// whatever order, and then measures each day from there.
type job struct {
	settings Settings
	workers  int
	spool    *spool

	mutex         sync.Mutex
	calendars     map[string]realized.Calendar
	found         map[streamName]*tally
	readings      map[string]bool
	skipped       []string // the names of files that held no rows
	auxiliaryFile error    // why one of those is of no use alone
	remarks       int64
}

func newJob(s Settings, workers, memory int) *job {
	return &job{settings: s, workers: workers, spool: newSpool(memory),
		calendars: map[string]realized.Calendar{}, found: map[streamName]*tally{}, readings: map[string]bool{}}
}

// inParallel starts workers that share the numbers below n, until one fails.
// Each gets from start the function that it calls with its numbers.
func inParallel(ctx context.Context, workers, n int, start func(context.Context) func(i int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	var next atomic.Int64
	for range min(workers, n) {
		group.Go(func() error {
			do := start(ctx)
			for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := do(i); err != nil {
					return err
				}
			}
			return nil
		})
	}
	return group.Wait()
}

func (j *job) read(ctx context.Context, files []tabular.File) error {
	return inParallel(ctx, j.workers, len(files), func(ctx context.Context) func(int) error {
		out := &collector{ctx: ctx, job: j}
		return func(i int) error {
			return files[i].Each(func(source tabular.Source) error {
				read, err := readSource(source, &j.settings, out)
				if !read {
					j.mutex.Lock()
					defer j.mutex.Unlock()
					j.skipped = append(j.skipped, filepath.Base(source.Path))
					if _, ok := errors.AsType[auxiliaryFile](err); ok {
						j.auxiliaryFile, err = err, nil
					}
				}
				return err
			})
		}
	})
}

// calendar returns the trading day of a name, as the settings adjust it.
func (j *job) calendar(name string) (realized.Calendar, error) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if calendar, ok := j.calendars[name]; ok {
		return calendar, nil
	}
	calendar, err := j.settings.calendar(name)
	if err == nil {
		j.calendars[name] = calendar
	}
	return calendar, err
}

// keep adds a table's tally to its pair's. The caller holds the mutex.
func (j *job) keep(pair streamName, t *tally) error {
	if known := j.found[pair]; known != nil {
		return known.merge(pair.name, t)
	}
	if len(j.found) == maxStreams {
		return fault.At(t.path, 0, "the files name over %d pairs and labels, the limit", maxStreams)
	}
	kept := *t
	j.found[pair] = &kept
	return nil
}

// choosePairs returns what was read under the names that the series get, and
// counts the rows of other pairs. A pair in the settings names all that was
// read, unless that is plainly several pairs: then it picks one.
func (j *job) choosePairs(read map[pairName]*tally) (chosen map[string]*tally, others int64, err error) {
	found := slices.SortedFunc(maps.Keys(read), comparePairs)
	var certain []string
	for _, pair := range found {
		if pair.certain {
			certain = append(certain, pair.name)
		}
	}
	wanted := j.settings.Pair
	picks := wanted != "" && len(certain) > 1
	if picks && !slices.ContainsFunc(certain, func(name string) bool { return samePair(name, wanted) }) {
		return nil, 0, fault.At(read[found[0]].path, 0, "the data has several pairs, and %q is not among them; %s",
			wanted, fault.Suggest(wanted, certain))
	}
	chosen = map[string]*tally{}
	for _, pair := range found {
		t, name := read[pair], pair.name
		if picks && !samePair(name, wanted) {
			others += t.rows
			continue
		}
		if wanted != "" {
			name = wanted
		}
		if chosen[name] == nil {
			chosen[name] = t
		} else if err := chosen[name].merge(name, t); err != nil {
			return nil, 0, err
		}
	}
	return chosen, others, nil
}
