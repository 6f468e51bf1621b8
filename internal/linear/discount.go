package linear

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/lists"
)

// A discount weighs a row by d^age. Only the ratios of weights matter, so rolling moments
// can give each row a fixed weight, which grows with the row. Those weights are set to 1 at
// an anchor, which moves before they overflow.
const (
	leastLogWeight = -250 // older rows count for no less: next to nothing, but not 0
	mostLogWeight  = 100
)

func (m *Model) discounted() bool { return m.Discount > 0 && m.Discount < 1 }

// discountAt returns d^age, within bounds. A negative age is that of a row after the anchor.
func (m *Model) discountAt(age int) float64 {
	return math.Exp(min(max(float64(age)*math.Log(m.Discount), leastLogWeight), mostLogWeight))
}

// effectiveRows is how many rows of equal weight would give a mean as precise as a discounted one.
func (m *Model) effectiveRows() float64 { return (1 + m.Discount) / (1 - m.Discount) }

// weigh sets the rows' weights, with the window's newest row as the anchor.
func (w *window) weigh() {
	m := w.engine.model
	w.weights = w.frame.Weights()
	w.discounts = nil
	if !m.discounted() {
		return
	}
	w.anchor = w.to - 1
	n := w.frame.to - w.frame.from
	w.weightsMemory = lists.Resized(w.weightsMemory, 2*n)
	w.discounts = w.weightsMemory[:n]
	for row := range w.discounts {
		w.discounts[row] = m.discountAt(w.anchor - row)
	}
	if w.weights == nil {
		w.weights = w.discounts
	} else {
		w.weights = floats.MulTo(w.weightsMemory[n:], w.weights, w.discounts)
	}
}

// outgrown reports whether the window has moved too far past the anchor.
func (w *window) outgrown() bool {
	return w.discounts != nil && float64(w.anchor-w.to)*math.Log(w.engine.model.Discount) > mostLogWeight
}

// weightyFrom returns the first of the window's rows that carry most of its weight.
func (w *window) weightyFrom() int {
	if w.discounts == nil {
		return w.from
	}
	return w.to - int(min(float64(w.to-w.from), 1+w.engine.model.effectiveRows()))
}

func (w *window) discount(row int) float64 {
	if w.discounts == nil {
		return 1
	}
	return w.discounts[row]
}
