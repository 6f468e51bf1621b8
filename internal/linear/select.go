package linear

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
)

// A selector fits a window at the penalty that each rule chooses. Penalties are
// on the standardized target here.
type selector struct {
	window  *window
	weigher weigher
	solver  solvers.Solver

	ratios  []float64 // of each penalty to the largest
	grid    []float64
	largest float64

	whole       solvers.Path // on the whole window, if wholeFitted
	wholeFitted bool
	single      solvers.Path
	ends        [2]float64 // the penalties of single

	validations []validation // by foldScheme
	foldGram    solvers.Gram
	foldPath    solvers.Path
	scorer      rowScorer
	scores      []float64
	freedom     []float64
	slopes      []float64
}

func (s *selector) reset(w *window, constrained []bool) {
	m := w.engine.model
	s.window = w
	s.foldPath.NoFreedom = true
	s.weigher.reset(m, constrained)
	s.solver.SetPenalty(len(m.Terms), s.weigher.penalty)

	n := m.Penalty.Count
	s.ratios = lists.Resized(s.ratios, n)
	s.grid = lists.Resized(s.grid, n)
	s.scores = lists.Resized(s.scores, n)
	s.freedom = lists.Resized(s.freedom, n)
	for i := range s.ratios {
		s.ratios[i] = math.Pow(m.Penalty.MinRatio, float64(i)/float64(max(1, n-1)))
	}
	s.validations = lists.Resized(s.validations, len(w.splits))
}

// fit sets each rule's standardized slopes and says how they were chosen.
func (s *selector) fit(fits []fit) {
	w := s.window
	if s.weigher.update(w) {
		s.solver.SetPenalty(len(w.engine.model.Terms), s.weigher.penalty)
	}
	if s.largest = s.solver.MaxPenalty(&w.gram); s.largest > 0 {
		s.fitGrid()
	}
	for i, rule := range w.engine.rules {
		f := &fits[i]
		if s.largest > 0 {
			s.fitRule(rule, f)
		} else {
			f.converged = s.solver.Unpenalized(&w.gram, f.standardized)
			f.penalty = 0
			f.kkt = 0
			if f.index = -1; usesGrid(rule) {
				f.index = 0
			}
		}
		f.tStats = lists.Resized(f.tStats, len(s.weigher.standardErrors))
		for j, se := range s.weigher.standardErrors {
			f.tStats[j] = f.standardized[j] / se
		}
	}
}

// fitGrid fits the paths that the rules score.
func (s *selector) fitGrid() {
	for i, ratio := range s.ratios {
		s.grid[i] = s.largest * ratio
	}
	for i := range s.window.splits {
		if s.window.pooled != nil {
			s.window.pooled.validate(s, &s.validations[i], i)
		} else {
			s.validate(&s.validations[i], &s.window.splits[i])
		}
	}
	s.wholeFitted = false
	if slices.ContainsFunc(s.window.engine.rules, isCriterion) {
		s.fitWhole()
	}
}

func (s *selector) fitWhole() {
	s.solver.Fit(&s.window.gram, s.grid, &s.whole)
	s.wholeFitted = true
}

// leastPenalty stands in for a penalty of zero.
const leastPenalty = 1e-30

func (s *selector) fitRule(rule backtest.Rule, f *fit) {
	gram := &s.window.gram
	var lambda float64
	f.index, f.converged = -1, true
	switch rule.Kind {
	case backtest.Fixed:
		lambda = rule.Fraction * s.largest
	case backtest.NardiRinaldo:
		n, p := float64(s.window.rows), float64(len(f.standardized))
		lambda = math.Sqrt(math.Log(n) * math.Log(p) / n)
	default:
		f.index, f.converged = s.choose(rule)
		lambda = s.grid[f.index]
	}
	f.penalty = lambda * s.window.moments().TargetDeviation()

	lambda = max(lambda, leastPenalty)
	if f.index >= 0 && s.wholeFitted {
		s.whole.Slopes(f.index, f.standardized)
	} else {
		// The optimum does not depend on the way there, so skip the penalties between.
		s.ends = [2]float64{s.largest, lambda}
		penalties := s.ends[:]
		if lambda >= s.largest {
			penalties = penalties[1:]
		}
		s.solver.Fit(gram, penalties, &s.single)
		s.single.Slopes(len(penalties)-1, f.standardized)
	}
	f.kkt = s.solver.Violation(gram, lambda, f.standardized) / s.largest
	f.converged = f.converged && f.kkt <= solvers.Tolerance
}
