package backtest

import (
	"context"
	"math"

	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/store"
)

// A Model is a way to forecast, with every setting resolved. It is read-only.
// Setups are compared with ==, so implement it on a pointer.
type Model interface {
	// Bind ties the model to the data of setup.Pair, which the panel has. A model
	// without a penalty gets one rule, NoRule. An error refuses the whole spec, so
	// it is for what no values could mend: a missing column, or too short a window.
	// Bind is called for every cell of a plan, and should not walk the data.
	Bind(setup Setup, rules []Rule, panel series.Panel) (Engine, error)
}

// An Engine is a model bound to one pair's data. It is read-only: several of its
// forecasters may run at once.
//
// The pair's days are numbered from 0. Row s has predictors from days up to s,
// and a target on the days after.
type Engine interface {
	// Inputs returns the series read, cut to the columns read: see Series.Only.
	// They enter the cell's id, and must include the pair's RV.
	Inputs() []*series.Series
	// Rows says where the rows begin, and what their targets are.
	Rows() RowLayout
	// Check reports a value that the model cannot use in rows from to to-1, which
	// fails its cells alone, and returns doubts that do not.
	Check(from, to int) (warnings []string, err error)
	// Cost estimates the work on a window of so many rows.
	Cost(rows int) Cost
	// Names labels the figures of an Estimate.
	Names() Names
	// Start returns a forecaster for one block. It must carry nothing over from
	// another block, apart from memory: see Reuse.
	Start(block *Block) Forecaster
}

// A Forecaster walks the origins of one block in order, and may start each fit
// from the last. At an origin it reads no later day, unless Setup.LooksAhead.
// Once its buffers have grown it should allocate nothing.
type Forecaster interface {
	// Fit estimates the model at the block's first origin, and then at every
	// RefitEvery-th. It returns an Estimate for each rule, which must hold until the
	// next Fit. A long fit should return ctx.Err() once that is set.
	Fit(ctx context.Context, origin int) ([]Estimate, error)
	// Forecast returns, from a rule's last fit, the variance expected on the Horizon
	// days after an origin: their sum over Setup.Divisor. A value that is not finite
	// goes to the filter. An error, here or in Fit, fails the task's cells.
	Forecast(origin, rule int) (float64, error)
}

// RowLayout describes an engine's rows. The zero value gives the origins and the
// filter of the random walk.
type RowLayout struct {
	First      int  // the first day whose predictors exist
	MeanTarget bool // a row's target is the mean of its days, even where their sum is reported
}

// Cost is CPU time in nanoseconds. It decides where blocks and shards are cut,
// which must be the same on every machine and for any length of data: so it is
// counted in integers, from settings alone.
type Cost struct {
	PerRow       int64 // to start a block, for each row of its first window
	PerFit       int64 // under all rules together
	PerOrigin    int64 // to move the window and forecast, under all rules together
	Coefficients int   // about how many of an Estimate's are not zero
	Penalties    int   // how many the grid of penalties has; 0 without one
}

// Names label an engine's results. They depend on its Model alone.
type Names struct {
	Terms       []store.Term // of Estimate.Coefficients
	Diagnostics []string     // of Estimate.Diagnostics
}

// An Estimate is what is recorded of a fit. Begin with NewEstimate.
type Estimate struct {
	// By term, and read only if Setup.Coefficients. Zero coefficients are not stored.
	// Standardized and TStats may be empty, and may hold NaN.
	Coefficients, Standardized, TStats []float64

	Diagnostics  []float64 // one for each name
	Active       int       // non-zero slopes; -1 for a model that has none
	Penalty      float64   // in the target's units; NaN without one
	PenaltyIndex int       // on the grid; -1 off it
	KKT          float64   // NaN for a fit without constraint or penalty
	Converged    bool
}

// NewEstimate returns the Estimate of a model that has nothing to tell.
func NewEstimate() Estimate {
	return Estimate{Active: -1, Penalty: math.NaN(), PenaltyIndex: -1, KKT: math.NaN(), Converged: true}
}

// A Block is a run of one pair's origins.
type Block struct {
	Schedule           // of these origins alone
	Targets  []float64 // of the rows that they fit, from the first; see RowLayout
	*Workspace
}

// A Workspace is the memory that one worker reuses from block to block. The
// zero value is ready.
type Workspace struct {
	block    Block
	recorder recorder
	kept     []any // a *T for each T given to Reuse
}

// Reuse returns the workspace's one T: zero at first, then as its last user left it.
func Reuse[T any](w *Workspace) *T {
	for _, kept := range w.kept {
		if t, ok := kept.(*T); ok {
			return t
		}
	}
	t := new(T)
	w.kept = append(w.kept, t)
	return t
}

// A Pooler is a Model that can fit several pairs together, once for each date.
// One Task then forecasts them all, and its blocks are runs of dates.
type Pooler interface {
	Model
	// Pairs returns the pairs fitted together, or nil if each is fitted alone.
	Pairs() []string
	// BindPool is Bind for all of them.
	BindPool(setup Setup, rules []Rule, panel series.Panel) (Pool, error)
}

// A Pool is a Pooler bound to data. It is read-only.
type Pool interface {
	// Engines returns one for each pair. Their costs leave out that of Fit.
	Engines() []Engine
	// Check is Engine.Check for the rows that are fitted from one date to another.
	Check(first, last store.Date) (warnings []string, err error)
	// Cost estimates the work of Fit: PerRow for one row of every pair, PerFit for a date.
	Cost(rows int) Cost
	// Fit estimates the model on each of a block's dates, which increase. It leaves the
	// results in the workspace, where the engines' forecasters for that block find them.
	Fit(ctx context.Context, dates []store.Date, w *Workspace) error
}
