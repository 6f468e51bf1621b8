package solvers

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// A wrong preconditioner would only slow the fits down, so these check each on its own.

// systemOn returns the products of some terms of g with slopes of 1, 2, 3 and so on, and those.
func systemOn(g *Gram, terms []int) (rhs, slopes []float64) {
	rhs = make([]float64, padded(len(terms)))
	for i, j := range terms {
		slopes = append(slopes, float64(i+1))
		for k, other := range terms {
			rhs[k] += slopes[i] * g.column(j)[other]
		}
	}
	return rhs, slopes
}

func TestCholeskySolves(t *testing.T) {
	const terms = 35
	g := lagTable(rand.New(rand.NewPCG(1, 15)), 200, terms).gram(true)
	eachKernel(t, func(t *testing.T) {
		var f cholesky
		for _, size := range []int{terms, 1, 7, 8, 9, 24, 17} {
			f.resize(size, terms)
			for i := range size {
				row, from := f.row(i)
				copy(row, g.column(i)[from:])
			}
			if !f.factorize() {
				t.Fatalf("size %d: not positive definite", size)
			}
			rhs, want := systemOn(g, multiples(nil, size, 1))
			got := make([]float64, len(rhs))
			if f.solve(got, rhs); !floats.EqualApprox(got[:size], want, 1e-11) {
				t.Errorf("size %d: got %v", size, got)
			}
		}
	})
}

func TestInverseFollowsItsTerms(t *testing.T) {
	const terms = 35
	rng := rand.New(rand.NewPCG(2, 15))
	g := lagTable(rng, 200, terms).gram(true)
	eachKernel(t, func(t *testing.T) {
		var m inverseMatrix
		var members []int
		productsOf := func(j int) []float64 {
			products := make([]float64, padded(len(members)))
			for i, other := range members {
				products[i] = g.column(j)[other]
			}
			return products
		}
		m.reset(terms)
		for step := range 100 {
			j, ok := rng.IntN(terms), true
			switch i, last := slices.Index(members, j), len(members)-1; {
			case step%9 == 8:
				m.resize(len(members))
				for i, j := range members {
					copy(m.row(i), productsOf(j))
				}
				ok = m.invert()
			case i < 0:
				ok = m.extend(productsOf(j), g.column(j)[j])
				members = append(members, j)
			default:
				m.remove(i)
				members[i], members = members[last], members[:last]
			}
			rhs, want := systemOn(g, members)
			got := make([]float64, len(rhs))
			if m.apply(got, rhs); !ok || !floats.EqualApprox(got[:len(want)], want, 1e-10) {
				t.Fatalf("step %d: got %v", step, got)
			}
		}
	})
}
