package linear

import (
	"math"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/backtest"
)

func TestFolds(t *testing.T) {
	for name, c := range map[string]struct {
		foldScheme foldScheme
		n, reach   int
		want       []fold
	}{
		"tscv":                 {foldScheme{backtest.TSCV, 2, false}, 7, 1, []fold{{3, 7, 3, 5}, {5, 7, 5, 7}}},
		"tscv with a gap":      {foldScheme{backtest.TSCV, 2, false}, 20, 5, []fold{{4, 20, 8, 14}, {10, 20, 14, 20}}},
		"too little training":  {foldScheme{backtest.TSCV, 2, false}, 7, 3, []fold{{3, 7, 5, 7}}},
		"more folds than rows": {foldScheme{backtest.TSCV, 10, false}, 7, 1, nil},
		"kfold, the first ahead": {foldScheme{backtest.KFold, 3, false}, 7, 1,
			[]fold{{0, 3, 0, 3}, {3, 5, 3, 5}, {5, 7, 5, 7}}},
		"kfold with gaps": {foldScheme{backtest.KFold, 3, false}, 9, 2,
			[]fold{{0, 4, 0, 3}, {2, 7, 3, 6}, {5, 9, 6, 9}}},
		"oos":                   {foldScheme{backtest.OOSMSE, 2, false}, 6, 2, []fold{{3, 6, 4, 5}, {4, 6, 5, 6}}},
		"oos beyond the window": {foldScheme{backtest.OOSMSE, 50, false}, 4, 1, []fold{{2, 4, 2, 3}, {3, 4, 3, 4}}},
	} {
		if got := c.foldScheme.folds(nil, c.n, c.reach); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

// Three folds' errors of 1, 2 and 6 have a variance of 14/2, and their mean one of 7/3.
func TestTheStandardErrorDividesByOneFoldLess(t *testing.T) {
	v := validation{byFold: []float64{9, 1, 9, 2, 9, 6}, mean: []float64{9, 3}}
	if got, want := v.standardError(1), math.Sqrt(7.0/3); math.Abs(got-want) > 1e-15 {
		t.Errorf("got %v, want %v", got, want)
	}
}
