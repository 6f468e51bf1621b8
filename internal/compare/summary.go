package compare

import (
	"context"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Scope says what a Summary covers. The zero value is what a run writes.
type Scope struct {
	Losses []eval.Loss // nil is MetricLosses and the choice's
	// Period limits the origins that are scored. The choice still learns from those before it.
	Period *Period
	// PairSets are summed up apart, after all pairs together.
	PairSets []PairSet
	// SkipCellTests saves the second pass, and leaves blank the cosine tests of single cells and configurations.
	SkipCellTests bool
	// Visit, if set, is given each group's choice, in the order of the groups.
	Visit func(*Choice) error
}

// MetricLosses returns the losses of metrics.parquet and across.parquet.
func MetricLosses() []eval.Loss { return []eval.Loss{eval.QLIKE, eval.MSE, eval.RMSE, eval.MAE} }

// PairSet is some pairs under a name. The zero value is all pairs.
type PairSet struct {
	Name  string
	Pairs []string
}

// AllPairs is the name of the zero PairSet in a table.
const AllPairs = "all"

// ParsePairSet reads NAME=PAIR[,PAIR]...
func ParsePairSet(text string) (PairSet, error) {
	name, list, _ := strings.Cut(text, "=")
	set := PairSet{Name: strings.TrimSpace(name), Pairs: splitList(list)}
	if set.Name == "" || slices.Contains(set.Pairs, "") {
		return PairSet{}, fault.New("write NAME=PAIR,PAIR, as in Europe=.FTSE,.GDAXI")
	}
	if set.Name == AllPairs {
		return PairSet{}, fault.New("%s is the name of all pairs together: choose another", AllPairs)
	}
	return set, nil
}

func (p PairSet) has(pair string) bool { return p.Pairs == nil || slices.Contains(p.Pairs, pair) }

// Summary is what a study has found. Every command takes its ratios, choices and verdicts from one.
type Summary struct {
	Study   *Study
	Losses  []eval.Loss
	Period  *Period
	Metrics []store.Metric  // by group, entry and loss
	Groups  []*GroupSummary // as Study.Groups
	Pools   []*Pool         // by set of pairs, all pairs first, and then by horizon
}

// Summarize computes the metrics, the real-time choice and the verdict of every group, and sums them up
// across pairs.
//
// It streams the cells twice and holds only a bounded number of benchmarks. The first pass gives the mean
// losses and the choice. Those tell which cells are the denominators, against which the second pass tests.
func (s *Study) Summarize(ctx context.Context, scope Scope) (*Summary, error) {
	return s.summarize(ctx, scope, maxHeldRows)
}

func (s *Study) summarize(ctx context.Context, scope Scope, heldRows int) (*Summary, error) {
	if scope.Losses == nil {
		scope.Losses = lists.Unique(append(MetricLosses(), s.Choose.Loss))
	}
	summary := &Summary{Study: s, Losses: scope.Losses, Period: scope.Period}
	var err error
	if summary.Pools, err = s.newPools(scope.PairSets); err != nil {
		return nil, err
	}
	p := &pass{Summary: summary, heldRows: heldRows}
	if err := p.prepare(ctx); err != nil {
		return nil, err
	}
	err = p.scoreAndChoose(ctx, func(choice *Choice) error {
		for _, pool := range summary.Pools {
			pool.add(choice)
		}
		if scope.Visit == nil {
			return nil
		}
		return scope.Visit(choice)
	})
	if err != nil {
		return nil, err
	}
	if scope.Period != nil && !slices.ContainsFunc(summary.Metrics, func(m store.Metric) bool { return m.N > 0 }) {
		return nil, fault.New("no origin that all cells share lies in the period %s", scope.Period)
	}
	for _, pool := range summary.Pools {
		pool.judge()
		pool.tabulate(summary)
	}
	if scope.SkipCellTests {
		return summary, nil
	}
	return summary, p.test(ctx)
}

// Metrics returns the rows of metrics.parquet.
func Metrics(ctx context.Context, run Source, workers int) ([]store.Metric, error) {
	study, err := Open(run, Options{Workers: workers})
	if err != nil {
		return nil, err
	}
	summary, err := study.Summarize(ctx, Scope{})
	if err != nil {
		return nil, err
	}
	return summary.Metrics, nil
}
