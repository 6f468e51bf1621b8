package linear

import (
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
)

// A fold is fitted on a window less rows skipFrom to skipTo-1, and validated on
// rows from to to-1, which lie among those. Rows count from the window's first.
type fold struct {
	skipFrom, skipTo int
	from, to         int
}

// A foldScheme is a way to cut a window into folds. Rules with equal foldSchemes share
// the folds' fits.
type foldScheme struct {
	kind  backtest.RuleKind // TSCV, KFold, OOSMSE, or NoRule for no folds
	count int
	qlike bool // the loss that scores a fold; else it is the squared error
}

func foldSchemeOf(r backtest.Rule) foldScheme {
	switch r.Kind {
	case backtest.TSCV, backtest.TSCV1SE:
		return foldScheme{backtest.TSCV, r.Folds, r.QLIKE}
	case backtest.KFold, backtest.KFold1SE:
		return foldScheme{backtest.KFold, r.Folds, r.QLIKE}
	case backtest.OOSMSE, backtest.OOSMAE:
		return foldScheme{backtest.OOSMSE, r.Last, false}
	default:
		return foldScheme{kind: backtest.NoRule}
	}
}

// leastTraining is the fewest training rows of a fold that is not skipped.
const leastTraining = 2

// folds appends the folds of a window of n rows whose targets cover reach days.
// No training row's target overlaps a validation row's.
func (s foldScheme) folds(dst []fold, n, reach int) []fold {
	for k := range min(s.count, n) {
		if f, usable := s.fold(k, n, reach); usable {
			dst = append(dst, f)
		}
	}
	return dst
}

// fold returns the kth of them, which is not usable with too few rows.
func (s foldScheme) fold(k, n, reach int) (_ fold, usable bool) {
	f := fold{skipTo: n}
	switch s.kind {
	case backtest.TSCV:
		size := n / (s.count + 1)
		f.from = n - (s.count-k)*size
		f.to = f.from + size
	case backtest.KFold:
		size, longer := n/s.count, n%s.count
		f.from = k*size + min(k, longer)
		f.to = (k+1)*size + min(k+1, longer)
		f.skipTo = min(n, f.to+reach-1)
	default:
		f.from = n - min(s.count, n) + k
		f.to = f.from + 1
	}
	f.skipFrom = max(0, f.from-reach+1)
	return f, k < n && f.to > f.from && n-(f.skipTo-f.skipFrom) >= leastTraining
}

// bounds appends, in order, each row at which the window or a part of a fold
// begins or ends.
func bounds(dst []int, folds []fold, n int) []int {
	dst = append(dst, 0, n)
	for _, f := range folds {
		dst = append(dst, f.skipFrom, f.skipTo, f.from, f.to)
	}
	slices.Sort(dst)
	return slices.Compact(dst)
}
