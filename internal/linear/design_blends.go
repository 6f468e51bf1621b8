package linear

import (
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/solvers"
)

var errNoFactors = errors.New("the principal components did not converge")

// A Blender re-estimates, from each window's rows alone, the terms that depend
// on the window. The zero value is ready for Reset.
type Blender struct {
	design *Design
	blends []solvers.Blend // the quarticity terms, then the factors

	components components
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
	b.components.reset(n, d.mostFactors())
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
			blend.Weights[2] = -meanBase
			blend.Constant = meanQ * meanBase
		}
	}
	return b.blends
}

func (b *Blender) updateFactors(window *solvers.Moments, blends []solvers.Blend) bool {
	others := b.design.others
	n := len(others)
	for i, column := range others {
		for j := i; j < n; j++ {
			covariance := window.Covariance(column, others[j])
			b.components.matrix[i*n+j] = covariance
			b.components.matrix[j*n+i] = covariance
		}
	}
	if !b.components.find() {
		return false
	}
	for i := range blends {
		blend := &blends[i]
		copy(blend.Weights, b.components.vector(b.design.Model.Terms[blend.Term].Days-1))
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
