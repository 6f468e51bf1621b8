package solvers

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// LassoOptions adjusts [LassoPath] and [LassoCV]. A field left at zero takes its default.
type LassoOptions struct {
	Penalties int     // how many; 100 by default
	MinRatio  float64 // the smallest penalty over the largest; 0.001 by default
	Positive  bool    // keep every slope >= 0

	// LassoCV validates on this many blocks of consecutive rows, 10 by default.
	// Each is forecast from all other rows or, with TimeSeries, from the earlier
	// ones. These are scikit-learn's KFold and TimeSeriesSplit.
	Folds      int
	TimeSeries bool
}

// A LassoFit is the lasso at one penalty, in the data's units:
//
//	y = Intercept + sum_j Slopes[j] * x_j
type LassoFit struct {
	Penalty   float64
	Intercept float64
	Slopes    []float64
	Converged bool // the optimality conditions hold to within Tolerance
}

// LassoPath regresses y on the columns of x, whose n rows are observations, at
// each penalty of a grid. It minimizes
//
//	sum_i (y_i - Intercept - sum_j Slopes[j] x_ij)^2 / (2n) + Penalty * sum_j sd_j |Slopes[j]|
//
// where sd_j is the population standard deviation of column j. That is the
// lasso on standardized columns; a constant column gets slope 0. The penalties
// fall by equal ratios from the smallest at which every slope is zero.
//
// Memory grows with the square of the columns, of which there may be 10,000.
func LassoPath(x mat.Matrix, y []float64, options LassoOptions) ([]LassoFit, error) {
	var l lasso
	if err := l.load(x, y, options); err != nil {
		return nil, err
	}
	l.standardize([]int{0, len(y)})
	l.fitPath(l.grid)
	fits := make([]LassoFit, len(l.grid))
	for i := range fits {
		fits[i] = l.fit(i)
	}
	return fits, nil
}

// LassoCV returns the fit of [LassoPath] whose penalty has the least mean of the
// folds' mean squared errors. Ties go to the larger penalty. A fold refits the
// intercept and slopes, and keeps the grid and the sd_j of the whole sample.
func LassoCV(x mat.Matrix, y []float64, options LassoOptions) (LassoFit, error) {
	var l lasso
	if err := l.load(x, y, options); err != nil {
		return LassoFit{}, err
	}
	bounds, err := foldBounds(len(y), cmp.Or(options.Folds, 10), options.TimeSeries)
	if err != nil {
		return LassoFit{}, err
	}
	l.standardize(slices.Compact(append([]int{0}, bounds...)))
	best, converged := l.crossValidate(bounds, options.TimeSeries)
	l.fitPath(l.grid[:best+1])
	fit := l.fit(best)
	fit.Converged = fit.Converged && converged
	return fit, nil
}

// foldBounds returns where each block of validation rows begins, and then n.
func foldBounds(n, folds int, timeSeries bool) ([]int, error) {
	if folds < 2 || folds > n {
		return nil, fmt.Errorf("solvers: %d folds: need from 2 to the number of rows, %d", folds, n)
	}
	bounds := make([]int, folds+1)
	for k := range bounds {
		if timeSeries {
			bounds[k] = n - (folds-k)*(n/(folds+1))
		} else {
			bounds[k] = k*(n/folds) + min(k, n%folds)
		}
	}
	if bounds[0] == n {
		return nil, fmt.Errorf("solvers: %d time-series folds need more than %d rows", folds, n)
	}
	return bounds, nil
}

// lasso is the state of one call of LassoPath or LassoCV.
type lasso struct {
	data      Data
	exponents []int // by column, then for y: it was divided by 2 to this power
	moments   Moments
	gram      Gram
	solver    Solver
	grid      []float64 // ratios until standardize, then penalties on the standardized y
	path      Path
}

const mostLassoColumns = 10_000

