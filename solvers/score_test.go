package solvers

import (
	"math/rand/v2"
	"testing"
)

func TestPathsAreScoredAsOnTheRows(t *testing.T) {
	const n, terms, from, to = 240, 37, 100, 170
	blend := []Blend{{Term: 1, Columns: []int{1, 4, terms}, Weights: []float64{1, -0.5, 2}, Constant: 3}}
	for _, c := range []struct {
		name      string
		penalty   Penalty
		blends    []Blend
		intercept bool
	}{
		{"few slopes", Penalty{Positive: allTrue(terms)}, nil, true},
		{"few slopes, no intercept", Penalty{Positive: allTrue(terms)}, nil, false},
		{"many slopes", Penalty{}, nil, true},
		{"ridge", Penalty{Ridge: 1}, nil, true},
		{"a blend", Penalty{}, blend, true},
		{"a blend, no intercept", Penalty{Positive: allTrue(terms)}, blend, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			rows := lagTable(rand.New(rand.NewPCG(1, 16)), n, terms+1)
			for _, row := range rows {
				for j := range row {
					row[j] += 11 // near zero, so that fits without an intercept keep their digits
				}
			}
			var m Moments
			var g Gram
			m.Reset(rows.data(c.intercept, nil))
			m.Move([]int{0, from, 130, to, n})
			m.Standardize(terms, c.blends)
			g.LoadWithout(&m, from, to)
			var s Solver
			var path Path
			s.SetPenalty(terms, c.penalty)
			grid := logGrid(s.MaxPenalty(&g), 1e-4, 50)
			s.Fit(&g, grid, &path)
			scores, errors, b := make([]float64, len(grid)), make([]float64, len(grid)), make([]float64, terms)
			g.PathMSE(scores, &path, from, to)
			g.PathErrors(errors, &path, from)
			for i := range grid {
				path.Slopes(i, b)
				m.Unscale(b, b)
				misses, level := make([]float64, n), 0.0
				for r, row := range rows {
					misses[r] = row[terms+1] / m.TargetDeviation()
					for j, slope := range b {
						misses[r] -= slope * m.Term(r, j) / m.TargetDeviation()
					}
					if c.intercept && (r < from || r >= to) {
						level += misses[r] / (n - to + from)
					}
				}
				want := 0.0
				for _, miss := range misses[from:to] {
					want += (miss - level) * (miss - level) / (to - from)
				}
				if !near(scores[i], want, 1e-11) || !near(errors[i], misses[from]-level, 1e-11) {
					t.Fatalf("penalty %d: got %v and %v, want %v and %v",
						i, scores[i], errors[i], want, misses[from]-level)
				}
			}
		})
	}
}
