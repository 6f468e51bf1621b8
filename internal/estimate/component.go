package estimate

import (
	"math"

	"gonum.org/v1/gonum/mathext"
)

// Components names the members of the mixture, in the order of Distribution.Components.
var Components = [5]string{"normal", "normal2", "student_t", "lognormal", "weibull"}

// family indexes Components.
type family int

const (
	normal family = iota
	secondNormal
	studentT
	lognormal
	weibull
	families
)

// The parameters of a component. A normal has no shape.
const (
	weight = iota
	location
	logScale
	shape
)

// component is a weighted density exp(h(z))/scale of z = (e - location)/scale.
// With shape c and u = log(1 + cz)/c:
//
//	Student t  z has 1/c degrees of freedom
//	lognormal  u is standard normal, so c is the usual sigma
//	Weibull    exp(u) is standard exponential, so 1/c is the usual shape
//
// The last two begin at location - scale/c. Unlike that threshold, location and
// scale stay put as the shape changes, which keeps the likelihood well conditioned.
type component [4]float64

func (f family) parameters() int {
	if f <= secondNormal {
		return shape
	}
	return shape + 1
}

// shapeRange keeps each family apart from the normal, its mean finite and its density bounded.
func (f family) shapeRange() (least, most float64) {
	switch f {
	case studentT:
		return 1.0 / 50, 1.0 / 2
	case lognormal:
		return 0.05, 1.5
	default:
		return 1.0 / 20, 1 / 1.2
	}
}

func (f family) mean(c component) float64 {
	scale, k := math.Exp(c[logScale]), c[shape]
	switch f {
	case lognormal:
		return c[location] + scale*math.Expm1(k*k/2)/k
	case weibull:
		return c[location] + scale*(math.Gamma(1+k)-1)/k
	default:
		return c[location]
	}
}

// componentRows is a component evaluated at every residual.
type componentRows struct {
	share []float64 // first log(weight * density), then that term's share of the mixture's density
	log   []float64 // log(1 + cz), or log(1 + cz^2) for the t
	power []float64 // exp(u), for the Weibull
}

// evaluate fills rows with the logarithms of the weighted density, -Inf outside its support.
func (f family) evaluate(c component, residuals []float64, rows componentRows) {
	const logRootTwoPi = 0.9189385332046728
	centre := c[location]
	precision := math.Exp(-c[logScale])
	k := c[shape]
	constant := math.Log(c[weight]) - c[logScale]
	switch f {
	case normal, secondNormal:
		for i, e := range residuals {
			z := (e - centre) * precision
			rows.share[i] = constant - logRootTwoPi - z*z/2
		}
	case studentT:
		exponent := (1/k + 1) / 2
		above, _ := math.Lgamma(exponent)
		below, _ := math.Lgamma(exponent - 0.5)
		constant += above - below + math.Log(k/math.Pi)/2
		for i, e := range residuals {
			z := (e - centre) * precision
			rows.log[i] = math.Log(1 + k*z*z)
			rows.share[i] = constant - exponent*rows.log[i]
		}
	default:
		inverse := 1 / k
		for i, e := range residuals {
			base := 1 + k*(e-centre)*precision
			if base <= 0 {
				rows.share[i] = math.Inf(-1)
				continue
			}
			rows.log[i] = math.Log(base)
			u := rows.log[i] * inverse
			if f == lognormal {
				rows.share[i] = constant - logRootTwoPi - rows.log[i] - u*u/2
			} else {
				rows.power[i] = math.Exp(u)
				rows.share[i] = constant - rows.log[i] + u - rows.power[i]
			}
		}
	}
}

// studentConstant returns two derivatives, by c, of the t density's log normalizing constant.
func studentConstant(c float64) (first, second float64) {
	half := 1 / (2 * c)
	digamma := mathext.Digamma(half+0.5) - mathext.Digamma(half)
	trigamma := mathext.Zeta(2, half+0.5) - mathext.Zeta(2, half)
	rate := -half / c // of half, by c
	return digamma*rate + half, trigamma*rate*rate - 2*digamma*rate/c + rate
}

// derive differentiates the component's term of the mixture's density, relative
// to that density, by each parameter a. It sets score[a] to the rows' first
// derivatives and shifted[a] to their second by a and the location. It returns
// the second derivatives summed over rows by their counts, as a lower triangle.
func (f family) derive(c component, residuals, counts []float64, rows componentRows,
	score, shifted [][]float64,
) (sum [4][4]float64) {
	centre := c[location]
	precision := math.Exp(-c[logScale])
	k := c[shape]
	perWeight, inverse := 1/c[weight], 1/k
	var constantC, constantCC float64
	if f == studentT {
		constantC, constantCC = studentConstant(k)
	}
	for i, e := range residuals {
		share := rows.share[i]
		if share == 0 {
			for a := range score {
				score[a][i], shifted[a][i] = 0, 0
			}
			continue
		}
		z := (e - centre) * precision
		var hz, hzz, hc, hzc, hcc float64 // derivatives of h by z and the shape
		switch f {
		case normal, secondNormal:
			hz, hzz = -z, -1
		case studentT:
			v := 1 / (1 + k*z*z)
			logC := z * z * v
			exponent := (inverse + 1) / 2
			exponentC := -inverse * inverse / 2
			hz, hzz = -(1+k)*z*v, -(1+k)*v*(2*v-1)
			hc = constantC - exponentC*rows.log[i] - exponent*logC
			hzc = z * v * ((1+k)*logC - 1)
			hcc = constantCC + 2*exponentC*(inverse*rows.log[i]-logC) + exponent*logC*logC
		default:
			// h = g(u) - log(1 + cz), and v is the derivative of u by z.
			v, u := 1/(1+k*z), rows.log[i]*inverse
			gu, guu := -u, -1.0
			if f == weibull {
				gu, guu = 1-rows.power[i], -rows.power[i]
			}
			zv := z * v
			uc := (zv - u) * inverse
			ucc := -(zv*zv + 2*uc) * inverse
			hz, hzz = (gu-k)*v, (guu-k*(gu-k))*v*v
			hc = gu*uc - zv
			hzc = (guu*uc - 1 - (gu-k)*zv) * v
			hcc = guu*uc*uc + gu*ucc + zv*zv
		}
		byLocation, byScale := -hz*precision, -1-z*hz
		score[weight][i] = share * perWeight
		score[location][i] = share * byLocation
		score[logScale][i] = share * byScale
		withLocation := share * (hzz*precision*precision + byLocation*byLocation)
		withScale := share * ((hz+z*hzz)*precision + byLocation*byScale)
		shifted[weight][i] = share * byLocation * perWeight
		shifted[location][i] = withLocation
		shifted[logScale][i] = withScale
		count := counts[i]
		mass := count * share
		sum[location][weight] += mass * byLocation
		sum[logScale][weight] += mass * byScale
		sum[location][location] += count * withLocation
		sum[logScale][location] += count * withScale
		sum[logScale][logScale] += mass * (z*(hz+z*hzz) + byScale*byScale)
		if f > secondNormal {
			withShape := share * (byLocation*hc - hzc*precision)
			score[shape][i], shifted[shape][i] = share*hc, withShape
			sum[shape][weight] += mass * hc
			sum[shape][location] += count * withShape
			sum[shape][logScale] += mass * (byScale*hc - z*hzc)
			sum[shape][shape] += mass * (hcc + hc*hc)
		}
	}
	for a := range sum {
		sum[a][weight] *= perWeight
	}
	return sum
}
