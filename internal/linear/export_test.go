package linear

import (
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
)

// CountSupports counts the sets of non-zero slopes along the paths of a fit's folds.
func CountSupports(fitted backtest.Forecaster) (supports int) {
	f := fitted.(*forecaster)
	s := &f.selector
	slopes, before := make([]float64, len(f.use)), make([]float64, len(f.use))
	for _, fold := range f.splits[0].folds {
		s.foldGram.LoadWithout(f.moments(), f.from+fold.skipFrom, f.from+fold.skipTo)
		s.solver.Fit(&s.foldGram, s.grid, &s.foldPath)
		for index := range s.grid {
			s.foldPath.Slopes(index, slopes)
			same := slices.EqualFunc(slopes, before, func(x, y float64) bool { return (x == 0) == (y == 0) })
			supports += lists.OneIf(index == 0 || !same)
			slopes, before = before, slopes
		}
	}
	return supports
}

var CountNonZero = countNonZero

const HARLags, TestLevel = harLags, testLevel

// General is a model that never takes the short way of threeTerms.
type General struct{ *Model }

func (g *General) Bind(setup backtest.Setup, rules []backtest.Rule, panel series.Panel) (backtest.Engine, error) {
	e, err := g.bind(setup, rules, panel)
	return generalEngine{e}, err
}

type generalEngine struct{ *engine }

func (e generalEngine) Start(block *backtest.Block) backtest.Forecaster { return e.startGeneral(block) }
