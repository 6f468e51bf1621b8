package realized

import (
	"cmp"
	"math"
	"time"
)

// Day is the measures of one trading day. One that the day has too few prices
// for is NaN. They mean nothing when N is 0.
type Day struct {
	RV, RQ, BPV, RSNeg, RSPos, TPQ, MedRV float64 // of sampled returns
	RK, TSRV                              float64 // of all returns
	Ret                                   float64
	Close                                 float64 // 0 when no price is left
	N                                     int     // sampled returns

	Filled      int           // sampling intervals that had a price
	Moves       int           // unsampled returns that are not zero
	Traded      Span          // the times of the first price and of the last
	Pause       Span          // the two neighbouring prices with the most trading time between them
	LongestGap  time.Duration // that time
	OpeningMove float64       // the log return up to the first price
	LargestMove float64       // the size of the largest unsampled log return
	Drops       Drops
}

// Measurer measures days, one at a time, in memory that their size does not affect.
type Measurer struct {
	Sampling time.Duration
	// Clean drops crossed quotes, wide spreads and outliers. Prices of zero or
	// less are always dropped.
	Clean bool

	spreads *histogram
	prices  batch
	kept    []float64
	kernel  kernel
}

// maxKept is how many log prices are kept for the kernel, whose bandwidth is
// known only at the day's end. A longer day is read again.
const maxKept = 1 << 18

// Origin says where a day's first return starts. The zero Origin is the last price of the first interval.
type Origin struct {
	Price   float64 // the last day's close, or the first bar's open; 0 if there is none
	AtFirst bool    // without a Price, the day's first price
}

// Measure measures the ticks of a session.
func (m *Measurer) Measure(ticks Ticks, session Session, origin Origin) (day Day, err error) {
	previous := origin.Price
	widest, err := m.widestSpread(ticks)
	if err != nil {
		return day, err
	}
	var all dense
	logs, first := logarithm{previous}, math.NaN()
	if m.kept = m.kept[:0]; previous > 0 {
		first, m.kept = 0, append(m.kept, 0)
		all.add(m.kept)
	}
	if origin.AtFirst {
		first = 0
	}
	sampled := newSampler(session, m.Sampling, first)
	sparse := newSampler(session, 20*time.Minute, first)
	err = m.eachPrice(ticks, widest, &day.Drops, func(times []int64, prices []float64) {
		if day.Close == 0 {
			logs.origin = cmp.Or(previous, prices[0])
			day.Traded = Span{times[0], times[0]}
			day.OpeningMove = math.Log(prices[0] / logs.origin)
		}
		day.noteTimes(times, session)
		day.Close = prices[len(prices)-1]
		logs.replace(prices)
		sampled.add(times, prices)
		sparse.add(times, prices)
		all.add(prices)
		if len(m.kept) < maxKept {
			m.kept = append(m.kept, prices...)
		}
	})
	if err != nil || day.Close == 0 || all.prices == 1 { // one price makes no return
		return day, err
	}
	sampled.finish()
	sparse.finish()
	sampled.fill(&day)
	day.Ret = sampled.latest - sampled.first
	day.Filled = sampled.filled
	day.Moves = all.nonzero
	day.LargestMove = math.Sqrt(all.largest)
	day.TSRV = all.twoScale()
	day.RK = math.NaN()

	bandwidth, ok := all.bandwidth(sparse.variance())
	if !ok {
		return day, nil
	}
	m.kernel.reset(bandwidth)
	if all.prices == len(m.kept) {
		m.kernel.add(m.kept)
	} else {
		err = m.eachPrice(ticks, widest, &Drops{}, func(_ []int64, prices []float64) {
			logs.replace(prices)
			m.kernel.add(prices)
		})
	}
	day.RK = m.kernel.finish()
	return day, err
}

func (d *Day) noteTimes(times []int64, session Session) {
	last := d.Traded.End
	for _, at := range times {
		if time.Duration(at-last) > d.LongestGap {
			if gap := session.Between(last, at); gap > d.LongestGap {
				d.LongestGap = gap
				d.Pause = Span{last, at}
			}
		}
		last = at
	}
	d.Traded.End = last
}
