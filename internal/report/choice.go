package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/risk"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/table"
	"github.com/volgrid/volgrid/internal/words"
)

const choiceLabel = "real-time choice"

// choiceView shows what following the leader gave, on the origins of the verdict.
func (b *builder) choiceView(ctx context.Context, c *comparison, choice *compare.Choice) (*view, error) {
	v := newView(c.Group, choiceTopic, c.entries[0].Cell.Simulated)
	if len(choice.Gains) > 0 && len(c.entries) > 1 {
		v.benchmark = choice.Verdict.Reference.Title()
		drawn, err := b.realTimeChart(ctx, c, choice)
		if err != nil {
			return nil, err
		}
		caption := fmt.Sprintf("The benchmark's %s less that of the choice, and of the best cell in hindsight, "+
			"summed over the origins after the burn-in. The gap is the cost of not knowing the winner.",
			summedLoss(b.study.Choose.Loss))
		v.add("real-time", "Real-time against hindsight gain", caption, drawn)
		addFluctuation(v, choice)
		v.benchmark = ""
	}
	if len(choice.Origins) == 0 {
		v.note("There is no real-time choice: %s.", choice.Verdict.Note)
	}
	for _, key := range []string{modelKey, windowKey, kappaKey} {
		caption := "The " + key + " of the cell that had the least loss so far, at each origin."
		v.add("leading-"+key, "The leading "+key+" over time", caption, b.leaderChart(c, choice, key))
	}
	v.markForPaper("real-time", "fluctuation")
	return v, b.addValueAtRisk(v, c, choice)
}

func (b *builder) realTimeChart(ctx context.Context, c *comparison, choice *compare.Choice) (*chart.Chart, error) {
	verdict := &choice.Verdict
	origins := choice.GainOrigins
	drawn := cumulativeAxes(b.study.Choose.Loss, verdict.Reference.Title())
	drawn.Series = []chart.Series{{Name: choiceLabel, X: days(origins), Y: cumulative(choice.Gains)}}
	if verdict.Hindsight == verdict.Reference {
		return drawn, nil
	}
	judged := c.Sample.Within("", compare.Period{From: origins[0], To: origins[len(origins)-1]})
	scores, err := judged.Score(ctx, b.study.Choose.Loss)
	if err != nil {
		return nil, err
	}
	drawn.Series = append(drawn.Series, chart.Series{
		Name: "in hindsight: " + verdict.Hindsight.Title(), Pen: 1, X: days(scores.Frame.Origins),
		Y: cumulative(scores.Gains(c.indexOf(verdict.Hindsight), c.indexOf(verdict.Reference))),
	})
	return drawn, nil
}

func addFluctuation(v *view, choice *compare.Choice) {
	test := choice.Fluctuation()
	if test.Path == nil {
		return
	}
	caption := fmt.Sprintf("The choice's gain over the last %s, in standard errors (Giacomini and Rossi, 2010). "+
		"Outside the band, it and the benchmark were not equally good at that time. Like Diebold-Mariano, "+
		"it can reject too often.", words.Count(test.Window, "origin"))
	band := fmt.Sprintf("5%% band, ±%.2f", test.Critical)
	v.add("fluctuation", "Fluctuation test", caption, &chart.Chart{
		X: originAxis(), Y: chart.Axis{Label: "rolling statistic"},
		Series: []chart.Series{{Name: choiceLabel, X: days(choice.GainOrigins[test.Window-1:]), Y: test.Path}},
		Guides: []chart.Guide{{Name: band, At: test.Critical}, {At: -test.Critical}},
	})
}

// leaderChart is nil unless the key was swept and there is a choice.
func (b *builder) leaderChart(c *comparison, choice *compare.Choice, key string) *chart.Chart {
	l := c.levelsOf(key, c.models...)
	y := l.namedAxis()
	steps := chart.Series{Kind: chart.Steps}
	for t, origin := range choice.Origins {
		if !b.Period.Has(origin) {
			continue
		}
		level, found := l.of(choice.Entries[choice.Members[t][0]].Cell)
		if !found { // as HAR has no kappa
			level = len(l.names)
			y.Names = append(slices.Clip(l.names), "none")
		}
		steps.X = append(steps.X, float64(origin))
		steps.Y = append(steps.Y, float64(level))
	}
	if len(l.names) < 2 || len(steps.X) == 0 {
		return nil
	}
	return &chart.Chart{X: originAxis(), Y: y, Series: []chart.Series{steps}}
}

// addValueAtRisk shows that of the choice or, where its history is too short, that of the benchmark's best cell.
func (b *builder) addValueAtRisk(v *view, c *comparison, choice *compare.Choice) (err error) {
	daily := b.panel.Find(c.Pair)
	if daily.Columns[series.Ret] == nil || b.addHits(v, choiceLabel, risk.OfChoice(daily, choice)) {
		return nil
	}
	if !c.hasReference() || !c.entries[c.Reference].IsStored() {
		return nil
	}
	benchmark := &c.entries[c.Reference]
	s, err := risk.OfCell(b.run, daily, benchmark.Cell)
	if err == nil {
		b.addHits(v, benchmark.Title(), s)
	}
	return err
}

// addHits reports whether the series has any period to test.
func (b *builder) addHits(v *view, name string, s *risk.Series) bool {
	drawn := &chart.Chart{Wide: true, X: originAxis(), Y: chart.Axis{Label: "return"}}
	tests := newPageTable("Backtests of the value at risk",
		"A small p rejects: Kupiec's that the share of hits is the level, Christoffersen's also that they do not "+
			"cluster.",
		"Level", "Periods", "Hits", "Share", "Kupiec p", "Christoffersen p")
	for i, level := range []float64{0.01, 0.05} {
		measures := s.Measure(level, risk.DefaultMemory)
		s.Within(b.Period, measures.ValueAtRisk)
		backtest := s.Backtest(measures)
		if len(backtest.Tested) == 0 {
			return false
		}
		percent := percentValue(100*level, 0)
		returns := chart.Series{Name: "return", Kind: chart.Trace, Pen: chart.Grey}
		bound := chart.Series{Name: percent.String() + " value at risk", Kind: chart.Trace, Pen: chart.Pen(2 * i),
			Optional: i > 0}
		hits := chart.Series{Name: percent.String() + " hit", Kind: chart.Markers, Pen: chart.Pen(2*i + 1),
			Optional: i > 0}
		for _, t := range backtest.Tested {
			bound.X = append(bound.X, float64(s.Origins[t]))
			bound.Y = append(bound.Y, measures.ValueAtRisk[t])
			returns.Y = append(returns.Y, s.Returns[t])
			if s.Returns[t] < measures.ValueAtRisk[t] {
				hits.X = append(hits.X, float64(s.Origins[t]))
				hits.Y = append(hits.Y, s.Returns[t])
			}
		}
		if i == 0 {
			returns.X = bound.X
			drawn.Series = append(drawn.Series, returns)
			drawn.Y.Least = min(0, 2*slices.Min(returns.Y))
		}
		drawn.Series = append(drawn.Series, bound, hits)
		tests.Add(percent, table.Int(len(backtest.Tested)), table.Int(backtest.Hits),
			shareValue(backtest.Hits, len(backtest.Tested)),
			table.PValue(backtest.Kupiec.PValue), table.PValue(backtest.Christoffersen.PValue))
	}
	v.add("value-at-risk", "Hits of the value at risk: "+name,
		"Returns over periods that do not overlap, each at its origin. A hit is a return below the value at risk.",
		drawn)
	v.Tables = append(v.Tables, tests)
	return true
}
