package linear

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/solvers"
	"github.com/volgrid/volgrid/store"
)

// A poolFitter fits a pool on each date of a block. Every pair keeps its own rolling
// sums. Added up, they stand in for the moments of a window, which is then fitted as one
// pair's would be. So the cost is linear in the pairs.
type poolFitter struct {
	fitter
	members []member
	active  []*member // those whose windows are full
	dates   []store.Date
	shared  []sharedFit // by date, then rule

	frame     Frame // of the member being loaded
	targets   []float64
	discounts []float64       // by age
	blends    []solvers.Blend // those of the date
	centred   []solvers.Blend // the same for sums about the means, where their constants drop out

	centre, totals, lower []float64
	whole                 []float64 // the square matrix of all the rows' products
	folds                 poolFolds
}

// A sharedFit is what the pairs have in common on a date, under one rule.
type sharedFit struct {
	slopes   []float64         // on the design's columns
	constant float64           // that the blends add
	estimate backtest.Estimate // with the intercept left out
}

// A member is one pair's rows over a block. They count from the first that it gives.
type member struct {
	table
	engine          *engine
	base            int // the day of row 0
	weights         []float64
	targets, levels []float64 // as variances, and what centres them; kept only to score by QLIKE
	before          int       // days before the current date
	rows            [1]rowRange

	fitted    rowSums  // weighted as in the fit
	aged      *rowSums // by the discount alone, for the residual variance
	equal     *rowSums // for the blends
	spareSums [2]rowSums
	folds     []memberFold
	blends    *[]solvers.Blend

	fits []ownFit // by date, then rule; only where the pair trades
}

type ownFit struct{ intercept, residualVariance float64 }

func (p *pool) Fit(ctx context.Context, dates []store.Date, w *backtest.Workspace) error {
	if len(dates) == 0 {
		return nil
	}
	f := backtest.Reuse[poolFitter](w)
	if err := f.load(ctx, p, dates); err != nil {
		return err
	}
	for i, date := range dates {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := f.fitOn(i); err != nil {
			return fmt.Errorf("the pooled fit on %s: %w", date, err)
		}
	}
	return nil
}

func (f *poolFitter) load(ctx context.Context, p *pool, dates []store.Date) error {
	e := p.members[0]
	f.dates = dates
	f.shared = lists.Resized(f.shared, len(dates)*len(e.rules))
	f.engine = e
	f.pooled = f
	f.splits = lists.Resized(f.splits, len(e.foldSchemes))
	f.from, f.to = 0, 1 // the sums count as one row
	f.weighsTwice = false
	f.blender.Reset(e.design)
	f.reset()

	width := e.design.Columns + 1
	f.centre = lists.Resized(f.centre, width)
	f.totals = lists.Resized(f.totals, width+1)
	f.lower = lists.Resized(f.lower, triangle(width+1))
	f.discounts = f.discounts[:0]
	if e.model.discounted() {
		longest := slices.MaxFunc(p.members, func(a, b *engine) int {
			return len(a.design.Series.Dates) - len(b.design.Series.Dates)
		})
		for age := range longest.design.Series.Dates {
			f.discounts = append(f.discounts, e.model.discountAt(age))
		}
	}
	f.members = lists.Resized(f.members, len(p.members))
	for i, e := range p.members {
		if err := ctx.Err(); err != nil {
			return err
		}
		f.members[i].load(e, f)
	}
	return nil
}

func (m *member) load(e *engine, f *poolFitter) {
	design, span := e.design, e.pooledSpan(f.dates[0], f.dates[len(f.dates)-1])
	m.engine = e
	m.blends = &f.blends
	m.base = span.from
	m.before = design.Series.DaysBefore(f.dates[0])
	if span.to == 0 {
		return
	}
	m.fits = lists.Resized(m.fits, len(f.shared))
	f.targets = e.setup.Targets(f.targets, design.Series.Columns[series.RV], e.Rows(), span.from, span.to)
	f.frame.Load(design, span.from, span.to)
	m.width = design.Columns + 1
	m.values = lists.Resized(m.values, len(f.targets)*m.width)
	m.targets = m.targets[:0]
	m.levels = m.levels[:0]
	qlike := slices.ContainsFunc(e.rules, func(rule backtest.Rule) bool { return rule.QLIKE })
	for i, target := range f.targets {
		f.frame.fillRow(m.row(i), m.base+i)
		m.row(i)[design.Columns] = f.frame.target(m.base+i, target)
		if qlike {
			m.targets = append(m.targets, target)
			m.levels = append(m.levels, f.frame.level(m.base+i))
		}
	}

	var weights weighting
	if design.Weighted() {
		m.weights = append(m.weights[:0], f.frame.Weights()...)
		weights.byRow = m.weights
	}
	if e.model.discounted() {
		weights.byAge = f.discounts
	}
	m.fitted.reset(weights, m.width)
	m.aged, m.equal = &m.fitted, &m.fitted
	if weights.byRow != nil && e.model.NeedsResidualVariance() {
		m.aged = &m.spareSums[0]
		m.aged.reset(weighting{byAge: weights.byAge}, m.width)
	}
	if (weights.byRow != nil || weights.byAge != nil) && f.blender.Active() {
		m.equal = &m.spareSums[1]
		m.equal.reset(weighting{}, m.width)
	}
	m.resetFolds()
}

// moveTo places the window on a date, and reports whether it is full.
func (m *member) moveTo(date store.Date) bool {
	dates := m.engine.design.Series.Dates
	for m.before < len(dates) && dates[m.before] < date {
		m.before++
	}
	rows := m.engine.pooledRows(m.before)
	if rows.to == 0 {
		return false
	}
	m.rows[0] = rowRange{rows.from - m.base, rows.to - m.base}
	m.newest = m.rows[0].to - 1
	m.fitted.moveTo(&m.table, m.rows[:])
	for _, other := range [...]*rowSums{m.aged, m.equal} {
		if other != &m.fitted {
			other.moveTo(&m.table, m.rows[:])
		}
	}
	return true
}

