package solvers

import "math"

// historyLength is how many solutions an extrapolation goes through.
const historyLength = 7

// groupHistory holds the last solutions on a path, to extrapolate the next.
type groupHistory struct {
	count     int
	penalties [historyLength]float64 // newest first
	offsets   [historyLength]int     // of their slopes
	slopes    []float64
}

func (h *groupHistory) reset(stride int) {
	h.count = 0
	h.slopes = aligned(h.slopes, historyLength*stride)
	for i := range h.offsets {
		h.offsets[i] = i * stride
	}
}

// add records a solution. The path has a kink where the support changes, so
// solutions from before that are forgotten.
func (h *groupHistory) add(lambda float64, b []float64, kink bool) {
	if kink || !(lambda < h.penalties[0]) {
		h.count = 0
	}
	oldest := h.offsets[historyLength-1]
	copy(h.offsets[1:], h.offsets[:])
	copy(h.penalties[1:], h.penalties[:])
	h.penalties[0] = lambda
	h.offsets[0] = oldest
	copy(h.slopes[oldest:], b)
	h.count = min(h.count+1, historyLength)
}

// predict moves b, the newest solution, along the polynomial through the recorded
// ones, if lambda lies close beyond them.
func (h *groupHistory) predict(b []float64, lambda float64) {
	const farthest = 1.5 // in lengths of the last step
	if h.count < 2 || !(math.Abs(h.penalties[0]-lambda) <= farthest*(h.penalties[1]-h.penalties[0])) {
		return
	}
	var shares [historyLength]float64
	for i, own := range h.penalties[:h.count] {
		above, below := 1.0, 1.0
		for k, other := range h.penalties[:h.count] {
			if k != i {
				above *= lambda - other
				below *= own - other
			}
		}
		shares[i] = above / below
	}
	combine(b, 0, b, h.slopes, h.offsets[:h.count], shares[:], nil)
}
