package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/store"
)

// inspect fits a stored cell again, from its settings and the run's daily data.
func (b *builder) inspect(ctx context.Context, stored *store.Cell, day store.Date) (*linear.Inspection, error) {
	cell, err := spec.CellOf(stored, b.allPairs)
	if err != nil {
		return nil, err
	}
	return linear.Inspect(ctx, cell, b.panel, day)
}

func penaltyAxis() chart.Axis {
	return chart.Axis{Label: "penalty (log scale, falling)", Scale: chart.Log, Reversed: true}
}

func chosenGuide(in *linear.Inspection) []chart.Guide {
	return []chart.Guide{{Name: "chosen", At: in.Chosen, Vertical: true}}
}

// pathChart names the terms that are largest at the chosen penalty.
func pathChart(in *linear.Inspection) *chart.Chart {
	const mostUnnamed = 120
	chosen := max(0,
		slices.IndexFunc(in.Penalties, func(penalty float64) bool { return penalty <= in.Chosen*(1+1e-9) }))
	if in.Chosen < in.Penalties[len(in.Penalties)-1] {
		chosen = len(in.Penalties) - 1
	}
	var paths []chart.Series
	for j, term := range in.Terms {
		s := chart.Series{Name: term.Name, X: in.Penalties}
		for _, slopes := range in.Standardized {
			s.Y = append(s.Y, slopes[j])
		}
		if slices.ContainsFunc(s.Y, func(slope float64) bool { return slope != 0 }) {
			paths = append(paths, s)
		}
	}
	slices.SortStableFunc(paths,
		func(a, b chart.Series) int { return cmp.Compare(math.Abs(b.Y[chosen]), math.Abs(a.Y[chosen])) })
	paths = firstOf(paths, chart.Pens+mostUnnamed)
	var named, others []chart.Series
	for i, s := range paths {
		if i < chart.Pens && s.Y[chosen] != 0 {
			s.Pen = chart.Pen(i)
			named = append(named, s)
			continue
		}
		// Leaving out the zeros before a term enters keeps a hundred paths small.
		enters := max(0, slices.IndexFunc(s.Y, func(slope float64) bool { return slope != 0 })-1)
		others = append(others, chart.Series{Kind: chart.Trace, Pen: chart.Grey, X: s.X[enters:], Y: s.Y[enters:]})
	}
	return &chart.Chart{X: penaltyAxis(), Y: chart.Axis{Label: "standardized slope"},
		Series: slices.Concat(others, named), Guides: chosenGuide(in)}
}

func validationChart(in *linear.Inspection, rule string) *chart.Chart {
	if in.Scores == nil {
		return nil
	}
	label := "validation MSE / variance of the target"
	switch backtest.RuleKind(rule) {
	case backtest.AIC, backtest.BIC:
		label = strings.ToUpper(rule)
	case backtest.OOSMAE:
		label = "validation MAE / sd of the target"
	}
	if in.QLIKE {
		label = "validation QLIKE"
	}
	drawn := &chart.Chart{X: penaltyAxis(), Y: chart.Axis{Label: label}, Guides: chosenGuide(in)}
	if in.StandardErrors != nil {
		band := chart.Series{Name: "one standard error", Kind: chart.Band, X: in.Penalties}
		for i, score := range in.Scores {
			band.Y = append(band.Y, score-in.StandardErrors[i])
			band.Upper = append(band.Upper, score+in.StandardErrors[i])
		}
		drawn.Series = append(drawn.Series, band)
	}
	curve := chart.Series{Name: rule, X: in.Penalties, Y: in.Scores}
	for i, score := range in.Scores {
		curve.Tips = append(curve.Tips, fmt.Sprintf("penalty %.4g: %s scores %.6g", in.Penalties[i], rule, score))
	}
	drawn.Series = append(drawn.Series, curve)
	return drawn
}
