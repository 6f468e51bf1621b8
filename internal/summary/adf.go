package summary

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/volgrid/volgrid/internal/eval"
)

// UnitRoot is an augmented Dickey-Fuller test. A small p-value speaks for stationarity.
type UnitRoot struct {
	eval.Result
	Lags int // of the differences
}

// The variables of the regression, by their place in crossProducts.
const (
	constant   = 0
	level      = 1
	difference = 2 // the target; its lag k is at difference+k
)

// ADF regresses the differences on a constant, the last level and lagged
// differences. BIC chooses up to sqrt(T) lags on the rows that all choices
// have, and the choice is then fitted on all of its own rows.
func ADF(values []float64) UnitRoot {
	undefined := UnitRoot{Result: eval.Undefined("")}
	z, _, _ := standardize(values)
	most := min(int(math.Sqrt(float64(len(z)))), len(z)/2-2)
	if most < 0 {
		return undefined
	}
	lags := chooseLags(z, most)
	p := newCrossProducts(z, lags)
	full := p.partialOut(constant)
	for k := 1; k <= lags; k++ {
		full = full && p.partialOut(difference+k)
	}
	squares, product := p.sums[level][level], p.sums[level][difference]
	if !full || !p.partialOut(level) || !p.varies(difference) {
		return undefined
	}
	variance := p.sums[difference][difference] / float64(p.rows-lags-2)
	statistic := product / math.Sqrt(squares*variance)
	return UnitRoot{eval.Result{Statistic: statistic, PValue: unitRootPValue(statistic)}, lags}
}

func chooseLags(z []float64, most int) int {
	p := newCrossProducts(z, most)
	if !p.partialOut(constant) || !p.partialOut(level) {
		return 0
	}
	n := float64(p.rows)
	best, least := 0, math.Inf(1)
	for k := 0; k <= most && (k == 0 || p.partialOut(difference+k)) && p.varies(difference); k++ {
		if bic := n*math.Log(p.sums[difference][difference]) + float64(k)*math.Log(n); bic < least {
			best, least = k, bic
		}
	}
	return best
}

// crossProducts holds the sums of products of a regression's variables, less
// what the variables partialled out so far explain. So all nested models cost
// as much as the largest.
type crossProducts struct {
	sums  [][]float64
	total []float64 // the sums of squares at first
	rows  int
}

func newCrossProducts(z []float64, lags int) *crossProducts {
	differences := floats.SubTo(make([]float64, len(z)-1), z[1:], z[:len(z)-1])
	p := &crossProducts{rows: len(differences) - lags}
	ones := make([]float64, p.rows)
	floats.AddConst(1, ones)
	variables := [][]float64{ones, z[lags : len(z)-1]}
	for k := 0; k <= lags; k++ {
		variables = append(variables, differences[lags-k:len(differences)-k])
	}
	for i, x := range variables {
		p.sums = append(p.sums, make([]float64, len(variables)))
		for j, y := range variables[:i+1] {
			var sum float64
			if j <= difference {
				sum = floats.Dot(x, y)
			} else { // one lag less on both sides has the same products, but for one at each end
				last := p.rows - 1
				sum = p.sums[i-1][j-1] + x[0]*y[0] - variables[i-1][last]*variables[j-1][last]
			}
			p.sums[i][j], p.sums[j][i] = sum, sum
		}
		p.total = append(p.total, p.sums[i][i])
	}
	return p
}

// varies reports whether more than rounding is left of a variable.
func (p *crossProducts) varies(variable int) bool {
	return p.sums[variable][variable] > 1e-12*p.total[variable]
}

// partialOut reports false if nothing is left of the variable.
func (p *crossProducts) partialOut(variable int) bool {
	if !p.varies(variable) {
		return false
	}
	pivot := p.sums[variable]
	for i, row := range p.sums {
		if i != variable {
			floats.AddScaled(row, -row[variable]/pivot[variable], pivot)
		}
	}
	return true
}

// unitRootPValue is MacKinnon's (1994) approximation for a regression with a constant.
func unitRootPValue(t float64) float64 {
	switch {
	case t > 2.74:
		return 1
	case t < -18.83:
		return 0
	case t <= -1.61:
		return distuv.UnitNormal.CDF(2.1659 + t*(1.4412+t*0.038269))
	}
	return distuv.UnitNormal.CDF(1.7339 + t*(0.93202+t*(-0.12745-t*0.010368)))
}
