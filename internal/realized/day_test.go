package realized

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

var endless = Session{{0, math.MaxInt64 / 2}}

func inChunks(ticks []Tick, size int) Ticks {
	return func(visit func([]Tick) error) error {
		for chunk := range slices.Chunk(ticks, size) {
			if err := visit(chunk); err != nil {
				return err
			}
		}
		return nil
	}
}

func measure(t testing.TB, m *Measurer, ticks []Tick, previous float64) Day {
	t.Helper()
	day, err := m.Measure(inChunks(ticks, 1000), endless, Origin{Price: previous})
	if err != nil {
		t.Fatal(err)
	}
	return day
}

// everyMinute returns trades a minute apart.
func everyMinute(prices ...float64) []Tick {
	ticks := make([]Tick, len(prices))
	for i, price := range prices {
		ticks[i] = Tick{Time: int64(i) * int64(time.Minute), Bid: price, Ask: price}
	}
	return ticks
}

// dirtyQuotes returns quotes on a grid of cents, with every fault that cleaning knows.
func dirtyQuotes(random *rand.Rand, n int) []Tick {
	var ticks []Tick
	var at int64
	cents := 10_000
	for range n {
		at += int64(random.IntN(4)) * int64(10*time.Second)
		cents += random.IntN(7) - 3
		bid, ask := cents, cents+1+random.IntN(3)
		switch random.IntN(100) {
		case 0:
			bid = 0
		case 1:
			ask = bid - 1
		case 2:
			ask += 95 + random.IntN(10)
		case 3:
			bid, ask = bid+300, ask+300
		case 4:
			at += int64(random.IntN(40)) * int64(time.Minute)
		}
		ticks = append(ticks, Tick{at, float64(bid) / 100, float64(ask) / 100, uint32(random.IntN(2))})
		if random.IntN(10) == 0 {
			ticks = append(ticks, ticks[len(ticks)-1])
		}
	}
	return ticks
}

func requireClose(t *testing.T, got, want Day) {
	t.Helper()
	values := func(d Day) map[string]float64 {
		return map[string]float64{"rv": d.RV, "rq": d.RQ, "bpv": d.BPV, "rs_neg": d.RSNeg, "rs_pos": d.RSPos, "tpq": d.TPQ,
			"medrv": d.MedRV, "rk": d.RK, "tsrv": d.TSRV, "1+ret": 1 + d.Ret, "close": d.Close, "n": float64(d.N)}
	}
	for name, x := range values(want) {
		if y := values(got)[name]; !(math.Abs(x-y) <= 1e-10*math.Abs(x)) {
			t.Fatalf("%s is %v, want %v", name, y, x)
		}
	}
}

func TestMeasuresFollowTheirDefinitions(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var m Measurer
	for trial := range 60 {
		ticks := dirtyQuotes(random, 300+random.IntN(1500))
		m.Sampling = []time.Duration{7 * time.Second, time.Minute, 5 * time.Minute}[trial%3]
		m.Clean = trial%2 == 0
		previous := []float64{0, 100.5, 80}[random.IntN(3)]
		got, err := m.Measure(inChunks(ticks, 1+random.IntN(300)), endless, Origin{Price: previous})
		if err != nil {
			t.Fatal(err)
		}
		points := plainClean(ticks, m.Clean)
		requireClose(t, got, plainDay(points, m.Sampling, previous))
		d := got.Drops
		if lost := d.Nonpositive + d.Repeated + d.Crossed + d.Wide + d.Merged + d.Outliers; int(lost) != len(ticks)-len(points) {
			t.Fatalf("%+v does not add up to %d", d, len(ticks)-len(points))
		}
	}
}

func TestSamplingCarriesPricesOverEmptyIntervals(t *testing.T) {
	ticks := everyMinute(1, 2, 0, 0, 0, 0, 8, 4) // two-minute intervals end at 2, nothing, nothing, 4
	ln2 := math.Ln2
	day := measure(t, &Measurer{Sampling: 2 * time.Minute}, ticks, 0)
	if day.N != 3 || day.Filled != 2 || day.RV != ln2*ln2 || day.Ret != ln2 || day.LongestGap != 5*time.Minute {
		t.Errorf("alone: %+v", day)
	}
	day = measure(t, &Measurer{Sampling: 2 * time.Minute}, ticks, 4)
	if day.N != 4 || day.RSNeg != ln2*ln2 || day.RSPos != ln2*ln2 || day.Ret != 0 || day.BPV != 0 {
		t.Errorf("after a close of 4: %+v", day)
	}
}

// Cutting the breaks out of the times must give the day without breaks.
func TestABreakHasNoIntervals(t *testing.T) {
	const hour = int64(time.Hour)
	random := rand.New(rand.NewPCG(3, 3))
	session := Session{{0, hour}, {2*hour + 7, 3*hour + 7}, {5 * hour, 500 * hour}}
	m := &Measurer{Sampling: 5 * time.Minute}
	for range 30 {
		ticks := dirtyQuotes(random, 800)
		points := plainClean(ticks, false)
		for i := range ticks {
			span := min(ticks[i].Time/hour, 2)
			ticks[i].Time += session[span].Start - span*hour
		}
		got, err := m.Measure(inChunks(ticks, 50), session, Origin{Price: 100})
		if err != nil {
			t.Fatal(err)
		}
		requireClose(t, got, plainDay(points, m.Sampling, 100))
	}
}

