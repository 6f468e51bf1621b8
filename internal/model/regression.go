package model

import (
	"slices"
	"strconv"
	"strings"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/setting"
)

// regression returns the builder of a linear model with some terms.
func regression(sources ...termSource) func(*draft) backtest.Model {
	return func(d *draft) backtest.Model {
		d.linear = &linear.Model{Name: d.name(), RQTransform: linear.RQSqrt}
		for _, addTerms := range sources {
			addTerms(d)
		}
		d.resolveTerms()
		d.resolveScale()
		d.resolvePenalty()
		d.resolveEstimator()
		d.resolveCentring()
		d.resolveDiscount()
		d.resolvePooling()
		d.linear.Kappa = d.kappa()
		return d.linear
	}
}

func (d *draft) resolveScale() {
	m := d.linear
	switch transform := d.values["transform"]; {
	case !transform.IsNumber():
		m.Transform.Kind = linear.TransformKind(transform.String())
	case transform.Number() == 0:
		m.Transform.Kind = linear.Log
		d.values["transform"] = setting.OfText(string(linear.Log))
	default:
		m.Transform = linear.Transform{Kind: linear.BoxCox, Power: transform.Number()}
	}
	m.Bias = d.applies("bias") && d.word("bias") != "none"
	m.Intercept = d.on("intercept")
	m.Weights = linear.Weights(d.word("weights"))
}

func (d *draft) resolvePenalty() {
	p := &d.linear.Penalty
	p.Kind = linear.PenaltyKind(d.word("penalty"))
	if p.Kind == linear.NoPenalty {
		return
	}
	d.markUnpenalized()
	p.Alpha = 1
	switch p.Kind {
	case linear.Ridge:
		p.Alpha = 0
	case linear.ElasticNet:
		p.Alpha = d.number("alpha")
	case linear.LagWeighted:
		p.Gamma = d.number("gamma")
	case linear.Group:
		p.GroupEnds = d.wholes("groups")
	case linear.Ordered:
		d.checkOrderable()
	}
	if p.Alpha == 0 {
		p.Kind = linear.Ridge
		if !d.given("min_ratio") {
			d.values["min_ratio"] = setting.OfNumber(1e-6)
		}
	}
	p.Count = d.whole("penalties")
	p.MinRatio = d.number("min_ratio")
	p.Relax = d.on("relax")
	if p.Relax && p.Kind == linear.Ridge {
		d.refuse([]string{"relax", "penalty", "alpha"}, "relax refits the selected terms, but ridge keeps every term")
	}
}

func (d *draft) markUnpenalized() {
	terms := d.linear.Terms
	for _, item := range d.texts("unpenalized") {
		if !d.markByShorthand(item) {
			d.markByName(item)
		}
	}
	var free []linear.Term
	for _, term := range terms {
		if term.Unpenalized {
			term.Unpenalized = false
			free = append(free, term)
		}
	}
	if len(free) == len(terms) {
		d.refuse([]string{"unpenalized", "penalty"}, "every term is unpenalized; use penalty: none")
	}
	d.values["unpenalized"] = spelled(free)
}

// markByShorthand frees the terms that a bare lag or the bare name of an exog stands for.
func (d *draft) markByShorthand(item string) (found bool) {
	lag, _ := strconv.Atoi(item)
	for i, term := range d.linear.Terms {
		if term.OwnHistory() && term.Days == lag || term.Kind == linear.Exog && term.Column == strings.ToLower(item) {
			d.linear.Terms[i].Unpenalized = true
			found = true
		}
	}
	return found
}

func (d *draft) markByName(item string) {
	terms := d.linear.Terms
	named, err := linear.ParseTerms(item)
	if err != nil && !strings.Contains(item, "(") {
		d.refuse([]string{"unpenalized"}, "unpenalized names %.60s, which is not among its terms %s", item,
			spelled(terms))
	} else if err != nil {
		d.refuse([]string{"unpenalized"}, "unpenalized: %w", err)
	}
	for _, want := range named {
		i := slices.IndexFunc(terms, func(t linear.Term) bool { t.Unpenalized = false; return t == want })
		if i < 0 && want.OwnHistory() && want.Days == 1 { // lag(1), mean(1) and exp(1) are one predictor
			i = slices.IndexFunc(terms, func(t linear.Term) bool { return t.OwnHistory() && t.Days == 1 })
		}
		if i < 0 {
			d.refuse([]string{"unpenalized"}, "unpenalized names %s, which is not among its terms %s", want.Name(),
				spelled(terms))
			return
		}
		terms[i].Unpenalized = true
	}
}