func (l *lasso) load(x mat.Matrix, y []float64, options LassoOptions) error {
	if x == nil {
		return errors.New("solvers: x is nil")
	}
	rows, columns := x.Dims()
	count, ratio := cmp.Or(options.Penalties, 100), cmp.Or(options.MinRatio, 0.001)
	switch {
	case rows != len(y):
		return fmt.Errorf("solvers: x has %d rows, but y has %d values", rows, len(y))
	case rows < 2 || columns < 1 || columns > mostLassoColumns:
		return fmt.Errorf("solvers: x is %d by %d: need 2 rows or more, and 1 to %d columns",
			rows, columns, mostLassoColumns)
	case count < 1:
		return fmt.Errorf("solvers: Penalties is %d: need 1 or more", count)
	case !(ratio > 0 && ratio < 1):
		return fmt.Errorf("solvers: MinRatio is %v: need a value between 0 and 1", ratio)
	}
	l.grid = make([]float64, count)
	for i := range l.grid {
		l.grid[i] = math.Pow(ratio, float64(i)/float64(max(1, count-1)))
	}
	l.solver.SetPenalty(columns, Penalty{Positive: slices.Repeat([]bool{options.Positive}, columns)})
	return l.copyRows(x, y)
}

// copyRows scales each column by a power of two, which rounds nothing, so that
// its squares can neither overflow nor vanish.
func (l *lasso) copyRows(x mat.Matrix, y []float64) error {
	rows, columns := x.Dims()
	l.data.Reset(rows, columns)
	largest := make([]float64, columns+1)
	for i := range rows {
		row := l.data.Row(i)
		mat.Row(row[:columns], i, x)
		row[columns] = y[i]
		for j, value := range row {
			switch size := math.Abs(value); {
			case size <= largest[j]:
			case size <= math.MaxFloat64:
				largest[j] = size
			case j == columns:
				return fmt.Errorf("solvers: y[%d] is %v", i, value)
			default:
				return fmt.Errorf("solvers: x at row %d, column %d is %v", i, j, value)
			}
		}
	}
	const leastExponent = -1021 // below it the scale itself would overflow
	scales := make([]float64, columns+1)
	for j, size := range largest {
		_, exponent := math.Frexp(size)
		l.exponents = append(l.exponents, max(exponent, leastExponent))
		scales[j] = math.Ldexp(1, -l.exponents[j])
	}
	for i := range rows {
		floats.Mul(l.data.Row(i), scales)
	}
	l.data.Prepare(true, nil, 0, rows)
	return nil
}

// standardize cuts the rows into segments, and places the grid.
func (l *lasso) standardize(cuts []int) {
	l.moments.Reset(&l.data)
	l.moments.Move(cuts)
	l.moments.Standardize(l.data.columns, nil)
	l.gram.Load(&l.moments)
	floats.Scale(l.solver.MaxPenalty(&l.gram), l.grid)
}

// interceptOnly reports whether the slopes are zero even without a penalty.
func (l *lasso) interceptOnly() bool { return l.grid[0] == 0 }

// crossValidate returns the index of the best penalty.
func (l *lasso) crossValidate(bounds []int, timeSeries bool) (best int, converged bool) {
	if l.interceptOnly() {
		return 0, true
	}
	var training Gram
	scores, total := make([]float64, len(l.grid)), make([]float64, len(l.grid))
	converged = true
	for k, to := range bounds[1:] {
		from, skipTo := bounds[k], to
		if timeSeries {
			skipTo = l.data.rows
		}
		training.LoadWithout(&l.moments, from, skipTo)
		l.solver.Fit(&training, l.grid, &l.path)
		training.PathMSE(scores, &l.path, from, to)
		floats.Add(total, scores)
		converged = converged && l.path.Converged
	}
	const tie = 1e-12
	least := floats.Min(total)
	return slices.IndexFunc(total, func(score float64) bool { return score <= least+tie*math.Abs(least) }), converged
}

func (l *lasso) fitPath(penalties []float64) {
	if !l.interceptOnly() {
		l.solver.Fit(&l.gram, penalties, &l.path)
	}
}

// fit checks the path's slopes at one penalty, and gives them the data's units.
func (l *lasso) fit(index int) LassoFit {
	slopes, lambda := make([]float64, l.data.columns), l.grid[index]
	converged := true
	if !l.interceptOnly() {
		l.path.Slopes(index, slopes)
		converged = l.solver.Violation(&l.gram, lambda, slopes) <= Tolerance*l.grid[0]
	}
	intercept := l.moments.Unscale(slopes, slopes)
	unit := l.exponents[len(slopes)]
	for j, slope := range slopes {
		slopes[j] = math.Ldexp(slope, unit-l.exponents[j])
	}
	return LassoFit{
		Penalty:   math.Ldexp(lambda*l.moments.TargetDeviation(), unit),
		Intercept: math.Ldexp(intercept, unit),
		Slopes:    slopes,
		Converged: converged,
	}
}
