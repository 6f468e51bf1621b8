package solvers

import (
	"math"
	"unsafe"
)

const (
	// lanes is the multiple to which vectors are padded: one AVX-512 register,
	// and one cache line.
	lanes = 8
	// maxColumns is as many positions as the scan kernel can tell apart.
	maxColumns = 1 << 16
	// blockRows is how many rows of a matrix product are computed together.
	blockRows = 4
)

// wholeBlocks rounds n up to a multiple of blockRows.
func wholeBlocks(n int) int { return (n + blockRows - 1) &^ (blockRows - 1) }

// splitPosition takes apart a scan kernel's result, whose low bits are a position.
func splitPosition(result float64) (position int, value float64) {
	bits := math.Float64bits(result)
	return int(bits % maxColumns), math.Float64frombits(bits - bits%maxColumns)
}

// padded rounds n up to a positive multiple of lanes.
func padded(n int) int {
	return max(lanes, (n+lanes-1)&^(lanes-1))
}

// aligned returns n values that start on a cache line, reusing v if it is
// large enough. The values are whatever v held.
func aligned(v []float64, n int) []float64 {
	if cap(v) >= n {
		return v[:n]
	}
	v = make([]float64, n+lanes)
	skip := -int(uintptr(unsafe.Pointer(&v[0]))/8) & (lanes - 1)
	return v[skip : skip+n]
}

// zeros is aligned, cleared.
func zeros(v []float64, n int) []float64 {
	v = aligned(v, n)
	clear(v)
	return v
}

// sized returns n zero values, reusing v if it is large enough.
func sized[T any](v []T, n int) []T {
	if cap(v) < n {
		return make([]T, n)
	}
	v = v[:n]
	clear(v)
	return v
}

func dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum, from := 0.0, 0
	if len(x) >= 2*lanes {
		from = len(x) &^ (lanes - 1)
		sum = innerProduct(x[:from], y)
	}
	for i := from; i < len(x); i++ {
		sum += x[i] * y[i]
	}
	return sum
}

// A selection lists weighted columns for the combine kernel.
type selection struct {
	offsets []int
	weights []float64
}

func (s *selection) reset() {
	s.offsets = s.offsets[:0]
	s.weights = s.weights[:0]
}

func (s *selection) add(offset int, weight float64) {
	s.offsets = append(s.offsets, offset)
	s.weights = append(s.weights, weight)
}

// multiples returns 0, step, 2*step and so on, reusing v if it is large enough.
func multiples(v []int, n, step int) []int {
	v = sized(v, n)
	for i := range v {
		v[i] = i * step
	}
	return v
}

// mix sets dst, a padded vector, to a*x + b*y.
func mix(dst []float64, a float64, x []float64, b float64, y []float64) {
	combine(dst, a, x, y, []int{0}, []float64{b}, nil)
}

// addScaled adds weight*x to dst, a padded vector.
func addScaled(dst []float64, weight float64, x []float64) { mix(dst, 1, dst, weight, x) }
