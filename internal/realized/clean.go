package realized

import (
	"math"
	"slices"
)

const batchSize = 256

// batch gathers prices, so that the sums over them run as tight loops.
type batch struct {
	times  [batchSize]int64
	prices [batchSize]float64
	n      uint
	visit  func(times []int64, prices []float64)
}

func (b *batch) add(time int64, price float64) {
	b.times[b.n%batchSize], b.prices[b.n%batchSize] = time, price
	if b.n++; b.n == batchSize {
		b.flush()
	}
}

func (b *batch) flush() {
	if b.n > 0 {
		b.visit(b.times[:b.n], b.prices[:b.n])
	}
	b.n = 0
}

func (m *Measurer) widestSpread(ticks Ticks) (float64, error) {
	if !m.Clean {
		return math.Inf(1), nil
	}
	if m.spreads == nil {
		m.spreads = new(histogram)
	}
	return spreadLimit(ticks, m.spreads)
}

// eachPrice passes visit one price for each stamp that cleaning leaves, some
// at a time. Visit may overwrite them.
func (m *Measurer) eachPrice(ticks Ticks, widest float64, drops *Drops,
	visit func(times []int64, prices []float64)) error {
	out := &m.prices
	out.visit = visit
	defer out.flush()
	if !m.Clean {
		return eachStamp(ticks, drops, func(lone []Tick) {
			for i := range lone {
				out.add(lone[i].Time, lone[i].mid())
			}
		}, func(group []Tick) {
			drops.Merged += int64(len(group) - 1)
			out.add(group[0].Time, medianPrice(group))
		})
	}

	filter := outlierFilter{out: out}
	isBad := func(tick Tick) bool {
		switch spread := tick.Ask - tick.Bid; {
		case spread < 0:
			drops.Crossed++
		case spread > widest:
			drops.Wide++
		default:
			return false
		}
		return true
	}
	err := eachStamp(ticks, drops, func(lone []Tick) {
		for i := range lone {
			if !isBad(lone[i]) {
				filter.add(lone[i].Time, lone[i].mid())
			}
		}
	}, func(group []Tick) {
		if group = slices.DeleteFunc(group, isBad); len(group) > 0 {
			drops.Merged += int64(len(group) - 1)
			filter.add(group[0].Time, medianPrice(group))
		}
	})
	filter.flush()
	drops.Outliers += filter.dropped
	return err
}
