package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/volgrid/volgrid/internal/compare"
)

// A sweep of 10,000 cells, whose many pairs and long names overflow both the figures' room and the leaderboard's.
func TestLargeSweepStaysUnderTenMegabytes(t *testing.T) {
	if testing.Short() {
		t.Skip("runs 10,000 cells")
	}
	dir := runSpec(t, fmt.Sprintf(`
data: [{simulate: {pairs: 200, days: 3000, seed: 1}}]
models: [{name: %s, type: hexp, kappa: {from: 0.90, to: 0.99, step: 0.01}}]
windows: [100, 150, 200, 250, 300]
start: 2011-03-01`, strings.Repeat("long-", 25)+"name"))
	page := write(t, dir, Options{Compare: compare.Options{Workers: 2}})
	if len(page) >= 10_000_000 || len(page) < 6_000_000 {
		t.Errorf("the page has %d bytes, want most of 10 MB and no more", len(page))
	}
	requireText(t, page, []string{"10,000 cells", "too large to show whole", "The leaderboard leaves out", "leaves out the figures of SIM"}, nil)
	for _, pair := range []string{"SIM1", "SIM200"} {
		if !strings.Contains(page, "<td>"+pair+"<td data-v=1>1<td data-v=1>1<td>") {
			t.Errorf("the leaderboard lacks the best cell of %s", pair)
		}
	}
}

func BenchmarkLargeSweep(b *testing.B) {
	dir := runSpec(b, `
data: [{simulate: {pairs: 5, days: 2200, seed: 1}}]
models: [har, {type: hexp, kappa: {from: 0.51, to: 0.99, step: 0.01}}]
horizons: [1, 5]
windows: {from: 200, to: 1150, step: 50}`)
	for b.Loop() {
		result, err := Write(b.Context(), dir, Options{Compare: compare.Options{Workers: 1}})
		if err != nil {
			b.Fatal(err)
		}
		b.ReportMetric(float64(result.Bytes)/1e6, "MB")
	}
}
