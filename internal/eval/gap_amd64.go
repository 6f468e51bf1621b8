//go:build !noasm

package eval

import "github.com/volgrid/volgrid/solvers"

// stride is the values that a kernel takes in one turn: four registers of four.
const stride = 16

// hasAVX2 follows the solvers' choice, and so VOLGRID_KERNEL.
var hasAVX2 = func() bool {
	kernel, _ := solvers.Kernel() // names the one in use even with an error
	return kernel != "generic"
}()

func vectorSquaredGaps(x, y []float64) (sum float64, done int) {
	if done = len(x) / stride * stride; done == 0 || !hasAVX2 {
		return 0, 0
	}
	return squaredGapsAVX2(&x[0], &y[0], done), done
}

func vectorRaise(largest, x, y []float64, factor float64, way signMask) (done int) {
	if done = len(largest) / stride * stride; done == 0 || !hasAVX2 {
		return 0
	}
	raiseAVX2(&largest[0], &x[0], &y[0], factor, uint64(way), done)
	return done
}

// In both kernels n is a positive multiple of stride.

//go:noescape
func squaredGapsAVX2(x, y *float64, n int) float64

//go:noescape
func raiseAVX2(largest, x, y *float64, factor float64, mask uint64, n int)
