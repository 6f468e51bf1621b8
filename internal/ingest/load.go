package ingest

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/ingest/intraday"
	"github.com/volgrid/volgrid/internal/ingest/simulate"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Options says where and how to load.
type Options struct {
	Dir      string // what relative paths start from
	CacheDir string // of measured bars and ticks; empty for intraday.DefaultCacheDir
	Workers  int    // 0 for one per core
	Use      Use
}

// Data is everything that the entries of a spec supply.
type Data struct {
	Panel    series.Panel
	Inputs   []store.Input // the files read
	Notes    []string      // what was read, and how
	Warnings []string      // what may spoil results
}

// Load reads every entry and joins what they hold for each pair. A mistake in
// an entry or a file is a fault.Input.
func Load(ctx context.Context, sources []Source, options Options) (*Data, error) {
	if options.Workers < 1 {
		options.Workers = runtime.GOMAXPROCS(0)
	}
	data := &Data{}
	byEntry := make([][]*part, len(sources))
	for i := range sources {
		source := &sources[i]
		if err := source.Check(); err != nil {
			return nil, err
		}
		read, err := source.read(ctx, options, data)
		if err != nil {
			return nil, err
		}
		if byEntry[i], err = source.selectPair(read, data); err != nil {
			return nil, err
		}
	}
	data.settleRoles(slices.Concat(byEntry...), options.Use.Regressors)
	var parts []*part
	for i, read := range byEntry {
		selected, err := sources[i].selectParts(read, data)
		if err != nil {
			return nil, err
		}
		parts = append(parts, selected...)
	}
	data.Inputs = lists.Unique(data.Inputs)
	if err := data.join(parts, options.Use); err != nil {
		return nil, err
	}
	return data, nil
}

func (d *Data) notef(format string, args ...any) {
	d.Notes = append(d.Notes, fmt.Sprintf(format, args...))
}

func (d *Data) warnf(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

func (s *Source) read(ctx context.Context, options Options, data *Data) ([]*part, error) {
	if s.simulation != nil {
		data.notef("the data is simulated (seed %d): it is not a real market", s.simulation.Seed)
		return s.partsOf(simulate.Panel(*s.simulation)), nil
	}
	paths, err := tabular.Expand(options.Dir, s.paths)
	if err != nil {
		return nil, s.errorf("%w", err)
	}
	files, err := tabular.List(paths)
	if err != nil {
		return nil, err
	}
	settings := s.intradaySettings()
	holdsPrices := func(file tabular.File) bool { return intraday.Detect([]tabular.File{file}, settings) }
	if intraday.Detect(files, settings) {
		return s.measure(ctx, files, options, data)
	}
	parts, err := s.readTables(ctx, files, options.Workers, data)
	switch key := s.intradayKey(); {
	case err == nil && key != "":
		return nil, s.errorf("%s is for bars and ticks, but %s is a daily table", key, s.label())
	case fault.Is(err) && (key != "" || slices.ContainsFunc(files[1:], holdsPrices)):
		// The first file may be empty or damaged, on which that reader has more to say.
		return s.measure(ctx, files, options, data)
	}
	return parts, err
}

func (s *Source) partsOf(panel series.Panel) []*part {
	return lists.Map(panel, func(one *series.Series) *part { return &part{Series: *one, entry: s} })
}

func (s *Source) readTables(ctx context.Context, files []tabular.File, workers int, data *Data) ([]*part, error) {
	type result struct {
		parts           []*part
		path            string
		notes, warnings []string
	}
	options := tabular.Options{
		Sheet: s.sheet, DateOrder: s.dateOrder, Decimal: s.decimal, DateHeader: s.columns[dateKey], Known: s.isKnown,
	}
	many := len(files) > 1
	results, files, err := tabular.Read(ctx, files, options, workers, func(t *tabular.Table) (result, error) {
		parts, err := (&tableReader{Table: t, entry: s, given: s.columns, oneOfMany: many}).interpret()
		return result{parts, t.Path, t.Notes, t.Warnings}, err
	})
	if err != nil {
		return nil, err
	}
	var parts []*part
	var notes []string
	paths := map[string][]string{} // by note, so that what holds for many files is said once
	for _, r := range results {
		parts = append(parts, r.parts...)
		data.Warnings = append(data.Warnings, r.warnings...)
		for _, note := range r.notes {
			note = strings.TrimPrefix(note, r.path+": ")
			notes = append(notes, note)
			paths[note] = append(paths[note], r.path)
		}
	}
	for _, note := range lists.Unique(notes) {
		data.notef("%s: %s", words.Some(paths[note], 2, ", "), note)
	}
	return parts, data.addInputs(ctx, files, workers)
}

// addInputs records files with their digests.
func (d *Data) addInputs(ctx context.Context, files []tabular.File, workers int) error {
	inputs := make([]store.Input, len(files))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i, file := range files {
		group.Go(func() (err error) {
			inputs[i].Path = file.Path
			inputs[i].SHA256, err = file.SHA256(ctx)
			return err
		})
	}
	err := group.Wait()
	d.Inputs = append(d.Inputs, inputs...)
	return err
}
