package realized

import (
	"math"
	"time"
)

// sampler takes the last log price of each interval, from the first interval
// that has one to the last, and sums powers of the returns between them.
// The intervals begin anew after a break, which has none.
type sampler struct {
	spans   Session // from the current one on
	length  int64
	end     int64   // of the current interval
	filled  int     // the intervals that had a price
	latest  float64 // in the current interval
	sampled float64 // in the interval before; NaN while there is none
	first   float64 // where the first return starts

	powers
}

func newSampler(session Session, length time.Duration, previous float64) sampler {
	return sampler{spans: session, length: int64(length), end: session[0].Start, sampled: previous, first: previous}
}

func (s *sampler) add(times []int64, logPrices []float64) {
	if s.filled == 0 {
		s.advance(times[0])
	}
	for i, time := range times {
		if time < s.end {
			continue
		}
		if i > 0 {
			s.latest = logPrices[i-1]
		}
		s.closeInterval()
		if next := s.end + s.length; time < next && next <= s.spans[0].End {
			s.end = next
			s.filled++
		} else {
			s.addZeros(s.advance(time))
		}
	}
	s.latest = logPrices[len(times)-1]
}

// advance moves to the interval that holds an instant, and returns how many it passed over.
func (s *sampler) advance(instant int64) int {
	var passed int64
	for instant >= s.spans[0].End && len(s.spans) > 1 {
		passed += (s.spans[0].End - s.end + s.length - 1) / s.length
		s.spans = s.spans[1:]
		s.end = s.spans[0].Start
	}
	empty := (instant - s.end) / s.length
	if s.end += (empty + 1) * s.length; instant < s.spans[0].End {
		s.end = min(s.end, s.spans[0].End)
	}
	s.filled++
	return int(passed + empty)
}

func (s *sampler) closeInterval() {
	if math.IsNaN(s.sampled) {
		s.first = s.latest
	} else {
		s.addReturn(s.latest - s.sampled)
	}
	s.sampled = s.latest
}

func (s *sampler) finish() {
	s.closeInterval()
	s.sumWaiting()
}

// powers holds the sums behind the measures of sampled returns.
type powers struct {
	count              int
	negative, positive float64 // of r^2
	fourth             float64
	bipower, tripower  float64
	median             float64

	size1, size2 float64 // |r| one and two returns back
	returns      [batchSize]float64
	waiting      uint // returns that are not in the sums yet
}

func (p *powers) addReturn(r float64) {
	p.returns[p.waiting%batchSize] = r
	if p.waiting++; p.waiting == batchSize {
		p.sumWaiting()
	}
}

func (p *powers) sumWaiting() {
	returns := p.returns[:p.waiting]
	var negative, positive, fourth, bipower, median float64
	size1, size2 := p.size1, p.size2
	for i, r := range returns {
		size, square := math.Abs(r), r*r
		// Without branches, which would be mispredicted half of the time.
		rise := (size + r) / 2
		positive += rise * rise
		negative += (r - rise) * (r - rise)
		fourth += square * square
		bipower += size * size1
		if p.count+i >= 2 {
			// Sizes are in the order of their bits, which compare faster.
			a, b, c := math.Float64bits(size), math.Float64bits(size1), math.Float64bits(size2)
			middle := math.Float64frombits(max(min(a, b), min(max(a, b), c)))
			median += middle * middle
		}
		returns[i] = size * size1 * size2
		size1, size2 = size, size1
	}
	p.negative += negative
	p.positive += positive
	p.fourth += fourth
	p.bipower += bipower
	p.median += median
	p.tripower += sumFourThirds(returns)
	p.size1, p.size2, p.count, p.waiting = size1, size2, p.count+len(returns), 0
}

// addZeros adds n zero returns. After two of them only the count changes.
func (p *powers) addZeros(n int) {
	for range min(n, 2) {
		p.addReturn(0)
	}
	if n > 2 {
		p.sumWaiting()
		p.count += n - 2
	}
}

func (p *powers) variance() float64 { return p.negative + p.positive }

// fill sets the measures that come from sampled returns.
func (p *powers) fill(day *Day) {
	m := float64(p.count)
	mu := math.Cbrt(4) * math.Gamma(7.0/6) / math.Sqrt(math.Pi) // E|Z|^(4/3)
	day.N = p.count
	day.RV = p.variance()
	day.RSNeg, day.RSPos = p.negative, p.positive
	day.RQ = m / 3 * p.fourth
	day.BPV = math.Pi / 2 * p.bipower
	day.TPQ = m / (mu * mu * mu) * p.tripower
	day.MedRV = math.NaN()
	if p.count > 2 {
		day.MedRV = math.Pi / (6 - 4*math.Sqrt(3) + math.Pi) * m / (m - 2) * p.median
	}
}

// MeasureReturns returns the measures that come from a day's sampled log returns.
func MeasureReturns(returns []float64) (day Day) {
	var p powers
	for _, r := range returns {
		p.addReturn(r)
		day.Ret += r
	}
	p.sumWaiting()
	p.fill(&day)
	return day
}
