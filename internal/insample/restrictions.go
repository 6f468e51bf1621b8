package insample

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/table"
)

// Restrictions is a Wald test that an autoregression's slopes are those of a few means: under HAR,
// equal on lags 2 to 5 and on lags 6 to 22 (Corsi 2009).
type Restrictions struct {
	Lags, Count int
	Statistics  [len(errorKinds)]float64 // by ErrorKind; each is chi-squared with Count degrees of freedom
}

// PValue returns that of one kind of statistic.
func (r *Restrictions) PValue(kind ErrorKind) float64 {
	if math.IsNaN(r.Statistics[kind]) {
		return math.NaN()
	}
	return distuv.ChiSquared{K: float64(r.Count)}.Survival(r.Statistics[kind])
}

// testRestrictions tests a least-squares model of RV's means against the autoregression that nests it,
// or HAR against such a model of 22 lags or more. For any other model it returns nil.
func testRestrictions(ctx context.Context, cell backtest.Cell, panel series.Panel, s *linear.Sample) *Restrictions {
	const mostLags = 250
	m := *cell.Model.(*linear.Model)
	lags := 0
	areMeans := true
	areLags := true
	for j, term := range m.Terms {
		lags = max(lags, term.Days)
		areMeans = areMeans && term.OwnHistory() && (term.Kind == linear.Mean || term.Kind == linear.ExpMean)
		areLags = areLags && term.OwnHistory() && term.Kind == linear.Lag && term.Days == j+1
	}
	if m.Estimator != linear.OLS || m.Penalty.Kind != linear.NoPenalty || lags > mostLags {
		return nil
	}
	var restricted, free [][]float64
	switch {
	case areMeans && len(m.Terms) < lags:
		m.Terms = nil
		for lag := 1; lag <= lags; lag++ {
			m.Terms = append(m.Terms, linear.Term{Kind: linear.Lag, Column: series.RV, Days: lag})
		}
		cell.Model = &m
		wider, err := linear.FitAll(ctx, cell, panel)
		if err != nil {
			return nil // there are rows enough for the means alone
		}
		restricted, free = columnsOf(s), columnsOf(wider)
	case areLags && lags >= harLags:
		free = columnsOf(s)
		for _, days := range []int{1, 5, harLags} {
			sum := make([]float64, len(s.Y))
			for _, column := range free[:days] {
				floats.Add(sum, column)
			}
			restricted = append(restricted, sum)
		}
	default:
		return nil
	}
	if m.Intercept {
		restricted = slices.Insert(restricted, 0, ones(len(s.Y)))
	}
	r := wald(s, restricted, free)
	if r != nil {
		r.Lags = lags
	}
	return r
}

// wald tests that more columns add nothing to some. It works on the orthonormal directions that they
// add, whose coefficients are their products with the target. It is nil if they add none, or fit exactly.
func wald(s *linear.Sample, some, more [][]float64) *Restrictions {
	n, weights := len(s.Y), s.Weights
	if weights == nil {
		weights = ones(n)
	}
	qr, kept := orthogonalize(slices.Concat(some, more), weights)
	base, _ := slices.BinarySearch(kept, len(some))
	y := floats.MulTo(make([]float64, n), s.Y, roots(weights))
	residuals := slices.Clone(y)
	var added []float64
	for k := range kept {
		direction := qr.Q()[k*n:][:n]
		coefficient := floats.Dot(direction, residuals)
		floats.AddScaled(residuals, -coefficient, direction)
		if k >= base {
			added = append(added, coefficient)
		}
	}
	if len(added) == 0 || len(kept) >= n || meanSquare(residuals) <= negligible*meanSquare(y) {
		return nil
	}

	// Newey and West's covariance is that of the moving sums of lags+1 scores, over lags+1.
	robust := func(lags int) float64 {
		sums := mat.NewDense(len(added), n+lags, nil)
		for k := range added {
			row := sums.RawRowView(k)
			scores := floats.MulTo(make([]float64, n), qr.Q()[(base+k)*n:][:n], residuals)
			for shift := range lags + 1 {
				floats.Add(row[shift:][:n], scores)
			}
		}
		var covariance mat.SymDense
		var factor mat.Cholesky
		var solved mat.VecDense
		covariance.SymOuterK(1/float64(lags+1), sums)
		if !factor.Factorize(&covariance) || factor.SolveVecTo(&solved, mat.NewVecDense(len(added), added)) != nil {
			return math.NaN()
		}
		return floats.Dot(added, solved.RawVector().Data)
	}
	variance := floats.Dot(residuals, residuals) / float64(n-len(kept))
	return &Restrictions{Count: len(added), Statistics: [...]float64{
		Classical: floats.Dot(added, added) / variance, White: robust(0), NeweyWest: robust(2 * s.Reach),
	}}
}

func (g *Group) restrictionsTable(entries []*Entry, errors []ErrorKind) *table.Table {
	t := &table.Table{
		Title:  g.title("Wald tests of HAR's restrictions on an autoregression"),
		Header: []string{"model", "lags", "restrictions"},
		Notes:  []string{"Each statistic is chi-squared if single lags add nothing to the means."},
	}
	for _, kind := range errors {
		t.Header = append(t.Header, kind.String(), "p")
	}
	for _, e := range entries {
		if r := e.Fits[0].Restrictions; r != nil && len(errors) > 0 {
			row := []table.Value{table.String(e.Label), table.Int(r.Lags), table.Int(r.Count)}
			for _, kind := range errors {
				row = append(row, table.Fixed(r.Statistics[kind], 2), table.PValue(r.PValue(kind)))
			}
			t.Add(row...)
		}
	}
	return t
}
