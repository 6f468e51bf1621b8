package realgarch

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/daywindow"
	"github.com/volgrid/volgrid/internal/realdata"
)

// A process is the paper's two equations, with its parameters in the order of names.
type process struct {
	parameters [len(names)]float64
	logG       float64
	random     *rand.Rand
}

func (p *process) observe(logRV float64) {
	p.logG = p.parameters[0] + p.parameters[1]*p.logG + p.parameters[2]*logRV
}

func (p *process) draw() (ret, rv float64) {
	c, z := p.parameters, p.random.NormFloat64()
	logRV := c[3] + c[4]*p.logG + c[5]*z + c[6]*(z*z-1) + c[7]*p.random.NormFloat64()
	ret = z * math.Exp(p.logG/2)
	p.observe(logRV)
	return ret, math.Exp(logRV)
}

var truth = [len(names)]float64{-0.2, 0.55, 0.42, -0.9, 0.95, -0.12, 0.1, 0.45}

func simulate(seed uint64, days int) (returns, rv []float64) {
	p := process{truth, -11, rand.New(rand.NewPCG(seed, 1))}
	returns, rv = make([]float64, days), make([]float64, days)
	for day := range days {
		returns[day], rv[day] = p.draw()
	}
	return returns, rv
}

func engineOf(returns, rv []float64, horizon int) *engine {
	return &engine{daywindow.Base{Setup: backtest.Setup{Horizon: horizon}, RV: rv, Returns: returns}}
}

func TestTheParametersOfASimulationAreRecovered(t *testing.T) {
	returns, rv := simulate(1, 20000)
	summary, err := engineOf(returns, rv, 1).Summarize(0)
	if err != nil || !summary.Converged {
		t.Fatal(err)
	}
	for j, want := range truth {
		if p := summary.Parameters[j]; !(math.Abs(p.Value-want) < 3*p.Classical) || p.Classical > 0.2 {
			t.Errorf("%s is %v with an error of %v, want %v", p.Name, p.Value, p.Classical, want)
		}
	}
}

// The paths are drawn from the stored parameters, in the data's units.
func TestTheForecastIsTheMeanOfSimulatedPaths(t *testing.T) {
	const days, refitAt, paths = 510, 500, 100_000
	returns, rv := simulate(2, days)
	for _, horizon := range []int{1, 2, 22} {
		var f forecaster
		f.reset(engineOf(returns, rv, horizon), 0, days)
		f.fit(0, refitAt)
		got, _ := f.Forecast(days-1, 0)

		now := process{f.stored, f.firstH, rand.New(rand.NewPCG(1, 2))}
		for _, value := range rv {
			now.observe(math.Log(value))
		}
		sums := make([]float64, paths)
		for i := range sums {
			path := now
			for range horizon {
				_, value := path.draw()
				sums[i] += value
			}
		}
		want, deviation := stat.MeanStdDev(sums, nil)
		if noise := deviation / math.Sqrt(paths); !(math.Abs(got-want) < 3*noise) || noise > 0.003*want {
			t.Errorf("horizon %d: got %v, want %v within 3 times %v", horizon, got, want, noise)
		}
	}
}

func TestAnInfiniteMomentGivesNoFiniteForecast(t *testing.T) {
	f := forecaster{engine: engineOf(nil, nil, 1), day: 1}
	f.search.best.at = parameters{lambda: 1, tau2: 0.5}
	if got, _ := f.Forecast(0, 0); !math.IsInf(got, 1) {
		t.Errorf("got %v", got)
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	const change = 1e-6
	returns, rv := simulate(3, 200)
	var f forecaster
	f.reset(engineOf(returns, rv, 1), 0, len(rv))
	f.fit(0, len(rv))
	var at, above, below point
	f.search.evaluate(&at, parameters{0.05, 0.6, 0.9, 0.8, 0.1, -0.2, 0.15})
	check := func(got, difference float64, indices ...int) {
		if want := difference / (2 * change); !(math.Abs(got-want) < 1e-6*(1+math.Abs(want))) {
			t.Errorf("by %v: got %v, want %v", indices, got, want)
		}
	}
	for j := range parameterCount {
		x := at.at
		x[j] += change
		f.search.evaluate(&above, x)
		x[j] -= 2 * change
		f.search.evaluate(&below, x)
		check(at.gradient[j], above.loss-below.loss, j)
		for k := range parameterCount {
			check(at.hessian[j][k], above.gradient[k]-below.gradient[k], j, k)
		}
	}
}

// checkSearch holds some windows, each fitted after the one before, to 30 random starts.
func checkSearch(t *testing.T, returns, rv []float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{40, 100, 250} {
		var f forecaster
		f.reset(engineOf(returns, rv, 1), 0, len(rv))
		for end := size; end < len(rv); end += 3 * size {
			f.fit(end-size, end)
			dense := search{window: f.search.window, best: point{loss: math.Inf(1)}}
			for range 30 {
				memory := 1 - 2*math.Pow(random.Float64(), 2)
				lasting := min(max(memory+random.Float64()-0.3, -0.99), 0.99)
				start := parameters{beta: memory, persistence: lasting, lambda: 0.7 + random.NormFloat64()}
				dense.try(start, firstDamping)
			}
			if got := &f.search.best; got.loss > dense.best.loss+0.01 {
				t.Errorf("%d days to day %d: %v is %g above %v", size, end, got.at, got.loss-dense.best.loss,
					dense.best.at)
			}
		}
	}
}

func TestTheHighestMaximumIsFoundOnSimulatedData(t *testing.T) {
	returns, rv := simulate(4, 2000)
	for day := 20; day < len(rv); day += 130 {
		returns[day] *= 8
		rv[day] *= 20
	}
	checkSearch(t, returns, rv)
}

func TestTheHighestMaximumIsFoundOnRealData(t *testing.T) {
	const file, pair = "fx_1min.csv", "USDJPY"
	checkSearch(t, realdata.Column(t, file, pair, "ret"), realdata.Column(t, file, pair, "rv"))
}
