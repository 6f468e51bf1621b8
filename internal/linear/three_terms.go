package linear

import (
	"context"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/solvers"
)

// Within these bounds a threeTerms fit keeps as many digits as a fitter's.
const (
	mostSquaresLost = 64    // how far a sum of squares may fall from its peak, as a spike leaves
	leastShareLeft  = 1e-4  // of a sum of squares after centring, and again after the earlier terms
	leastVariation  = 1e-20 // a column's variance over its squared mean
)

// A threeTerms forecasts by least squares on an intercept and three plain terms, as HAR and HExp
// do. Loops and scaling would cost several times the arithmetic of so small a fit, so it is written
// out: see BenchmarkOrigin. From the first window that is nearly constant or collinear, the general
// forecaster takes over.
type threeTerms struct {
	engine *engine
	block  *backtest.Block
	frame  Frame
	data   solvers.Data // the frame's rows: filled, and not prepared

	from, to int // the rows that are summed
	shift    [4]float64
	sums     [4]float64    // of the terms and the target, less shift
	products [4][4]float64 // the upper triangle
	peaks    [4]float64    // of its diagonal

	fit       fit
	slopes    [3]float64
	predictor predictor
	general   *forecaster // nil until it takes over

	estimates                  [1]backtest.Estimate
	coefficients, standardized [4]float64
}

func (e *engine) hasThreePlainTerms() bool {
	m := e.model
	return len(m.Terms) == 3 && e.design.Columns == 3 && len(e.design.factors) == 0 && len(e.rules) == 1 &&
		m.Intercept && m.Penalty.Kind == NoPenalty && m.Estimator == OLS && !m.Positive &&
		!e.design.Weighted() && !m.discounted()
}

func (t *threeTerms) load(e *engine, block *backtest.Block) {
	from, to := block.Span()
	if t.engine == nil || t.frame.from != from || t.frame.to != to || !e.hasRowsOf(t.engine) {
		t.frame.Load(e.design, from, to)
		t.frame.Fill(&t.data, block.Targets)
	}
	t.engine = e
	t.block = block
	t.from, t.to = 0, 0
	t.general = nil
	t.fit = fit{slopes: t.slopes[:]}
	t.predictor.reset(e, &t.frame, t)
	t.estimates[0] = backtest.NewEstimate()
	t.estimates[0].Coefficients = t.coefficients[:]
	t.estimates[0].Standardized = t.standardized[:]
}

// hasRowsOf reports whether two engines differ in their window alone, as neighbours in a sweep do.
func (e *engine) hasRowsOf(other *engine) bool {
	setup := e.setup
	setup.Window = other.setup.Window
	return setup == other.setup && slices.Equal(e.design.inputs, other.design.inputs) &&
		e.design.global == other.design.global
}

func (t *threeTerms) Fit(ctx context.Context, origin int) ([]backtest.Estimate, error) {
	if t.general == nil {
		from, to := t.block.Rows(origin)
		from -= t.frame.from
		to -= t.frame.from
		if !t.slide(from, to) {
			t.sumAnew(from, to)
		}
		if t.solve() {
			return t.estimates[:], nil
		}
		t.general = t.engine.startGeneral(t.block)
	}
	return t.general.Fit(ctx, origin)
}

func (t *threeTerms) Forecast(origin, rule int) (float64, error) {
	if t.general != nil {
		return t.general.Forecast(origin, rule)
	}
	return t.predictor.forecast(&t.fit, origin), nil
}

func (t *threeTerms) fittedOn(fit *fit, day int) float64 {
	x := t.data.Row(day - t.frame.from)
	return fit.intercept + t.slopes[0]*x[0] + t.slopes[1]*x[1] + t.slopes[2]*x[2]
}

// slide moves the sums to a later window, and reports whether they are still worth keeping.
func (t *threeTerms) slide(from, to int) bool {
	if from >= t.to {
		return false
	}
	t.add(t.to, to, 1)
	t.raisePeaks()
	t.add(t.from, from, -1)
	t.from, t.to = from, to
	for j := range t.peaks {
		if t.products[j][j]*mostSquaresLost < t.peaks[j] {
			return false
		}
	}
	return true
}

