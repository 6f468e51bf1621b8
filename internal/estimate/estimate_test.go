package estimate

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/volgrid/volgrid/internal/lists"
)

var estimators = map[string]func(*Workspace, Problem) (Fit, error){
	"huber":   (*Workspace).Huber,
	"qlike":   (*Workspace).QLIKE,
	"mixture": (*Workspace).Mixture,
}

func simulateVariance(seed uint64, days int) []float64 {
	rng := rand.New(rand.NewPCG(seed, 1))
	rv := make([]float64, days)
	var level float64
	for t := range rv {
		level = 0.97*level + 0.2*rng.NormFloat64()
		rv[t] = math.Exp(level + 0.4*rng.NormFloat64())
	}
	return rv
}

// meansProblem regresses each value on the means of the given spans before it.
func meansProblem(rv []float64, spans ...int) Problem {
	first := slices.Max(append([]int{0}, spans...))
	p := Problem{Y: slices.Clone(rv[first:]), X: make([][]float64, len(spans)), Intercept: true}
	for t := first; t < len(rv); t++ {
		for j, span := range spans {
			p.X[j] = append(p.X[j], stat.Mean(rv[t-span:t], nil))
		}
	}
	return p
}

func spansUpTo(n int) []int {
	spans := make([]int, n)
	for i := range spans {
		spans[i] = i + 1
	}
	return spans
}

func harProblem(seed uint64, rows int) Problem {
	return meansProblem(simulateVariance(seed, rows+22), 1, 5, 22)
}

func spikeProblem(seed uint64, rows int) Problem {
	rv := simulateVariance(seed, rows+22)
	rv[len(rv)-1-int(seed*37)%rows] = 1e6 * median(slices.Clone(rv))
	return meansProblem(rv, 1, 5, 22)
}

func fittedValues(p Problem, fit Fit) []float64 {
	fitted := slices.Repeat([]float64{fit.Intercept}, len(p.Y))
	for j, slope := range fit.Slopes {
		floats.AddScaled(fitted, slope, p.X[j])
	}
	return fitted
}

func mustFit(tb testing.TB, name string, p Problem) Fit {
	tb.Helper()
	fit, err := estimators[name](new(Workspace), p)
	if err != nil {
		tb.Fatalf("%s: %v", name, err)
	}
	if !fit.Converged || !finite(fit.Intercept+floats.Sum(fit.Slopes)) {
		tb.Errorf("%s: %+v", name, fit)
	}
	return fit
}

// magnitude returns the sum of the sizes of a fitted value's terms, to which
// its rounding is relative. Beside a spike they can cancel to a billionth.
func magnitude(p Problem, fit Fit, row int) float64 {
	sum := math.Abs(fit.Intercept)
	for j, slope := range fit.Slopes {
		sum += math.Abs(slope * p.X[j][row])
	}
	return sum
}

// violation returns the worst breach of the optimality conditions, each
// relative to the size of the terms that it sums.
func violation(name string, p Problem, fit Fit) float64 {
	fitted := fittedValues(p, fit)
	pull, sizes := make([]float64, len(p.Y)), make([]float64, len(p.Y))
	for i, f := range fitted {
		sizes[i] = math.Abs(p.Y[i] - f)
	}
	threshold := huberTuning * median(sizes) / normalMAD
	for i, f := range fitted {
		if name == "huber" {
			pull[i], sizes[i] = min(max(p.Y[i]-f, -threshold), threshold), threshold
		} else {
			pull[i], sizes[i] = (p.Y[i]-f)/(f*f), (p.Y[i]+magnitude(p, fit, i))/(f*f)
		}
	}
	var worst float64
	if p.Intercept {
		worst = math.Abs(floats.Sum(pull)) / floats.Sum(sizes)
	}
	for j, slope := range fit.Slopes {
		var sum, size float64
		for i := range pull {
			sum += pull[i] * p.X[j][i]
			size += sizes[i] * math.Abs(p.X[j][i])
		}
		switch {
		case p.Positive && slope < 0:
			return math.Inf(1)
		case p.Positive && slope == 0:
			worst = max(worst, sum/size)
		case size > 0:
			worst = max(worst, math.Abs(sum)/size)
		}
	}
	return worst
}

