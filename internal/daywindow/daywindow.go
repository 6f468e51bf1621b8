// Package daywindow is what models share that are fitted to a run of days, as GARCH is, and
// not to the rows of a regression: their windows, their checks, and their in-sample summary.
package daywindow

import (
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// Needs is what a model asks of its data.
type Needs struct {
	Model   string // its name, for messages
	Days    int    // in the shortest window
	Returns bool
	LogRV   bool
}

// Base is the part of a backtest.Engine that follows from its Needs. It has the origins and
// the filter of the random walk.
type Base struct {
	Setup   backtest.Setup
	RV      []float64
	Returns []float64 // nil unless needed

	needs Needs
	pair  *series.Series
}

// Bind refuses a setup or data that cannot meet the needs.
func Bind(needs Needs, setup backtest.Setup, panel series.Panel) (Base, error) {
	pair := panel.Find(setup.Pair)
	b := Base{Setup: setup, RV: pair.Columns[series.RV], needs: needs, pair: pair}
	if needs.Returns {
		if err := pair.Require(series.Ret, needs.Model); err != nil {
			return b, err
		}
		b.Returns = pair.Columns[series.Ret]
	}
	if setup.LooksAhead() {
		return b, fmt.Errorf("model %s has its own forecast of each later day, and scheme: %s is for regressions; "+
			"give this model scheme: direct", needs.Model, setup.Scheme)
	}
	if days := setup.LeastRows(); days < needs.Days {
		return b, fmt.Errorf("model %s needs a window of at least %d days, and has %d", needs.Model, needs.Days, days)
	}
	return b, nil
}

// Window returns the days fitted at an origin, from to to-1.
func (b *Base) Window(origin int) (from, to int) {
	if b.Setup.Window > 0 {
		return origin + 1 - b.Setup.Window, origin + 1
	}
	// A return from close to close cannot exist on the first day.
	return min(b.FirstDay(), 1), origin + 1
}

// Span returns the days that a block reads.
func (b *Base) Span(block *backtest.Block) (from, to int) {
	from, _ = b.Window(block.Origin(0))
	return from, block.Origin(block.Count-1) + 1
}

// FirstDay returns the first on which the model's columns have a value.
func (b *Base) FirstDay() int {
	return max(0, slices.IndexFunc(b.Returns, func(r float64) bool { return !math.IsNaN(r) }))
}

// Inputs implements backtest.Engine.
func (b *Base) Inputs() []*series.Series {
	if b.needs.Returns {
		return []*series.Series{b.pair.Only(series.RV, series.Ret)}
	}
	return []*series.Series{b.pair.Only(series.RV)}
}

// Rows implements backtest.Engine.
func (*Base) Rows() backtest.RowLayout { return backtest.RowLayout{} }

// Check implements backtest.Engine.
func (b *Base) Check(fromRow, to int) ([]string, error) {
	firstOrigin := fromRow + b.Setup.LeastRows() + b.Setup.Reach() - 1
	from, _ := b.Window(firstOrigin)
	return nil, b.checkDays(from, to)
}

func (b *Base) checkDays(from, to int) error {
	for day := from; day < to; day++ {
		var problem string
		const dropIt = "; set nonpositive: drop on the data entry to leave such days out"
		switch rv := b.RV[day]; {
		case b.needs.Returns && math.IsNaN(b.Returns[day]):
			problem = "ret is missing; fill it in, or leave the day out with from or to"
		case b.needs.Returns && math.IsInf(b.Returns[day]*b.Returns[day], 0):
			problem = fmt.Sprintf("ret is %g; correct it, or leave the day out with from or to", b.Returns[day])
		case b.needs.LogRV && rv <= 0:
			problem = fmt.Sprintf("rv is %g, and model %s takes its logarithm%s", rv, b.needs.Model, dropIt)
		case rv < 0:
			problem = fmt.Sprintf("rv is %g, and model %s needs values of at least 0%s", rv, b.needs.Model, dropIt)
		default:
			continue
		}
		return fmt.Errorf("%s on %s: %s", b.pair.Pair, b.pair.Dates[day], problem)
	}
	return nil
}

// CheckSample reports why the days from one on cannot be summarized.
func (b *Base) CheckSample(from int) error {
	need := max(b.needs.Days, b.Setup.Horizon+1)
	if days := len(b.RV) - from; days < need {
		return fmt.Errorf("%s has too few days: model %s needs %d, and has %d", b.pair.Pair, b.needs.Model, need, days)
	}
	return b.checkDays(from, len(b.RV))
}

// Names labels a model's parameters, which are stored as its coefficients.
func Names(parameters ...string) backtest.Names {
	var names backtest.Names
	for _, name := range parameters {
		names.Terms = append(names.Terms, store.Term{Name: name})
	}
	return names
}

// Mean adds in a fixed order, so that its bits do not depend on where the values lie in memory.
func Mean(values []float64) float64 {
	var a, b, c, d float64
	rest := values
	for ; len(rest) >= 4; rest = rest[4:] {
		a += rest[0]
		b += rest[1]
		c += rest[2]
		d += rest[3]
	}
	for _, x := range rest {
		a += x
	}
	return (a + b + c + d) / float64(len(values))
}
