package linear

import (
	"fmt"

	"github.com/volgrid/volgrid/internal/series"
)

// Limits on a model, well above real use.
const (
	MaxTerms = 2000
	MaxDays  = 100_000 // that a term, a window or a step may span
)

// TermKind is a word of the vocabulary from which every model is made.
type TermKind string

// The kinds of term. Below, x is the term's Column on the model's scale and n its Days.
const (
	Lag      TermKind = "lag"      // x, n-1 days before the row's own
	Mean     TermKind = "mean"     // A(n), the mean of x over n days
	ExpMean  TermKind = "exp"      // E(n), which weighs the day i back by kappa^i
	Jump     TermKind = "jump"     // the n-day mean of max(rv - bpv, 0), both on the model's scale
	Leverage TermKind = "leverage" // min(0, the n-day mean of ret)
	RQLevel  TermKind = "rq_level" // the root of the n-day mean of rq
	Factor   TermKind = "factor"   // the nth principal component of the other pairs
	Exog     TermKind = "exog"     // Column as it is, published n >= 0 days late
	Centred  TermKind = "centred"  // an exponential mean of x with centre of mass n, less the long-run mean
	Global   TermKind = "global"   // the same of the global factor
)

// Term is one predictor.
type Term struct {
	Kind   TermKind
	Column string // of Lag, Mean, ExpMean and Exog
	Days   int
	// Quarticity names a column (rq or tpq) whose Q(Days) multiplies a Mean or
	// an ExpMean. It is empty for a plain term.
	Quarticity  string
	Unpenalized bool
}

// Name returns the term as specs and the coefficients table spell it: mean(5),
// mean(5,bpv), q*mean(1), q(tpq)*mean(1,bpv), exog(vix), exog(vix,2).
func (t Term) Name() string {
	var name string
	switch {
	case t.Kind == Exog && t.Days == 0:
		name = fmt.Sprintf("exog(%s)", t.Column)
	case t.Kind == Exog:
		name = fmt.Sprintf("exog(%s,%d)", t.Column, t.Days)
	case t.Column == "" || t.Column == series.RV:
		name = fmt.Sprintf("%s(%d)", t.Kind, t.Days)
	default:
		name = fmt.Sprintf("%s(%d,%s)", t.Kind, t.Days, t.Column)
	}
	switch t.Quarticity {
	case "":
		return name
	case series.RQ:
		return "q*" + name
	default:
		return fmt.Sprintf("q(%s)*%s", t.Quarticity, name)
	}
}

// Lag returns how many days back the term reaches, 1 being the row's own day.
// Factors, centred terms and exogenous columns have none: 0.
func (t Term) Lag() int {
	if t.Kind == Factor || t.Kind == Exog || t.IsCentred() {
		return 0
	}
	return t.Days
}

// OwnHistory reports whether the term is a linear function of past RV alone.
// Only such terms can be iterated, ordered or grouped by lag.
func (t Term) OwnHistory() bool {
	linear := t.Kind == Lag || t.Kind == Mean || t.Kind == ExpMean
	return linear && t.Column == series.RV && t.Quarticity == ""
}

// IsCentred reports whether the term is taken less the long-run mean. One such term has
// the model's target taken so too.
func (t Term) IsCentred() bool { return t.Kind == Centred || t.Kind == Global }
