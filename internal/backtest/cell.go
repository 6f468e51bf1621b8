// Package backtest walks a model over rolling origins: it cuts them into blocks,
// filters the forecasts and records them. It knows no model: see Model.
package backtest

import "github.com/volgrid/volgrid/store"

// NumericsVersion is part of every cell's id. Raise it when a change alters
// results, so that stored cells are computed again.
const NumericsVersion = 2

// Cell is one backtest. Cells with equal Shared setups share their fits, and form a Task.
type Cell struct {
	Setup
	Rule Rule
}

// Setup is everything about a cell but its rule. It is comparable.
type Setup struct {
	Pair         string
	Model        Model
	Horizon      int
	Window       int        // fitted rows; 0 is an expanding window
	MinWindow    int        // rows before an expanding window starts
	Start, End   store.Date // bound the day on which a forecast period begins; NoDate for no bound
	Step         int        // days between origins
	RefitEvery   int        // origins between fits
	Target       Target
	Scheme       Scheme
	Filter       Filter
	Coefficients bool // whether to keep them
}

// pool returns the pairs that the model fits together, if any.
func (s Setup) pool() []string {
	if pooler, ok := s.Model.(Pooler); ok {
		return pooler.Pairs()
	}
	return nil
}

// Shared returns what the cells of one Task have in common: the setup, without its
// Pair if the model pools pairs.
func (s Setup) Shared() Setup {
	if s.pool() != nil {
		s.Pair = ""
	}
	return s
}

// Reach returns how many days a fitted row's target covers.
func (s Setup) Reach() int {
	if s.Scheme == Direct {
		return s.Horizon
	}
	return 1
}

// LeastRows returns the size of the smallest window that is fitted.
func (s Setup) LeastRows() int {
	if s.Window == 0 {
		return s.MinWindow
	}
	return s.Window
}

// Divisor turns the sum of a forecast period's variances into the reported target.
func (s Setup) Divisor() float64 {
	if s.Target == Mean {
		return float64(s.Horizon)
	}
	return 1
}

// rowDivisor turns the sum of a row's target days into the target that is fitted.
func (s Setup) rowDivisor(rows RowLayout) float64 {
	if s.Target == Mean || rows.MeanTarget {
		return float64(s.Reach())
	}
	return 1
}

// RowToReported is the factor from a row's target to the reported one.
func (s Setup) RowToReported(rows RowLayout) float64 {
	return s.rowDivisor(rows) * float64(s.Horizon/s.Reach()) / s.Divisor()
}

// Target says how the days of a forecast period are combined.
type Target string

// The targets.
const (
	Sum  Target = "sum"
	Mean Target = "mean"
)

// Scheme is how a forecast reaches beyond one day.
type Scheme string

// The schemes.
const (
	Direct     Scheme = "direct"
	Iterated   Scheme = "iterated"
	OneStepSum Scheme = "one-step-sum"
)

// LooksAhead reports whether forecasts use days after their origin.
func (s Setup) LooksAhead() bool {
	return s.Scheme == OneStepSum && s.Horizon > 1
}

// Filter says which forecasts are replaced by the window's mean target.
type Filter string

// The filters.
const (
	NonPositive Filter = "nonpositive"
	Range       Filter = "range"
	NoFilter    Filter = "none"
)

// RuleKind is a way to choose the penalty.
type RuleKind string

// The rules. NoRule belongs to models without a penalty.
const (
	NoRule       RuleKind = "none"
	TSCV         RuleKind = "tscv"
	TSCV1SE      RuleKind = "tscv-1se"
	KFold        RuleKind = "kfold"
	KFold1SE     RuleKind = "kfold-1se"
	AIC          RuleKind = "aic"
	BIC          RuleKind = "bic"
	OOSMSE       RuleKind = "oos-mse"
	OOSMAE       RuleKind = "oos-mae"
	NardiRinaldo RuleKind = "nardi-rinaldo"
	Fixed        RuleKind = "fixed"
)

// Rule is a penalty rule. Settings that its kind does not use are zero.
type Rule struct {
	Kind     RuleKind
	Folds    int     // of the tscv and kfold rules
	Last     int     // rows forecast by the oos rules
	QLIKE    bool    // those score their folds by QLIKE, and not by squared error
	Fraction float64 // of the largest penalty, for Fixed
}
