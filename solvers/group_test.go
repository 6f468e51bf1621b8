package solvers

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

type groupProblem struct {
	gram, c, weights []float64
	groups           []int
	tree             *groupTree
}

// newGroupProblem standardizes the columns and the target, and puts term j in
// the block of the first end above j.
func newGroupProblem(columns [][]float64, target []float64, ends ...int) groupProblem {
	for _, v := range append([][]float64{target}, columns...) {
		mean, sd := stat.PopMeanStdDev(v, nil)
		floats.AddConst(-mean, v)
		if sd > 0 {
			floats.Scale(1/(sd*math.Sqrt(float64(len(v)))), v)
		}
	}
	stride := padded(len(columns))
	p := groupProblem{gram: make([]float64, len(columns)*stride), c: make([]float64, stride), weights: make([]float64, len(ends)+1)}
	p.tree = new(groupTree)
	for j, column := range columns {
		for k, other := range columns {
			p.gram[j*stride+k] = floats.Dot(column, other)
		}
		group, _ := slices.BinarySearch(ends, j+1)
		p.c[j], p.groups = floats.Dot(column, target), append(p.groups, group)
		p.weights[group]++
	}
	for group, size := range p.weights {
		p.weights[group] = math.Sqrt(size)
	}
	return p
}

// groupColumns returns 100 predictors of a persistent variance: its lags if
// kappa is 0, else its means over 1 to 100 days, weighted by kappa^age.
func groupColumns(seed uint64, rows int, kappa float64, spike bool) (columns [][]float64, target []float64) {
	const terms = 100
	rng := rand.New(rand.NewPCG(seed, 7))
	rv, level := make([]float64, rows+terms), 0.0
	for t := range rv {
		level = 0.98*level + 0.15*rng.NormFloat64()
		rv[t] = math.Exp(level + 0.4*rng.NormFloat64())
	}
	if spike {
		rv[rng.IntN(len(rv))] = 1e6
	}
	sum := make([]float64, rows)
	for age := range terms {
		column := slices.Clone(rv[terms-1-age:][:rows])
		if kappa > 0 {
			floats.AddScaled(sum, math.Pow(kappa, float64(age)), column)
			copy(column, sum)
		}
		columns = append(columns, column)
	}
	return columns, slices.Clone(rv[terms:])
}

func (p groupProblem) load(s *groupLasso) {
	p.tree.setPenalty(Penalty{Groups: p.groups})
	copy(p.tree.weights, p.weights)
	s.reset(p.gram, len(p.c), p.c, p.tree)
}

// violation states the optimality conditions anew, without the solver's code.
func (p groupProblem) violation(lambda float64, b []float64) float64 {
	worst := 0.0
	for group, weight := range p.weights {
		var slopes, gradient []float64
		for j, owner := range p.groups {
			if owner == group {
				slopes, gradient = append(slopes, b[j]), append(gradient, p.c[j]-floats.Dot(b, p.gram[j*len(p.c):][:len(b)]))
			}
		}
		if norm := floats.Norm(slopes, 2); norm == 0 {
			worst = max(worst, floats.Norm(gradient, 2)-lambda*weight)
		} else {
			floats.AddScaled(gradient, -lambda*weight/norm, slopes)
			worst = max(worst, floats.Norm(gradient, 2))
		}
	}
	return worst
}

// walk solves along a log-spaced grid, and calls visit, if any, at each penalty.
func (p groupProblem) walk(s *groupLasso, b []float64, count int, minRatio float64, visit func(lambda float64, converged bool)) {
	p.load(s)
	clear(b)
	for i := range count {
		lambda := s.maxPenalty() * math.Pow(minRatio, float64(i)/float64(count-1))
		if converged := s.solve(lambda, b); visit != nil {
			visit(lambda, converged)
		}
	}
}

func TestGroupLassoIsOptimalAlongPaths(t *testing.T) {
	var s groupLasso
	var fits, atRounding int
	b := make([]float64, 100)
	for seed := range uint64(100) {
		rng := rand.New(rand.NewPCG(seed, 8))
		rows, kappa := pickOne(rng, 30, 120, 400), pickOne(rng, 0, 0.8, 0.94, 1)
		columns, target := groupColumns(seed, rows, kappa, rng.IntN(5) == 0)
		if rng.IntN(3) == 0 { // twins within and across groups, and a constant
			copy(columns[3], columns[2])
			copy(columns[1], columns[0])
			copy(columns[50], columns[10])
			clear(columns[4])
		}
		singles := make([]int, 99)
		for j := range singles {
			singles[j] = j + 1
		}
		ends := pickOne(rng, []int{1, 5, 22}, []int{1, 5, 22}, []int{1, 2, 3, 4, 10, 20, 40, 60, 80, 90}, singles)
		p := newGroupProblem(columns, target, ends...)
		if rng.IntN(3) == 0 {
			p.weights[0], p.weights[1] = 0, 0
		}
		count, minRatio := pickOne(rng, 2, 10, 100), pickOne(rng, 1e-3, 1e-3, 1e-6)
		p.walk(&s, b, count, minRatio, func(lambda float64, converged bool) {
			// Where large slopes cancel, the gradient's own rounding exceeds Tolerance.
			want, limit := p.violation(lambda, b), Tolerance*s.maxPenalty()
			if rounding := 4e-15 * floats.Norm(b, 1); rounding > limit {
				limit, converged = rounding, true
				atRounding++
			}
			fits++
			if got := s.violation(lambda, b); !converged || !(max(want, got) <= limit) {
				t.Errorf("seed %d (%d rows, kappa %v, %d groups), %.2g of the largest penalty %.2g: converged %v, violation %.2g, reported as %.2g",
					seed, rows, kappa, len(p.weights), lambda/s.maxPenalty(), s.maxPenalty(), converged, want, got)
			}
		})
	}
	t.Logf("%d of %d fits were held to rounding", atRounding, fits)
	if atRounding > fits/20 {
		t.Error("too few fits were held to Tolerance")
	}
}

