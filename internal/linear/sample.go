package linear

import (
	"context"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/estimate"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A Sample is a cell fitted once, on every row that has a target.
type Sample struct {
	Dates   []store.Date // of each row's predictors
	Terms   []store.Term
	X       []float64 // row by row, a value for each term
	Y       []float64 // the target on the model's scale
	Levels  []float64 // what is to be added to Y to undo a centring and the offsets of Design
	Weights []float64 // nil if equal
	Reach   int       // days in each target

	// The target and its fit as variances, with the bias corrected and no filter.
	Realized, Fitted []float64

	Intercept    float64
	Coefficients []float64
	Standardized []float64
	TStats       []float64 // of the adaptive lasso; else nil
	Penalty      float64   // NaN without one
	Converged    bool
	Diagnostics  map[string]float64 // lag tests and mixture weights
	Mixture      estimate.Distribution
	Warnings     []string
}

// FitAll fits a cell, whose Model must be linear and not pooled, on the whole sample. Its window,
// start, end and step play no part.
func FitAll(ctx context.Context, cell backtest.Cell, panel series.Panel) (*Sample, error) {
	m := cell.Model.(*Model)
	design, err := NewDesign(m, cell.Pair, panel)
	if err != nil {
		return nil, err
	}
	dates := design.Series.Dates
	rows := max(0, len(dates)-design.First-cell.Reach())
	if err := m.checkRows(cell.Setup, cell.Rule, rows); err != nil {
		return nil, fmt.Errorf("%s has too few days: %w", cell.Pair, err)
	}
	cell.Setup = backtest.Setup{
		Pair: cell.Pair, Model: m, Horizon: cell.Reach(), Window: rows, Start: store.NoDate, End: store.NoDate,
		Step: 1, RefitEvery: 1, Target: cell.Target, Scheme: backtest.Direct,
	}
	warnings, err := design.Check(design.First, len(dates))
	if err != nil {
		return nil, err
	}
	fitted, _, err := backtest.FitOn(ctx, cell, panel, dates[len(dates)-1])
	if t, ok := fitted.(*threeTerms); ok { // it keeps too little of its fit for a Sample
		fitted = t.engine.startGeneral(t.block)
		_, err = fitted.Fit(ctx, t.block.Origin(0))
	}
	if err != nil {
		return nil, err
	}
	return fitted.(*forecaster).sample(warnings), nil
}

func (f *forecaster) sample(warnings []string) *Sample {
	design := f.engine.design
	m := f.engine.model
	fit := &f.fits[0]
	s := &Sample{
		Dates: design.Series.Dates[f.base:][:f.to], Terms: m.storedTerms(), Reach: f.engine.reach,
		Coefficients: make([]float64, len(m.Terms)), Penalty: fit.penalty, Converged: fit.converged,
		Diagnostics: map[string]float64{}, Mixture: fit.mixture, Warnings: warnings,
	}
	if f.weights != nil {
		s.Weights = f.weights[:f.to]
	}
	s.Intercept = f.coefficients(s.Coefficients, fit)
	for j, coefficient := range s.Coefficients {
		s.Standardized = append(s.Standardized, f.standardize(j, coefficient))
	}
	if len(fit.tStats) > 0 {
		s.TStats = slices.Clone(fit.tStats)
	}
	for i, value := range f.estimates[0].Diagnostics {
		s.Diagnostics[f.diagnoser.names[i]] = value
	}

	for row := range f.to {
		for j := range m.Terms {
			value := f.moments().Term(row, j)
			if column := design.ColumnOf(j); column != j {
				value = f.data.Value(row, column)
			}
			s.X = append(s.X, value-design.TermOffset(j))
		}
		s.Y = append(s.Y, f.target(row)-design.TargetOffset())
		s.Levels = append(s.Levels, f.level(row)+design.TargetOffset())
		s.Realized = append(s.Realized, f.targets[row]*f.predictor.toReported)
		s.Fitted = append(s.Fitted, f.predictor.predict(fit, f.base+row)*f.predictor.toReported)
	}
	return s
}