func TestAgainstStatsmodels(t *testing.T) {
	text, err := os.ReadFile("testdata/goldens.json")
	if err != nil {
		t.Fatal(err)
	}
	var cases []struct {
		X, Y      []float64 // X is row by row
		Intercept bool
		Positive  bool
		Want      map[string][]float64
	}
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%d cases: %v", len(cases), err)
	}
	for _, c := range cases {
		p := Problem{X: make([][]float64, len(c.X)/len(c.Y)), Y: c.Y, Intercept: c.Intercept, Positive: c.Positive}
		for i, x := range c.X {
			p.X[i%len(p.X)] = append(p.X[i%len(p.X)], x)
		}
		for name, want := range c.Want {
			fit := mustFit(t, name, p)
			if got := append([]float64{fit.Intercept}, fit.Slopes...); !floats.EqualApprox(got, want, 1e-10) {
				t.Errorf("%s: got %v, want %v", name, got, want)
			}
		}
	}
}

func TestOptimalityConditions(t *testing.T) {
	for seed := range uint64(40) {
		for kind, p := range map[string]Problem{
			"har":   harProblem(seed, 300),
			"short": harProblem(seed, 30),
			"spans": meansProblem(simulateVariance(seed, 330), spansUpTo(30)...),
			"spike": spikeProblem(seed, 300),
		} {
			p.Intercept, p.Positive = seed%2 == 0, seed%4 < 2
			for _, name := range []string{"huber", "qlike"} {
				if v := violation(name, p, mustFit(t, name, p)); !(v < 1e-9) {
					t.Errorf("%s, %s, seed %d: violation %g", name, kind, seed, v)
				}
			}
		}
	}
}

