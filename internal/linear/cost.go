package linear

import (
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
)

// The costs below are fitted to BenchmarkOrigin.
type nanoseconds = int64

func (e *engine) Cost(rows int) backtest.Cost {
	if e.hasThreePlainTerms() {
		return backtest.Cost{
			PerRow: 40, PerFit: 50, PerOrigin: 50*int64(min(rows, e.setup.Step)) + e.forecastCost()/2, Coefficients: 4,
		}
	}
	return backtest.Cost{
		PerRow: e.rowCost(), PerFit: e.fitCost(int64(rows)) + e.scoringCost(int64(rows)),
		PerOrigin:    e.originCost(int64(rows)),
		Coefficients: int(e.support()) + 1, Penalties: e.model.Penalty.Count,
	}
}

// rowCost is the time to build a row and add it to the moments.
func (e *engine) rowCost() nanoseconds {
	columns := int64(e.design.Columns)
	return 50 + 4*columns + columns*min(columns, 4*e.support())/10
}

func (e *engine) originCost(rows int64) nanoseconds {
	moved := min(rows, int64(e.setup.Step))
	return moved*(e.rowCost()+e.segments(rows)*5*int64(e.design.Columns)) + e.forecastCost()
}

func (e *engine) forecastCost() nanoseconds {
	perForecast := 100 + 3*int64(len(e.model.Terms))
	if e.setup.Scheme != backtest.Direct {
		perForecast *= int64(e.setup.Horizon)
	}
	return int64(len(e.rules)) * perForecast
}

// scoringCost is the time to score folds by QLIKE, which walks their rows.
func (e *engine) scoringCost(rows int64) (cost nanoseconds) {
	perFit := 4 + int64(min(len(e.model.Terms), 30))/3 + 12*int64(lists.OneIf(e.model.Transform.Kind != Untransformed))
	for _, scheme := range e.foldSchemes {
		cost += int64(lists.OneIf(scheme.qlike)) * rows * int64(e.model.Penalty.Count) * perFit
	}
	return cost
}

func (e *engine) folds(rows int64) int64 {
	var folds int64
	for _, scheme := range e.foldSchemes {
		folds += min(int64(scheme.count), rows)
	}
	return folds
}

// segments is about how many sums each column keeps: gaps between folds have their own.
func (e *engine) segments(rows int64) int64 {
	return 1 + e.folds(rows)*int64(min(2, e.reach))
}

func (e *engine) fitCost(rows int64) nanoseconds {
	m := e.model
	terms := int64(len(m.Terms))
	columns := int64(e.design.Columns)
	others := int64(len(e.design.others))
	cost := 250 + 80*terms + 150*(columns-terms) + componentsCost(others)
	if m.Penalty.Kind == NoPenalty || m.Penalty.Kind == Adaptive {
		cost += terms * terms * (50 + terms) / 14
	}
	if m.Penalty.Kind != NoPenalty {
		folds := e.folds(rows)
		cost += (folds + int64(lists.OneIf(slices.ContainsFunc(e.rules, isCriterion)))) * e.pathCost()
		cost += folds*e.segments(rows)*terms + int64(len(e.rules))*e.pathCost()/20
	}
	perRow := map[Estimator]nanoseconds{Huber: 8, QLIKE: 5, Mixture: 5000}[m.Estimator]
	return cost + int64(len(e.rules))*rows*perRow*(1+e.support())
}

// pathCost depends above all on how many terms enter. Few do under a constraint,
// and few of the means, since neighbours stand in for each other.
func (e *engine) pathCost() nanoseconds {
	m := e.model
	terms, penalties := int64(len(m.Terms)), int64(m.Penalty.Count)
	squared, lags := terms*terms, m.Terms[0].Kind == Lag
	switch kind := m.Penalty.Kind; {
	case kind == Ridge && !m.Positive:
		return penalties*(100+8*terms) + squared*terms/12
	case kind == ElasticNet && m.Positive:
		return penalties * (500 + 8*terms)
	case kind == Ridge:
		return penalties * (1000 + 4*squared)
	case kind == ElasticNet:
		return penalties * (600 + 10*terms + squared/4)
	case kind == Group:
		return penalties * (1500 + 20*terms + squared*2/3)
	case kind == Hierarchical:
		return penalties * (1500 + 150*terms + 3*squared)
	case kind == Ordered, m.Positive && !lags:
		return 20*penalties + 25*terms
	case kind == Lasso && lags && !m.Positive:
		return 20*penalties + 200*terms + 9*squared
	default:
		return 20*penalties + 100*terms + 3*squared
	}
}

// support is a guess of how many slopes a fit keeps.
func (e *engine) support() int64 {
	m := e.model
	terms := int64(len(m.Terms))
	switch kind := m.Penalty.Kind; {
	case kind == NoPenalty, kind == Ridge, kind == Group, kind == Hierarchical:
		return terms
	case m.Positive:
		return min(terms, 5)
	default:
		return min(terms, 12)
	}
}

// componentsCost is the time to find the factors of so many pairs.
func componentsCost(pairs int64) nanoseconds {
	if pairs < 16 {
		return pairs * pairs * (150 + 10*pairs)
	}
	return pairs * (2500 + 35*pairs)
}
