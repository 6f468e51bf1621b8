package garch

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/realdata"
)

var every = flag.Int("every", 0, "compare every so-many-th window of all the data with a dense search")

// simulate returns GARCH returns with Student t shocks, and their squares.
func simulate(seed uint64, days int, alpha, memory float64, degrees int) (returns, squares []float64) {
	random, variance := rand.New(rand.NewPCG(seed, 1)), 1.0
	for range days {
		var chiSquared float64
		for range degrees {
			chiSquared += math.Pow(random.NormFloat64(), 2)
		}
		r := random.NormFloat64() * math.Sqrt(variance*float64(degrees-2)/chiSquared)
		variance = 1 - alpha - memory + alpha*r*r + memory*variance
		returns = append(returns, r)
		squares = append(squares, r*r)
	}
	return returns, squares
}

func agree(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*(1+math.Abs(want))
}

func flatten(p *point) []float64 {
	values := slices.Concat([]float64{p.loss, p.next.m}, p.gradient[:], p.next.first[:], p.next.second[:])
	for _, row := range p.hessian {
		values = append(values, row[:]...)
	}
	return values
}

func TestKernelsEqualTheirTwin(t *testing.T) {
	best := kernel
	defer func() { kernel = best }()
	kernels := []string{generic, avx2, avx512}
	for _, days := range []int{7, 8, 10, 63, 128, 137, 1000, 5003} {
		returns, y := simulate(1, days, 0.1, 0.85, 4)
		for _, x := range []parameters{{0.02, 0.03, 0.05, 0.9}, {0.7, 0.2}, {leastOmega, 0, 0, 0.5}, {9, 0, 0, 1}} {
			var want []float64
			for _, kernel = range kernels[:1+slices.Index(kernels, best)] {
				var got []float64
				for _, signs := range [][]float64{nil, returns} {
					var w window
					var expected, exact point
					w.load(y, signs, daywindow.Mean(y))
					w.evaluate(&expected, x, false)
					w.evaluate(&exact, x, true)
					got = slices.Concat(got, flatten(&expected), flatten(&exact), []float64{w.peak})
				}
				if want == nil {
					want = got
				}
				if !slices.EqualFunc(got, want, func(a, b float64) bool { return agree(a, b, 1e-10) }) {
					t.Errorf("%s, %d days, at %v:\ngot  %v\nwant %v", kernel, days, x, got, want)
				}
			}
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const change = 1e-6
	returns, y := simulate(2, 300, 0.1, 0.85, 5)
	var w window
	var at, above, below point
	w.load(y, returns, daywindow.Mean(y))
	w.evaluate(&at, parameters{0.05, 0.03, 0.08, 0.85}, true)
	for j := range parameterCount {
		x := at.x
		x[j] += change
		w.evaluate(&above, x, true)
		x[j] -= 2 * change
		w.evaluate(&below, x, true)
		if want := (above.loss - below.loss) / (2 * change); !agree(at.gradient[j], want, 1e-6) {
			t.Errorf("gradient %d: got %v, want %v", j, at.gradient[j], want)
		}
		for k := range parameterCount {
			if want := (above.gradient[k] - below.gradient[k]) / (2 * change); !agree(at.hessian[j][k], want, 1e-6) {
				t.Errorf("Hessian %d, %d: got %v, want %v", j, k, at.hessian[j][k], want)
			}
		}
	}
}

// denseSearch descends from up to 80 starts, and returns the least loss and the second least minimum.
func denseSearch(w *window) (least, second float64) {
	s := search{}
	s.window = *w
	shares := [][2]float64{{0, 0}, {0.05, 0.05}, {0.25, 0.25}, {0.5, 0.5}, {0.2, 0}, {0, 0.2}, {0.9, 0}, {0, 0.9}}
	if !w.asymmetric {
		shares = shares[:4]
	}
	least, second = math.Inf(1), math.Inf(1)
	for i, memory := range []float64{0, 0.25, 0.5, 0.7, 0.82, 0.9, 0.95, 0.975, 0.99, 0.997} {
		for k, share := range shares {
			s.at.x = s.corner(memory, share)
			if (i+k)%2 == 0 {
				s.descend(s.at.x, false, true, 0.1)
			}
			s.descend(s.at.x, false, false, 1e-6)
			if loss := s.at.loss; math.Abs(loss-least) > 0.01 {
				second = min(second, max(least, loss))
			}
			least = min(least, s.at.loss)
		}
	}
	return least, second
}

// violation returns the most that a unit move within the constraints gains at first, in standard errors.
func violation(s *search) float64 {
	var p point
	s.evaluate(&p, s.x, false)
	x := append(s.x[:parameterCount:parameterCount], 1-s.x[rise]-s.x[fall]-s.x[beta])
	slopes := append(p.gradient[:], 0)
	sizes := []float64{p.hessian[0][0], p.hessian[1][1], p.hessian[2][2], p.hessian[3][3], 1}
	worst := -slopes[omega] / math.Sqrt(sizes[omega])
	if x[omega] > leastOmega {
		worst = math.Abs(worst)
	}
	for from := rise; from < variables; from++ {
		if x[from] < -1e-14 {
			return math.Inf(1)
		}
		for to := rise; to < variables && x[from] > 1e-14; to++ {
			if to != fall || s.asymmetric {
				worst = max(worst, (slopes[from]-slopes[to])/math.Sqrt(sizes[from]+sizes[to]))
			}
		}
	}
	return worst
}

// checkSearch slides windows over a series as a backtest does, and holds some of them to a dense search.
func checkSearch(t *testing.T, name string, returns, y []float64) (checked, severalMinima int) {
	for _, asymmetric := range []bool{false, true} {
		e := &engine{Base: daywindow.Base{RV: y, Returns: returns}, Model: &Model{OnRV: true, Asymmetric: asymmetric}}
		for _, size := range []int{30, 100, 250, 1000} {
			first, last, gap := size, len(y), *every
			if gap == 0 {
				first = len(y) / 2
				last, gap = first+40+size/4, 10+size/15
			}
			var f forecaster
			f.reset(e, 0, len(y))
			for end := first; end <= last; end++ {
				converged, s := f.fit(end-size, end), &f.search
				where := fmt.Sprintf("%s, asymmetric %v, %d days to day %d", name, asymmetric, size, end)
				if worst := violation(s); !converged || !(worst < 1e-6) {
					t.Errorf("%s: converged %v, violation %g at %v", where, converged, worst, s.x)
				}
				if end%gap != 0 {
					continue
				}
				least, second := denseSearch(&s.window)
				var first forecaster // as at the start of a block
				first.reset(e, end-size, end)
				first.fit(end-size, end)
				if worst := max(s.least, first.search.least); worst > least+1e-3 {
					t.Errorf("%s: %v or %v is %g above the least loss", where, s.x, first.search.x, worst-least)
				}
				if checked++; !math.IsInf(second, 1) {
					severalMinima++
				}
			}
		}
	}
	t.Logf("%s: %d windows, %d of them with several maxima", name, checked, severalMinima)
	return checked, severalMinima
}

func TestTheHighestMaximumIsFoundOnSimulatedData(t *testing.T) {
	for name, c := range map[string]struct {
		alpha, memory float64
		degrees       int
		jump          float64
	}{"t(3)": {0.08, 0.88, 3, 1}, "no clustering": {0, 0, 4, 1}, "jumps": {0.05, 0.9, 8, 15}} {
		returns, y := simulate(3, 2700, c.alpha, c.memory, c.degrees)
		for day := 300; day < len(y); day += 517 {
			y[day] *= c.jump * c.jump
		}
		if checked, several := checkSearch(t, name, returns, y); several < checked/5 {
			t.Errorf("%s: too few windows have several maxima to test the search", name)
		}
	}
}

func TestTheHighestMaximumIsFoundOnRealData(t *testing.T) {
	for _, c := range [][4]string{
		{"oxfordman_spx.csv", ".SPX", "open_to_close", "rv5"}, {"fx_1min.csv", "USDJPY", "ret", "rv"},
	} {
		returns := realdata.Column(t, c[0], c[1], c[2])
		squares := make([]float64, len(returns))
		for i, r := range returns {
			squares[i] = r * r
		}
		checkSearch(t, c[1], returns, squares)
		checkSearch(t, c[1]+" RV", returns, realdata.Column(t, c[0], c[1], c[3]))
	}
}

// BenchmarkEvaluate times one pass over 1,000 days, of which a fit takes about seven.
func BenchmarkEvaluate(b *testing.B) {
	best := kernel
	defer func() { kernel = best }()
	returns, y := simulate(1, 1000, 0.08, 0.9, 6)
	for _, kernel = range slices.Compact([]string{generic, best}) {
		b.Run("kernel="+kernel, func(b *testing.B) {
			var w window
			var p point
			w.load(y, returns, daywindow.Mean(y))
			for b.Loop() {
				w.evaluate(&p, parameters{0.02, 0.03, 0.05, 0.9}, true)
			}
		})
	}
}
