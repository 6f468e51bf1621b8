//go:build !amd64 || noasm

package eval

func vectorSquaredGaps(_, _ []float64) (sum float64, done int) { return 0, 0 }

func vectorRaise(_, _, _ []float64, _ float64, _ signMask) (done int) { return 0 }
