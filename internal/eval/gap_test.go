package eval

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Lengths and alignments vary, and the values around each slice must stay.
func TestGapKernelsEqualPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for n := 1; n < 70; n++ {
		from := 1 + n%4
		x, y := overlapping(random, n+9, 1)[from:], overlapping(random, n+9, 1)[1:]
		want := 0.0
		for b := range n {
			want += square(x[b]-y[b]) / float64(n)
		}
		if got := meanSquaredGap(x[:n], y); !near(got, want) {
			t.Errorf("%d values: mean squared gap %v, want %v", n, got, want)
		}
		for _, way := range []signMask{keepSign, clearSign} {
			got := overlapping(random, n+9, 1)
			want := slices.Clone(got)
			for b := range n {
				gap := 0.7 * (x[b] - y[b])
				if way == clearSign {
					gap = math.Abs(gap)
				}
				want[from+b] = max(want[from+b], gap)
			}
			if raiseToGap(got[from:from+n], x, y, 0.7, way); !slices.Equal(got, want) {
				t.Errorf("%d values: raised to %v, want %v", n, got, want)
			}
		}
	}
}

// BenchmarkGapKernels sets the assembly beside the plain Go loops.
func BenchmarkGapKernels(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 1))
	x, y, largest := overlapping(random, DefaultDraws, 1), overlapping(random, DefaultDraws, 1), make([]float64, DefaultDraws)
	for name, kernel := range map[string]func(){
		"squared/vector": func() { largest[0] = meanSquaredGap(x, y) },
		"squared/plain":  func() { largest[0] = plainSquaredGaps(x, y) },
		"raise/vector":   func() { raiseToGap(largest, x, y, 0.7, clearSign) },
		"raise/plain":    func() { plainRaise(largest, x, y, 0.7, clearSign) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				kernel()
			}
		})
	}
}
