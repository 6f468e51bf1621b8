//go:build unix

package bench

import (
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/volgrid/volgrid/grid"
)

// secondsToRun returns the CPU time of a grid of lassos on so many days, from loading it to its verdicts.
func secondsToRun(b *testing.B, dir string, days int) float64 {
	used := func() float64 {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return float64(usage.Utime.Nano()+usage.Stime.Nano()) / 1e9
	}
	spec := fmt.Sprintf(`
data: [{simulate: {pairs: 2, days: %d}}]
models: [har, lasso-har, {type: lasso-hexp, kappa: {from: 0.8, to: 0.98, step: 0.02}}]
horizons: [1, 5]
windows: 1000`, days)
	before := used()
	g, err := grid.New(b.Context(), []byte(spec), nil, grid.Options{})
	if err == nil {
		_, err = g.Run(b.Context(), dir, grid.Options{})
	}
	if err != nil {
		b.Fatal(err)
	}
	return used() - before
}

func bytesIn(b *testing.B, dir string) (bytes float64) {
	err := fs.WalkDir(os.DirFS(dir), ".", func(_ string, file fs.DirEntry, err error) error {
		if err != nil || file.IsDir() {
			return err
		}
		info, err := file.Info()
		if err == nil {
			bytes += float64(info.Size())
		}
		return err
	})
	if err != nil {
		b.Fatal(err)
	}
	return bytes
}

// BenchmarkExtraDay sets one more day against a fresh run on the same data. The cost is least when
// the last block of origins has just begun, and most when it is nearly full.
func BenchmarkExtraDay(b *testing.B) {
	for _, days := range []int{2932, 3018} {
		b.Run(fmt.Sprint("days=", days), func(b *testing.B) {
			var extra, fresh, size, freshSize float64
			for b.Loop() {
				extended, other := filepath.Join(b.TempDir(), "run"), filepath.Join(b.TempDir(), "run")
				secondsToRun(b, extended, days-1)
				extra += secondsToRun(b, extended, days)
				fresh += secondsToRun(b, other, days)
				size, freshSize = bytesIn(b, extended), bytesIn(b, other)
			}
			b.ReportMetric(100*extra/fresh, "%CPU")
			b.ReportMetric(100*size/freshSize, "%disk")
		})
	}
}
