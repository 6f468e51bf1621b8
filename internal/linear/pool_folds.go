package linear

import (
	"cmp"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
	"github.com/volgrid/volgrid/store"
)

// A memberFold is one pair's part in a fold of the pool.
type memberFold struct{ training, validation rowSums }

// poolFolds is the memory in which a pool's folds are fitted. A fold is the union of each
// pair's own, less the training rows whose targets overlap in time any of its validation targets.
type poolFolds struct {
	periods              []period // that the validation targets cover
	own, overlap, kept   []rowRange
	training, validation []float64 // square matrices of products
	slopes               []float64 // on the columns
	data                 solvers.Data
	moments              solvers.Moments
}

// A period is the dates from first to last.
type period struct{ first, last store.Date }

// slots returns how many folds keep sums of their own. Those of the oos rules differ by a row each,
// and take turns with one, so that memory does not grow with their number.
func (s foldScheme) slots() int {
	if s.kind == backtest.OOSMSE {
		return 1
	}
	return s.count
}

func (m *member) resetFolds() {
	folds := 0
	for _, scheme := range m.engine.foldSchemes {
		folds += scheme.slots()
	}
	m.folds = lists.Resized(m.folds, folds)
	for k := range m.folds {
		m.folds[k].training.reset(m.fitted.weighting, m.width)
		m.folds[k].validation.reset(m.fitted.weighting, m.width)
	}
}

// fold returns the pair's own kth fold, in the rows of its table.
func (m *member) fold(scheme foldScheme, k int) (fold, bool) {
	first := m.rows[0].from
	f, usable := scheme.fold(k, countRows(m.rows[:]), m.engine.reach)
	return fold{first + f.skipFrom, first + f.skipTo, first + f.from, first + f.to}, usable
}

// validate is selector.validate for the ith of the engine's foldSchemes.
func (f *poolFitter) validate(s *selector, v *validation, i int) {
	scheme := f.engine.foldSchemes[i]
	columns := f.engine.design.Columns
	folds := &f.folds
	first := 0 // of the members' folds
	for _, earlier := range f.engine.foldSchemes[:i] {
		first += earlier.slots()
	}
	folds.moments.SetSums(&folds.data, columns, f.whole)
	folds.moments.Standardize(len(f.engine.model.Terms), f.centred)
	v.reset(len(s.grid))
	for k := range scheme.count {
		slot := first + k%scheme.slots()
		weight := f.moveFold(scheme, k, slot)
		if weight == 0 {
			continue
		}
		folds.training = f.products(folds.training, func(m *member) *rowSums { return &m.folds[slot].training })
		clear(f.lower)
		for _, m := range f.active {
			if own := &m.folds[slot]; own.validation.weight() > 0 {
				own.validation.addAbout(f.lower, f.centreOf(&own.training))
			}
		}
		folds.validation = symmetric(folds.validation, f.lower, columns+2)
		folds.moments.SetSums(&folds.data, columns, folds.training, folds.validation)
		// The training sums count as row 0 of the moments, and the validation sums as row 1.
		losses := s.fitFold(v, &folds.moments, 1, 2)
		if scheme.qlike || scheme.kind == backtest.OOSMSE {
			f.scoreRows(s, v, scheme, slot, losses)
		}
		if !scheme.qlike {
			s.foldGram.PathMSE(losses, &s.foldPath, 1, 2)
		}
		if scheme.kind != backtest.OOSMSE {
			weight = 1
		}
		v.add(losses, weight)
	}
	v.finish()
}

// scoreRows sets losses to a fold's QLIKE, or else adds its absolute errors to the validation's.
func (f *poolFitter) scoreRows(s *selector, v *validation, scheme foldScheme, slot int, losses []float64) {
	scorer := &s.scorer
	scorer.reset(s, &s.foldPath)
	for _, m := range f.active {
		own := &m.folds[slot]
		if own.validation.weight() == 0 {
			continue
		}
		centre := f.centreOf(&own.training)
		lists.Fill(scorer.intercepts, centre[len(centre)-1])
		if f.engine.model.Intercept {
			scorer.takeOut(func(term int) float64 { return m.termOf(centre, term) })
		}
		rows := own.validation.ranges[0]
		if scheme.qlike {
			f.measureResiduals(scorer, m, &own.training)
			scorer.addQLIKE(m, rows)
			continue
		}
		weight := m.fitted.of(rows.from, m.newest) / f.moments().TargetDeviation()
		for i, fitted := range scorer.fit(m, rows.from) {
			v.absolute[i] += weight * math.Abs(m.target(rows.from)-fitted)
		}
	}
	scorer.meanQLIKE(losses)
}

