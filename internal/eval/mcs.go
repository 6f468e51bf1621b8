package eval

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// SetStatistic is the statistic by which a model confidence set eliminates.
type SetStatistic string

// The statistics of Hansen, Lunde and Nason (2011). The zero value is Range.
const (
	Range SetStatistic = "range" // the largest studentized difference between two models
	Max   SetStatistic = "max"   // the largest studentized difference from the models' average
)

// ConfidenceSet returns for each series of losses its model confidence set
// p-value, and the statistic of the round that eliminated it (NaN for the last
// one left). The set at level alpha is those with a p-value of at least alpha.
// Identical series share one place. Time grows with models^2 x draws.
func ConfidenceSet(ctx context.Context, losses [][]float64, statistic SetStatistic, b Bootstrap) ([]Result, error) {
	results := make([]Result, len(losses))
	if len(losses) == 0 {
		return results, nil
	}
	draws, err := b.resample(len(losses[0]))
	if err != nil {
		for i := range results {
			results[i] = Undefined(err.Error())
		}
		return results, nil
	}
	twins := Twins(losses)
	var distinct []int
	for i, twin := range twins {
		if twin == i {
			distinct = append(distinct, i)
		}
	}
	c := modelSet{workers: b.Workers, means: make([]float64, len(distinct)),
		deviations: matrix(len(distinct), len(draws.ends))}
	err = Parallel(ctx, b.Workers, (len(distinct)+lanes-1)/lanes, func() func(int) {
		r := draws.newResampler()
		return func(job int) {
			from, to := job*lanes, min((job+1)*lanes, len(distinct))
			for i := from; i < to; i++ {
				c.means[i] = r.load(i-from, losses[distinct[i]])
			}
			r.deviations(c.deviations[from:to])
		}
	})
	if err != nil {
		return nil, err
	}
	eliminate := c.byRange
	if statistic == Max {
		eliminate = c.byMax
	}
	rounds, err := eliminate(ctx)
	if err != nil {
		return nil, err
	}
	for i := range results {
		results[i] = Result{Statistic: math.NaN(), PValue: 1}
	}
	p := 0.0
	for _, r := range rounds {
		p = max(p, r.p)
		results[distinct[r.loser]] = Result{Statistic: r.statistic, PValue: p}
	}
	for i, twin := range twins {
		results[i] = results[twin]
	}
	return results, nil
}

// modelSet holds each model's mean loss, and how far each draw moves it.
type modelSet struct {
	means      []float64
	deviations [][]float64
	workers    int
}

// elimination is one test of equal ability among the models still in the set.
type elimination struct {
	loser        int
	statistic, p float64
}

// byRange costs one pass over the pairs of models, not one for each round. A
// pair's statistic is the same in every round, so the order of elimination is
// known before any p-value. The rounds are then taken backwards: each adds one
// model, and a draw's largest statistic changes only through that model's pairs.
func (c *modelSet) byRange(ctx context.Context) ([]elimination, error) {
	t, factors, err := c.pairStatistics(ctx)
	if err != nil {
		return nil, err
	}
	rounds, survivor := eliminationOrder(t)

	// From here on the models are numbered in order of elimination, and so read in order.
	order := make([]int, 0, len(t))
	for _, r := range rounds {
		order = append(order, r.loser)
	}
	order = append(order, survivor)
	ordered := t // no longer needed
	for k, i := range order {
		for l, j := range order {
			ordered[k][l] = factors[i][j]
		}
	}

	const tile = 128 // draws at a time, so that all models' stay in the cache
	draws := len(c.deviations[0])
	reached := make([]int, len(rounds))
	var counting sync.Mutex
	err = Parallel(ctx, c.workers, (draws+tile-1)/tile, func() func(int) {
		tiles := matrix(len(order), tile)
		buffer := make([]float64, tile)
		counts := make([]int, len(rounds))
		return func(job int) {
			from, to := job*tile, min((job+1)*tile, draws)
			largest := buffer[:to-from]
			clear(largest)
			for k, i := range order {
				copy(tiles[k], c.deviations[i][from:to])
			}
			for k := len(rounds) - 1; k >= 0 && ctx.Err() == nil; k-- {
				for later := k + 1; later < len(order); later++ {
					raiseToGap(largest, tiles[k], tiles[later], ordered[k][later], clearSign)
				}
				counts[k] = countAtLeast(largest, rounds[k].statistic)
			}
			counting.Lock()
			defer counting.Unlock()
			for k, count := range counts {
				reached[k] += count
			}
		}
	})
	for k := range rounds {
		rounds[k].p = float64(reached[k]) / float64(draws)
	}
	return rounds, err
}

// pairStatistics returns t[i][j], the studentized excess of i's loss over j's,
// and the factors that studentize it.
func (c *modelSet) pairStatistics(ctx context.Context) (t, factors [][]float64, err error) {
	const band = 8 // rows at a time, which share each read of another model's draws
	m := len(c.means)
	t, factors = matrix(m, m), matrix(m, m)
	err = Parallel(ctx, c.workers, (m+band-1)/band, func() func(int) {
		return func(job int) {
			from, to := job*band, min((job+1)*band, m)
			for j := range to {
				for i := max(from, j+1); i < to; i++ {
					t[i][j], factors[i][j] = studentize(c.means[i]-c.means[j],
						meanSquaredGap(c.deviations[i], c.deviations[j]))
					t[j][i], factors[j][i] = -t[i][j], factors[i][j]
				}
			}
		}
	})
	return t, factors, err
}

// eliminationOrder removes, round by round, the worse model of the pair with
// the largest statistic among those left.
func eliminationOrder(t [][]float64) (rounds []elimination, survivor int) {
	type pair struct {
		worse, better int32
		t             float64
	}
	pairs := make([]pair, 0, len(t)*(len(t)-1)/2)
	for i := range t {
		for j := range i {
			if t[i][j] >= 0 {
				pairs = append(pairs, pair{int32(i), int32(j), t[i][j]})
			} else {
				pairs = append(pairs, pair{int32(j), int32(i), -t[i][j]})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Compare(b.t, a.t) })
	gone := make([]bool, len(t))
	for _, p := range pairs {
		if !gone[p.worse] && !gone[p.better] {
			gone[p.worse] = true
			rounds = append(rounds, elimination{loser: int(p.worse), statistic: p.t})
		}
	}
	return rounds, slices.Index(gone, false)
}

// byMax measures each model against the average of those left, anew each round.
func (c *modelSet) byMax(ctx context.Context) ([]elimination, error) {
	left := make([]int, len(c.means))
	for i := range left {
		left[i] = i
	}
	var rounds []elimination
	average, largest := make([]float64, len(c.deviations[0])), make([]float64, len(c.deviations[0]))
	for len(left) > 1 && ctx.Err() == nil {
		share, averageMean := 1/float64(len(left)), 0.0
		clear(average)
		for _, i := range left {
			averageMean += share * c.means[i]
			floats.AddScaled(average, share, c.deviations[i])
		}
		clear(largest) // differences from an average cannot all be negative
		worst, statistic := 0, math.Inf(-1)
		for at, i := range left {
			t, factor := studentize(c.means[i]-averageMean, meanSquaredGap(c.deviations[i], average))
			if t > statistic {
				worst, statistic = at, t
			}
			raiseToGap(largest, c.deviations[i], average, factor, keepSign)
		}
		rounds = append(rounds, elimination{left[worst], statistic, shareAtLeast(largest, statistic)})
		left = slices.Delete(left, worst, worst+1)
	}
	return rounds, ctx.Err()
}
