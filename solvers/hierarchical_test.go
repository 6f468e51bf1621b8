package solvers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// hierarchy chains the first lags terms. The others get the lasso's penalty.
func hierarchy(terms, lags int) Penalty {
	p := Penalty{Groups: make([]int, terms), Parents: make([]int, terms)}
	for j := range terms {
		if p.Groups[j], p.Parents[j] = j, j-1; j >= lags {
			p.Parents[j] = -1
		}
	}
	return p
}

// shrinkTails is the proximal operator of the hierarchical penalty, as its
// definition has it: each tail of the lags is shrunk in turn, the shortest first.
func shrinkTails(b []float64, lags int, amount float64) {
	for j := len(b) - 1; j >= 0; j-- {
		tail := b[j:max(lags, j+1)]
		floats.Scale(max(0, 1-amount/max(floats.Norm(tail, 2), 1e-300)), tail)
	}
}

// proximalDescent moves b by a proximal gradient step on the standardized rows,
// and returns how far per unit of length. That is zero at the optimum alone.
func (t table) proximalDescent(b []float64, lags int, lambda, length float64) float64 {
	before := slices.Clone(b)
	floats.AddScaled(b, length, t.gradient(b))
	shrinkTails(b, lags, length*lambda)
	return floats.Distance(b, before, math.Inf(1)) / length
}

func TestHierarchicalLassoMatchesPlainDescent(t *testing.T) {
	const terms, lags = 12, 10
	rows := lagTable(rand.New(rand.NewPCG(1, 11)), 150, terms)
	g, z := rows.gram(true), rows.standardized(true)
	var s Solver
	var path Path
	s.SetPenalty(terms, hierarchy(terms, lags))
	grid := logGrid(s.MaxPenalty(g), 1e-3, 12)
	s.Fit(g, grid, &path)
	got, want := make([]float64, terms), make([]float64, terms)
	for i, lambda := range grid {
		for z.proximalDescent(want, lags, lambda, 1.0/terms) > 1e-13 {
			continue
		}
		if path.Slopes(i, got); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("penalty %d: got %v, want %v", i, got, want)
		}
	}
}

func TestHierarchicalLassoIsOptimalOnCollinearProblems(t *testing.T) {
	var s Solver
	var path Path
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 12))
		rows := randomTable(rng)
		terms := rows.terms()
		g, z, lags := rows.gram(true), rows.standardized(true), terms-rng.IntN(min(terms, 3))
		s.SetPenalty(terms, hierarchy(terms, lags))
		largest := s.MaxPenalty(g)
		if largest == 0 {
			continue
		}
		grid, b := logGrid(largest, 1e-3, pickOne(rng, 2, 10, 50)), make([]float64, terms)
		s.Fit(g, grid, &path)
		for i, lambda := range grid {
			path.Slopes(i, b)
			reported, atFirst := s.Violation(g, lambda, b)/largest, slices.Clone(b)
			moved := z.proximalDescent(b, lags, lambda, 1) / largest
			if !(max(reported, moved) <= Tolerance) || i == 0 && floats.Norm(atFirst, 1) > 0 {
				t.Errorf("seed %d, penalty %d: violation %g, a step moves it by %g",
					seed, i, reported, moved)
				break
			}
		}
		if !path.Converged {
			t.Errorf("seed %d: not converged", seed)
		}
		clear(b)
		if z.proximalDescent(b, lags, largest*(1-1e-6), 1) == 0 {
			t.Errorf("seed %d: nothing enters below the largest penalty", seed)
		}
	}
}

// Late exponential means are all but equal, and their optimal slopes fall by many
// orders of magnitude from one to the next.
func TestHierarchicalLassoConvergesOnExponentialMeans(t *testing.T) {
	const terms = 100
	var s Solver
	var path Path
	s.SetPenalty(terms, hierarchy(terms, terms))
	for seed, kappa := range []float64{0.8, 0.94, 0.94, 1} {
		columns, target := groupColumns(uint64(seed), 100*(seed+1), kappa, false)
		rows := make(table, len(target))
		for i := range rows {
			for _, column := range append(columns, target) {
				rows[i] = append(rows[i], column[i])
			}
		}
		g, z, b := rows.gram(true), rows.standardized(true), make([]float64, terms)
		grid := logGrid(s.MaxPenalty(g), 1e-3, 100)
		s.Fit(g, grid, &path)
		for i, lambda := range grid {
			path.Slopes(i, b)
			if moved := z.proximalDescent(b, terms, lambda, 1) / grid[0]; !path.Converged || !(moved <= Tolerance) {
				t.Fatalf("kappa %v, penalty %d: converged %v, a step moves it by %g", kappa, i, path.Converged, moved)
			}
		}
	}
}

func TestHierarchicalViolationSeesALagOutOfTurn(t *testing.T) {
	rows := lagTable(rand.New(rand.NewPCG(2, 13)), 300, 8)
	g, b := rows.gram(true), make([]float64, 8)
	var s Solver
	var path Path
	s.SetPenalty(8, Penalty{})
	s.Fit(g, []float64{0.05}, &path)
	path.Slopes(0, b)
	if s.SetPenalty(8, hierarchy(8, 8)); s.Violation(g, 0.05, b) < 1e-3 {
		t.Errorf("the plain lasso's slopes %v pass", b)
	}
}
