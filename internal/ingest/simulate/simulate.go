// Package simulate makes up a market, for trying the program and for tests.
package simulate

import (
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Options says how much to simulate.
type Options struct {
	Pairs int    `json:"pairs"`
	Days  int    `json:"days"`
	Seed  uint64 `json:"seed"`
}

// The simulated market.
const (
	returnsPerDay = 78   // five-minute returns in a session of six and a half hours
	burnInDays    = 500  // lets the slowest component forget its start
	jumpsPerDay   = 0.08 // the chance of a jump
	jumpSize      = 0.8  // its standard deviation, in daily standard deviations
	leverage      = -0.5 // the correlation of a day's return with the next shock to volatility
)

// Panel returns the pairs SIM1, SIM2, ... on the weekdays from 3 January
// 2000, with every known column measured from simulated intraday returns.
//
// Log variance is a pair's level plus a common and an own process, each the
// sum of three autoregressions, which mimics long memory. Returns load on a
// common return, follow a U-shaped pattern within the day, and jump. Each pair
// has its own random stream, so asking for more pairs or days changes nothing
// that was there.
func Panel(sim Options) series.Panel {
	dates := weekdays(sim.Days)
	common := newMarket(sim)
	panel := make(series.Panel, sim.Pairs)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range panel {
		group.Go(func() error {
			panel[i] = &series.Series{
				Pair:      "SIM" + strconv.Itoa(i+1),
				Dates:     dates,
				Columns:   simulatePair(common, stream(sim.Seed, i+1)),
				Source:    "simulated",
				Simulated: true,
			}
			return nil
		})
	}
	_ = group.Wait() // nothing fails
	return panel
}

func stream(seed uint64, index int) *rand.Rand {
	// Multiplying by odd constants keeps neighbouring seeds far apart in PCG's state.
	return rand.New(rand.NewPCG((seed+1)*0x9e3779b97f4a7c15, uint64(index+1)*0xbf58476d1ce4e5b9))
}

func weekdays(n int) []store.Date {
	monday := store.DateOf(time.Date(2000, time.January, 3, 0, 0, 0, 0, time.UTC))
	dates := make([]store.Date, n)
	for i := range dates {
		dates[i] = monday + store.Date(i/5*7+i%5)
	}
	return dates
}

// volatility is a log variance with mean zero: the sum of autoregressions
// with half-lives of about a day, two weeks and four months.
type volatility [3]float64

func newVolatility(random *rand.Rand) *volatility {
	v := new(volatility)
	for range burnInDays {
		v.advance(random, random.NormFloat64())
	}
	return v
}

// advance moves to the next day, given today's standardized return.
func (v *volatility) advance(random *rand.Rand, shock float64) {
	persistence := [...]float64{0.4, 0.93, 0.992}
	deviation := [...]float64{0.25, 0.35, 0.35}
	for k, phi := range persistence {
		rho := leverage
		if k == len(v)-1 {
			rho = 0 // the slow component ignores returns
		}
		innovation := rho*shock + math.Sqrt(1-rho*rho)*random.NormFloat64()
		v[k] = phi*v[k] + deviation[k]*math.Sqrt(1-phi*phi)*innovation
	}
}

func (v *volatility) logVariance() float64 { return v[0] + v[1] + v[2] }

// market is what all pairs share.
type market struct {
	logVariance []float64
	shocks      [][returnsPerDay]float64 // standard normal
	pattern     [returnsPerDay]float64   // the root of each interval's share of the day's variance
}

func newMarket(sim Options) *market {
	m := &market{logVariance: make([]float64, sim.Days), shocks: make([][returnsPerDay]float64, sim.Days)}
	total := 0.0
	for i := range m.pattern {
		fromNoon := (float64(i)+0.5)/returnsPerDay - 0.5
		m.pattern[i] = 1 + 6*fromNoon*fromNoon
		total += m.pattern[i]
	}
	for i := range m.pattern {
		m.pattern[i] = math.Sqrt(m.pattern[i] / total)
	}
	random := stream(sim.Seed, 0)
	state := newVolatility(random)
	for day := range m.shocks {
		m.logVariance[day] = state.logVariance()
		shock := 0.0
		for i := range m.shocks[day] {
			m.shocks[day][i] = random.NormFloat64()
			shock += m.pattern[i] * m.shocks[day][i]
		}
		state.advance(random, shock)
	}
	return m
}

func simulatePair(common *market, random *rand.Rand) map[string][]float64 {
	annual := 0.08 + 0.10*random.Float64() // the median volatility
	level := math.Log(annual * annual / 252)
	loading := 0.8 + 0.4*random.Float64()
	correlation := 0.4 + 0.3*random.Float64()
	ownShare := math.Sqrt(1 - correlation*correlation)
	state := newVolatility(random)

	days := len(common.shocks)
	measures := make([]realized.Day, days)
	var returns [returnsPerDay]float64
	for day := range measures {
		deviation := math.Exp((level + loading*common.logVariance[day] + 0.8*state.logVariance()) / 2)
		shock := 0.0
		for i, share := range common.pattern {
			own := random.NormFloat64()
			shock += share * own
			returns[i] = deviation * share * (correlation*common.shocks[day][i] + ownShare*own)
		}
		if random.Float64() < jumpsPerDay {
			returns[random.IntN(returnsPerDay)] += jumpSize * deviation * random.NormFloat64()
		}
		measures[day] = measureDay(returns[:])
		state.advance(random, shock)
	}
	return simulatedColumns(measures)
}