func (m *member) tradesOn(date store.Date) bool {
	dates := m.engine.design.Series.Dates
	return m.before < len(dates) && dates[m.before] == date
}

// fitOn fits the ith date.
func (f *poolFitter) fitOn(i int) error {
	model := f.engine.model
	f.active = f.active[:0]
	f.rows = 0
	for j := range f.members {
		if m := &f.members[j]; m.moveTo(f.dates[i]) {
			f.active = append(f.active, m)
			f.rows += countRows(m.rows[:])
		}
	}
	f.intercepts = lists.OneIf(model.Intercept)
	if f.within() {
		f.intercepts = len(f.active)
	}
	f.updateBlends()
	f.measure()
	if err := f.estimate(); err != nil {
		return err
	}

	// Fitting the folds has left the centre at the last one's.
	f.findCentre(func(m *member) *rowSums { return &m.fitted })
	for rule := range f.fits {
		at := i*len(f.fits) + rule
		shared := &f.shared[at]
		f.share(shared, &f.fits[rule])
		for _, m := range f.active {
			if m.tradesOn(f.dates[i]) {
				m.fits[at] = f.ownFit(m, shared)
			}
		}
	}
	return nil
}

// within reports whether each pair has an intercept of its own.
func (f *poolFitter) within() bool {
	return f.engine.model.Intercept && f.engine.model.Pooling == Within
}

// means are those of a table's columns.
type means []float64

func (m *means) Mean(column int) float64 { return (*m)[column] }

// updateBlends centres Q on all the pairs' rows together.
func (f *poolFitter) updateBlends() {
	f.blends = nil
	f.centred = f.centred[:0]
	if !f.blender.Active() {
		return
	}
	f.pooledMeans(func(m *member) *rowSums { return m.equal })
	f.blends = f.blender.centreQuarticity((*means)(&f.centre))
	for _, blend := range f.blends {
		if f.engine.model.Intercept {
			blend.Constant = 0
		}
		f.centred = append(f.centred, blend)
	}
}

// pooledMeans sets the centre to the means of some rows of every pair.
func (f *poolFitter) pooledMeans(sums func(*member) *rowSums) {
	clear(f.totals)
	for _, m := range f.active {
		sums(m).addTotals(f.totals)
	}
	floats.ScaleTo(f.centre, 1/f.totals[len(f.centre)], f.totals[:len(f.centre)])
}

// findCentre sets the centre to the point that a fit on some rows passes through, whatever
// its slopes. Within pairs there is one for each: see centreOf.
func (f *poolFitter) findCentre(sums func(*member) *rowSums) {
	clear(f.centre)
	if f.engine.model.Intercept && !f.within() {
		f.pooledMeans(sums)
	}
}

// centreOf returns the centre for one pair's rows, after findCentre. It holds until the next call.
func (f *poolFitter) centreOf(sums *rowSums) []float64 {
	if f.within() {
		sums.means(f.centre)
	}
	return f.centre
}

// products returns, in dst's memory, the cross-products of some rows of every pair about their centre.
func (f *poolFitter) products(dst []float64, sums func(*member) *rowSums) []float64 {
	f.findCentre(sums)
	centre := f.centre
	if f.within() {
		centre = nil
	}
	clear(f.lower)
	for _, m := range f.active {
		sums(m).addAbout(f.lower, centre)
	}
	return symmetric(dst, f.lower, len(f.centre)+1)
}

// measure makes the pooled rows the window's problem.
func (f *poolFitter) measure() {
	f.whole = f.products(f.whole, func(m *member) *rowSums { return &m.fitted })
	if f.engine.model.Intercept {
		f.clearConstants()
	}
	f.moments().SetSums(&f.data, f.engine.design.Columns, f.whole)
	f.moments().Standardize(len(f.engine.model.Terms), f.centred)
	f.gram.Load(f.moments())
}

// clearConstants zeroes the centred products of a column that varies by rounding alone.
func (f *poolFitter) clearConstants() {
	const rounding = 1e-26 // of a squared level
	n := len(f.centre) + 1
	for j, level := range f.active[0].fitted.shift {
		if f.whole[j*n+j] > rounding*level*level*f.whole[n*n-1] {
			continue
		}
		for i := range n {
			f.whole[i*n+j] = 0
			f.whole[j*n+i] = 0
		}
	}
}

// share turns a fit's slopes on the terms into slopes on the columns.
func (f *poolFitter) share(shared *sharedFit, fit *fit) {
	f.describe(&shared.estimate, fit)
	shared.slopes = lists.Resized(shared.slopes, f.engine.design.Columns)
	clear(shared.slopes)
	copy(shared.slopes, fit.slopes)
	shared.constant = 0
	for _, blend := range f.blends {
		slope := fit.slopes[blend.Term]
		shared.slopes[blend.Term] = 0
		for k, column := range blend.Columns {
			shared.slopes[column] += slope * blend.Weights[k]
		}
		shared.constant += slope * blend.Constant
	}
}

func (f *poolFitter) ownFit(m *member, shared *sharedFit) (own ownFit) {
	if f.engine.model.Intercept {
		centre := f.centreOf(&m.fitted)
		own.intercept = centre[len(shared.slopes)] - dot(shared.slopes, centre) - shared.constant
	}
	if f.engine.model.NeedsResidualVariance() {
		own.residualVariance = m.aged.meanSquaredResidual(own.intercept+shared.constant, shared.slopes)
	}
	return own
}
