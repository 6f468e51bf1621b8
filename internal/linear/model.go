// Package linear is the engine of every model that is a regression on terms, such
// as HAR and its lasso: their rows, rolling windows, folds and rules.
package linear

// Model is a linear model with every setting resolved. It is read-only once built, and
// cells that differ only in pair, window or rule share one.
type Model struct {
	Name  string // as reported: the spec's name, else the type
	Terms []Term
	Kappa float64 // NaN where no term uses it

	Intercept   bool
	Positive    bool // slopes are >= 0
	Transform   Transform
	Bias        bool // correct the bias of undoing the transform
	Weights     Weights
	RQTransform RQTransform
	Discount    float64 // weighs a fitted row by this to the power of its age
	Pooling     Pooling
	SpecPairs   *PairSet // of a model that pools them, or has a Global term
	FactorPairs *PairSet // a cell's own pair is left out when the factors are built
	Penalty     Penalty
	Estimator   Estimator
}

// Pooling says whether the slopes are fitted on several pairs together.
type Pooling string

// The ways to pool.
const (
	NoPooling Pooling = "none"
	Within    Pooling = "within"  // each pair has its own intercept
	Stacked   Pooling = "stacked" // all have the same
)

// TransformKind is the scale on which a model is linear.
type TransformKind string

// The scales.
const (
	Untransformed TransformKind = "none"
	Log           TransformKind = "log"
	Sqrt          TransformKind = "sqrt"
	BoxCox        TransformKind = "box-cox"
)

// Transform maps a variance to the model's scale.
type Transform struct {
	Kind  TransformKind
	Power float64 // of BoxCox, never 0: that is Log
}

// Weights names the row weights of weighted least squares.
type Weights string

// The weightings.
const (
	Unweighted    Weights = "none"
	InverseRV     Weights = "inverse-rv"
	InverseSqrtRQ Weights = "inverse-sqrt-rq"
)

// RQTransform is the function of mean quarticity inside Q.
type RQTransform string

// The functions of quarticity.
const (
	RQPlain       RQTransform = "none"
	RQSqrt        RQTransform = "sqrt"
	RQInverseSqrt RQTransform = "inverse-sqrt"
	RQInverse     RQTransform = "inverse"
	RQLog         RQTransform = "log"
)

// PenaltyKind names a penalty on the standardized slopes.
type PenaltyKind string

// The penalties.
const (
	NoPenalty    PenaltyKind = "none"
	Lasso        PenaltyKind = "lasso"
	Adaptive     PenaltyKind = "adaptive"
	Ridge        PenaltyKind = "ridge"
	ElasticNet   PenaltyKind = "elastic-net"
	LagWeighted  PenaltyKind = "lag-weighted"
	Ordered      PenaltyKind = "ordered"
	Group        PenaltyKind = "group"
	Hierarchical PenaltyKind = "hierarchical"
)

// Penalty is a penalty and its grid.
type Penalty struct {
	Kind      PenaltyKind
	Alpha     float64 // share of the absolute-value part: 0 for Ridge, 1 for all but ElasticNet
	Gamma     float64 // LagWeighted weighs a term by lag^Gamma
	GroupEnds []int   // Group: the last lag of each block; later lags form one more
	Count     int     // penalties on the grid
	MinRatio  float64 // the smallest penalty over the largest
	Relax     bool    // refit the selected terms without penalty
}

// Estimator is the loss that the slopes minimize. On a penalized model, one
// other than OLS refits the terms that the penalty selected.
type Estimator string

// The estimators.
const (
	OLS     Estimator = "ols"
	QLIKE   Estimator = "qlike"
	Huber   Estimator = "huber"
	Mixture Estimator = "mixture"
)
