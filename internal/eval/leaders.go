package eval

import (
	"math"
	"sync"
)

// Candidate is a series of forecasts at one origin.
type Candidate struct {
	Index      int     // of the series; of two equal scores the lower wins
	Score      float64 // its mean loss so far; +Inf if it has none
	Forecast   float64
	PassedOver bool // the forecast was filtered, or there is no score
}

// Before reports whether c is to be preferred.
func (c Candidate) Before(other Candidate) bool {
	switch {
	case c.PassedOver != other.PassedOver:
		return other.PassedOver
	case c.Score != other.Score:
		return c.Score < other.Score
	default:
		return c.Index < other.Index
	}
}

// Leaders keeps, for each origin, the series with the least loss known at that origin. Series are offered one
// at a time, in any order and from any goroutine, and none is kept.
type Leaders struct {
	known       []int
	memory, top int

	mutex sync.Mutex
	best  [][]Candidate // by origin, best first
}

// NewLeaders scores a series at origin t by its first known[t] losses, or by the last memory of those if memory
// is not 0. It keeps the top series.
func NewLeaders(known []int, memory, top int) *Leaders {
	l := &Leaders{known: known, memory: memory, top: top, best: make([][]Candidate, len(known))}
	if memory == 0 {
		l.memory = math.MaxInt32
	}
	all := make([]Candidate, len(known)*top)
	for t := range l.best {
		l.best[t] = all[t*top : t*top : (t+1)*top]
	}
	return l
}

// Offer enters a series, and returns it as of the last origin. forecast and filtered are by origin. A loss of NaN
// leaves no score while it is remembered. Offer overwrites scratch, of the length of losses.
func (l *Leaders) Offer(index int, losses, forecast []float64, filtered []bool, scratch []float64) (last Candidate) {
	sums := movingSums(scratch, losses, l.memory)
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for t, known := range l.known {
		last = Candidate{Index: index, Score: math.Inf(1), Forecast: forecast[t], PassedOver: true}
		if known > 0 && sums[known-1] < math.Inf(1) {
			last.Score = sums[known-1] / float64(min(known, l.memory))
			last.PassedOver = filtered[t]
		}
		best := l.best[t]
		if len(best) < l.top {
			best = append(best, last)
			l.best[t] = best
		} else if !last.Before(best[len(best)-1]) {
			continue
		}
		at := len(best) - 1
		for ; at > 0 && last.Before(best[at-1]); at-- {
			best[at] = best[at-1]
		}
		best[at] = last
	}
	return last
}

// At returns the series chosen at origin t, the leader first, and the mean of their forecasts. Those passed
// over are chosen only if all were.
func (l *Leaders) At(t int) (chosen []Candidate, forecast float64) {
	chosen = l.best[t]
	for chosen[len(chosen)-1].PassedOver != chosen[0].PassedOver {
		chosen = chosen[:len(chosen)-1]
	}
	for _, c := range chosen {
		forecast += c.Forecast
	}
	return chosen, forecast / float64(len(chosen))
}

// movingSums sets dst[t] to the sum of the last width values up to x[t], or of as many as there are. It never
// subtracts: x is cut into blocks of that width, and a sum is the end of one block plus the start of the next. So
// a huge value or a NaN leaves no trace once it has passed, and equal windows give equal sums.
func movingSums(dst, x []float64, width int) []float64 {
	dst = dst[:len(x)]
	for start := 0; start < len(x); start += width {
		sum := 0.0
		for t := start; t < min(start+width, len(x)); t++ {
			sum += x[t]
			dst[t] = sum
		}
		sum = 0
		for t := start - 1; t > start-width && start > 0; t-- {
			sum += x[t]
			if end := t + width - 1; end < len(x) {
				dst[end] += sum
			}
		}
	}
	return dst
}
