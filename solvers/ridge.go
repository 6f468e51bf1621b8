package solvers

import "math"

// A ridge fits a path of (G + lambda I) b = c. One reduction G = Q'TQ, with Q
// orthogonal and T tridiagonal (Golub and Van Loan 2013, section 8.3), replaces a
// factorization at every penalty.
type ridge struct {
	terms, stride int
	members       []int     // the terms that vary
	offsets       []int     // i*stride
	matrix        []float64 // G, as it is reduced
	reflections   []float64 // row k is the v of the kth factor I - vv' of Q
	diagonal      []float64 // of T
	beside        []float64 // T[k][k+1]
	rotated       []float64 // Qc
	image         []float64 // four rows: v, w, -w and -v

	// By term, then penalty, so that a kernel serves all penalties at once.
	width      int // the penalties, padded
	rowOffsets []int
	solutions  []float64
	perPivots  []float64
	sums       []float64 // blockRows rows
	overlaps   []float64
}

func (r *ridge) fit(g *Gram, path *Path) {
	r.reduce(g)
	r.solve(path.penalties)
	r.rotateBack()
	r.members = sized(r.members, r.terms)[:0]
	for j, at := range r.offsets {
		if g.columns[at+j] != 0 { // else a constant, on which the reflections left rounding error
			r.members = append(r.members, j)
		}
	}
	for i, lambda := range path.penalties {
		freedom := math.NaN()
		if !path.NoFreedom {
			freedom = r.freedom(i, lambda)
		}
		slopes, _ := path.addPiece(i, i+1, r.members, freedom)
		solutions, width := r.solutions[i:], r.width
		for k, j := range r.members {
			slopes[k] = solutions[j*width]
		}
	}
}

func (r *ridge) reduce(g *Gram) {
	n, stride := g.terms, g.stride
	r.terms = n
	r.stride = stride
	r.offsets = multiples(r.offsets, n, stride)
	r.matrix = zeros(r.matrix, stride*stride)
	r.reflections = zeros(r.reflections, stride*stride)
	r.diagonal = sized(r.diagonal, n)
	r.beside = sized(r.beside, n)
	r.rotated = aligned(r.rotated, stride)
	r.image = aligned(r.image, 4*stride)
	copy(r.rotated, g.c)
	for j, at := range r.offsets {
		copy(r.matrix[at:], g.column(j))
	}
	for k, at := range r.offsets {
		r.diagonal[k] = r.matrix[at+k]
		if k+1 < n {
			r.reflect(k)
		}
	}
}

// reflect applies the reflection I - vv' that clears row k beyond column k+1.
// It leaves out the columns before, as far as whole vectors allow.
func (r *ridge) reflect(k int) {
	stride, from := r.stride, (k+1)&^(lanes-1)
	whole := r.reflections[k*stride:][:stride]
	copy(whole[k+1:], r.matrix[k*stride+k+1:])
	v := whole[from:]
	norm := math.Copysign(math.Sqrt(innerProduct(v, v)), whole[k+1])
	if norm*norm < 1e-200 {
		clear(v)
		return
	}
	r.beside[k] = -norm
	whole[k+1] += norm
	combine(v, 1/math.Sqrt(norm*whole[k+1]), v, nil, nil, nil, nil)
	addScaled(r.rotated[from:], -innerProduct(v, r.rotated[from:]), v)

	// The matrix loses vw' + wv', where w = Gv - (v'Gv/2) v.
	row := func(i int) []float64 { return r.image[i*stride+from : (i+1)*stride] }
	w := row(1)
	combine(w, 0, v, r.matrix[from:], r.offsets[k+1:], whole[k+1:], nil)
	addScaled(w, -innerProduct(v, w)/2, v)
	copy(row(0), v)
	combine(row(2), -1, w, nil, nil, nil, nil)
	combine(row(3), -1, v, nil, nil, nil, nil)
	top := (k + 1) &^ (blockRows - 1)
	addProduct(r.matrix[top*stride+from:], r.image[2*stride+top:], r.image[from:],
		r.terms-top, 2, len(v), stride, 1, stride)
}

// solve sets the solutions to the inverse of T + lambda I times Qc.
func (r *ridge) solve(penalties []float64) {
	r.width = padded(len(penalties))
	r.solutions = zeros(r.solutions, r.stride*r.width)
	r.perPivots = zeros(r.perPivots, r.terms*r.width)
	r.sums = zeros(r.sums, blockRows*r.width)
	row := func(matrix []float64, j int) []float64 { return matrix[j*r.width:][:r.width] }

	beside := 0.0
	lastX := r.sums
	lastPerPivots := r.sums
	for j, diagonal := range r.diagonal {
		x := row(r.solutions, j)
		perPivots := row(r.perPivots, j)
		square := beside * beside
		for i, lambda := range penalties {
			perPivots[i] = 1 / (diagonal + lambda - square*lastPerPivots[i])
		}
		combine(x, -beside, lastX, nil, nil, nil, perPivots)
		addScaled(x, r.rotated[j], perPivots)
		beside = r.beside[j]
		lastX = x
		lastPerPivots = perPivots
	}
	for j := r.terms - 2; j >= 0; j-- {
		carried := row(r.sums, 0)
		combine(carried, 1, row(r.solutions, j+1), nil, nil, nil, row(r.perPivots, j))
		addScaled(row(r.solutions, j), -r.beside[j], carried)
	}
}

// freedom returns the trace of the hat matrix at the penalty of that index.
func (r *ridge) freedom(index int, lambda float64) float64 {
	var trace, inverse float64 // the latter is a diagonal entry of the inverse
	for j := r.terms - 1; j >= 0; j-- {
		perPivot := r.perPivots[j*r.width+index]
		multiplier := r.beside[j] * perPivot
		inverse = inverse*multiplier*multiplier + perPivot
		trace += 1 - lambda*inverse
	}
	return trace
}

// rotateBack multiplies the solutions by Q', blockRows reflections at a time.
func (r *ridge) rotateBack() {
	stride, width := r.stride, r.width
	r.rowOffsets = multiples(r.rowOffsets, blockRows, width)
	r.overlaps = sized(r.overlaps, blockRows)
	for k := wholeBlocks(r.terms) - blockRows; k >= 0; k -= blockRows {
		vectors, below := r.reflections[k*stride:], r.solutions[k*width:]
		clear(r.sums)
		addProduct(r.sums, vectors[k:], below, blockRows, r.terms-k, width, width, stride, 1)
		// Each reflection meets the solutions as the later ones left them.
		for i := blockRows - 1; i >= 0; i-- {
			for later := i + 1; later < blockRows; later++ {
				r.overlaps[later] = -innerProduct(vectors[i*stride:][:stride], vectors[later*stride:])
			}
			sums := r.sums[i*width:][:width]
			combine(sums, -1, sums, r.sums, r.rowOffsets[i+1:], r.overlaps[i+1:], nil)
		}
		addProduct(below, vectors[k:], r.sums, r.terms-k, blockRows, width, width, 1, stride)
	}
}
