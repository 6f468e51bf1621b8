package risk

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// ChoiceName is the model name of the real-time choice.
const ChoiceName = "choice"

// Request says which risks to assess.
type Request struct {
	Levels   []float64
	Memory   int             // in days
	Interval float64         // the level of the intervals whose coverage is given
	Period   *compare.Period // of the origins that are kept; earlier errors still count
	// Covers tells the cells to assess beside the choice. If it is nil, that is the benchmark's best.
	Covers func(*compare.Entry) bool
	Top    int // the most cells of a pair and horizon, the best by mean loss; 0 is all
}

// An Assessment is the risk from one series of forecasts at one level.
type Assessment struct {
	compare.Group
	Entry *compare.Entry // nil for the real-time choice
	*Series
	Measures
	Backtest Backtest
	Coverage float64

	choice *compare.Choice
}

// Newest returns the index of the last origin with a value at risk, or -1.
func (a *Assessment) Newest() int {
	t := len(a.ValueAtRisk) - 1
	for t >= 0 && math.IsNaN(a.ValueAtRisk[t]) {
		t--
	}
	return t
}

// Cell returns the cell whose forecast was used at an origin: for the choice, that day's leader.
func (a *Assessment) Cell(t int) *store.Cell {
	if a.Entry != nil {
		return a.Entry.Cell
	}
	return a.choice.Entries[a.choice.Members[t][0]].Cell
}

// Assessments are the assessments of a study, by group, series and level.
type Assessments struct {
	Request
	All   []Assessment
	Notes []string // on what was left out
}

// Assess measures and backtests the risk of each pair that has returns. It is a fault if none has.
func Assess(ctx context.Context, study *compare.Study, r Request) (*Assessments, error) {
	panel, err := study.Panel()
	if err != nil {
		return nil, err
	}
	f := &Assessments{Request: r}
	lacks := func(pair string) bool { return panel.Find(pair) == nil || panel.Find(pair).Columns[series.Ret] == nil }
	lacking := slices.DeleteFunc(study.Pairs(), func(pair string) bool { return !lacks(pair) })
	switch {
	case len(study.Pairs()) == 0:
		return nil, fault.New("no cell has finished, so there is no forecast to take the risk from")
	case len(lacking) == len(study.Pairs()):
		return nil, fault.New("risk needs each day's log return in a column ret, which the run's data lacks for %s. "+
			"Add it to the table, or map another heading with `columns: {ret: NAME}`, and run again; "+
			"bars, ticks and daily prices give it by themselves", words.Some(lacking, 5, ", "))
	case len(lacking) > 0:
		f.Notes = append(f.Notes, "Left out for want of returns in a column ret: "+words.Some(lacking, 5, ", ")+".")
	}
	hidden := 0
	var unchosen []string
	visit := func(c *compare.Choice) error {
		if lacks(c.Pair) {
			return nil
		}
		daily := panel.Find(c.Pair)
		if len(c.Origins) > 0 {
			f.add(Assessment{Group: c.Group, Series: OfChoice(daily, c), choice: c})
		} else {
			unchosen = append(unchosen, fmt.Sprintf("%s: %s", c.Group, c.Verdict.Note))
		}
		covered := r.covered(c)
		if r.Top > 0 && len(covered) > r.Top {
			hidden += len(covered) - r.Top
			covered = covered[:r.Top]
		}
		for _, i := range covered {
			s, err := OfCell(study.Source(), daily, c.Entries[i].Cell)
			if err != nil {
				return err
			}
			f.add(Assessment{Group: c.Group, Entry: &c.Entries[i], Series: s})
		}
		return ctx.Err()
	}
	scope := compare.Scope{Losses: []eval.Loss{study.Choose.Loss}, SkipCellTests: true, Visit: visit}
	if _, err := study.Summarize(ctx, scope); err != nil {
		return nil, err
	}
	if len(unchosen) > 0 {
		f.Notes = append(f.Notes, "There is no real-time choice for "+words.Some(unchosen, 2, "; ")+".")
	}
	if hidden > 0 {
		f.Notes = append(f.Notes, "Left out: "+words.Count(hidden, "cell")+", which --top 0 covers.")
	}
	return f, nil
}

// covered returns entries, best first. Where the filters leave no benchmark, the best cell stands in for it.
func (r *Request) covered(c *compare.Choice) []int {
	ranking := c.Ranking(0)
	switch {
	case r.Covers != nil:
		return slices.DeleteFunc(ranking, func(i int) bool { return !r.Covers(&c.Entries[i]) })
	case c.References[0] != compare.NoBenchmark:
		return []int{c.References[0]}
	default:
		return ranking[:1]
	}
}

// add assesses a series at every level.
func (f *Assessments) add(a Assessment) {
	intervals := a.Intervals(f.Interval, f.Memory)
	a.Within(f.Period, intervals.Lower, intervals.Upper)
	a.Coverage = a.Series.Coverage(intervals)
	for _, level := range f.Levels {
		a.Measures = a.Measure(level, f.Memory)
		a.Within(f.Period, a.ValueAtRisk, a.Shortfall)
		a.Backtest = a.Series.Backtest(a.Measures)
		f.All = append(f.All, a)
	}
}

// FirstTested returns the different origins at which a group's backtests start.
func (f *Assessments) FirstTested(g compare.Group) (starts []store.Date) {
	for i := range f.All {
		if a := &f.All[i]; a.Group == g && len(a.Backtest.Tested) > 0 {
			starts = append(starts, a.Origins[a.Backtest.Tested[0]])
		}
	}
	return lists.Unique(starts)
}

// Table returns the columns of risk.parquet: a row for each assessment and origin with a value at risk.
func (f *Assessments) Table() []store.Column {
	var pairs, models, cells []string
	var horizons, origins []int64
	var levels, valuesAtRisk, shortfalls, returns []float64
	for _, a := range f.All {
		model := ChoiceName
		if a.Entry != nil {
			model = a.Entry.Cell.Model
		}
		for t, valueAtRisk := range a.ValueAtRisk {
			if math.IsNaN(valueAtRisk) {
				continue
			}
			pairs = append(pairs, a.Pair)
			horizons = append(horizons, int64(a.Group.Horizon))
			models = append(models, model)
			cells = append(cells, a.Cell(t).Cell)
			origins = append(origins, int64(a.Origins[t]))
			levels = append(levels, a.Level)
			valuesAtRisk = append(valuesAtRisk, valueAtRisk)
			shortfalls = append(shortfalls, a.Shortfall[t])
			returns = append(returns, a.Returns[t])
		}
	}
	return []store.Column{
		{Name: "pair", Kind: store.Text, Texts: pairs},
		{Name: "horizon", Kind: store.Int, Ints: horizons},
		{Name: "model", Kind: store.Text, Texts: models},
		{Name: "cell", Kind: store.Text, Texts: cells},
		{Name: "origin", Kind: store.Day, Ints: origins},
		{Name: "level", Kind: store.Float, Floats: levels},
		{Name: "value_at_risk", Kind: store.Float, Floats: valuesAtRisk},
		{Name: "shortfall", Kind: store.Float, Floats: shortfalls},
		{Name: "realized_return", Kind: store.Float, Floats: returns},
	}
}
