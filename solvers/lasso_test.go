package solvers

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func (t table) matrix() (*mat.Dense, []float64) {
	x, y := mat.NewDense(len(t), t.terms(), nil), make([]float64, len(t))
	for i, row := range t {
		x.SetRow(i, row[:t.terms()])
		y[i] = row[t.terms()]
	}
	return x, y
}

func sameFit(got, want LassoFit) bool {
	return got.Converged && near(got.Penalty, want.Penalty, 1e-12) && near(got.Intercept, want.Intercept, 1e-9) &&
		floats.EqualApprox(got.Slopes, want.Slopes, 1e-9)
}

func TestLassoMatchesScikitLearn(t *testing.T) {
	var goldens struct {
		X, Y  []float64
		Cases []struct {
			Options LassoOptions
			Path    []LassoFit
			Chosen  int
		}
	}
	text, err := os.ReadFile("testdata/goldens.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &goldens); err != nil || len(goldens.Cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	x := mat.NewDense(len(goldens.Y), len(goldens.X)/len(goldens.Y), goldens.X)
	for _, c := range goldens.Cases {
		path, err := LassoPath(x, goldens.Y, c.Options)
		if err != nil || len(path) != len(c.Path) {
			t.Fatalf("%+v: %d fits, %v", c.Options, len(path), err)
		}
		for i, want := range c.Path {
			if !sameFit(path[i], want) {
				t.Errorf("%+v: got %v, want %v", c.Options, path[i], want)
			}
		}
		if got, err := LassoCV(x, goldens.Y, c.Options); err != nil || !sameFit(got, c.Path[c.Chosen]) {
			t.Errorf("%+v: chose %v, %v; want %v", c.Options, got, err, c.Path[c.Chosen])
		}
	}
}

func TestLassoIgnoresUnits(t *testing.T) {
	x, y := lagTable(rand.New(rand.NewPCG(1, 1)), 200, 10).matrix()
	want, _ := LassoCV(x, y, LassoOptions{})
	for _, unit := range []float64{1e-200, 1e200} {
		var scaled mat.Dense
		scaled.Scale(unit, x)
		got, err := LassoCV(&scaled, floats.ScaleTo(make([]float64, len(y)), unit, y), LassoOptions{})
		got.Penalty /= unit
		got.Intercept /= unit
		if err != nil || !sameFit(got, want) {
			t.Errorf("unit %v: got %v, %v; want %v", unit, got, err, want)
		}
	}
}

func TestLassoOnDegenerateData(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 30 {
		x, y := randomTable(rng).matrix()
		if fit, err := LassoCV(x, y, LassoOptions{Folds: 4, TimeSeries: trial%2 == 0}); err != nil || !fit.Converged {
			t.Errorf("trial %d: %v, %v", trial, fit, err)
		}
	}
	x := mat.NewDense(3, 1, []float64{1, 2, 3})
	for _, y := range [][]float64{{5, 5, 5}, {6, 5, 4}} {
		fit, err := LassoCV(x, y, LassoOptions{Folds: 3, Positive: true})
		if err != nil || !sameFit(fit, LassoFit{Intercept: 5, Slopes: []float64{0}}) {
			t.Errorf("y = %v: got %v, %v; want the intercept alone", y, fit, err)
		}
	}
}

func TestLassoRefusesBadInput(t *testing.T) {
	x, y := mat.NewDense(3, 1, []float64{1, 2, 4}), []float64{1, 2, 3}
	for _, c := range []struct {
		x       mat.Matrix
		y       []float64
		options LassoOptions
		want    string
	}{
		{nil, y, LassoOptions{}, "x is nil"},
		{&mat.Dense{}, nil, LassoOptions{}, "x is 0 by 0"},
		{x.T(), y, LassoOptions{}, "x has 1 rows, but y has 3"},
		{mat.NewDense(3, 1, []float64{1, math.NaN(), 3}), y, LassoOptions{}, "row 1, column 0 is NaN"},
		{x, []float64{1, 2, math.Inf(-1)}, LassoOptions{}, "y[2] is -Inf"},
		{x, y, LassoOptions{Penalties: -1}, "Penalties is -1"},
		{x, y, LassoOptions{MinRatio: math.NaN()}, "MinRatio is NaN"},
		{x, y, LassoOptions{}, "10 folds"},
		{x, y, LassoOptions{Folds: 3, TimeSeries: true}, "need more than 3 rows"},
	} {
		if _, err := LassoCV(c.x, c.y, c.options); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

var (
	benchRows    = flag.Int("rows", 1000, "rows in BenchmarkLasso")
	benchColumns = flag.Int("columns", 100, "columns in BenchmarkLasso")
)

// BenchmarkLasso times the one-call fits on lags of a persistent series, at any size:
//
//	go test ./solvers -run '^$' -bench Lasso -rows 5000 -columns 300
func BenchmarkLasso(b *testing.B) {
	x, y := lagTable(rand.New(rand.NewPCG(1, 1)), *benchRows, *benchColumns).matrix()
	for _, c := range []struct {
		name string
		fit  func() error
	}{
		{"Path", func() error { _, err := LassoPath(x, y, LassoOptions{}); return err }},
		{"CV", func() error { _, err := LassoCV(x, y, LassoOptions{}); return err }},
	} {
		b.Run(fmt.Sprintf("%s/rows=%d/columns=%d", c.name, *benchRows, *benchColumns), func(b *testing.B) {
			for b.Loop() {
				if err := c.fit(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
