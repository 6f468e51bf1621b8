package estimate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/solvers"
)

//go:generate go run -C ../../solvers/asmgen ./rows -out ../../internal/estimate/kernels_amd64.s -stubs ../../internal/estimate/kernels_stubs_amd64.go -pkg estimate

// A fit spends its time in the loops of this file. A vector kernel takes what it can of
// the rows, and the Go loop the rest.

// kernel follows the solvers' choice, and so VOLGRID_KERNEL.
var kernel, _ = solvers.Kernel() // names the one in use even with an error

// rescale sets dst to (v - level)/unit.
func rescale(dst, v []float64, level, unit float64) {
	for i := vectorRescale(dst, v, level, unit); i < len(dst); i++ {
		dst[i] = (v[i] - level) / unit
	}
}

// addColumns sets dst to start plus a combination of columns.
func addColumns(dst, start []float64, columns *[4][]float64, factors *[4]float64) {
	n := len(dst)
	start = start[:n]
	a := columns[0][:n]
	b := columns[1][:n]
	c := columns[2][:n]
	d := columns[3][:n]
	for i := vectorAddColumns(dst, start, columns, factors); i < n; i++ {
		dst[i] = start[i] + factors[0]*a[i] + factors[1]*b[i] + factors[2]*c[i] + factors[3]*d[i]
	}
}

// blockProducts returns the weighted cross-products of four columns, of which only the lower
// triangle counts, and in a fifth row their products with scores.
func blockProducts(columns *[4][]float64, weights, scores []float64) (sums [5][4]float64) {
	done := vectorBlockProducts(&sums, columns, weights, scores)
	if done == len(weights) {
		return sums
	}
	for j, column := range columns {
		addProducts(&sums[j], columns, weights, column, done)
		sums[len(columns)][j] += floats.Dot(column[done:], scores[done:])
	}
	return sums
}

// crossProducts returns the weighted products of x, and of y, with four columns.
func crossProducts(columns *[4][]float64, weights, x, y []float64) (sums [2][4]float64) {
	done := vectorCrossProducts(&sums, columns, weights, x, y)
	addProducts(&sums[0], columns, weights, x, done)
	addProducts(&sums[1], columns, weights, y, done)
	return sums
}

func addProducts(sums *[4]float64, columns *[4][]float64, weights, x []float64, from int) {
	n := len(weights)
	x = x[:n]
	a := columns[0][:n]
	b := columns[1][:n]
	c := columns[2][:n]
	d := columns[3][:n]
	withA := sums[0]
	withB := sums[1]
	withC := sums[2]
	withD := sums[3]
	for i := from; i < n; i++ {
		weighted := weights[i] * x[i]
		withA += weighted * a[i]
		withB += weighted * b[i]
		withC += weighted * c[i]
		withD += weighted * d[i]
	}
	*sums = [4]float64{withA, withB, withC, withD}
}

// measureQLIKE returns the sum of y/f + log f, or +Inf unless every f is positive, and sets each
// row's derivatives. The second is 1/f^2 if exact is 0, and the true one if it is 1.
func measureQLIKE(r *rows, exact float64) float64 {
	sum, done := vectorQLIKE(r, exact)
	product := 1.0 // of the f whose logarithm is not yet in sum
	for i := done; i < len(r.y); i++ {
		f := r.fitted[i]
		if !(f > 0) {
			return math.Inf(1)
		}
		inverse := 1 / f
		ratio := r.y[i] * inverse
		r.first[i] = (1 - ratio) * inverse
		r.second[i] = (inverse - 2*exact*r.first[i]) * inverse
		sum += ratio
		if product *= f; product < 1e-100 || product > 1e100 {
			sum += math.Log(product)
			product = 1
		}
	}
	return sum + math.Log(product)
}

// measureHuber returns Huber's loss, and sets each row's derivatives. Beyond the threshold
// the second is trace.
func measureHuber(r *rows, threshold, trace float64) float64 {
	sum, done := vectorHuber(r, threshold, trace)
	for i := done; i < len(r.y); i++ {
		excess := r.fitted[i] - r.y[i]
		clipped, curvature := excess, 1.0
		if math.Abs(excess) > threshold {
			clipped, curvature = math.Copysign(threshold, excess), trace
		}
		r.first[i] = clipped
		r.second[i] = curvature
		sum += clipped * (excess - clipped/2)
	}
	return sum
}

// A view is values less a centre, or the sizes of those differences.
type view struct {
	values   []float64
	centre   float64
	absolute bool
}

func (v *view) at(i int) float64 {
	if v.absolute {
		return math.Abs(v.values[i] - v.centre)
	}
	return v.values[i] - v.centre
}

// between counts what is below low, and lists what lies from there to high. rows needs room for all.
func (v *view) between(rows []int, low, high float64) (below int, inside []int) {
	below, found, done := vectorBetween(rows, v, low, high)
	for i := done; i < len(v.values); i++ {
		if x := v.at(i); x < low {
			below++
		} else if x <= high {
			rows[found] = i
			found++
		}
	}
	return below, rows[:found]
}

// below counts what is below a limit.
func (v *view) below(limit float64) int {
	count, _ := v.between(nil, limit, math.NaN())
	return count
}
