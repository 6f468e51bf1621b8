package solvers

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func randomPenalty(rng *rand.Rand, terms int) Penalty {
	var p Penalty
	if rng.IntN(2) == 0 {
		p.Positive = allTrue(terms)
		p.Positive[0] = rng.IntN(4) > 0
	}
	if rng.IntN(3) == 0 {
		for range terms {
			p.Weights = append(p.Weights, math.Exp(rng.NormFloat64()))
		}
		p.Weights[rng.IntN(terms)] = math.Inf(1)
		p.Weights[rng.IntN(terms)] = 0
	}
	p.Ridge = [...]float64{0, 0, 0, 0.5, 1}[rng.IntN(5)]
	return p
}

func TestPathsAreOptimalOnCollinearProblems(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		var s Solver
		var path Path
		for seed := range uint64(400) {
			rng := rand.New(rand.NewPCG(seed, 4))
			rows, intercept := randomTable(rng), rng.IntN(5) > 0
			g, z, penalty := rows.gram(intercept), rows.standardized(intercept), randomPenalty(rng, rows.terms())
			s.SetPenalty(rows.terms(), penalty)
			largest := s.MaxPenalty(g)
			if largest == 0 {
				continue
			}
			grid, b := logGrid(largest, 1e-3, 25), make([]float64, rows.terms())
			path.NoFreedom = seed%4 > 0
			s.Fit(g, grid, &path)
			if !path.Converged {
				t.Errorf("seed %d: not converged", seed)
			}
			for i, lambda := range grid {
				path.Slopes(i, b)
				fromRows, reported := z.violation(penalty, lambda, b)/largest, s.Violation(g, lambda, b)/largest
				if !(fromRows <= Tolerance && reported <= Tolerance) {
					t.Errorf("seed %d, penalty %d: violation %g from the rows, %g reported", seed, i, fromRows, reported)
					break
				}
			}
		}
	})
}

func TestViolationSeesAWrongFit(t *testing.T) {
	rows := lagTable(rand.New(rand.NewPCG(5, 5)), 100, 6)
	var s Solver
	s.SetPenalty(6, Penalty{})
	b := []float64{0.3, 0, -0.1, 0, 0, 0.05}
	got, want := s.Violation(rows.gram(true), 0.02, b), rows.standardized(true).violation(Penalty{}, 0.02, b)
	if want < 0.01 || !near(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMaxPenaltyIsWhereTheFirstTermEnters(t *testing.T) {
	rows := spanTable(rand.New(rand.NewPCG(6, 6)), 300, 20)
	g, b := rows.gram(true), make([]float64, 20)
	var s Solver
	var path Path
	s.SetPenalty(20, Penalty{})
	largest := s.MaxPenalty(g)
	s.Fit(g, []float64{largest, largest * (1 - 1e-6)}, &path)
	for index, want := range []bool{false, true} {
		path.Slopes(index, b)
		if entered := slices.Max(b) > 0; entered != want {
			t.Errorf("penalty %d: slopes %v", index, b)
		}
	}
}

func TestMaxPenaltyUnderPositiveIgnoresNegativeCorrelation(t *testing.T) {
	// The correlations are -2/sqrt(5) and 1/sqrt(5).
	rows := table{{1, 1, -1}, {1, -1, -3}, {-1, 1, 3}, {-1, -1, 1}}
	var s Solver
	for _, c := range []struct {
		positive []bool
		want     float64
	}{{nil, 2 / math.Sqrt(5)}, {allTrue(2), 1 / math.Sqrt(5)}} {
		s.SetPenalty(2, Penalty{Positive: c.positive})
		if got := s.MaxPenalty(rows.gram(true)); !near(got, c.want, 1e-14) {
			t.Errorf("positive %v: got %v, want %v", c.positive, got, c.want)
		}
	}
}

func TestPlainDescentFindsTheSameFit(t *testing.T) {
	rows := lagTable(rand.New(rand.NewPCG(7, 7)), 400, 30)
	g, exact, plain := rows.gram(true), make([]float64, 30), make([]float64, 30)
	var s Solver
	var path Path
	s.SetPenalty(30, Penalty{Ridge: 0.2})
	s.Fit(g, []float64{0.01}, &path)
	path.Slopes(0, exact)
	if !s.descend(g, 0.01, plain, 1e-13, 10000) {
		t.Fatal("descent gave up")
	}
	for j := range exact {
		if !near(plain[j], exact[j], 1e-11) {
			t.Errorf("slope %d: %v by descent, %v exactly", j, plain[j], exact[j])
		}
	}
}

func (t table) matrices() (x mat.Matrix, y mat.Vector) {
	all := mat.NewDense(len(t), len(t[0]), slices.Concat(t...))
	return all.Slice(0, len(t), 0, t.terms()), all.ColView(t.terms())
}

func TestRidgeFreedomIsTheTraceOfTheHatMatrix(t *testing.T) {
	const n, p, lambda = 200, 12, 0.3
	rows := spanTable(rand.New(rand.NewPCG(8, 8)), n, p)
	x, _ := rows.standardized(true).matrices()
	var svd mat.SVD
	svd.Factorize(x, mat.SVDNone)
	want := 0.0
	for _, d := range svd.Values(nil) {
		want += d * d / (d*d + n*lambda)
	}
	var s Solver
	var path Path
	for _, weight := range []float64{1, math.Nextafter(1, 2)} { // equal weights are fitted in another way
		const count = 10
		s.SetPenalty(p, Penalty{Ridge: 1, Weights: []float64{weight}})
		s.Fit(rows.gram(true), logGrid(1, lambda, count), &path)
		got := make([]float64, count)
		if path.Freedom(got); !near(got[count-1], want, 1e-11) {
			t.Errorf("weight %v: got %v, want %v", weight, got[count-1], want)
		}
	}
}

func TestLeastSquaresMatchesQR(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		for _, intercept := range []bool{true, false} {
			const n, p = 500, 40
			rows := spanTable(rand.New(rand.NewPCG(9, 9)), n, p)
			x, y := rows.standardized(intercept).matrices()
			var want mat.VecDense
			var products, inverted mat.Dense
			products.Mul(x.T(), x)
			if err := want.SolveVec(x, y); err != nil || inverted.Inverse(&products) != nil {
				t.Fatal(err)
			}
			var s Solver
			b, variances := make([]float64, p), make([]float64, p)
			if rank, _ := s.LeastSquares(rows.gram(intercept), nil, b); rank != p {
				t.Fatalf("rank %d", rank)
			}
			s.SlopeVariances(variances)
			for j := range b {
				if !near(b[j], want.AtVec(j), 1e-8) || !near(variances[j], n*inverted.At(j, j), 1e-8) {
					t.Errorf("slope %d: got %v with variance %v, want %v with %v", j, b[j], variances[j], want.AtVec(j), n*inverted.At(j, j))
				}
			}
		}
	})
}

