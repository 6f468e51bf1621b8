package linear

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/volgrid/volgrid/internal/lists"
)

// components finds the leading eigenvectors of covariance matrices. Few are wanted, so for
// many pairs Lanczos's (1950) method, with every vector kept orthogonal, is far cheaper than
// a full decomposition. It runs until it is as accurate.
type components struct {
	n       int
	matrix  []float64 // symmetric, row by row
	vectors []float64 // the leading ones, largest first

	basis                 []float64 // orthonormal vectors, in which the matrix is tridiagonal
	diagonal, offDiagonal []float64
	ritz                  []float64 // the tridiagonal matrix's leading eigenvectors
	steps                 int       // that the last matrix took

	values, lower, middle, upper, work []float64
}

// reset readies components for so many eigenvectors of matrices of n rows.
func (c *components) reset(n, wanted int) {
	c.n = n
	c.steps = 0
	c.matrix = lists.Resized(c.matrix, n*n)
	c.vectors = lists.Resized(c.vectors, wanted*n)
	c.ritz = lists.Resized(c.ritz, wanted*n)
	c.basis = lists.Resized(c.basis, (n+1)*n)
	c.work = lists.Resized(c.work, 3*n)
	for _, list := range [...]*[]float64{&c.diagonal, &c.offDiagonal, &c.values, &c.lower, &c.middle, &c.upper} {
		*list = lists.Resized(*list, n)
	}
}

// vector returns the eigenvector of the kth largest eigenvalue, counting from 0.
func (c *components) vector(k int) []float64 { return c.vectors[k*c.n:][:c.n] }

func (c *components) wanted() int { return len(c.vectors) / c.n }

// find sets the vectors, and may overwrite the matrix.
func (c *components) find() (converged bool) {
	const fewRows = 8
	return c.n >= fewRows+2*c.wanted() && c.iterate() || c.decompose()
}

func (c *components) decompose() bool {
	n := c.n
	if !(gonum.Implementation{}).Dsyev(lapack.EVCompute, blas.Upper, n, c.matrix, n, c.values, c.work, len(c.work)) {
		return false
	}
	for k := range c.wanted() {
		for j := range n {
			c.vector(k)[j] = c.matrix[j*n+n-1-k] // eigenvalues ascend
		}
	}
	return true
}

// iterate gives up on a matrix with repeated or zero eigenvalues, if they cut the iteration short.
func (c *components) iterate() (converged bool) {
	const (
		vanishing  = 1e-11 // of the matrix's size
		checkEvery = 4
	)
	n := c.n
	basis := func(i int) []float64 { return c.basis[i*n:][:n] }
	size := 0.0
	for j := range n {
		size += c.matrix[j*n+j]
		basis(0)[j] = math.Mod(float64(j*j+1)*math.Phi, 1) // irregular, so that it misses no eigenvector
	}
	floats.Scale(1/floats.Norm(basis(0), 2), basis(0))
	check := max(2*c.wanted(), c.steps-1)
	for steps := 1; steps <= n; steps++ {
		last, next := basis(steps-1), basis(steps)
		for j := range next {
			next[j] = floats.Dot(c.matrix[j*n:][:n], last)
		}
		c.diagonal[steps-1] = floats.Dot(next, last)
		floats.AddScaled(next, -c.diagonal[steps-1], last)
		if steps > 1 {
			floats.AddScaled(next, -c.offDiagonal[steps-2], basis(steps-2))
		}
		for i := range steps {
			floats.AddScaled(next, -floats.Dot(next, basis(i)), basis(i))
		}
		norm := floats.Norm(next, 2)
		if c.offDiagonal[steps-1] = norm; steps == n {
			c.offDiagonal[steps-1] = 0
		} else if !(norm > vanishing*size) {
			return false
		}
		if steps == check || steps == n {
			if c.solveTridiagonal(steps) {
				c.expand(steps)
				return true
			}
			check += checkEvery
		}
		floats.Scale(1/norm, next)
	}
	return false
}

// solveTridiagonal finds the leading eigenvectors after so many steps, by inverse iteration,
// and reports whether they are also the whole matrix's.
func (c *components) solveTridiagonal(steps int) bool {
	const (
		tolerance = 1e-13 // of a residual, over the gap to the nearest eigenvalue
		leastGap  = 1e-7  // over the largest eigenvalue: inverse iteration mixes closer ones up
	)
	var routines gonum.Implementation
	values := c.values[:steps]
	copy(values, c.diagonal)
	copy(c.lower, c.offDiagonal)
	if !routines.Dsterf(steps, values, c.lower) {
		return false
	}
	slices.Reverse(values)
	for k := c.wanted() - 1; k >= 0; k-- {
		gap := values[k] - values[k+1]
		if k > 0 {
			gap = min(gap, values[k-1]-values[k])
		}
		if gap < leastGap*values[0] {
			return false
		}
		ritz := c.ritz[k*c.n:][:steps]
		for i := range ritz {
			ritz[i] = 1 / float64(1+i)
		}
		for range 3 {
			copy(c.lower, c.offDiagonal)
			copy(c.upper, c.offDiagonal)
			for i, x := range c.diagonal[:steps] {
				c.middle[i] = x - values[k] - 1e-7*gap // just off the eigenvalue, where it is singular
			}
			if !routines.Dgtsv(steps, 1, c.lower, c.middle, c.upper, ritz, 1) {
				return false
			}
			floats.Scale(1/floats.Norm(ritz, 2), ritz)
		}
		if !(math.Abs(c.offDiagonal[steps-1]*ritz[steps-1]) <= tolerance*gap) {
			return false
		}
	}
	return true
}

// expand turns the tridiagonal matrix's eigenvectors into the whole matrix's.
func (c *components) expand(steps int) {
	c.steps = steps
	clear(c.vectors)
	for k := range c.wanted() {
		for i, weight := range c.ritz[k*c.n:][:steps] {
			floats.AddScaled(c.vector(k), weight, c.basis[i*c.n:][:c.n])
		}
	}
}