// measureResiduals is rowScorer.measureResiduals, from a pair's sums where those will do.
func (f *poolFitter) measureResiduals(r *rowScorer, m *member, sums *rowSums) {
	if !r.model.NeedsResidualVariance() || sums.byRow != nil || f.blends != nil || sums.weight() == 0 {
		r.measureResiduals(m, sums.ranges)
		return
	}
	slopes := lists.Resized(f.folds.slopes, f.engine.design.Columns)
	f.folds.slopes = slopes
	clear(slopes)
	for i, intercept := range r.intercepts {
		for _, j := range r.used {
			slopes[j] = r.slopesOf(j)[i]
		}
		r.variances[i] = sums.meanSquaredResidual(intercept, slopes)
	}
}

// moveFold places every pair's part in the kth fold, and returns the weight of its
// validation rows, which is 0 if the fold is skipped.
func (f *poolFitter) moveFold(scheme foldScheme, k, slot int) (weight float64) {
	folds, reach := &f.folds, f.engine.reach
	folds.periods = folds.periods[:0]
	for _, m := range f.active {
		if own, usable := m.fold(scheme, k); usable {
			dates := m.engine.design.Series.Dates[m.base:]
			folds.periods = append(folds.periods, period{dates[own.from+1], dates[own.to-1+reach]})
		}
	}
	folds.periods = merge(folds.periods)

	trainingRows, trainingWeight := 0, 0.0
	for _, m := range f.active {
		own, usable := m.fold(scheme, k)
		sums := &m.folds[slot]
		folds.own = folds.own[:0]
		if usable {
			folds.own = subtract(folds.own, m.rows[:], []rowRange{{own.skipFrom, own.skipTo}})
		}
		folds.overlap = m.overlapping(folds.overlap[:0], folds.periods)
		folds.kept = subtract(folds.kept[:0], folds.own, folds.overlap)
		sums.training.moveTo(&m.table, folds.kept)
		trainingRows += countRows(folds.kept)
		trainingWeight += sums.training.weight()

		// A pair without training rows has no intercept of its own to be validated with.
		folds.own = folds.own[:0]
		if usable && (sums.training.weight() > 0 || !f.within()) {
			folds.own = append(folds.own, rowRange{own.from, own.to})
		}
		sums.validation.moveTo(&m.table, folds.own)
		weight += sums.validation.weight()
	}
	if trainingRows < leastTraining || trainingWeight == 0 {
		return 0
	}
	return weight
}

// merge sorts periods in place, and joins those that overlap.
func merge(periods []period) []period {
	slices.SortFunc(periods, func(a, b period) int { return cmp.Compare(a.first, b.first) })
	merged := periods[:0]
	for _, p := range periods {
		if last := len(merged) - 1; last >= 0 && p.first <= merged[last].last {
			merged[last].last = max(merged[last].last, p.last)
		} else {
			merged = append(merged, p)
		}
	}
	return merged
}

// overlapping appends the rows whose targets overlap some periods.
func (m *member) overlapping(dst []rowRange, periods []period) []rowRange {
	pair := m.engine.design.Series
	for _, p := range periods {
		// Row s has its target on days s+1 to s+reach.
		r := rowRange{pair.DaysBefore(p.first) - m.engine.reach - m.base, pair.DaysBefore(p.last+1) - 1 - m.base}
		if last := len(dst) - 1; last >= 0 && r.from <= dst[last].to {
			dst[last].to = r.to
		} else if r.from < r.to {
			dst = append(dst, r)
		}
	}
	return dst
}

// termOf returns a term's value in a row of columns.
func (m *member) termOf(row []float64, term int) float64 {
	for _, blend := range *m.blends {
		if blend.Term == term {
			value := blend.Constant
			for k, column := range blend.Columns {
				value += blend.Weights[k] * row[column]
			}
			return value
		}
	}
	return row[term]
}

func (m *member) term(row, term int) float64 { return m.termOf(m.row(row), term) }
func (m *member) target(row int) float64     { return m.row(row)[m.width-1] }
func (m *member) realized(row int) float64   { return m.targets[row] }
func (m *member) level(row int) float64      { return m.levels[row] }

func (m *member) discount(row int) float64 {
	if m.fitted.byAge == nil {
		return 1
	}
	return m.fitted.byAge[m.newest-row]
}
