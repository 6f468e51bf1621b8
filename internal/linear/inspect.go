package linear

import (
	"context"
	"errors"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// An Inspection is what a penalized cell chose from at one origin.
type Inspection struct {
	Origin       store.Date
	Terms        []store.Term
	Penalties    []float64   // decreasing, in the units of the forecasts table
	Standardized [][]float64 // the regularization path, by penalty and then term
	Chosen       float64     // the penalty that the rule picked

	// Scores are what the rule minimizes, by penalty: an information criterion, or
	// the mean validation error in standard deviations of the target (squared,
	// but for oos-mae), or their QLIKE. They are nil for a rule that scores nothing.
	Scores         []float64
	QLIKE          bool      // they are that loss, and +Inf where a forecast was not positive
	StandardErrors []float64 // of the Scores over blocks of rows; else nil
}

// Inspect fits a penalized cell at its last origin on or before a day.
func Inspect(ctx context.Context, cell backtest.Cell, panel series.Panel, day store.Date) (*Inspection, error) {
	m, ok := cell.Model.(*Model)
	if !ok || m.Penalty.Kind == NoPenalty {
		return nil, errors.New("the model has no penalty")
	}
	fitted, origin, err := backtest.FitOn(ctx, cell, panel, day)
	if err != nil {
		return nil, err
	}
	f := fitted.(interface{ lastFitter() *fitter }).lastFitter()
	s := &f.selector
	if s.largest == 0 {
		return nil, errors.New("no term enters at any penalty")
	}

	in := &Inspection{Origin: origin, Terms: m.storedTerms(), Chosen: f.fits[0].penalty}
	s.fitWhole()
	for index, lambda := range s.grid {
		b := make([]float64, len(in.Terms))
		s.whole.Slopes(index, b)
		f.moments().Unscale(b, b)
		f.engine.design.Unchain(b)
		for j := range b {
			b[j] = f.standardize(j, b[j])
		}
		in.Penalties = append(in.Penalties, lambda*f.moments().TargetDeviation())
		in.Standardized = append(in.Standardized, b)
	}
	if usesGrid(cell.Rule) {
		in.Scores, _ = s.score(cell.Rule)
		in.QLIKE = cell.Rule.QLIKE
	}
	if kind := foldSchemeOf(cell.Rule).kind; kind == backtest.TSCV || kind == backtest.KFold {
		for index := range s.grid {
			in.StandardErrors = append(in.StandardErrors, s.validationOf(cell.Rule).standardError(index))
		}
	}
	return in, nil
}
