package insample

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/series"
)

// fitParametric sets the Fits of a model that is no regression, such as GARCH.
func (e *Entry) fitParametric(pair *series.Series, start int) (converged bool, err error) {
	from, setup := max(start, e.first), e.cell.Setup
	s, err := e.engine.Summarize(from)
	if err != nil {
		return false, err
	}
	setup.Scheme = backtest.Direct
	to := len(pair.Dates) - setup.Horizon
	realized := setup.Targets(nil, pair.Columns[series.RV], e.engine.Rows(), from, to)
	fitted := s.Forecasts[:len(realized)]
	for i, forecast := range fitted {
		if math.IsInf(forecast, 0) {
			fitted[i] = 0 // counted and replaced as any unusable value is
		}
	}

	nan := math.NaN()
	days := float64(len(s.Forecasts))
	k := float64(s.Estimated)
	f := &Fit{
		Method: s.Method, First: pair.Dates[from], Last: pair.Dates[to-1], Penalty: nan, Notes: s.Notes,
		Statistics: Statistics{
			Rows: len(realized), Slopes: -1, R2: nan, AdjustedR2: nan, DurbinWatson: nan,
			JarqueBera:    eval.Undefined(""),
			LogLikelihood: s.LogLikelihood, AIC: 2*k - 2*s.LogLikelihood, BIC: math.Log(days)*k - 2*s.LogLikelihood,
		},
		values: fittedValues{realized, fitted, setup.Horizon},
	}
	f.MSE, f.QLIKE, f.Replaced = losses(realized, fitted)
	if spread := stat.PopVariance(realized, nil); spread > negligible*meanSquare(realized) {
		f.R2 = 1 - f.MSE/spread
	}
	if s.Estimated > 0 {
		f.Notes = slices.Insert(f.Notes, 0,
			"the likelihood is of single days, and compares only between models of the same series")
	}
	for _, p := range s.Parameters {
		c := Coefficient{Name: p.Name, Value: p.Value, Standardized: nan, Errors: [...]float64{p.Classical, nan, nan}}
		if p.Influence != nil {
			c.Errors[White] = floats.Norm(p.Influence, 2)
			c.Errors[NeweyWest] = math.Sqrt(eval.SumVariance(p.Influence, eval.DefaultLags(len(p.Influence), 1)))
		}
		f.Coefficients = append(f.Coefficients, c)
	}
	e.Fits = []*Fit{f}
	return s.Converged, nil
}

// parametersOf returns the names of the fits' parameters, each before the one that it precedes in its own model.
func parametersOf(fits []*Fit) (names []string) {
	for _, f := range fits {
		next := len(names)
		for _, c := range slices.Backward(f.Coefficients) {
			at := slices.Index(names, c.Name)
			if at < 0 {
				at = next
				names = slices.Insert(names, at, c.Name)
			}
			next = at
		}
	}
	return names
}
