package realized

import (
	"math"
	"math/bits"

	"github.com/volgrid/volgrid/internal/lists"
)

// The two scales, in returns.
const (
	fastScale = 2
	slowScale = 20
)

// dense holds the sums over all of a day's returns, unsampled.
type dense struct {
	prices     int
	recent     [slowScale]float64 // the latest log prices
	variance   float64
	nonzero    int
	fast, slow float64 // of squared returns over each scale
	largest    float64 // squared return
}

// add takes at most batchSize log prices.
func (d *dense) add(logPrices []float64) {
	var joined [slowScale + batchSize]float64
	x := append(append(joined[:0], d.recent[slowScale-min(d.prices, slowScale):]...), logPrices...)
	firstNew := len(x) - len(logPrices)
	variance, nonzero, largest := d.variance, d.nonzero, d.largest
	for i := max(firstNew, 1); i < len(x); i++ {
		square := (x[i] - x[i-1]) * (x[i] - x[i-1])
		variance += square
		if square > largest {
			largest = square
		}
		// Equal mid-quotes of different spreads can differ in their last bit.
		if square > 1e-28 {
			nonzero++
		}
	}
	d.variance, d.nonzero, d.largest = variance, nonzero, largest
	d.fast += sumSquaredSteps(x, firstNew, fastScale)
	d.slow += sumSquaredSteps(x, firstNew, slowScale)
	d.prices += len(logPrices)
	latest := x[max(0, len(x)-slowScale):]
	copy(d.recent[slowScale-len(latest):], latest)
}

// sumSquaredSteps sums the squared changes over some steps that end at x[from:].
func sumSquaredSteps(x []float64, from, steps int) (sum float64) {
	for i := max(from, steps); i < len(x); i++ {
		sum += (x[i] - x[i-steps]) * (x[i] - x[i-steps])
	}
	return sum
}

// twoScale returns (RV_K - c RV_J)/(1 - c), where RV_K is the sum of squared
// K-step returns over K, c = m_K/m_J and m_K = (n-K+1)/K (Ait-Sahalia, Mykland
// and Zhang 2011). It is NaN for fewer than K returns.
func (d *dense) twoScale() float64 {
	n := float64(d.prices - 1)
	if n < slowScale {
		return math.NaN()
	}
	c := ((n - slowScale + 1) / slowScale) / ((n - fastScale + 1) / fastScale)
	return (d.slow/slowScale - c*d.fast/fastScale) / (1 - c)
}

// maxBandwidth bounds the kernel's memory. A billion noisy ticks in a day stay
// below it; only a day whose sparse RV is next to zero does not.
const maxBandwidth = 1<<19 - 2

// bandwidth returns H = ceil(3.5134 xi^(4/5) n^(3/5)), with xi^2 the ratio of
// the noise variance to sparse, a 20-minute RV (Barndorff-Nielsen, Hansen,
// Lunde and Shephard 2009). It is false when sparse is too small to say.
func (d *dense) bandwidth(sparse float64) (int, bool) {
	if d.nonzero == 0 {
		return 0, true
	}
	noise := d.variance / float64(2*d.nonzero)
	h := math.Ceil(3.5134 * math.Pow(noise/sparse, 0.4) * math.Pow(float64(d.prices-1), 0.6))
	if h > maxBandwidth {
		return 0, false
	}
	return int(h), true
}

// kernel computes the Parzen realized kernel g_0 + 2 sum k(j/M) g_j, M = H+1,
// in time that does not grow with H.
//
// Parzen's weight is the autocorrelation of a triangle of base M. So the kernel
// is the integral of the square of y, the returns smoothed by that triangle.
// With x the cumulated return, y has the slope x(t) - 2x(t-M/2) + x(t-M), which
// is constant over half steps, and the integral over each is exact.
type kernel struct {
	width    int       // M
	ring     []float64 // of x
	steps    int
	smoothed float64 // 2y
	integral float64 // 24 times that of y^2
}

func (k *kernel) reset(bandwidth int) {
	size := 1 << bits.Len(uint(bandwidth+1))
	*k = kernel{width: bandwidth + 1, ring: lists.Resized(k.ring, size)}
	clear(k.ring)
}

// add takes the returns from the day's first price to its next ones.
func (k *kernel) add(cumulated []float64) {
	ring, mask, width := k.ring, len(k.ring)-1, k.width
	i, y0, integral := k.steps, k.smoothed, k.integral
	for _, x := range cumulated {
		ring[i&mask] = x
		ends := x + ring[(i-width)&mask]
		y1 := y0 + (ends - 2*ring[(i-(width+1)>>1)&mask])
		y2 := y1 + (ends - 2*ring[(i-width>>1)&mask])
		integral += y0*y0 + y1*(y0+2*y1+y2) + y2*y2
		i, y0 = i+1, y2
	}
	k.steps, k.smoothed, k.integral = i, y0, integral
}

// finish lets the last returns pass through the triangle, and returns the kernel.
func (k *kernel) finish() float64 {
	last := []float64{k.ring[(k.steps-1)&(len(k.ring)-1)]}
	for range k.width {
		k.add(last)
	}
	m := float64(k.width)
	return k.integral / (2 * m * m * m)
}
