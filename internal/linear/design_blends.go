package linear

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/volgrid/volgrid/solvers"
)

var errNoFactors = errors.New("the principal components did not converge")

// A Blender re-estimates, from each window's rows alone, the terms that depend
// on the window. The zero value is ready for Reset.
type Blender struct {
	design *Design
	blends []solvers.Blend // the quarticity terms, then the factors

	vectors, values, work []float64
}

// Reset readies the blender for a design.
func (b *Blender) Reset(d *Design) {
	b.design, b.blends = d, b.blends[:0]
	for _, s := range d.scaled {
		columns := []int{s.term, s.base}
		if d.Model.Transform.shiftsWithUnits() {
			columns = append(columns, s.q)
		}
		b.blends = append(b.blends, solvers.Blend{Term: s.term, Columns: columns,
			Weights: make([]float64, len(columns))})
	}
	n := len(d.others)
	for _, term := range d.factors {
		b.blends = append(b.blends, solvers.Blend{Term: term, Columns: d.others, Weights: make([]float64, n)})
	}
	b.vectors = resized(b.vectors, n*n)
	b.values = resized(b.values, n)
	b.work = resized(b.work, 3*n)
}

// Active reports whether any term depends on the window.
func (b *Blender) Active() bool { return len(b.blends) > 0 }

// Update returns the blends for a window, whose rows must be unweighted. They
// hold until the next call.
func (b *Blender) Update(window *solvers.Moments) ([]solvers.Blend, error) {
	d := b.design
	if len(d.factors) > 0 && !b.updateFactors(window, b.blends[len(d.scaled):]) {
		return nil, errNoFactors
	}
	return b.centreQuarticity(window), nil
}

// centreQuarticity is Update for the quarticity terms alone.
func (b *Blender) centreQuarticity(window interface{ Mean(column int) float64 }) []solvers.Blend {
	for i, s := range b.design.scaled {
		blend, meanQ := &b.blends[i], window.Mean(s.q)
		blend.Weights[0], blend.Weights[1] = 1, -meanQ
		if len(blend.Weights) > 2 {
			// Centre the base too: else a change of units would add a multiple of Q.
			meanBase := window.Mean(s.base)
			blend.Weights[2], blend.Constant = -meanBase, meanQ*meanBase
		}
	}
	return b.blends
}

func (b *Blender) updateFactors(window *solvers.Moments, blends []solvers.Blend) bool {
	others := b.design.others
	n := len(others)
	for i, column := range others {
		for j := i; j < n; j++ {
			b.vectors[i*n+j] = window.Covariance(column, others[j])
		}
	}
	if !(gonum.Implementation{}).Dsyev(lapack.EVCompute, blas.Upper, n, b.vectors, n, b.values, b.work, len(b.work)) {
		return false
	}
	for i := range blends {
		blend := &blends[i]
		component := n - b.design.Model.Terms[blend.Term].Days // eigenvalues ascend
		for j := range others {
			blend.Weights[j] = b.vectors[j*n+component]
		}
		// An eigenvector's sign is arbitrary; this one rises with the markets.
		if floats.Sum(blend.Weights) < 0 {
			floats.Scale(-1, blend.Weights)
		}
		blend.Constant = 0
		for j, column := range others {
			blend.Constant -= blend.Weights[j] * window.Mean(column)
		}
	}
	return true
}
