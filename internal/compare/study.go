package compare

import (
	"cmp"
	"context"
	"encoding/json"
	"runtime"
	"slices"
	"sync"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Options set up a Study. The zero value compares all finished cells as the run's spec says.
type Options struct {
	// Benchmark replaces the spec's benchmark and every model's baseline. It is
	// a model, a model with settings as in "har window=500", or a cell's id.
	Benchmark    string
	Where        []Condition // on the run's cells, all of which must hold
	Forecasts    []string    // files of outside forecasts
	Combinations []Combination
	// Choose changes some of the run's settings for the real-time choice, as in "top=5,memory=250".
	Choose string

	Lags              Lags
	Uncorrected       bool    // Diebold-Mariano without its small-sample factor
	OneSided          bool    // Diebold-Mariano against the alternative that the cell is better
	FluctuationWindow float64 // in origins or, below 1, as a share of them; 0 is the default
	SetStatistic      eval.SetStatistic
	SetCells          int // the most cells in a confidence set, the best by mean loss; 0 is DefaultSetCells

	Draws   int     // of the bootstrap; 0 is eval.DefaultDraws
	Block   float64 // its mean block length; 0 is the root of the number of origins
	Seed    uint64
	Workers int // 0 is every core
}

func (o *Options) bootstrap() eval.Bootstrap {
	return eval.Bootstrap{Draws: o.Draws, Block: o.Block, Seed: o.Seed, Workers: o.Workers}
}

// Study is a run opened for comparison, one group at a time.
type Study struct {
	Choose eval.Choose  // the run's, with Options.Choose applied
	Cells  []store.Cell // those that meet Options.Where, finished or not
	Labels []string     // by cell
	Notes  []string     // on what the study lacks: other shards, unused outside forecasts

	run       Source
	options   Options
	benchmark string // of the run
	groups    []Group
	stored    map[Group][]Entry // the finished cells, without forecasts
	outside   map[Group][]*outsideModel
	panel     func() (series.Panel, error)

	filtersOutBenchmark bool
}

// Open reads a run's cells and any outside forecasts, and checks the options against them.
func Open(run Source, o Options) (*Study, error) {
	cells, err := run.Cells()
	if err != nil {
		return nil, err
	}
	s := &Study{options: o, run: run, stored: map[Group][]Entry{}}
	s.panel = sync.OnceValues(func() (series.Panel, error) { return panelOf(run) })
	s.options.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	s.benchmark = defaultBenchmark(run.Manifest().Benchmark, cells)
	if s.Choose, err = chooseOf(run.Manifest()).With(o.Choose); err != nil {
		return nil, fault.New("--choose %s: %w", o.Choose, err)
	}
	if s.Cells, s.Labels, err = filter(cells, o.Where); err != nil {
		return nil, err
	}
	isBenchmark := func(c store.Cell) bool { return c.Model == s.Benchmark() }
	s.filtersOutBenchmark = slices.ContainsFunc(cells, isBenchmark) && !slices.ContainsFunc(s.Cells, isBenchmark)
	for i := range s.Cells {
		if c := &s.Cells[i]; c.Status == store.Done {
			g := GroupOf(c.Axes)
			if s.stored[g] == nil {
				s.groups = append(s.groups, g)
			}
			s.stored[g] = append(s.stored[g], Entry{Cell: c, Label: s.Labels[i]})
		}
	}
	if run.Manifest().Shard != nil {
		s.Notes = append(s.Notes, "This folder is one shard of a grid: merge the shards to compare all cells.")
	}
	if err := s.addOutside(cells); err != nil {
		return nil, err
	}
	return s, s.checkNames()
}

// chooseOf returns the settings in a run's spec, or the defaults for a run that has none.
func chooseOf(m store.Manifest) eval.Choose {
	spec := struct{ Choose eval.Choose }{eval.DefaultChoose()}
	if json.Unmarshal(m.Spec, &spec) != nil {
		return eval.DefaultChoose()
	}
	return spec.Choose
}

func defaultBenchmark(name string, cells []store.Cell) string {
	if name == "" && len(cells) > 0 {
		return cells[0].Model
	}
	return name
}

// entriesOf returns a group's cells and then its outside models, without forecasts.
func (s *Study) entriesOf(g Group) []Entry {
	entries := slices.Clone(s.stored[g])
	for _, o := range s.outside[g] {
		entries = append(entries, addedEntry(g, o.model))
	}
	return entries
}

// Options returns those that the study was opened with.
func (s *Study) Options() Options { return s.options }

// Source returns the run that the study was opened on.
func (s *Study) Source() Source { return s.run }

// Panel returns the daily data that the run was given. It is read once.
func (s *Study) Panel() (series.Panel, error) { return s.panel() }

// Groups returns the pairs and horizons that have a finished cell, in spec order.
func (s *Study) Groups() []Group { return s.groups }

// Load reads one of the Groups. The sample takes 8 bytes for each cell and origin.
func (s *Study) Load(ctx context.Context, g Group) (*Sample, error) {
	sample := &Sample{Group: g, Entries: s.entriesOf(g), study: s}
	if err := sample.read(ctx); err != nil {
		return nil, err
	}
	sample.combine(s.options.Combinations)
	s.matchBenchmarks(sample.Entries)
	sample.overlap = sample.Overlap()
	sample.findTwins()
	return sample, nil
}

// Benchmark names the cells of which the best is a group's reference.
func (s *Study) Benchmark() string { return cmp.Or(s.options.Benchmark, s.benchmark) }

// baselineOf names the cells among which c's benchmark is.
func (s *Study) baselineOf(c *store.Cell) string {
	return cmp.Or(s.options.Benchmark, Value(c, keyBaseline), s.benchmark)
}

// Pairs returns the pairs that have a finished cell, in spec order.
func (s *Study) Pairs() []string {
	return lists.Unique(lists.Map(s.groups, func(g Group) string { return g.Pair }))
}

// Horizons returns the horizons that have a finished cell, in spec order.
func (s *Study) Horizons() []int {
	return lists.Unique(lists.Map(s.groups, func(g Group) int { return g.Horizon }))
}
