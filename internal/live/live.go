// Package live gathers a run's forecasts for the days after its data, checks that they are
// up to date, and keeps a log of those that were published.
package live

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A Forecast is the newest of one cell, or of a real-time choice that blends several. Its outcome is not known yet.
type Forecast struct {
	Entry   *compare.Entry   // nil for a blend
	Members []*compare.Entry // of a blend, the leader first
	Origin  store.Date
	// Value is a variance on the cell's own target, as are the ends of its interval. Those are NaN
	// where there are too few past errors.
	Value, Lower, Upper float64
	Annualized          float64 // a volatility

	Leader   bool // the real-time choice puts it first
	Filtered bool // Value is the filter's stand-in for what the model gave
	Absurd   bool // it is many times the largest realized value
	Stale    bool // its origin is before the pair's last day

	index int // of Entry
}

// Group is the forecasts of one pair and horizon.
type Group struct {
	*compare.GroupSummary
	Blend *Forecast // nil unless the choice is the mean of several cells
	// Cells has the leader first and the others by the summary's first loss. After them come
	// those with an older origin, those that look ahead, and last the filtered ones.
	Cells     []Forecast
	HasChoice bool
}

// Score returns a cell's mean of one of the summary's losses, on the origins that the cells share.
func (g *Group) Score(f *Forecast, loss int) *store.Metric { return g.Metric(f.index, loss) }

// Forecasts is the forecasts of a study.
type Forecasts struct {
	*compare.Summary // its first loss is the choice's, and its last QLIKE
	Live             []*Group
	Past             []compare.Group // without a live forecast, as the outcome of their last origin is known
	Level            float64         // of the intervals
}

// Collect ranks the cells that the study keeps among themselves, and reads their newest forecasts.
func Collect(ctx context.Context, study *compare.Study, level float64) (*Forecasts, error) {
	if len(study.Groups()) == 0 {
		return nil, fault.New("no cell has finished, so there is no forecast; `volgrid status` says why")
	}
	o := &Forecasts{Level: level}
	var err error
	o.Summary, err = study.Summarize(ctx, compare.Scope{
		Losses:        slices.Compact([]eval.Loss{study.Choose.Loss, eval.QLIKE}),
		SkipCellTests: true,
		Visit: func(choice *compare.Choice) error {
			g, err := ReadGroup(ctx, study, choice, level)
			if err == nil && len(g.Cells) > 0 {
				o.Live = append(o.Live, g)
			} else {
				o.Past = append(o.Past, choice.Group)
			}
			return err
		},
	})
	if err == nil && len(o.Live) == 0 {
		err = fault.New("no finished cell has a live forecast; " +
			"if the spec's end or step keeps the data's last day from being an origin, remove it and run again")
	}
	return o, err
}

// ReadGroup reads the newest forecasts of a choice's cells.
func ReadGroup(ctx context.Context, study *compare.Study, choice *compare.Choice, level float64) (*Group, error) {
	panel, err := study.Panel()
	if err != nil {
		return nil, err
	}
	daily := panel.Find(choice.Pair)
	g := &Group{GroupSummary: choice.GroupSummary, HasChoice: len(choice.Origins) > 0}
	daysInYear := daysInYear(daily.Dates)
	calendar := &series.Series{Dates: daily.Dates} // an interval needs no returns
	// newest returns nil if the last outcome is known. A cell tells whether the target is a sum or a mean.
	newest := func(s *risk.Series, cell *store.Cell) *Forecast {
		last := len(s.Origins) - 1
		if last < 0 || !math.IsNaN(s.Realized[last]) || math.IsNaN(s.Forecast[last]) {
			return nil
		}
		f := &Forecast{Origin: s.Origins[last], Value: s.Forecast[last], Stale: s.Origins[last] < lastDay(daily)}
		f.Lower, f.Upper = s.NewestInterval(level, risk.DefaultMemory)
		largest := slices.MaxFunc(s.Realized, cmp.Compare) // NaN is least
		f.Absurd = f.Value > compare.AbsurdFactor*largest
		perDay := f.Value
		if compare.Value(cell, "target") != "mean" {
			perDay /= float64(g.Horizon)
		}
		f.Annualized = math.Sqrt(daysInYear * perDay)
		return f
	}

	var ids []string
	indexes := map[string]int{}
	for i, e := range g.Entries {
		if e.IsStored() {
			ids = append(ids, e.Cell.Cell)
			indexes[e.Cell.Cell] = i
		}
	}
	const columns = risk.Columns | store.FilteredColumn
	err = study.Source().ScanForecasts(ids, columns, func(id string, rows *store.Forecasts) error {
		entry := &g.Entries[indexes[id]]
		if f := newest(risk.NewSeries(calendar, g.Horizon, rows), entry.Cell); f != nil {
			f.Entry = entry
			f.index = indexes[id]
			f.Leader = entry == choice.Verdict.Next
			f.Filtered = rows.Filtered[len(rows.Filtered)-1]
			g.Cells = append(g.Cells, *f)
		}
		return ctx.Err()
	})
	slices.SortFunc(g.Cells, g.compare)

	if last := len(choice.Members) - 1; last >= 0 && len(choice.Members[last]) > 1 {
		if g.Blend = newest(risk.OfChoice(calendar, choice), g.Entries[0].Cell); g.Blend != nil {
			for _, i := range choice.Members[last] {
				g.Blend.Members = append(g.Blend.Members, &g.Entries[i])
				isFiltered := func(f Forecast) bool { return f.index == i && f.Filtered && f.Origin == g.Blend.Origin }
				g.Blend.Filtered = g.Blend.Filtered || slices.ContainsFunc(g.Cells, isFiltered)
			}
		}
	}
	return g, err
}

func (g *Group) compare(a, b Forecast) int {
	return cmp.Or(
		falseFirst(a.Filtered, b.Filtered),
		falseFirst(a.Entry.Cell.LookAhead, b.Entry.Cell.LookAhead),
		cmp.Compare(b.Origin, a.Origin),
		falseFirst(!a.Leader, !b.Leader),
		compare.ByLoss(g.Score(&a, 0).Mean, g.Score(&b, 0).Mean),
		cmp.Compare(a.index, b.index),
	)
}

func falseFirst(a, b bool) int { return lists.OneIf(a) - lists.OneIf(b) }

func lastDay(daily *series.Series) store.Date { return daily.Dates[len(daily.Dates)-1] }

// daysInYear is 365 for a pair that trades on every day of the week, and 252 for any other.
// A few stray weekend days do not count.
func daysInYear(dates []store.Date) float64 {
	var byWeekday [7]int
	for _, date := range dates {
		byWeekday[date.Time().Weekday()]++
	}
	if 2*slices.Min(byWeekday[:]) > slices.Max(byWeekday[:]) {
		return 365
	}
	return 252
}
