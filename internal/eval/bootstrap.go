package eval

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
)

// Bootstrap sets up the stationary bootstrap of Politis and Romano (1994).
// Results depend on its seed and not on its workers.
type Bootstrap struct {
	Draws   int     // 0 is DefaultDraws
	Block   float64 // mean block length; 0 is the root of the number of origins
	Seed    uint64
	Workers int // 0 is 1
}

// DefaultDraws gives a p-value near 0.05 a standard error of 0.003.
const DefaultDraws = 5000

// resamples are draws of origins, each a list of blocks. They depend only on
// the Bootstrap and the number of origins.
type resamples struct {
	origins int
	blocks  []block
	ends    []int // draw b is blocks[ends[b-1]:ends[b]]
}

// block is the origins from start up to end, wrapping round the sample's end.
type block struct{ start, end int32 }

func (b Bootstrap) resample(origins int) (*resamples, error) {
	if origins < MinOrigins {
		return nil, errors.New(tooFew(MinOrigins, origins))
	}
	draws, length := b.Draws, b.Block
	if draws == 0 {
		draws = DefaultDraws
	}
	if length == 0 {
		length = math.Sqrt(float64(origins))
	}
	if length > float64(origins)/2 { // most draws would be the sample itself
		return nil, errors.New(tooFew(int(math.Ceil(2*length)), origins))
	}
	random := rand.New(rand.NewPCG(b.Seed, uint64(origins)))
	logContinue := math.Log1p(-1 / length)
	r := &resamples{origins: origins, ends: make([]int, draws)}
	r.blocks = make([]block, 0, int(float64(draws)*(float64(origins)/length+2)))
	for draw := range r.ends {
		for left := origins; left > 0; {
			start := random.IntN(origins)
			size := min(left, 1+int(math.Log(1-random.Float64())/logContinue))
			r.blocks = append(r.blocks, block{int32(start), int32((start + size) % origins)})
			left -= size
		}
		r.ends[draw] = len(r.blocks)
	}
	return r, nil
}

// lanes is how many series are resampled in one pass over the blocks.
const lanes = 4

// resampler takes means over resamples from running sums, at one subtraction a
// block. A centred series sums to zero, so a block that wraps needs no more.
type resampler struct {
	*resamples
	sums [][lanes]float64
}

func (r *resamples) newResampler() *resampler {
	return &resampler{r, make([][lanes]float64, r.origins)}
}

// load puts a series in a lane and returns its mean.
func (r *resampler) load(lane int, x []float64) float64 {
	centre, sum := Mean(x), 0.0
	for t, v := range x {
		r.sums[t][lane] = sum
		sum += v - centre
	}
	return centre
}

// deviations sets out[lane][b] to the mean of that lane's series in draw b,
// less its mean in the sample.
func (r *resampler) deviations(out [][]float64) {
	from, n := 0, float64(r.origins)
	for draw, to := range r.ends {
		var s0, s1, s2, s3 float64
		for _, b := range r.blocks[from:to] {
			start, end := &r.sums[b.start], &r.sums[b.end]
			s0 += end[0] - start[0]
			s1 += end[1] - start[1]
			s2 += end[2] - start[2]
			s3 += end[3] - start[3]
		}
		totals := [lanes]float64{s0, s1, s2, s3}
		for lane := range out {
			out[lane][draw] = totals[lane] / n
		}
		from = to
	}
}

// Parallel does the jobs 0 to count-1 on that many goroutines, until ctx ends.
// Each goroutine calls newWorker once, so that a worker can keep its buffers.
func Parallel(ctx context.Context, workers, count int, newWorker func() func(job int)) error {
	var next atomic.Int64
	var group sync.WaitGroup
	for range min(max(workers, 1), count) {
		group.Go(func() {
			work := newWorker()
			for job := int(next.Add(1)) - 1; job < count && ctx.Err() == nil; job = int(next.Add(1)) - 1 {
				work(job)
			}
		})
	}
	group.Wait()
	return ctx.Err()
}

func matrix(rows, columns int) [][]float64 {
	m, values := make([][]float64, rows), make([]float64, rows*columns)
	for i := range m {
		m[i] = values[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}

func countAtLeast(draws []float64, statistic float64) int {
	count := 0
	for _, v := range draws {
		if v >= statistic {
			count++
		}
	}
	return count
}

func shareAtLeast(draws []float64, statistic float64) float64 {
	return float64(countAtLeast(draws, statistic)) / float64(len(draws))
}

// studentize returns a mean over its standard deviation, and the factor that
// does the same to its draws. A mean that does not vary is certain.
func studentize(mean, variance float64) (t, factor float64) {
	if sd := math.Sqrt(variance); sd > rounding*math.Abs(mean) {
		return mean / sd, 1 / sd
	}
	if mean == 0 {
		return 0, 0
	}
	return math.Copysign(math.Inf(1), mean), 0
}