func pickOne[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

func TestGroupLassoShrinksOrthogonalGroups(t *testing.T) {
	p := groupProblem{gram: make([]float64, 4*lanes), c: make([]float64, lanes), groups: []int{0, 1, 0, 2}, weights: []float64{2, 1, 0}}
	copy(p.c, []float64{0.3, -0.1, -0.4, 0.7})
	p.tree = new(groupTree)
	for j := range p.groups {
		p.gram[j*lanes+j] = 1
	}
	var s groupLasso
	p.load(&s)
	if got := s.maxPenalty(); math.Abs(got-0.25) > 1e-15 {
		t.Errorf("largest penalty %v, want 0.25", got)
	}
	b := make([]float64, 4)
	copy(s.here.slopes, []float64{-5, 5, 5, 5})
	for _, c := range []struct {
		lambda float64
		want   []float64
	}{
		{0.125, []float64{0.15, 0, -0.2, 0.7}},
		{0.05, []float64{0.24, -0.05, -0.32, 0.7}},
		{0.25, []float64{0, 0, 0, 0.7}},
		{0, []float64{0.3, -0.1, -0.4, 0.7}},
	} {
		if !s.solve(c.lambda, b) || !floats.EqualApprox(b, c.want, 1e-10) {
			t.Errorf("at %v: got %v, want %v", c.lambda, b, c.want)
		}
	}
	if got := s.violation(0.05, make([]float64, 4)); math.Abs(got-0.7) > 1e-15 {
		t.Errorf("violation at zero %v, want 0.7", got)
	}
}

func TestGroupLassoLargestPenalty(t *testing.T) {
	var s groupLasso
	columns, target := groupColumns(1, 300, 1, false)
	p := newGroupProblem(columns, target, 1, 5, 22)
	p.weights[0] = 0
	p.load(&s)
	for share, enters := range map[float64]bool{1: false, 1 - 1e-6: true} {
		b := make([]float64, len(columns))
		if !s.solve(share*s.maxPenalty(), b) || b[0] == 0 || (floats.Norm(b[1:], 1) > 0) != enters {
			t.Errorf("at %v of the largest penalty: %v", share, b)
		}
	}

	// The unpenalized term is the target, so no other has anything to add.
	p = newGroupProblem(columns, slices.Clone(columns[0]), 1, 5, 22)
	p.weights[0] = 0
	if p.load(&s); s.maxPenalty() != 0 {
		t.Errorf("largest penalty %v, want 0", s.maxPenalty())
	}
}

func TestGroupLassoLeavesNoTrace(t *testing.T) {
	columns, target := groupColumns(1, 300, 0, false)
	p := newGroupProblem(columns, target, 1, 5, 22)
	columns, target = groupColumns(2, 300, 1, false)
	other := newGroupProblem(columns, target, 10)
	want, got := make([]float64, len(columns)), make([]float64, len(columns))
	p.walk(new(groupLasso), want, 20, 1e-3, nil)
	var s groupLasso
	allocations := testing.AllocsPerRun(4, func() {
		other.walk(&s, got, 20, 1e-3, nil)
		p.walk(&s, got, 20, 1e-3, nil)
	})
	if allocations > 0 || !slices.Equal(got, want) {
		t.Errorf("%v allocations, and slopes %g apart", allocations, floats.Distance(got, want, 2))
	}
}

func BenchmarkGroupLassoPath(b *testing.B) {
	for _, kappa := range []float64{0, 0.94, 1} {
		b.Run(fmt.Sprint("kappa=", kappa), func(b *testing.B) {
			columns, target := groupColumns(1, 1000, kappa, false)
			p, slopes := newGroupProblem(columns, target, 1, 5, 22), make([]float64, len(columns))
			var s groupLasso
			for b.Loop() {
				p.walk(&s, slopes, 100, 1e-3, nil)
			}
		})
	}
}
