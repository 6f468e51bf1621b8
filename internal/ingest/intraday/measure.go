package intraday

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
)

// maxWorkers bounds memory, of which each worker needs its own for sorting and merging.
const maxWorkers = 8

// Options are the choices that do not change a result.
type Options struct {
	CacheDir string // where results are kept for the next time; none when empty
	Workers  int    // one for each processor when 0
}

// Result is the daily measures of some files, and an account of their rows.
type Result struct {
	Panel    series.Panel // by name
	Reports  []Report     // one for each pair that was read
	Readings []string     // what was taken for what, once for each layout
	Skipped  []string     // the names of files without rows, or not of data
	Remarks  int64        // lines that are not rows: titles, comments, footers
	Others   int64        // rows of pairs other than the one asked for
	Warnings []string
	Cached   bool // the files were only hashed
}

// Measure reads bars or ticks and measures their trading days. The result does not depend on the order of
// the files or of their rows, and they may overlap.
func Measure(ctx context.Context, files []tabular.File, s Settings, o Options) (*Result, error) {
	if err := s.Check(); err != nil {
		return nil, fault.New("%w", err)
	}
	if len(files) == 0 {
		return nil, fault.New("there is no file to measure")
	}
	if o.Workers <= 0 {
		o.Workers = runtime.GOMAXPROCS(0)
	}
	o.Workers = min(o.Workers, maxWorkers)

	files = slices.SortedFunc(slices.Values(files), func(a, b tabular.File) int { return cmp.Compare(a.Path, b.Path) })
	cache := openCache(files, &s, o)
	result := cache.load(ctx)
	if result == nil {
		var err error
		if result, err = newJob(s, o.Workers, spoolMemory).run(ctx, files); err != nil {
			return nil, err
		}
		cache.store(ctx, result)
	}
	for _, daily := range result.Panel {
		if daily.Source = files[0].Path; len(files) > 1 {
			daily.Source = fmt.Sprintf("%s and %d more", files[0].Path, len(files)-1)
		}
	}
	return result, nil
}

func (j *job) run(ctx context.Context, files []tabular.File) (*Result, error) {
	defer j.spool.close()
	if err := j.read(ctx, files); err != nil {
		return nil, err
	}
	read, err := j.joinStreams(ctx)
	if err != nil {
		return nil, err
	}
	chosen, others, err := j.choosePairs(read)
	if err != nil {
		return nil, err
	}
	if len(chosen) == 0 && j.auxiliaryFile != nil {
		return nil, j.auxiliaryFile
	}
	if len(chosen) == 0 {
		return nil, fault.At(files[0].Path, 0, "there are no bars or ticks in it%s", orInTheOthers(files))
	}
	var instruments []*instrument
	for _, name := range slices.Sorted(maps.Keys(chosen)) {
		in, err := j.newInstrument(name, chosen[name])
		if err != nil {
			return nil, err
		}
		instruments = append(instruments, in)
	}
	if err := j.measure(ctx, instruments); err != nil {
		return nil, err
	}

	slices.Sort(j.skipped)
	result := &Result{Readings: slices.Sorted(maps.Keys(j.readings)), Skipped: j.skipped, Remarks: j.remarks,
		Others: others}
	for _, in := range instruments {
		report, kept := in.report(&j.settings)
		result.Reports = append(result.Reports, report)
		if len(kept) > 0 {
			result.Panel = append(result.Panel, newSeries(in.name, kept))
		}
		for _, warning := range in.warnings(&j.settings, &report, kept) {
			result.Warnings = append(result.Warnings, in.name+": "+warning)
		}
	}
	if len(result.Panel) == 0 {
		losses := result.Reports[0].losses()
		if in := instruments[0]; in.zoneless && in.outside == in.rows {
			losses += "; if the stamps are in another zone, name it, as in " + advise("clock", "UTC")
		}
		return nil, fault.At(instruments[0].path, 0, "no day is left to measure: %s", losses)
	}
	return result, nil
}

func orInTheOthers(files []tabular.File) string {
	if len(files) == 1 {
		return ""
	}
	return ", nor in the other files"
}

// measureNames returns the names of the measures, in the order of a table.
func measureNames() []string {
	return []string{series.RV, series.RQ, series.BPV, series.RSNeg, series.RSPos, series.TPQ,
		series.MedRV, series.RK, series.TSRV, series.Ret, series.Close, series.N}
}

func newSeries(pair string, days []day) *series.Series {
	daily := &series.Series{Pair: pair, Columns: map[string][]float64{}}
	names := measureNames()
	for _, d := range days {
		daily.Dates = append(daily.Dates, d.date)
		for i, value := range [...]float64{d.RV, d.RQ, d.BPV, d.RSNeg, d.RSPos, d.TPQ, d.MedRV, d.RK, d.TSRV, d.Ret,
			d.Close, float64(d.N)} {
			daily.Columns[names[i]] = append(daily.Columns[names[i]], value)
		}
	}
	return daily
}