// unordered reports whether an ordered penalty leaves a term out of its order.
func unordered(t linear.Term) bool { return !t.OwnHistory() || t.Unpenalized }

func (d *draft) checkOrderable() {
	keys := []string{"penalty", "unpenalized", "terms"}
	byLag := map[int]linear.Term{}
	for _, term := range d.linear.Terms {
		if unordered(term) {
			continue
		}
		if other, ok := byLag[term.Days]; ok {
			d.refuse(keys, "penalty: ordered cannot order %s and %s, which have the same lag", other.Name(),
				term.Name())
		}
		byLag[term.Days] = term
	}
	if len(byLag) < 2 {
		d.refuse(keys, "penalty: ordered needs at least two penalized lag, mean or exp terms of rv")
	}
}

func (d *draft) resolveEstimator() {
	m := d.linear
	m.Estimator = linear.Estimator(d.word("estimator"))

	// A penalty on groups cannot keep slopes positive, so a preset's default gives way.
	grouped := m.Penalty.Kind == linear.Group || m.Penalty.Kind == linear.Hierarchical
	if grouped && !d.given("positive") {
		d.values["positive"] = setting.OfSwitch(false)
	}
	m.Positive = d.on("positive")

	with := func(keys ...string) []string { return append(keys, "estimator") }
	switch {
	case m.Positive && grouped:
		d.refuse([]string{"positive", "penalty"}, "penalty: %s cannot keep slopes positive", m.Penalty.Kind)
	case m.Estimator == linear.OLS:
	case m.Weights != linear.Unweighted:
		d.refuse(with("weights"), "weights need estimator: ols, since %s weighs the rows itself", m.Estimator)
	case m.Penalty.Relax:
		d.refuse(with("relax"), "estimator: %s refits the selected terms already; leave out relax", m.Estimator)
	case m.Penalty.Kind == linear.Ridge:
		d.refuse(with("penalty", "alpha"), "estimator: %s refits the selected terms, but ridge keeps every term",
			m.Estimator)
	case m.Penalty.Kind == linear.Ordered && !m.Positive && slices.ContainsFunc(m.Terms, unordered):
		d.refuse(with("penalty"), "estimator: %s cannot refit ordered terms beside free ones; use positive: true, "+
			"or relax with estimator: ols", m.Estimator)
	case m.Estimator == linear.QLIKE && m.Transform.Kind != linear.Untransformed:
		d.refuse(with("transform"), "estimator: qlike is a loss on variances, so it needs transform: none")
	}
}

func (d *draft) has(kind linear.TermKind) bool {
	return slices.ContainsFunc(d.linear.Terms, func(t linear.Term) bool { return t.Kind == kind })
}

func (d *draft) resolveCentring() {
	m := d.linear
	if m.Estimator == linear.QLIKE && slices.ContainsFunc(m.Terms, linear.Term.IsCentred) {
		d.refuse([]string{"estimator"}, "estimator: qlike is a loss on variances, and a centred target is none")
	}
	if !d.has(linear.Global) {
		return
	}
	m.SpecPairs = &linear.PairSet{Names: d.recipe.Pairs}
	if m.Transform.Kind != linear.Untransformed {
		d.refuse([]string{"global", "transform"},
			"the global factor is a ratio of variances, so it needs transform: none")
	}
}

func (d *draft) resolveDiscount() {
	m := d.linear
	m.Discount = d.number("discount")
	if m.Discount < 1 && m.Estimator != linear.OLS {
		d.refuse([]string{"discount", "estimator"}, "discount needs estimator: ols, since %s weighs the rows itself",
			m.Estimator)
	}
}

func (d *draft) resolvePooling() {
	m := d.linear
	if m.Pooling = linear.Pooling(d.word("pool")); m.Pooling == linear.NoPooling {
		return
	}
	m.SpecPairs = &linear.PairSet{Names: d.recipe.Pairs}
	switch {
	case d.has(linear.Factor):
		d.refuse([]string{"pool", "factors"}, "pool cannot go with factors, which differ from pair to pair")
	case m.Estimator != linear.OLS:
		d.refuse([]string{"pool", "estimator"},
			"pool needs estimator: ols, since it adds up the pairs' sums of squares")
	}
}
