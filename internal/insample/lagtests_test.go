package insample

import (
	"math"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/model/modeltest"
	"github.com/volgrid/volgrid/store"
)

func TestSignificantByHolm(t *testing.T) {
	// Of three later lags, the largest statistic must pass 2.394, the next 2.241 and the last 1.960.
	m := modeltest.Setup(t, "adaptive-lasso-ar", modeltest.Values{"lags": "25"}, 1, 100).Model.(*linear.Model)
	c := &store.Coefficients{Terms: []store.Term{
		{Name: "intercept"}, {Name: "lag(22)"}, {Name: "lag(23)"}, {Name: "lag(24)"}, {Name: "lag(25)"},
	}}
	var want []bool
	for _, row := range []struct {
		origin      store.Date
		term        int32
		t           float64
		significant bool
	}{
		{1, 0, math.NaN(), false}, {1, 1, 2, true}, {1, 2, 2.3, false}, {1, 3, 2.35, false},
		{2, 1, 1.9, false}, {2, 2, 2, true}, {2, 3, -2.4, true}, {2, 4, 2.25, true},
		{3, 2, 2.2, false}, {3, 3, 2.1, false}, {3, 4, 5, true},
	} {
		c.Origin = append(c.Origin, row.origin)
		c.Term = append(c.Term, row.term)
		c.TStat = append(c.TStat, row.t)
		want = append(want, row.significant)
	}
	if got := SignificantByHolm(m, c); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
