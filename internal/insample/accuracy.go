package insample

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/table"
)

// The tests of this file treat fitted values as forecasts, as Grygorenko (2015) does.

// A Scale is what fitted variances and their targets are turned into for a test. A *Scale is a
// command-line flag's value.
type Scale int

// The scales.
const (
	Variance Scale = iota
	Sqrt
	Log
)

var scales = []string{"variance", "sqrt", "log"}

func (s *Scale) String() string { return scales[*s] }

// Type names the flag's value.
func (*Scale) Type() string { return "scale" }

// Set parses a scale's name.
func (s *Scale) Set(name string) error {
	at := slices.Index(scales, strings.ToLower(name))
	if at < 0 {
		return fault.New("unknown scale %q: choose from %s", name, strings.Join(scales, ", "))
	}
	*s = Scale(at)
	return nil
}

// A fittedValues is a fit's targets and fitted values, as variances. All paths of one reach end on the same day.
type fittedValues struct {
	realized, fitted []float64
	reach            int // days in a target
}

// on returns a path on a scale, or false if a value has no place there.
func (p fittedValues) on(scale Scale) (fittedValues, bool) {
	if scale == Variance {
		return p, true
	}
	convert := map[Scale]func(float64) float64{Sqrt: math.Sqrt, Log: math.Log}[scale]
	p.fitted, _ = positive(p.realized, p.fitted)
	p.realized = slices.Clone(p.realized)
	for i, y := range p.realized {
		p.realized[i] = convert(y)
		p.fitted[i] = convert(p.fitted[i])
	}
	sum := floats.Sum(p.realized) + floats.Sum(p.fitted)
	return p, !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// Calibration is the regression of Mincer and Zarnowitz (1969), of targets on fitted values.
type Calibration struct {
	eval.Regression
	InterceptError, SlopeError float64 // Newey-West
}

// calibrate returns nil if there is no such regression.
func calibrate(p fittedValues, scale Scale) *Calibration {
	p, ok := p.on(scale)
	if !ok {
		return nil
	}
	n, lags := len(p.realized), 2*p.reach
	c := &Calibration{Regression: eval.MincerZarnowitz(p.realized, p.fitted, lags, make([]float64, 2*n))}
	if math.IsNaN(c.Statistic) {
		return nil
	}
	line := &linear.Sample{X: p.fitted, Y: p.realized, Intercept: c.Intercept, Coefficients: []float64{c.Slope}}
	c.InterceptError, c.SlopeError = math.NaN(), math.NaN()
	if errors := newRegression(line, true).standardErrors(linear.OLS, lags); len(errors) == 2 {
		c.InterceptError = errors[0][NeweyWest]
		c.SlopeError = errors[1][NeweyWest]
	}
	if c.Statistic < 1e-16 { // least squares, whose rounding errors are of no interest
		c.Intercept = 0
		c.Slope = 1
		c.Statistic = 0
	}
	return c
}

// A Comparison holds one model to another by the test of Diebold and Mariano (1995). A positive
// statistic favours Model.
type Comparison struct {
	Model, Against *Entry
	Rows           int
	MSE, QLIKE     eval.Result
}

// mostCompared models are all held to each other. More are held to the first.
const mostCompared = 8

// compare tests the group's models, of a swept one its representative. It then frees their paths.
func (g *Group) compare() {
	entries := representatives(g.fitted())
	for i, against := range entries {
		for _, e := range entries[i+1:] {
			same := e.mainFit().values.reach == against.mainFit().values.reach && e.cell.Target == against.cell.Target
			if same && (i == 0 || len(entries) <= mostCompared) {
				g.Comparisons = append(g.Comparisons, compareFits(e, against, g.scale))
			}
		}
	}
	for _, e := range g.Entries {
		for _, f := range e.Fits {
			f.values = fittedValues{}
		}
	}
}

func compareFits(e, against *Entry, scale Scale) Comparison {
	first, second := against.mainFit().values, e.mainFit().values
	rows := min(len(first.fitted), len(second.fitted))
	test := func(loss eval.Loss) eval.Result {
		var each [2][]float64
		for i, p := range []fittedValues{first, second} {
			if loss.NeedsPositive() {
				p.fitted, _ = positive(p.realized, p.fitted)
			}
			each[i] = make([]float64, rows)
			from := len(p.fitted) - rows
			mean := loss.Fill(each[i], p.realized[from:], p.fitted[from:])
			if math.IsNaN(mean) || math.IsInf(mean, 0) {
				return eval.Undefined("the loss is not defined")
			}
		}
		if floats.Distance(each[0], each[1], 1) <= 1e-9*floats.Sum(each[0]) {
			return eval.Undefined("the fits are the same")
		}
		floats.Sub(each[0], each[1])
		options := eval.DMOptions{Overlap: first.reach, Lags: eval.DefaultLags(rows, first.reach)}
		return eval.DieboldMariano(each[0], options)
	}
	squared := [...]eval.Loss{Variance: eval.MSE, Sqrt: eval.MSESqrt, Log: eval.MSELog}[scale]
	return Comparison{Model: e, Against: against, Rows: rows, MSE: test(squared), QLIKE: test(eval.QLIKE)}
}

func (g *Group) calibrationTable(entries []*Entry) *table.Table {
	t := &table.Table{
		Title:  g.title("in-sample Mincer-Zarnowitz regressions"),
		Header: []string{"model", "intercept", "error", "slope", "error", "R2", "Wald", "p"},
		Notes: []string{fmt.Sprintf("Targets on fitted values, on the %s scale, with Newey-West errors. "+
			"Wald tests for intercept 0 and slope 1, which least squares on that scale has by construction.",
			&g.scale)},
	}
	for _, e := range entries {
		if c := e.mainFit().Calibration; c != nil {
			t.Add(table.String(e.Label), significant(c.Intercept), significant(c.InterceptError).Bracketed(),
				table.Fixed(c.Slope, 4), table.Fixed(c.SlopeError, 4).Bracketed(), table.Fixed(c.R2, 4),
				table.Fixed(c.Statistic, 2), table.PValue(c.PValue))
		}
	}
	return t
}

func (g *Group) comparisonTable() *table.Table {
	t := &table.Table{
		Title:  g.title("in-sample Diebold-Mariano tests"),
		Header: []string{"model", "against", "rows", "on MSE", "p", "on QLIKE", "p"},
		Notes: []string{fmt.Sprintf("A positive statistic favours the model. MSE is on the %s scale. "+
			"In sample these tests flatter the larger model; run and eval test true forecasts.", &g.scale)},
	}
	for _, c := range g.Comparisons {
		t.Add(table.String(c.Model.Label), table.String(c.Against.Label), table.Int(c.Rows),
			table.Fixed(c.MSE.Statistic, 2), table.PValue(c.MSE.PValue),
			table.Fixed(c.QLIKE.Statistic, 2), table.PValue(c.QLIKE.PValue))
	}
	return t
}
