package solvers

// The pure Go twins of the assembly kernels. Every vector's length is a
// positive multiple of lanes.

// combineGeneric sets dst = scale * (keep*start + sum_i weights[i]*columns[offsets[i]:]),
// element by element. A nil scale is all ones. dst may be start.
func combineGeneric(dst []float64, keep float64, start, columns []float64, offsets []int, weights, scale []float64) {
	weights = weights[:len(offsets)]
	for at := 0; at < len(dst); at += lanes {
		x := (*[lanes]float64)(start[at:])
		s0, s1, s2, s3 := keep*x[0], keep*x[1], keep*x[2], keep*x[3]
		s4, s5, s6, s7 := keep*x[4], keep*x[5], keep*x[6], keep*x[7]
		for i, offset := range offsets {
			x, w := (*[lanes]float64)(columns[offset+at:offset+at+lanes]), weights[i]
			s0, s1, s2, s3 = s0+w*x[0], s1+w*x[1], s2+w*x[2], s3+w*x[3]
			s4, s5, s6, s7 = s4+w*x[4], s5+w*x[5], s6+w*x[6], s7+w*x[7]
		}
		if scale != nil {
			x := (*[lanes]float64)(scale[at:])
			s0, s1, s2, s3 = s0*x[0], s1*x[1], s2*x[2], s3*x[3]
			s4, s5, s6, s7 = s4*x[4], s5*x[5], s6*x[6], s7*x[7]
		}
		y := (*[lanes]float64)(dst[at:])
		y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7] = s0, s1, s2, s3, s4, s5, s6, s7
	}
}

// worstExcessGeneric finds the term whose gradient lies furthest outside
// [-penalty*lower, penalty*upper]. A nil lower is no bound. If none lies
// outside, the excess is 0 and the term means nothing.
func worstExcessGeneric(gradient, upper, lower []float64, penalty float64) (term int, excess float64) {
	upper = upper[:len(gradient)]
	for j, g := range gradient {
		if e := g - penalty*upper[j]; e > excess {
			term, excess = j, e
		}
	}
	for j, bound := range lower {
		if e := -gradient[j] - penalty*bound; e > excess {
			term, excess = j, e
		}
	}
	return term, excess
}

// closingRateGeneric returns 1/t for the least t at which gradient - t*drift
// leaves the bounds of penalty - t by more than slack, or 0 if it never does.
// At t = 0 the gradient must be strictly inside them.
func closingRateGeneric(gradient, drift, upper, lower []float64, penalty, slack float64) float64 {
	upper, drift = upper[:len(gradient)], drift[:len(gradient)]
	rate := 0.0
	for j, g := range gradient {
		if speed, room := upper[j]-drift[j], slack-g+penalty*upper[j]; speed > rate*room {
			rate = speed / room
		}
	}
	for j, bound := range lower {
		if speed, room := bound+drift[j], slack+gradient[j]+penalty*bound; speed > rate*room {
			rate = speed / room
		}
	}
	return rate
}

// leastSpeed keeps nextKnot from dividing by zero.
const leastSpeed = 1e-100

// nextKnotGeneric adds toLevel*sweep to level and toDrift*sweep to drift. It then
// finds the largest penalty at which some level + penalty*drift, which is within
// [-penalty*lower, penalty*upper] for larger ones, is outside by slack. If there
// is none, the knot is 0 and the term means nothing.
func nextKnotGeneric(level, drift, sweep, upper, lower []float64, toLevel, toDrift, slack float64) (int, float64) {
	term, knot := 0, 0.0
	drift, sweep, upper = drift[:len(level)], sweep[:len(level)], upper[:len(level)]
	for j := range level {
		level[j] += toLevel * sweep[j]
		drift[j] += toDrift * sweep[j]
		excess, speed := level[j]-slack, upper[j]-drift[j]
		if lower != nil && level[j] < 0 {
			excess, speed = -level[j]-slack, lower[j]+drift[j]
		}
		if speed < leastSpeed {
			speed = leastSpeed
		}
		if excess > knot*speed {
			term, knot = j, excess/speed
		}
	}
	return term, knot
}

// addProductGeneric adds the matrix product left*right to dst. Rows of dst and
// of right are stride apart, and entry (r, i) of left is at r*leftRow + i*leftInner.
// The rows are rounded up to a multiple of blockRows, and inner is positive.
func addProductGeneric(dst, left, right []float64, rows, inner, width, stride, leftRow, leftInner int) {
	for r := range wholeBlocks(rows) {
		for at := 0; at < width; at += lanes {
			y := (*[lanes]float64)(dst[r*stride+at:])
			s0, s1, s2, s3, s4, s5, s6, s7 := y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7]
			for i := range inner {
				x, w := (*[lanes]float64)(right[i*stride+at:i*stride+at+lanes]), left[r*leftRow+i*leftInner]
				s0, s1, s2, s3 = s0+w*x[0], s1+w*x[1], s2+w*x[2], s3+w*x[3]
				s4, s5, s6, s7 = s4+w*x[4], s5+w*x[5], s6+w*x[6], s7+w*x[7]
			}
			y[0], y[1], y[2], y[3], y[4], y[5], y[6], y[7] = s0, s1, s2, s3, s4, s5, s6, s7
		}
	}
}

// innerProductGeneric is dot for padded vectors.
func innerProductGeneric(x, y []float64) float64 {
	var even, odd float64
	for at := 0; at < len(x); at += lanes {
		a, b := (*[lanes]float64)(x[at:]), (*[lanes]float64)(y[at:])
		even += a[0]*b[0] + a[2]*b[2] + a[4]*b[4] + a[6]*b[6]
		odd += a[1]*b[1] + a[3]*b[3] + a[5]*b[5] + a[7]*b[7]
	}
	return even + odd
}
