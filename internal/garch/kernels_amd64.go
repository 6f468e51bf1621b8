//go:build !noasm

package garch

// AVX2 takes the segments four at a time.
const half = lanes / 2

func (s *segments) advance(body []float64, steps int) {
	if kernel == avx512 {
		advanceAVX512(&s.x[0][0], &body[0], steps)
		return
	}
	advanceAVX2(&s.x[0][0], &body[0], steps)
	advanceAVX2(&s.x[0][half], &body[half], steps)
}

func (s *segments) measure(body []float64, steps int, asymmetric bool) {
	switch {
	case kernel == avx512 && asymmetric:
		measureAVX512(&s.x[0][0], &body[0], steps)
	case kernel == avx512:
		measureSymmetricAVX512(&s.x[0][0], &body[0], steps)
	case asymmetric:
		measureAVX2(&s.x[0][0], &body[0], steps)
		measureAVX2(&s.x[0][half], &body[half], steps)
	default:
		measureSymmetricAVX2(&s.x[0][0], &body[0], steps)
		measureSymmetricAVX2(&s.x[0][half], &body[half], steps)
	}
}
