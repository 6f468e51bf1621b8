package linear

import (
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
)

// A weigher turns a model's penalty into the solver's: a weight for each term.
type weigher struct {
	penalty solvers.Penalty

	// For the adaptive lasso: the full model's fit.
	ols            solvers.Solver
	standardErrors []float64 // of the standardized slopes
}

func (w *weigher) reset(m *Model, constrained []bool) {
	weights := lists.Resized(w.penalty.Weights, len(m.Terms))
	for j, term := range m.Terms {
		switch {
		case term.Unpenalized:
			weights[j] = 0
		case m.Penalty.Kind == LagWeighted:
			weights[j] = math.Pow(float64(max(1, term.Lag())), m.Penalty.Gamma)
		default:
			weights[j] = 1
		}
	}
	w.penalty = solvers.Penalty{Weights: weights, Positive: constrained, Ridge: 1 - m.Penalty.Alpha}
	w.standardErrors = w.standardErrors[:0]
	switch m.Penalty.Kind {
	case Group:
		w.penalty.Groups = groups(m)
	case Hierarchical:
		nestLags(&w.penalty, m)
	default:
	}
}

// nestLags puts the group of each lag inside that of the next shorter one, so that a
// group's norm is over its own lag and all later ones (Nicholson, Wilms, Bien and
// Matteson 2020). Any other term is a group of its own.
func nestLags(p *solvers.Penalty, m *Model) {
	nested := func(t Term) bool { return t.OwnHistory() && !t.Unpenalized }
	termsOf := map[int]int{} // by lag
	for _, term := range m.Terms {
		if nested(term) {
			termsOf[term.Lag()]++
		}
	}
	lags := slices.Sorted(maps.Keys(termsOf))
	for group := range lags {
		p.Parents = append(p.Parents, group-1)
	}
	p.Groups = make([]int, len(m.Terms))
	for j, term := range m.Terms {
		if nested(term) {
			p.Groups[j], _ = slices.BinarySearch(lags, term.Lag())
			p.Weights[j] = 1 / math.Sqrt(float64(termsOf[term.Lag()])) // so that the group's is 1
		} else {
			p.Groups[j] = len(p.Parents)
			p.Parents = append(p.Parents, -1)
		}
	}
}

// groups numbers the blocks of lags. Any other term is a group of its own.
func groups(m *Model) []int {
	ends := m.Penalty.GroupEnds
	groups := make([]int, len(m.Terms))
	for j, term := range m.Terms {
		if groups[j] = len(ends) + 1 + j; term.OwnHistory() && !term.Unpenalized {
			groups[j], _ = slices.BinarySearch(ends, term.Lag())
		}
	}
	return groups
}

// update sets the weights that depend on the window, and reports whether there are any.
func (w *weigher) update(win *window) bool {
	switch win.engine.model.Penalty.Kind {
	case Adaptive:
		w.adapt(win)
	case Ordered:
		w.order(win)
	default:
		return false
	}
	return true
}

// adapt weighs each term by 1/|its least-squares slope|, scaled to mean 1. A
// term without a slope is kept out.
func (w *weigher) adapt(win *window) {
	m, weights := win.engine.model, w.penalty.Weights
	rank, _ := w.ols.LeastSquares(&win.gram, nil, weights)
	w.standardErrors = lists.Resized(w.standardErrors, len(weights))
	w.ols.SlopeVariances(w.standardErrors)
	noise := win.gram.MSE(weights) / float64(win.rows-rank-win.intercepts)

	total, finite := 0.0, 0.0
	for j, slope := range weights {
		w.standardErrors[j] = math.Sqrt(noise * w.standardErrors[j])
		if weights[j] = 1 / math.Abs(slope); m.Terms[j].Unpenalized {
			weights[j] = 0
		} else if slope != 0 {
			total, finite = total+weights[j], finite+1
		}
	}
	for j := range weights {
		if finite > 0 {
			weights[j] *= finite / total
		}
	}
}

// order keeps the lasso's penalty, sum sd_j |coefficient_j|, when the slopes are
// the drops between coefficients: a drop at lag k raises all those up to k.
func (w *weigher) order(win *window) {
	moments, raised := win.moments(), 0.0
	for _, link := range win.engine.design.Chain {
		raised += moments.Deviation(link.Column)
		if w.penalty.Weights[link.Term] = math.Inf(1); moments.Deviation(link.Term) > 0 {
			w.penalty.Weights[link.Term] = raised / moments.Deviation(link.Term)
		}
	}
}
