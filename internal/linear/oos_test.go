package linear_test

import (
	"runtime"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/model/modeltest"
)

// A matrix of products for each of 200 folds would take many times the memory of the whole fit.
func TestOOSRulesAllocateNoMatrixForEachFold(t *testing.T) {
	panel := modeltest.Simulated(400)
	for _, pool := range []string{"none", "within"} {
		allocated := func(last int) uint64 {
			settings := modeltest.Values{"lags": "60", "penalties": "2", "min_ratio": "0.5", "pool": pool}
			setup := modeltest.Setup(t, "lasso-ar", settings, 1, 300)
			setup.Step = 30
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			modeltest.Run(t, setup, panel, backtest.Rule{Kind: backtest.OOSMSE, Last: last})
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		if few, many := allocated(5), allocated(200); many > few*3/2 {
			t.Errorf("pool %s: %d bytes for 5 folds, and %d for 200", pool, few, many)
		}
	}
}