func (t *threeTerms) raisePeaks() {
	for j := range t.peaks {
		if squares := t.products[j][j]; squares > t.peaks[j] {
			t.peaks[j] = squares
		}
	}
}

// sumAnew sums a window about the median of a few of its rows, which no spike can drag away.
func (t *threeTerms) sumAnew(from, to int) {
	var sample [7]float64
	for j := range t.shift {
		for i := range sample {
			sample[i] = t.data.Row(from + i*(to-from-1)/(len(sample)-1))[j]
		}
		slices.Sort(sample[:])
		t.shift[j] = sample[len(sample)/2]
	}
	t.from, t.to = from, to
	clear(t.sums[:])
	clear(t.products[:])
	clear(t.peaks[:])
	t.add(from, to, 1)
}

func (t *threeTerms) add(from, to int, sign float64) {
	p := &t.products
	for i := from; i < to; i++ {
		row := (*[4]float64)(t.data.Row(i))
		x0 := row[0] - t.shift[0]
		x1 := row[1] - t.shift[1]
		x2 := row[2] - t.shift[2]
		y := row[3] - t.shift[3]
		signed := sign * x0
		t.sums[0] += signed
		p[0][0] += signed * x0
		p[0][1] += signed * x1
		p[0][2] += signed * x2
		p[0][3] += signed * y
		signed = sign * x1
		t.sums[1] += signed
		p[1][1] += signed * x1
		p[1][2] += signed * x2
		p[1][3] += signed * y
		signed = sign * x2
		t.sums[2] += signed
		p[2][2] += signed * x2
		p[2][3] += signed * y
		signed = sign * y
		t.sums[3] += signed
		p[3][3] += signed * y
	}
}

// solve fits the window by elimination, or reports false if that would lose digits.
func (t *threeTerms) solve() bool {
	rows := float64(t.to - t.from)
	perRow := 1 / rows
	var means, squares [4]float64 // the squares are about the means
	for j := range means {
		offset := t.sums[j] * perRow
		means[j] = t.shift[j] + offset
		squares[j] = t.products[j][j] - t.sums[j]*offset
		if !(squares[j] > leastShareLeft*t.products[j][j] && squares[j] > leastVariation*rows*means[j]*means[j]) {
			return false
		}
	}
	centred := func(i, j int) float64 { return t.products[i][j] - t.sums[i]*(t.sums[j]*perRow) }

	// Take term 0 out of the others, and then term 1. Column 3 is the target.
	c01 := centred(0, 1)
	c02 := centred(0, 2)
	c03 := centred(0, 3)
	per0 := 1 / squares[0]
	c11 := squares[1] - c01*per0*c01
	c12 := centred(1, 2) - c01*per0*c02
	c13 := centred(1, 3) - c01*per0*c03
	per1 := 1 / c11
	c22 := squares[2] - c02*per0*c02 - c12*per1*c12
	c23 := centred(2, 3) - c02*per0*c03 - c12*per1*c13
	if !(c11 >= leastShareLeft*squares[1] && c22 >= leastShareLeft*squares[2]) {
		return false
	}
	b := &t.slopes
	b[2] = c23 / c22
	b[1] = (c13 - c12*b[2]) * per1
	b[0] = (c03 - c01*b[1] - c02*b[2]) * per0
	t.fit.intercept = means[3] - b[0]*means[0] - b[1]*means[1] - b[2]*means[2]
	if t.engine.model.NeedsResidualVariance() {
		t.fit.residualVariance = max(0, squares[3]-c03*per0*c03-c13*per1*c13-c23*b[2]) * perRow
	}
	t.describe(&squares)
	return true
}

func (t *threeTerms) describe(squares *[4]float64) {
	t.estimates[0].Active = countNonZero(t.slopes[:])
	if !t.engine.setup.Coefficients {
		return
	}
	t.coefficients[0] = t.engine.design.TextbookIntercept(t.fit.intercept, t.slopes[:])
	t.standardized[0] = math.NaN()
	for j, slope := range t.slopes {
		t.coefficients[1+j] = slope
		t.standardized[1+j] = slope * math.Sqrt(squares[j]) / math.Sqrt(squares[3])
	}
}
