package eval

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestCosineTestFollowsItsFormula(t *testing.T) {
	for _, n := range []int{30, 777, 100_000} {
		d, squares := shifted(overlapping(rand.New(rand.NewPCG(1, 1)), n, 5), 0.1), 0.0
		for j := 1; j <= 6; j++ {
			a := 0.0
			for i, v := range d {
				a += math.Sqrt(2/float64(n)) * v * math.Cos(math.Pi*float64(j)*(float64(i)+0.5)/float64(n))
			}
			squares += a * a
		}
		want := math.Sqrt(float64(n)) * Mean(d) / math.Sqrt(squares/6)
		p := distuv.StudentsT{Sigma: 1, Nu: 6}.Survival(want)
		if got := CosineTest(d, 3, true); !near(got.Statistic, want) || math.Abs(got.PValue-p) > 1e-10 {
			t.Errorf("%d origins: %+v, want %v and %v", n, got, want, p)
		}
	}
	for want, r := range map[string]Result{
		"at least 30":   CosineTest(make([]float64, 29), 1, false),
		"at least 220":  CosineTest(make([]float64, 219), 22, false),
		"does not vary": CosineTest(shifted(make([]float64, 5000), 0.3), 1, false),
	} {
		if !math.IsNaN(r.PValue) || !strings.Contains(r.Note, want) {
			t.Errorf("%+v, want %q", r, want)
		}
	}
}

func TestFluctuationFindsAGainThatTurnsIntoALoss(t *testing.T) {
	d := overlapping(rand.New(rand.NewPCG(1, 1)), 1000, 1)
	if f := FluctuationTest(d, 0, 6); f.Rejects() || f.Window != 300 || !near(f.Critical, 3.012) ||
		!math.IsNaN(f.PValue) {
		t.Errorf("noise gives %v, a window of %d and a critical value of %v", f.Result, f.Window, f.Critical)
	}
	shifted(d[:500], 0.4)
	shifted(d[500:], -0.4)
	want := 0.0
	for from := range 751 {
		want = max(want, math.Abs(Mean(d[from:from+250]))*math.Sqrt(250/longRunVariance(d, Mean(d), 6)))
	}
	f := FluctuationTest(d, 250, 6)
	if !near(f.Statistic, want) || !near(f.Critical, (3.179+3.012)/2) || !strings.HasPrefix(f.Note, "rejected") ||
		len(f.Path) != 751 {
		t.Errorf("%v with a critical value of %v, want %v", f.Result, f.Critical, want)
	}
	if f := FluctuationTest(d, 950, 6); f.Path != nil || f.Rejects() {
		t.Errorf("there is no critical value for 95%%: %v", f.Result)
	}
}

func TestMincerZarnowitzGLSIsAWaldTestWithWhiteErrors(t *testing.T) {
	const n = 200
	random := rand.New(rand.NewPCG(1, 1))
	y, f := make([]float64, n), make([]float64, n)
	x, z := mat.NewDense(n, 2, nil), mat.NewVecDense(n, nil)
	for i := range n {
		f[i] = math.Exp(random.NormFloat64())
		y[i] = (0.1 + 0.9*f[i]) * random.ExpFloat64()
		x.SetRow(i, []float64{1 / f[i], 1})
		z.SetVec(i, y[i]/f[i])
	}
	var b, fitted, moments mat.VecDense
	if err := b.SolveVec(x, z); err != nil {
		t.Fatal(err)
	}
	fitted.MulVec(x, &b)
	var scores, gram, meat mat.Dense
	scores.Apply(func(i, _ int, v float64) float64 { return v * (z.AtVec(i) - fitted.AtVec(i)) }, x)
	gram.Mul(x.T(), x)
	meat.Mul(scores.T(), &scores)
	moments.MulVec(&gram, mat.NewVecDense(2, []float64{b.AtVec(0), b.AtVec(1) - 1}))
	if err := meat.Inverse(&meat); err != nil {
		t.Fatal(err)
	}
	got, want := MincerZarnowitzGLS(y, f, 0, make([]float64, 4*n)), mat.Inner(&moments, &meat, &moments)
	if !near(got.Statistic, want) || !near(got.Intercept, b.AtVec(0)) || !near(got.Slope, b.AtVec(1)) {
		t.Errorf("%+v, want %v and %v", got, want, b.RawVector().Data)
	}
}
