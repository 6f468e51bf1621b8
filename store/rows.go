package store

import "strconv"

// Axes are the columns that place a cell in the grid.
type Axes struct {
	Cell    string // stable id
	Pair    string
	Model   string  // the model's name, else its type
	Kappa   float64 // NaN where unused
	Horizon int
	Window  int    // fitted rows; 0 when expanding
	Rule    string // "none" for a model without a penalty
}

// Setting is one resolved setting of a cell: a column of cells.parquet.
type Setting struct {
	Name   string
	Kind   Kind    // Float, Int, Bool, Text or Day
	Number float64 // the value, for every kind but Text
	Text   string
}

// String formats the value as a spec would spell it.
func (s Setting) String() string {
	switch s.Kind {
	case Float:
		return strconv.FormatFloat(s.Number, 'g', -1, 64)
	case Int:
		return strconv.FormatInt(int64(s.Number), 10)
	case Bool:
		return strconv.FormatBool(s.Number != 0)
	case Day:
		return Date(s.Number).String()
	default:
		return s.Text
	}
}

// Status says how far a cell has come.
type Status string

// The values of the status column.
const (
	Pending Status = "pending"
	Done    Status = "done"
	Failed  Status = "failed"
)

// Cell is a row of cells.parquet. Rows are in spec order.
type Cell struct {
	Axes
	Settings  []Setting // those that apply, apart from its axes; read-only, as cells share them
	LookAhead bool
	Simulated bool
	Status    Status
	Message   string // why the cell failed
	Origins   int
	Seconds   float64

	// Counts of origins.
	Filtered        int // whose forecast the filter replaced
	Unconverged     int // whose fit did not converge
	SmallestPenalty int // whose rule chose the last penalty of the grid

	// Label is the model and the settings that were swept, as in "hexp kappa=0.94 window=500". It is
	// empty in a table from an older volgrid.
	Label string
}

// Forecasts are one cell's rows of the forecasts table, by column, in order of
// origin. NaN, NoDate and a negative index or count are stored as nulls.
type Forecasts struct {
	Origin       []Date // the last day known
	TargetEnd    []Date // NoDate for a live forecast
	Forecast     []float64
	Realized     []float64 // NaN for a live forecast
	Raw          []float64 // before the filter
	Filtered     []bool
	Penalty      []float64
	PenaltyIndex []int32 // 0 is the largest penalty
	Active       []int32 // non-zero slopes
	KKT          []float64
	Converged    []bool
}

// Term names a predictor.
type Term struct {
	Name string
	Lag  int // the oldest day it reads, 1 being the origin; 0 (null) if it has none
}

// Coefficients are one cell's non-zero coefficients, by column, in order of origin.
type Coefficients struct {
	Terms        []Term
	Origin       []Date
	Term         []int32 // index into Terms
	Value        []float64
	Standardized []float64
	TStat        []float64
}

// Diagnostics are one cell's further figures per origin, such as lag tests and
// mixture weights, by column, in order of origin.
type Diagnostics struct {
	Names  []string
	Origin []Date
	Name   []int32 // index into Names
	Value  []float64
}

// Rows are the results of one cell over a run of origins.
type Rows struct {
	Forecasts    Forecasts
	Coefficients Coefficients
	Diagnostics  Diagnostics
}

// Metric is a row of metrics.parquet. NaN is stored as null.
type Metric struct {
	Axes
	Loss      string
	N         int
	Mean      float64
	Ratio     float64 // Mean over the benchmark's
	DM        float64 // positive favours the cell
	PValue    float64
	Benchmark string // the id of the cell compared with
	Note      string

	// A table from an older volgrid lacks these, which are then empty or NaN.
	Label     string  // as in Cell
	Relative  float64 // Mean over that of the benchmark's best cell of the pair and horizon
	EWC       float64 // the cosine test against that cell; positive favours this one
	EWCPValue float64
}

// Test is a row of tests.parquet. NaN is stored as null.
type Test struct {
	Axes
	Loss      string
	Test      string
	Statistic float64
	PValue    float64
	Note      string
}
