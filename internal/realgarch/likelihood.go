package realgarch

import "math"

// The parameters that are searched. x is log RV less its mean over the window, r is the return
// over its root mean square, and d is phi times log g, which starts at 0:
//
//	d' = drift + beta d + (p - beta) x
//	z  = r exp(-lambda d / 2)
//	x  = xi + d + tau1 z + tau2 (z^2 - 1) + u
//
// So lambda is 1/phi, and p - beta is phi gamma. In a short window the returns may show no sign of
// d. The paper's phi and gamma then go to infinity and zero, while these pass through lambda = 0.
const (
	drift = iota
	beta
	persistence // p
	lambda
	xi
	tau1
	tau2
	parameterCount

	ofRecursion = lambda     // so many parameters move d,
	ofReturns   = lambda + 1 // and so many move z
)

type parameters = [parameterCount]float64

// leastVariance of u keeps the likelihood finite where log RV is fitted exactly.
const leastVariance = 1e-16

// A window holds x and r.
type window struct{ x, r []float64 }

// A point is the loss, -2 times the log likelihood less a constant, at some parameters. The
// variance of u is at its best for them.
type point struct {
	at          parameters
	loss        float64
	variance    float64 // of u
	next        float64 // d on the day after the window
	gradient    parameters
	hessian     [parameterCount]parameters
	information parameters // the diagonal of the Hessian's expectation
}

// A state is a day's d with its derivatives.
type state struct {
	d      float64
	first  [ofRecursion]float64
	byBeta [ofRecursion]float64 // of first; d is linear in the others
}

func (s *state) advance(at *parameters, x float64) {
	memory := at[beta]
	s.byBeta[drift] = s.first[drift] + memory*s.byBeta[drift]
	s.byBeta[beta] = 2*s.first[beta] + memory*s.byBeta[beta]
	s.byBeta[persistence] = s.first[persistence] + memory*s.byBeta[persistence]
	s.first[drift] = 1 + memory*s.first[drift]
	s.first[beta] = s.d - x + memory*s.first[beta]
	s.first[persistence] = x + memory*s.first[persistence]
	s.d = at[drift] + memory*s.d + (at[persistence]-memory)*x
}

// A day is the two equations on one day, with the derivatives of h = log g and of u.
type day struct {
	h, z, u  float64
	leverage float64 // the derivative of u by h, through z
	byH      [ofReturns]float64
	byU      parameters
}

func (o *day) set(s *state, at *parameters, x, r float64) {
	o.h = at[lambda] * s.d
	o.z = r * math.Exp(-o.h/2)
	square := o.z * o.z
	o.u = x - at[xi] - s.d - at[tau1]*o.z - at[tau2]*(square-1)
	o.leverage = at[tau1]*o.z/2 + at[tau2]*square
	for j, rate := range &s.first {
		o.byH[j] = at[lambda] * rate
		o.byU[j] = o.leverage*o.byH[j] - rate
	}
	o.byH[lambda] = s.d
	o.byU[lambda] = o.leverage * s.d
	o.byU[xi] = -1
	o.byU[tau1] = -o.z
	o.byU[tau2] = 1 - square
}

// part is a sum over days with its gradient, and the lower triangle of its Hessian.
type part struct {
	sum      float64
	gradient parameters
	hessian  [parameterCount]parameters
	diagonal parameters // of the Hessian's expectation
}

// evaluate sets p to the point at some parameters. The loss is sum (h + z^2) + n log(mean u^2).
func (w *window) evaluate(p *point, at parameters) {
	var (
		s                state
		o                day
		returns, measure part // sum h + z^2, and sum u^2/2
	)
	for i, x := range w.x {
		o.set(&s, &at, x, w.r[i])
		square := o.z * o.z
		returns.sum += o.h + square
		measure.sum += o.u * o.u / 2
		for j, rate := range &o.byU {
			measure.gradient[j] += o.u * rate
			measure.diagonal[j] += rate * rate
			for k := range j + 1 {
				measure.hessian[j][k] += rate * o.byU[k]
			}
		}
		bend := -o.u * (at[tau1]*o.z/4 + at[tau2]*square) // u times its second derivative by h
		for j, rate := range &o.byH {
			returns.gradient[j] += (1 - square) * rate
			returns.diagonal[j] += rate * rate
			measure.hessian[tau1][j] += o.u * o.z / 2 * rate
			measure.hessian[tau2][j] += o.u * square * rate
			for k := range j + 1 {
				returns.hessian[j][k] += square * rate * o.byH[k]
				measure.hessian[j][k] += bend * rate * o.byH[k]
			}
		}
		for j, rate := range &s.first {
			returns.hessian[lambda][j] += (1 - square) * rate
			measure.hessian[lambda][j] += o.u * o.leverage * rate
			row, column := max(j, beta), min(j, beta)
			returns.hessian[row][column] += (1 - square) * at[lambda] * s.byBeta[j]
			measure.hessian[row][column] += o.u * (o.leverage*at[lambda] - 1) * s.byBeta[j]
		}
		s.advance(&at, x)
	}

	n := float64(len(w.x))
	p.at = at
	p.next = s.d
	p.variance = 2*measure.sum/n + leastVariance
	p.loss = returns.sum + n*math.Log(p.variance)
	weight := 2 / p.variance
	for j, slope := range measure.gradient {
		p.gradient[j] = returns.gradient[j] + weight*slope
		p.information[j] = returns.diagonal[j] + weight*measure.diagonal[j]
		for k := range j + 1 {
			p.hessian[j][k] = returns.hessian[j][k] + weight*(measure.hessian[j][k]-weight*slope*measure.gradient[k]/n)
			p.hessian[k][j] = p.hessian[j][k]
		}
	}
}
