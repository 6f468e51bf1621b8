package linear

// A Word documents one form of term.
type Word struct {
	Example string // as specs and the coefficients table spell it
	Short   string // the same in the papers' notation, which specs may use too
	Doc     string
}

// Vocabulary returns the forms of term that ParseTerms reads. x is RV on the model's scale.
func Vocabulary() []Word {
	return []Word{
		{"lag(3)", "L(3)", "One day's x. Lag 1 is the last day known."},
		{"mean(5)", "A(5)", "The mean of x over the last 5 days."},
		{"exp(5)", "E(5)", "The same with weight kappa^i on the day i back, the weights adding up to 1."},
		{"mean(1..22)", "A(1..22)", "One term for each length. Every term with days takes a range."},
		{"mean(5,bpv)", "A(5,bpv)", "A lag, mean or exp of another column."},
		{"mean(1,rs_pos)", "RS+", "The day's variance from rises; RS- is that from falls."},
		{"q*mean(5)", "Q(5)A(5)", "A mean or exp times Q: the root of mean rq over the same days, " +
			"centred on the fitted rows."},
		{"q(tpq)*mean(1,bpv)", "Q(tpq)A(1,bpv)", "The same with tripower quarticity."},
		{"jump(1)", "J", "The mean of max(rv - bpv, 0) over that many days, both on the model's scale."},
		{"leverage(5)", "", "min(0, the mean of ret over 5 days)."},
		{"rq_level(1)", "", "The root of mean rq over that many days."},
		{"centred(5)", "", "The mean of x over 500 days with weights (5/6)^i, less LR, the mean of x so far. " +
			"The target is then taken less LR too."},
		{"global(5)", "", "The same of LR times the mean over the pairs of RV/LR, " +
			"the others' being from before the day."},
		{"factor(2)", "F(2)", "The second principal component of the other pairs."},
		{"exog(vix,1)", "", "A column or series as it is, published 1 day late. exog(vix) has no delay."},
	}
}
