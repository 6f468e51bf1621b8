package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
)

func isCriterion(r backtest.Rule) bool { return r.Kind == backtest.AIC || r.Kind == backtest.BIC }

func usesGrid(r backtest.Rule) bool {
	return r.Kind != backtest.Fixed && r.Kind != backtest.NardiRinaldo
}

// A validation is how the fits of one foldScheme's folds did on the rows left out.
type validation struct {
	byFold    []float64 // each fold's loss, by fold and then penalty
	mean      []float64 // over the folds, by penalty
	absolute  []float64 // the same of absolute errors; only where a fold is one row
	weight    float64   // of the folds
	converged bool
}

func (v *validation) reset(penalties int) {
	v.byFold = v.byFold[:0]
	v.mean = lists.Resized(v.mean, penalties)
	v.absolute = lists.Resized(v.absolute, penalties)
	clear(v.mean)
	clear(v.absolute)
	v.weight = 0
	v.converged = true
}

// fitFold fits a path without rows skipFrom to skipTo-1. It returns room for the fold's losses,
// to be filled and given to v.add.
func (s *selector) fitFold(v *validation, moments *solvers.Moments, skipFrom, skipTo int) (losses []float64) {
	s.foldGram.LoadWithout(moments, skipFrom, skipTo)
	s.solver.Fit(&s.foldGram, s.grid, &s.foldPath)
	v.converged = v.converged && s.foldPath.Converged
	v.byFold = lists.Resized(v.byFold, len(v.byFold)+len(v.mean))
	return v.byFold[len(v.byFold)-len(v.mean):]
}

func (v *validation) add(losses []float64, weight float64) {
	v.weight += weight
	floats.AddScaled(v.mean, weight, losses)
}

func (v *validation) finish() {
	floats.Scale(1/v.weight, v.mean)
	floats.Scale(1/v.weight, v.absolute)
	// Pairs whose folds overlap in time can leave a pool none.
	v.converged = v.converged && v.weight > 0
}

func (s *selector) validate(v *validation, split *split) {
	v.reset(len(s.grid))
	first := s.window.from
	for _, f := range split.folds {
		split.cutFor(f)
		losses := s.fitFold(v, &split.moments, first+f.skipFrom, first+f.skipTo)
		weight := 1.0
		if split.foldScheme.kind == backtest.OOSMSE {
			if s.window.weights != nil {
				weight = s.window.weights[first+f.from]
			}
			s.foldGram.PathErrors(losses, &s.foldPath, first+f.from)
			for i, miss := range losses {
				losses[i] = miss * miss
				v.absolute[i] += weight * math.Abs(miss)
			}
		} else if split.foldScheme.qlike {
			s.foldQLIKE(losses, f)
		} else {
			s.foldGram.PathMSE(losses, &s.foldPath, first+f.from, first+f.to)
		}
		v.add(losses, weight)
	}
	v.finish()
}

// standardError returns that of the mean over the folds at one penalty.
func (v *validation) standardError(index int) float64 {
	n := len(v.mean)
	folds, squares := float64(len(v.byFold)/n), 0.0
	for at := index; at < len(v.byFold); at += n {
		squares += (v.byFold[at] - v.mean[index]) * (v.byFold[at] - v.mean[index])
	}
	return math.Sqrt(squares / (folds - 1) / folds)
}

func (s *selector) validationOf(rule backtest.Rule) *validation {
	return &s.validations[slices.Index(s.window.engine.foldSchemes, foldSchemeOf(rule))]
}

// exactFit is a share of the target's variance that is rounding error.
const exactFit = 1e-14

// score returns what a rule minimizes, by penalty, and whether the fits behind it converged.
func (s *selector) score(rule backtest.Rule) (scores []float64, converged bool) {
	if !isCriterion(rule) {
		v := s.validationOf(rule)
		if rule.Kind == backtest.OOSMAE {
			return v.absolute, v.converged
		}
		return v.mean, v.converged
	}
	w := s.window
	n, price := float64(w.rows), 2.0
	if rule.Kind == backtest.BIC {
		price = math.Log(n)
	}
	w.gram.PathMSE(s.scores, &s.whole, w.from, w.to)
	s.countFreedom()
	for i, mse := range s.scores {
		s.scores[i] = n*math.Log(max(mse, exactFit)) + price*s.freedom[i]
	}
	return s.scores, s.whole.Converged
}

// countFreedom sets the degrees of freedom at each penalty. Under an ordered
// penalty the path holds drops, and it is the coefficients that count.
func (s *selector) countFreedom() {
	design := s.window.engine.design
	if len(design.Chain) == 0 {
		s.whole.Freedom(s.freedom)
		return
	}
	s.slopes = lists.Resized(s.slopes, len(design.Model.Terms))
	for i := range s.freedom {
		s.whole.Slopes(i, s.slopes)
		design.Unchain(s.slopes)
		s.freedom[i] = float64(countNonZero(s.slopes))
	}
}

// tie is the relative difference within which scores are equal.
const tie = 1e-12

// choose returns the index on the grid that a rule picks.
func (s *selector) choose(rule backtest.Rule) (index int, converged bool) {
	scores, converged := s.score(rule)
	least := slices.Min(scores)
	index = firstWithin(scores, least+tie*math.Abs(least))
	if rule.Kind == backtest.TSCV1SE || rule.Kind == backtest.KFold1SE {
		index = firstWithin(scores, scores[index]+s.validationOf(rule).standardError(index))
	}
	return index, converged
}

// firstWithin returns the largest penalty whose score is at most limit.
func firstWithin(scores []float64, limit float64) int {
	return max(0, slices.IndexFunc(scores, func(score float64) bool { return score <= limit }))
}
