package experiments

import (
	"slices"
	"testing"

	"github.com/volgrid/volgrid/grid"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/ingest"
	"github.com/volgrid/volgrid/internal/insample"
	"github.com/volgrid/volgrid/internal/study"
	"github.com/volgrid/volgrid/store"
)

// scores are what `volgrid eval` prints for one pair, horizon and loss.
type scores struct {
	*compare.Scores
	t *testing.T
}

func score(t *testing.T, folder *store.Run, options compare.Options, pair string, horizon int, loss eval.Loss) scores {
	t.Helper()
	options.Workers = 2
	study, err := compare.Open(folder, options)
	must(t, err)
	sample, err := study.Load(t.Context(), compare.Group{Pair: pair, Horizon: horizon})
	must(t, err)
	scored, err := sample.Score(t.Context(), loss)
	must(t, err)
	return scores{scored, t}
}

func (s scores) index(label string) int {
	s.t.Helper()
	i := slices.IndexFunc(s.Sample.Entries, func(e compare.Entry) bool { return e.Label == label })
	if i < 0 {
		s.t.Fatalf("%s has no cell %q", s.Sample.Group, label)
	}
	return i
}

func (s scores) mean(label string) float64 { return s.Means[s.index(label)] }

// ratio and dm hold a cell against its own benchmark.
func (s scores) ratio(label string) float64 {
	i := s.index(label)
	return s.Ratio(i, s.Sample.Entries[i].Benchmark)
}

func (s scores) dm(label string) eval.Result {
	i := s.index(label)
	return s.DM(i, s.Sample.Entries[i].Benchmark)
}

// fits are what `volgrid fit` prints at one horizon, by pair and label.
type fits map[string]map[string]*insample.Entry

func fit(t *testing.T, specPath string, options grid.Options) fits {
	t.Helper()
	return fitOn(t, specPath, options, insample.Variance)
}

func fitOn(t *testing.T, specPath string, options grid.Options, scale insample.Scale) fits {
	t.Helper()
	opened, err := study.Open(t.Context(), specPath, options.Set, ingest.Options{Dir: options.DataDir}, func(string) {})
	must(t, err)
	results, err := insample.Run(t.Context(), opened, insample.Options{Scale: scale})
	must(t, err)
	all := fits{}
	for _, group := range results.Groups {
		all[group.Pair] = map[string]*insample.Entry{}
		for _, entry := range group.Entries {
			must(t, entry.Err)
			all[group.Pair][entry.Label] = entry
		}
	}
	return all
}

// of returns a model's own fit, and not its refit.
func (f fits) of(t *testing.T, pair, label string) *insample.Fit {
	t.Helper()
	if f[pair][label] == nil {
		t.Fatalf("%s has no fit %q", pair, label)
	}
	return f[pair][label].Fits[0]
}
