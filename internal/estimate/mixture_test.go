package estimate

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/lists"
)

var samples = flag.Int("samples", 6, "simulated samples for each family in TestMixtureRecovery")

var allFive = [families]component{
	{0.3, -0.2, -0.1}, {0.1, 1, 0.7}, {0.2, 0.1, 0.2, 0.3}, {0.25, 0.4, 0.1, 0.5}, {0.15, -0.3, 0.3, 0.3},
}

func TestComponentsAreTheNamedDistributions(t *testing.T) {
	type distribution interface {
		LogProb(float64) float64
		Mean() float64
	}
	for f := range families {
		c := allFive[f]
		scale, k := math.Exp(c[logScale]), c[shape]
		var want distribution
		var threshold float64
		switch f {
		case studentT:
			want = distuv.StudentsT{Mu: c[location], Sigma: scale, Nu: 1 / k}
		case lognormal:
			want, threshold = distuv.LogNormal{Mu: math.Log(scale / k), Sigma: k}, c[location]-scale/k
		case weibull:
			want, threshold = distuv.Weibull{K: 1 / k, Lambda: scale / k}, c[location]-scale/k
		default:
			want = distuv.Normal{Mu: c[location], Sigma: scale}
		}
		residuals := []float64{-9, -1, 0, 0.5, 4}
		rows := componentRows{make([]float64, 5), make([]float64, 5), make([]float64, 5)}
		f.evaluate(c, residuals, rows)
		for i, e := range residuals {
			if got, want := math.Exp(rows.share[i]), c[weight]*math.Exp(want.LogProb(e-threshold)); !(math.Abs(got-want) < 1e-14) {
				t.Errorf("%s at %v: density %v, want %v", Components[f], e, got, want)
			}
		}
		if got, want := f.mean(c), threshold+want.Mean(); math.Abs(got-want) > 1e-13 {
			t.Errorf("%s: mean %v, want %v", Components[f], got, want)
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	var d design
	if err := d.load(harProblem(1, 100), exactly); err != nil {
		t.Fatal(err)
	}
	var l likelihood
	l.reset(&d, nil)
	checkDerivatives(t, &l, 0.2, 0.3, 0.1)

	var b bins
	b.gather(slices.Sorted(slices.Values(d.y)), 1)
	l.reset(&b.design, b.counts)
	checkDerivatives(t, &l)
}

func checkDerivatives(t *testing.T, l *likelihood, slopes ...float64) {
	t.Helper()
	m := mixture{slopes: slopes, components: allFive, penalty: 0.1}
	var parameters []*float64
	for j := range slopes {
		parameters = append(parameters, &slopes[j])
	}
	for f := range families {
		for a := range f.parameters() {
			parameters = append(parameters, &m.components[f][a])
		}
	}
	at := func(x *float64, shift float64) (float64, []float64) {
		defer func(old float64) { *x = old }(*x)
		*x += shift
		l.evaluate(&m)
		l.derive(&m)
		return m.objective(), slices.Clone(l.gradient)
	}
	const h = 1e-6
	for j, x := range parameters {
		above, gradientAbove := at(x, h)
		below, gradientBelow := at(x, -h)
		_, gradient := at(x, 0)
		if want := (above - below) / (2 * h); math.Abs(gradient[j]-want) > 1e-7 {
			t.Errorf("gradient %d: got %v, want %v", j, gradient[j], want)
		}
		floats.Sub(gradientAbove, gradientBelow)
		floats.Scale(1/(2*h), gradientAbove)
		if !floats.EqualApprox(l.hessian[j], gradientAbove, 1e-6) {
			t.Errorf("hessian row %d: got %v, want %v", j, l.hessian[j], gradientAbove)
		}
	}
}

func TestBinsKeepTheLikelihood(t *testing.T) {
	var d design
	if err := d.load(meansProblem(simulateVariance(1, 1000)), exactly); err != nil {
		t.Fatal(err)
	}
	var b bins
	b.gather(slices.Sorted(slices.Values(d.y)), 1)
	var l likelihood
	exact, binned := mixture{components: allFive}, mixture{components: allFive}
	l.reset(&d, nil)
	l.evaluate(&exact)
	l.reset(&b.design, b.counts)
	l.evaluate(&binned)
	if gap := 1000 * math.Abs(exact.logLik-binned.logLik); l.total != 1000 || b.n > 200 || gap > 0.5 {
		t.Errorf("%d bins of %v rows change the log likelihood by %v", b.n, l.total, gap)
	}
}

// Wild variances give the likelihood many maxima, between which rounding must not choose.
func TestMixtureSearchIgnoresUnits(t *testing.T) {
	for seed := range uint64(12) {
		rv := simulateVariance(seed, 522)
		floats.Mul(rv, rv)
		if gap := unitsGap(t, "mixture", meansProblem(rv, 1, 5, 22), 1e4/3); !(gap < 1e-9) {
			t.Errorf("seed %d: fitted values differ by %g", seed, gap)
		}
	}
}

func TestMixtureObjectiveNeverFalls(t *testing.T) {
	var w Workspace
	var last float64
	var steps, penalized, deaths, lastCount int
	w.mixture.observe = func(step int, m *mixture) {
		if step > 0 {
			steps++
			if !(m.objective() >= last-1e-12) {
				t.Errorf("step %d took the objective from %v to %v", step, last, m.objective())
			}
			if m.penalty > 0 {
				penalized++
			}
			if m.parameters() < lastCount {
				deaths++
			}
		}
		last, lastCount = m.objective(), m.parameters()
	}
	w.mixture.search.observe = w.mixture.observe
	for seed := range uint64(6) {
		for _, p := range []Problem{harProblem(seed, 300), spikeProblem(seed, 300)} {
			p.Positive = seed%2 == 0
			fit, err := w.Mixture(p)
			if err != nil || math.Abs(floats.Sum(weightsOf(fit))-1) > 1e-12 || slices.Min(weightsOf(fit)) < 0 {
				t.Errorf("seed %d: %+v, %v", seed, fit, err)
			}
			if p.Positive && slices.Min(fit.Slopes) < 0 {
				t.Errorf("seed %d: slopes %v", seed, fit.Slopes)
			}
		}
	}
	if penalized == 0 || deaths == 0 {
		t.Errorf("of %d steps, %d were penalized and %d dropped a component", steps, penalized, deaths)
	}
}

// A component can close in on tied residuals, where the likelihood has no bound.
func TestMixtureStaysBoundedOnTies(t *testing.T) {
	p := meansProblem(simulateVariance(1, 300))
	lists.Fill(p.Y[:90], 1)
	var w Workspace
	fit, err := w.Mixture(p)
	if err != nil || !fit.Converged || !finite(w.mixture.best.logLik) {
		t.Fatalf("%+v, %v", fit, err)
	}
	narrowest := math.Inf(1)
	for f, c := range w.mixture.best.components {
		if fit.Errors.Components[f].Weight > 0 {
			narrowest = min(narrowest, c[logScale])
		}
	}
	if narrowest != w.mixture.leastLogScale {
		t.Errorf("the narrowest log scale is %v, and the bound %v", narrowest, w.mixture.leastLogScale)
	}
}

func weightsOf(fit Fit) (weights []float64) {
	for _, c := range fit.Errors.Components {
		weights = append(weights, c.Weight)
	}
	return weights
}

// Prices in ticks and rounded tables tie many residuals.
func TestEveryEstimatorFitsRoundedData(t *testing.T) {
	var w Workspace
	for seed := range uint64(30) {
		rv, tick := simulateVariance(seed, 255), []float64{0.1, 0.3, 1}[seed%3]
		for i, x := range rv {
			rv[i] = tick * math.Ceil(x/tick)
		}
		p := meansProblem(rv, []int{1, 5}[:1+seed%2]...)
		for name, estimate := range estimators {
			fit, err := estimate(&w, p)
			if err != nil || !finite(fit.Intercept+floats.Sum(fit.Slopes)) {
				t.Errorf("%s, seed %d: %+v, %v", name, seed, fit, err)
			}
		}
	}
}

func TestBinsOfTiesStayInOrder(t *testing.T) {
	var b bins
	for _, value := range []float64{0.1, 0.7, -1.0 / 3} {
		if b.gather(slices.Repeat([]float64{value}, 500), 1); slices.Min(b.y) != value || slices.Max(b.y) != value {
			t.Errorf("bins of %v run from %v to %v", value, slices.Min(b.y), slices.Max(b.y))
		}
	}
}

// The reported parameters, read as SciPy and gonum name them, give the reported likelihood and a mean of 0.
func TestTheDistributionDescribesTheResiduals(t *testing.T) {
	seen := map[family]bool{}
	for seed := range uint64(12) {
		p := harProblem(seed, 400)
		if seed == 0 {
			errors := distuv.Weibull{K: 1.5, Lambda: 1, Src: rand.NewPCG(1, 1)}
			for i, x := range p.X[0] {
				p.Y[i] = x + errors.Rand()
			}
		}
		floats.Scale(1e-4, p.Y)
		fit := mustFit(t, "mixture", p)
		densities, mean := make([]float64, len(p.Y)), 0.0
		for f, c := range fit.Errors.Components {
			if c.Weight == 0 {
				continue
			}
			seen[family(f)] = true
			standard := [...]interface {
				Prob(float64) float64
				Mean() float64
			}{
				distuv.UnitNormal, distuv.UnitNormal, distuv.StudentsT{Sigma: 1, Nu: c.Shape},
				distuv.LogNormal{Sigma: c.Shape}, distuv.Weibull{K: c.Shape, Lambda: 1},
			}[f]
			mean += c.Weight * (c.Location + c.Scale*standard.Mean())
			for i, fitted := range fittedValues(p, fit) {
				if z := (p.Y[i] - fitted - c.Location) / c.Scale; z > 0 || family(f) < lognormal {
					densities[i] += c.Weight * standard.Prob(z) / c.Scale
				}
			}
		}
		var want float64
		for _, density := range densities {
			want += math.Log(density)
		}
		if got := fit.Errors.LogLikelihood; !(math.Abs(got-want) < 1e-7) || !(math.Abs(mean) < 1e-15) {
			t.Errorf("seed %d: log likelihood %v, want %v; mean %v", seed, got, want, mean)
		}
	}
	if !seen[normal] || !seen[studentT] || !seen[lognormal] || !seen[weibull] {
		t.Errorf("only these families were fitted: %v", seen)
	}
}

func studentDraw(rng *rand.Rand, degrees int) float64 {
	var squares float64
	for range degrees {
		squares += math.Pow(rng.NormFloat64(), 2)
	}
	return rng.NormFloat64() / math.Sqrt(squares/float64(degrees))
}

// generators draw errors of mean zero.
var generators = []struct {
	name    string
	members []family
	draw    func(*rand.Rand) float64
}{
	{"normal", []family{normal}, (*rand.Rand).NormFloat64},
	{"t(4)", []family{studentT}, func(rng *rand.Rand) float64 { return studentDraw(rng, 4) }},
	{"lognormal(0.5)", []family{lognormal}, func(rng *rand.Rand) float64 {
		return 2 * (math.Exp(0.5*rng.NormFloat64()) - math.Exp(0.125))
	}},
	{"Weibull(1.5)", []family{weibull}, func(rng *rand.Rand) float64 {
		return 2 * (math.Pow(rng.ExpFloat64(), 1/1.5) - math.Gamma(1+1/1.5))
	}},
	{"0.7 N(0,1) + 0.3 N(3,4)", []family{normal, secondNormal}, func(rng *rand.Rand) float64 {
		if rng.Float64() < 0.7 {
			return rng.NormFloat64() - 0.9
		}
		return 3 + 2*rng.NormFloat64() - 0.9
	}},
	{"0.5 N(5,1) + 0.5 t(3)", []family{normal, studentT}, func(rng *rand.Rand) float64 {
		if rng.Float64() < 0.5 {
			return 5 + rng.NormFloat64() - 2.5
		}
		return studentDraw(rng, 3) - 2.5
	}},
	{"0.5 N(3,1) + 0.5 Weibull(1.5)", []family{normal, weibull}, func(rng *rand.Rand) float64 {
		mean := (3 + math.Gamma(1+1/1.5)) / 2
		if rng.Float64() < 0.5 {
			return 3 + rng.NormFloat64() - mean
		}
		return math.Pow(rng.ExpFloat64(), 1/1.5) - mean
	}},
}

// TestMixtureRecovery logs how often exactly the generating components are
// chosen, and the errors of the slopes beside those of least squares.
func TestMixtureRecovery(t *testing.T) {
	const rows, intercept = 1000, 0.5
	slopes := []float64{0.4, 0.3, 0.2}
	var w Workspace
	var allHits int
	for g, generator := range generators {
		var hits int
		var squares, plainSquares, levelSquares float64
		for sample := range *samples {
			rng := rand.New(rand.NewPCG(uint64(sample), uint64(100+g)))
			p := Problem{X: make([][]float64, len(slopes)), Intercept: true}
			for range rows {
				common := rng.NormFloat64()
				x := []float64{common + rng.NormFloat64(), common + rng.NormFloat64(), common + rng.NormFloat64()}
				for j, value := range x {
					p.X[j] = append(p.X[j], value)
				}
				p.Y = append(p.Y, intercept+floats.Dot(x, slopes)+generator.draw(rng))
			}
			fit, err := w.Mixture(p)
			if err != nil || !fit.Converged {
				t.Errorf("%s, sample %d: %+v, %v", generator.name, sample, fit, err)
			}
			var chosen []family
			for f := range families {
				if fit.Errors.Components[f].Weight > 0 {
					chosen = append(chosen, f)
				}
			}
			if slices.Equal(chosen, generator.members) {
				hits++
			}
			squares += math.Pow(floats.Distance(fit.Slopes, slopes, 2), 2)
			levelSquares += (fit.Intercept - intercept) * (fit.Intercept - intercept)
			w.linear.leastSquares()
			plainSquares += math.Pow(floats.Distance(w.design.restore(w.linear.b, true).Slopes, slopes, 2), 2)
		}
		count := float64(*samples)
		slopeError, plainError := math.Sqrt(squares/count/3), math.Sqrt(plainSquares/count/3)
		t.Logf("%-30s chosen %5.1f%%  slope RMSE %.4f (least squares %.4f)", generator.name, 100*float64(hits)/count, slopeError, plainError)
		if levelError := math.Sqrt(levelSquares / count); slopeError > 0.05 || levelError > 0.15 {
			t.Errorf("%s: RMSE %.3f of the slopes and %.3f of the intercept", generator.name, slopeError, levelError)
		}
		allHits += hits
	}
	rate := float64(allHits) / float64(len(generators)**samples)
	t.Logf("%-30s chosen %5.1f%%", "all", 100*rate)
	if rate < 0.8 {
		t.Error("the generating components were chosen too seldom")
	}
}