func TestLeastSquaresLeavesOutRedundantTerms(t *testing.T) {
	// A constant, x, its copy, and a target of 2x + 1.
	rows := table{{7, 1, 1, 3}, {7, 2, 2, 5}, {7, 4, 4, 9}, {7, 5, 5, 11}}
	g, b := rows.gram(true), make([]float64, 3)
	var s Solver
	rank, collinear := s.LeastSquares(g, nil, b)
	intercept := g.moments.Unscale(b, b)
	if rank != 1 || !collinear || b[0] != 0 || !near(b[1], 2, 1e-14) || b[2] != 0 || !near(intercept, 1, 1e-14) {
		t.Errorf("rank %d, slopes %v, intercept %v", rank, b, intercept)
	}
}

func TestNonNegativeLeastSquaresIsOptimal(t *testing.T) {
	var s Solver
	for seed := range uint64(200) {
		rows := randomTable(rand.New(rand.NewPCG(seed, 10)))
		p := rows.terms()
		penalty, b := Penalty{Weights: make([]float64, p), Positive: allTrue(p)}, make([]float64, p)
		s.SetPenalty(p, penalty)
		converged := s.Unpenalized(rows.gram(true), b)
		if violation := rows.standardized(true).violation(penalty, 0, b); !converged || !(violation <= 1e-11) {
			t.Errorf("seed %d: converged %v, violation %g", seed, converged, violation)
		}
	}
}

// The exact steps would hide a fault of the quick ways, by taking over.
func TestQuickWaysFitWholePathsOfLags(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		const terms = 45
		var s Solver
		var quick, exact Path
		got, want := make([]float64, terms), make([]float64, terms)
		for seed := range uint64(12) {
			rng := rand.New(rand.NewPCG(seed, 14))
			g, penalty := lagTable(rng, 50+20*int(seed), terms).gram(true), randomPenalty(rng, terms)
			s.SetPenalty(terms, penalty)
			grid, fit := logGrid(s.MaxPenalty(g), 1e-3, 60), s.homotopy.fit
			if penalty.Ridge > 0 {
				fit = s.elasticNet.fit
			}
			quick.reset(grid, terms)
			s.setScale(grid[0])
			if fitted := fit(&s, g, &quick); fitted < len(grid) {
				t.Fatalf("seed %d: gave up at penalty %d", seed, fitted)
			}
			for i := range grid {
				s.Fit(g, grid[i:i+1], &exact)
				exact.Slopes(0, want)
				if quick.Slopes(i, got); !floats.EqualApprox(got, want, 1e-9) {
					t.Fatalf("seed %d, penalty %d: got %v, want %v", seed, i, got, want)
				}
			}
		}
	})
}