func TestShortDaysHaveNoMeasuresThatNeedMore(t *testing.T) {
	m := &Measurer{Sampling: time.Minute, Clean: true}
	if day := measure(t, m, everyMinute(-0.0001), 1); day.N != 0 || day.Close != 0 || day.Drops.Nonpositive != 1 {
		t.Errorf("no price: %+v", day)
	}
	if day := measure(t, m, everyMinute(1, 2), 0); day.N != 1 || !math.IsNaN(day.MedRV) || !math.IsNaN(day.TSRV) {
		t.Errorf("one return: %+v", day)
	}
	flat := measure(t, m, everyMinute(slices.Repeat([]float64{3}, 100)...), 3)
	if flat.N != 100 || flat.RV != 0 || flat.RK != 0 || flat.TSRV != 0 || flat.TPQ != 0 || flat.Drops != (Drops{}) {
		t.Errorf("a constant price: %+v", flat)
	}
}

func TestUnitsOfPriceDoNotMatter(t *testing.T) {
	ticks := dirtyQuotes(rand.New(rand.NewPCG(3, 3)), 2000)
	m := &Measurer{Sampling: time.Minute, Clean: true}
	want := measure(t, m, ticks, 100)
	for _, unit := range []float64{1e-8, 1e8} {
		scaled := slices.Clone(ticks)
		for i := range scaled {
			scaled[i].Bid *= unit
			scaled[i].Ask *= unit
		}
		got := measure(t, m, scaled, 100*unit)
		got.Close /= unit
		requireClose(t, got, want)
	}
}

// noisyTrades returns n trades in 6.5 hours, whose true log price has the given variance.
func noisyTrades(random *rand.Rand, n int, variance, noise float64) []Tick {
	ticks := make([]Tick, n)
	x := 0.0
	for i := range ticks {
		x += math.Sqrt(variance/float64(n)) * random.NormFloat64()
		price := 50 * math.Exp(x+noise*random.NormFloat64())
		ticks[i] = Tick{Time: int64(i) * (int64(390*time.Minute) / int64(n)), Bid: price, Ask: price}
	}
	return ticks
}

func TestKernelAndTwoScalesSeeThroughNoise(t *testing.T) {
	const days, variance = 100, 1e-4
	random := rand.New(rand.NewPCG(4, 4))
	m := &Measurer{Sampling: time.Second, Clean: true}
	var rv, rk, tsrv float64
	for range days {
		day := measure(t, m, noisyTrades(random, 11_700, variance, 2e-4), 0)
		rv, rk, tsrv = rv+day.RV/variance/days, rk+day.RK/variance/days, tsrv+day.TSRV/variance/days
	}
	t.Logf("over the true variance: rv %.3f, rk %.3f, tsrv %.3f", rv, rk, tsrv)
	if rv < 10 || math.Abs(rk-1) > 0.03 || math.Abs(tsrv-1) > 0.03 {
		t.Error("want rv above 10, and the others within 3% of 1")
	}
}

func TestDayTooLongToKeepIsReadAgain(t *testing.T) {
	ticks := noisyTrades(rand.New(rand.NewPCG(5, 5)), maxKept+1000, 1e-4, 1e-5)
	for _, previous := range []float64{0, 50.1} {
		points := make([]point, len(ticks))
		for i, tick := range ticks {
			points[i] = point{tick.Time, tick.Bid}
		}
		requireClose(t, measure(t, &Measurer{Sampling: time.Minute}, ticks, previous), plainDay(points, time.Minute, previous))
	}
}

func TestCrowdedStampIsRefused(t *testing.T) {
	ticks := slices.Repeat([]Tick{{Bid: 1, Ask: 1}}, MaxTicksPerStamp+1)
	_, err := (&Measurer{Sampling: time.Minute}).Measure(inChunks(ticks, 1000), endless, Origin{})
	if _, ok := errors.AsType[CrowdedError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestElementaryFunctionsMatchTheLibrary(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for range 50_000 {
		x := math.Exp(-120 * random.Float64())
		if got, want := sumFourThirds([]float64{0, x}), x*math.Cbrt(x); !(math.Abs(got-want) <= 2e-15*want) {
			t.Fatalf("%v^(4/3) is %v, want %v", x, got, want)
		}
		price := []float64{1 + 0.1*random.NormFloat64()}
		want := math.Log1p(price[0] - 1)
		if (logarithm{1}).replace(price); !(math.Abs(price[0]-want) <= 1e-15*math.Abs(want)) {
			t.Fatalf("the logarithm is %v, want %v", price[0], want)
		}
	}
}

func BenchmarkMeasure(b *testing.B) {
	ticks := noisyTrades(rand.New(rand.NewPCG(7, 7)), 100_000, 1e-4, 1e-4)
	for name, clean := range map[string]bool{"bars": false, "ticks": true} {
		b.Run(name, func(b *testing.B) {
			m := &Measurer{Sampling: 5 * time.Minute, Clean: clean}
			for b.Loop() {
				measure(b, m, ticks, 0)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(ticks)), "ns/row")
		})
	}
}

// BenchmarkElementary holds the own logarithm and power against those of package math.
func BenchmarkElementary(b *testing.B) {
	random := rand.New(rand.NewPCG(5, 5))
	var prices, work [batchSize]float64
	for i := range prices {
		prices[i] = 100 + random.NormFloat64()
	}
	for name, apply := range map[string]func(xs []float64){
		"log/own":   logarithm{100}.replace,
		"power/own": func(xs []float64) { xs[0] = sumFourThirds(xs) },
		"log/math": func(xs []float64) {
			for i, x := range xs {
				xs[i] = math.Log(x / 100)
			}
		},
		"power/math": func(xs []float64) {
			sum := 0.0
			for _, x := range xs {
				sum += x * math.Cbrt(x)
			}
			xs[0] = sum
		},
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work = prices
				apply(work[:])
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*batchSize), "ns/value")
		})
	}
}
