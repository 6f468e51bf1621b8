package eval

import (
	"context"
	"math"
	"slices"
	"sync"
)

// Superiority is the outcome of the test for superior predictive ability.
type Superiority struct {
	// Result holds the largest studentized gain, or 0 if no rival gains, and the
	// consistent p-value of the hypothesis that no rival beats the benchmark.
	Result
	// Lower and Upper bound the p-value: they treat every rival with a negative
	// gain as worse than the benchmark, and none.
	Lower, Upper float64
	// Rivals holds each rival's studentized gain, and how often the best of all
	// rivals reaches that by luck. The least of these is the test's p-value.
	Rivals []Result
}

// SPA tests whether any rival has a lower expected loss than a benchmark
// (Hansen, 2005). gains fills dst with the benchmark's loss less that of one
// rival at each origin, and is called once for each rival, from several
// goroutines. Time is linear in the rivals, and none is kept in memory.
func SPA(
	ctx context.Context, origins, rivals int, gains func(rival int, dst []float64), b Bootstrap,
) (Superiority, error) {
	draws, err := b.resample(origins)
	if err != nil {
		undefined := Undefined(err.Error())
		return Superiority{Result: undefined, Lower: math.NaN(), Upper: math.NaN(),
			Rivals: slices.Repeat([]Result{undefined}, rivals)}, nil
	}
	const lower, consistent, upper = 0, 1, 2
	clearlyWorse := -math.Sqrt(2 * math.Log(math.Log(float64(origins))))
	s := Superiority{Rivals: make([]Result, rivals)}
	largest := matrix(3, len(draws.ends))
	var merging sync.Mutex
	err = Parallel(ctx, b.Workers, (rivals+lanes-1)/lanes, func() func(int) {
		r := draws.newResampler()
		gain := make([]float64, origins)
		deviations := matrix(lanes, len(draws.ends))
		return func(job int) {
			var means [lanes]float64
			batch := s.Rivals[job*lanes : min((job+1)*lanes, rivals)]
			for lane := range batch {
				gains(job*lanes+lane, gain)
				means[lane] = r.load(lane, gain)
			}
			r.deviations(deviations)
			merging.Lock()
			defer merging.Unlock()
			for lane := range batch {
				t, factor := studentize(means[lane], longRunVariance(deviations[lane], 0, 0))
				batch[lane].Statistic = t
				shifts := [3]float64{lower: min(t, 0), upper: 0}
				if t < clearlyWorse {
					shifts[consistent] = t
				}
				for kind, shift := range shifts {
					raise(largest[kind], deviations[lane], factor, shift)
				}
			}
		}
	})
	if err != nil {
		return Superiority{}, err
	}
	slices.Sort(largest[consistent])
	for i, rival := range s.Rivals {
		below, _ := slices.BinarySearch(largest[consistent], rival.Statistic)
		s.Rivals[i].PValue = float64(len(draws.ends)-below) / float64(len(draws.ends))
		s.Statistic = max(s.Statistic, rival.Statistic)
	}
	s.Lower = shareAtLeast(largest[lower], s.Statistic)
	s.PValue = shareAtLeast(largest[consistent], s.Statistic)
	s.Upper = shareAtLeast(largest[upper], s.Statistic)
	return s, nil
}

// raise lifts each largest[b] to factor*x[b] + shift.
func raise(largest, x []float64, factor, shift float64) {
	for b, v := range x[:len(largest)] {
		if v = factor*v + shift; v > largest[b] {
			largest[b] = v
		}
	}
}
