package insample

import (
	"math"

	"github.com/volgrid/volgrid/internal/table"
)

// A statistic is one number about a whole fit.
type statistic struct {
	name, title string // for CSV, and for people
	of          func(*Fit) float64
	spell       func(float64) table.Value
}

func (g statistic) value(f *Fit) table.Value {
	if x := g.of(f); !math.IsNaN(x) {
		return g.spell(x)
	}
	return table.Value{}
}

func fixed(decimals int) func(float64) table.Value {
	return func(x float64) table.Value { return table.Fixed(x, decimals) }
}

func significant(x float64) table.Value { return table.Significant(x, 4) }

func yesOrNo(x float64) table.Value {
	if x == 1 {
		return table.String("yes")
	}
	return table.String("no")
}

func countOrNaN(count int) float64 {
	if count < 0 {
		return math.NaN()
	}
	return float64(count)
}

// mainStatistics are those by which a sweep's fits are listed.
var mainStatistics = []statistic{
	{"rows", "rows", func(f *Fit) float64 { return float64(f.Rows) }, fixed(0)},
	{"slopes", "slopes", func(f *Fit) float64 { return countOrNaN(f.Slopes) }, fixed(0)},
	{"penalty", "penalty", func(f *Fit) float64 { return f.Penalty }, significant},
	{"r2", "R2", func(f *Fit) float64 { return f.R2 }, fixed(4)},
	{"adjusted_r2", "adj. R2", func(f *Fit) float64 { return f.AdjustedR2 }, fixed(4)},
	{"aic", "AIC", func(f *Fit) float64 { return f.AIC }, fixed(1)},
	{"bic", "BIC", func(f *Fit) float64 { return f.BIC }, fixed(1)},
	{"mse", "MSE", func(f *Fit) float64 { return f.MSE },
		func(x float64) table.Value { return table.Significant(x, 5) }},
	{"qlike", "QLIKE", func(f *Fit) float64 { return f.QLIKE }, fixed(4)},
}

func allStatistics() []statistic {
	figures := append(mainStatistics[:len(mainStatistics):len(mainStatistics)],
		statistic{"log_likelihood", "log likelihood", func(f *Fit) float64 { return f.LogLikelihood }, fixed(2)},
		statistic{"nonpositive", "fitted <= 0", func(f *Fit) float64 { return float64(f.Replaced) }, fixed(0)},
		statistic{"durbin_watson", "Durbin-Watson", func(f *Fit) float64 { return f.DurbinWatson }, fixed(3)},
		statistic{"jarque_bera", "Jarque-Bera", func(f *Fit) float64 { return f.JarqueBera.Statistic }, significant},
		statistic{"jarque_bera_p", "Jarque-Bera p", func(f *Fit) float64 { return f.JarqueBera.PValue }, table.PValue},
	)
	for _, v := range lagConclusions {
		figures = append(figures, statistic{v.name, v.title, func(f *Fit) float64 {
			switch found, made := f.LagConclusions[v.name]; {
			case !made:
				return math.NaN()
			case found:
				return 1
			default:
				return 0
			}
		}, yesOrNo})
	}
	return figures
}
