package linear

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
)

// scoredRows are one pair's rows, as a rowScorer reads them.
type scoredRows interface {
	term(row, term int) float64
	target(row int) float64   // on the model's scale, less the level
	level(row int) float64    // of a centred model; else 0
	realized(row int) float64 // the target as a variance
	discount(row int) float64
}

// A rowScorer scores every fit of a path row by row, for the losses that moments cannot
// give. All its lists are by penalty.
type rowScorer struct {
	model      *Model
	used       []int     // the terms that enter anywhere on the path
	slopes     []float64 // by term, then penalty; in the data's units
	intercepts []float64
	variances  []float64 // of the residuals; 0 unless a bias is corrected
	fitted     []float64

	qlike  []float64 // weighted sums
	weight float64
	ratios []float64 // products of realized over forecast, whose logs are still to be taken
	byTerm []float64
}

// reset takes the slopes of a path on the selector's grid.
func (r *rowScorer) reset(s *selector, path *solvers.Path) {
	r.model = s.window.engine.model
	n, terms := len(s.grid), len(r.model.Terms)
	for _, list := range [...]*[]float64{&r.intercepts, &r.variances, &r.fitted, &r.qlike, &r.ratios} {
		*list = lists.Resized(*list, n)
		clear(*list)
	}
	r.weight = 0
	r.slopes = lists.Resized(r.slopes, terms*n)
	r.byTerm = lists.Resized(r.byTerm, terms)
	for i := range n {
		path.Slopes(i, r.byTerm)
		s.window.moments().Unscale(r.byTerm, r.byTerm)
		for j, slope := range r.byTerm {
			r.slopes[j*n+i] = slope
		}
	}
	r.used = r.used[:0]
	for j := range terms {
		if countNonZero(r.slopesOf(j)) > 0 {
			r.used = append(r.used, j)
		}
	}
}

func (r *rowScorer) slopesOf(term int) []float64 {
	return r.slopes[term*len(r.fitted):][:len(r.fitted)]
}

// takeOut turns intercepts that hold the fits at some values of the terms into those at zero.
func (r *rowScorer) takeOut(value func(term int) float64) {
	for _, j := range r.used {
		floats.AddScaled(r.intercepts, -value(j), r.slopesOf(j))
	}
}

// fit returns a row's fitted values, which hold until the next call.
func (r *rowScorer) fit(rows scoredRows, row int) []float64 {
	copy(r.fitted, r.intercepts)
	for _, j := range r.used {
		floats.AddScaled(r.fitted, rows.term(row, j), r.slopesOf(j))
	}
	return r.fitted
}

// measureResiduals sets the variances from some rows, if the model needs them.
func (r *rowScorer) measureResiduals(rows scoredRows, ranges []rowRange) {
	clear(r.variances)
	if !r.model.NeedsResidualVariance() {
		return
	}
	total := 0.0
	for _, span := range ranges {
		for row := span.from; row < span.to; row++ {
			target, weight := rows.target(row), rows.discount(row)
			total += weight
			for i, fitted := range r.fit(rows, row) {
				r.variances[i] += weight * (target - fitted) * (target - fitted)
			}
		}
	}
	if total > 0 {
		floats.Scale(1/total, r.variances)
	}
}

// addQLIKE adds y/f - log(y/f) - 1 over some rows, weighted by the discount alone. A forecast
// f <= 0 makes it infinite. It is not defined for a target y <= 0, whose row is passed over.
func (r *rowScorer) addQLIKE(rows scoredRows, span rowRange) {
	// Rows of equal weight share a logarithm, a few at a time so that no product overflows.
	run := 8
	if r.model.discounted() {
		run = 1
	}
	for from := span.from; from < span.to; from += run {
		weight := rows.discount(from)
		lists.Fill(r.ratios, 1)
		for row := from; row < min(from+run, span.to); row++ {
			r.addRow(rows, row, weight)
		}
		for i, product := range r.ratios {
			r.qlike[i] -= weight * math.Log(product)
		}
	}
}

func (r *rowScorer) addRow(rows scoredRows, row int, weight float64) {
	realized, level := rows.realized(row), rows.level(row)
	if realized > 0 {
		r.weight += weight
	}
	transformed := r.model.Transform.Kind != Untransformed
	for i, forecast := range r.fit(rows, row) {
		if forecast += level; transformed {
			forecast = r.model.ToVariance(forecast, r.variances[i])
		}
		if !(forecast > 0) {
			r.qlike[i] = math.Inf(1)
		} else if realized > 0 {
			ratio := realized / forecast
			r.qlike[i] += weight * (ratio - 1)
			r.ratios[i] *= ratio
		}
	}
}

// meanQLIKE sets dst to the mean of all that was added.
func (r *rowScorer) meanQLIKE(dst []float64) {
	for i, total := range r.qlike {
		if dst[i] = total / cmp.Or(r.weight, 1); math.IsNaN(dst[i]) {
			dst[i] = math.Inf(1)
		}
	}
}

// foldQLIKE sets losses to the QLIKE of the fold whose path has just been fitted.
func (s *selector) foldQLIKE(losses []float64, f fold) {
	w, r := s.window, &s.scorer
	first, unit := w.from+f.from, w.moments().TargetDeviation()
	r.reset(s, &s.foldPath)
	s.foldGram.PathErrors(r.intercepts, &s.foldPath, first)
	for i, miss := range r.intercepts {
		r.intercepts[i] = w.target(first) - miss*unit
	}
	r.takeOut(func(term int) float64 { return w.term(first, term) })

	if w.weighsTwice {
		r.measureResiduals(w, []rowRange{{w.from, w.from + f.skipFrom}, {w.from + f.skipTo, w.to}})
	} else if r.model.NeedsResidualVariance() {
		for i := range r.variances {
			s.foldPath.Slopes(i, r.byTerm)
			r.variances[i] = s.foldGram.MSE(r.byTerm) * unit * unit
		}
	}
	r.addQLIKE(w, rowRange{first, w.from + f.to})
	r.meanQLIKE(losses)
}