// On these rows a fit that stops short gives the gap in the scale the wrong sign.
func TestHuberFindsAScaleOutsideItsFirstBracket(t *testing.T) {
	p := harProblem(54556, 100)
	if v := violation("huber", p, mustFit(t, "huber", p)); !(v < 1e-10) {
		t.Errorf("violation %g", v)
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for seed := range uint64(8) {
		for kind, p := range map[string]Problem{"har": harProblem(seed, 300), "spike": spikeProblem(seed, 300)} {
			p.Intercept, p.Positive = seed%2 == 0, seed%4 < 2
			for name := range estimators {
				if gap := unitsGap(t, name, p, []float64{1e-8, 1e8}[seed/4]); !(gap < 1e-9) {
					t.Errorf("%s, %s, seed %d: fitted values differ by %g", name, kind, seed, gap)
				}
			}
		}
	}
}

// unitsGap returns how far fitted values move, relatively, when the data are multiplied.
func unitsGap(t *testing.T, name string, p Problem, factor float64) float64 {
	t.Helper()
	scaled := p
	scaled.X, scaled.Y = slices.Clone(p.X), slices.Clone(p.Y)
	for j, column := range p.X {
		scaled.X[j] = floats.ScaleTo(make([]float64, len(column)), factor, column)
	}
	floats.Scale(factor, scaled.Y)
	fit := mustFit(t, name, p)
	want, got := fittedValues(p, fit), fittedValues(scaled, mustFit(t, name, scaled))
	var gap float64
	for i := range want {
		gap = max(gap, math.Abs(got[i]/factor-want[i])/magnitude(p, fit, i))
	}
	return gap
}

func TestDegenerateData(t *testing.T) {
	rv := simulateVariance(3, 222)
	for name := range estimators {
		for _, positive := range []bool{false, true} {
			t.Run(fmt.Sprint(name, "/positive=", positive), func(t *testing.T) {
				fit := func(p Problem) Fit {
					p.Positive = positive
					return mustFit(t, name, p)
				}
				plain := meansProblem(rv, 1, 5, 22)
				want := fittedValues(plain, fit(plain))

				twin := meansProblem(rv, 1, 5, 5, 22)
				if got := fittedValues(twin, fit(twin)); !floats.EqualApprox(got, want, 1e-8) {
					t.Error("a duplicated column changed the fit")
				}
				for _, constant := range []float64{0, 0.1} {
					lists.Fill(twin.X[1], constant)
					if got := fit(twin); got.Slopes[1] != 0 || !floats.EqualApprox(fittedValues(twin, got), want, 1e-8) {
						t.Errorf("a column of %v changed the fit: %+v", constant, got)
					}
					flat := meansProblem(rv, 1, 5, 22)
					lists.Fill(flat.Y, constant)
					if got := fit(flat); math.Abs(got.Intercept-constant) > 1e-15 || floats.Norm(got.Slopes, 1) > 1e-15 {
						t.Errorf("a target of %v: %+v", constant, got)
					}
				}

				exact := meansProblem(rv, 1, 5, 22)
				exact.Y = fittedValues(exact, Fit{Intercept: 0.5, Slopes: []float64{0.25, 0, 2}})
				if got := fit(exact); !floats.EqualApprox(fittedValues(exact, got), exact.Y, 1e-10) {
					t.Errorf("an exact relation: %+v", got)
				}
				ties := meansProblem(rv, 1, 5, 22)
				lists.Fill(ties.Y[:150], 1)
				fit(ties)
				for rows := 1; rows <= 12; rows++ {
					fit(meansProblem(rv[:22+rows], 1, 5, 22))
				}

				level := meansProblem(rv)
				if got := fit(level); got.Intercept < median(slices.Clone(rv)) || got.Intercept > 1.1*stat.Mean(rv, nil) {
					t.Errorf("no predictors: %+v", got)
				}
				level.Intercept = false
				if got := fit(level); name != "mixture" && got.Intercept != 0 {
					t.Errorf("nothing to fit: %+v", got)
				}
			})
		}
	}
}

func TestQLIKEFromANegativeStart(t *testing.T) {
	// Least squares predicts below 0 on the last row.
	p := Problem{X: [][]float64{{1, 1, 1, 1}, {0, 1, 2, 3}}, Y: []float64{9, 1, 0.2, 0.1}}
	var w Workspace
	if err := w.design.load(p, scaling{}); err != nil {
		t.Fatal(err)
	}
	w.linear.start(&w.design)
	if w.linear.leastSquares(); slices.Min(w.linear.fitted) >= 0 {
		t.Fatal("least squares should predict below 0")
	}
	for _, p.Intercept = range []bool{false, true} {
		fit := mustFit(t, "qlike", p)
		if v := violation("qlike", p, fit); v > 1e-10 || slices.Min(fittedValues(p, fit)) <= 0 {
			t.Errorf("violation %g: %+v", v, fit)
		}
	}
}

func TestQLIKEWithAZeroTarget(t *testing.T) {
	p := harProblem(1, 300)
	p.Y[100] = 0
	if v := violation("qlike", p, mustFit(t, "qlike", p)); v > 1e-10 {
		t.Errorf("violation %g", v)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		estimator, want string
		p               Problem
	}{
		{"huber", "no rows", Problem{}},
		{"huber", "has 1 values for 2 targets", Problem{X: [][]float64{{1}}, Y: []float64{1, 2}}},
		{"mixture", "target of row 1 is NaN", Problem{Y: []float64{1, math.NaN()}}},
		{"qlike", "predictor 0 of row 1 is +Inf", Problem{X: [][]float64{{1, math.Inf(1)}}, Y: []float64{1, 2}}},
		{"qlike", "one is -2", Problem{Y: []float64{1, -2}, Intercept: true}},
		{"qlike", "there is none", Problem{X: [][]float64{{1, -1}}, Y: []float64{1, 2}}},
	} {
		if _, err := estimators[c.estimator](new(Workspace), c.p); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestWorkspaceLeavesNoTrace(t *testing.T) {
	p, other := harProblem(1, 200), meansProblem(simulateVariance(2, 300), spansUpTo(6)...)
	var w Workspace
	for name, estimate := range estimators {
		want := mustFit(t, name, p)
		if _, err := estimate(&w, other); err != nil {
			t.Fatal(err)
		}
		var got Fit
		allocations := testing.AllocsPerRun(4, func() { got, _ = estimate(&w, p) })
		if fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
		if allocations > 0 {
			t.Errorf("%s: %v allocations", name, allocations)
		}
	}
}

func TestMedian(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 60; n++ {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(rng.IntN(20))
		}
		sorted := slices.Sorted(slices.Values(v))
		if got, want := median(v), (sorted[(n-1)/2]+sorted[n/2])/2; got != want {
			t.Errorf("median of %v: got %v", sorted, got)
		}
	}
}

func BenchmarkFit(b *testing.B) {
	for _, name := range []string{"huber", "qlike", "mixture"} {
		for _, spans := range [][]int{{1, 5, 22}, spansUpTo(30), spansUpTo(100)} {
			b.Run(fmt.Sprintf("estimator=%s/terms=%d", name, len(spans)), func(b *testing.B) {
				var problems [5]Problem
				for i := range problems {
					problems[i] = meansProblem(simulateVariance(uint64(i), 1000+slices.Max(spans)), spans...)
				}
				var w Workspace
				b.ReportAllocs()
				for i := 0; b.Loop(); i++ {
					if _, err := estimators[name](&w, problems[i%len(problems)]); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
