package model

import (
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/setting"
)

// A termSource adds terms to a linear model.
type termSource func(*draft)

// add appends the term once for each number of days.
func (d *draft) add(term linear.Term, days ...int) {
	for _, term.Days = range days {
		d.linear.Terms = append(d.linear.Terms, term)
	}
}

// meanOf returns the mean of a column, times the Q of a quarticity unless that is empty.
func meanOf(column, quarticity string) linear.Term {
	return linear.Term{Kind: linear.Mean, Column: column, Quarticity: quarticity}
}

func perComponent(term linear.Term) termSource {
	return func(d *draft) { d.add(term, d.wholes("components")...) }
}

func perLongerComponent(term linear.Term) termSource {
	return func(d *draft) {
		d.add(term, slices.DeleteFunc(d.wholes("components"), func(days int) bool { return days == 1 })...)
	}
}

func countedBy(key string, term linear.Term) termSource {
	return func(d *draft) {
		count := d.whole(key)
		d.linear.Terms = slices.Grow(d.linear.Terms, count)
		for days := 1; days <= count; days++ {
			d.add(term, days)
		}
	}
}

func lastDay(terms ...linear.Term) termSource {
	return func(d *draft) {
		for _, term := range terms {
			d.add(term, 1)
		}
	}
}

func atHorizon(term linear.Term) termSource {
	return func(d *draft) {
		if !slices.Contains(d.wholes("components"), d.recipe.Horizon) {
			d.refuse([]string{"components", "horizons"}, "horizon %d is not one of the components %s",
				d.recipe.Horizon, d.values["components"])
		}
		d.add(term, d.recipe.Horizon)
	}
}

func globalTerm(d *draft) {
	if d.on("global") {
		d.add(linear.Term{Kind: linear.Global}, 5)
	}
}

func listedTerms(d *draft) {
	for _, item := range d.texts("terms") {
		terms, err := linear.ParseTerms(item)
		if err != nil {
			d.refuse([]string{"terms"}, "%w", err)
		}
		if d.linear.Terms = append(d.linear.Terms, terms...); len(d.linear.Terms) > linear.MaxTerms {
			return
		}
	}
	d.values["terms"] = spelled(d.linear.Terms)
}

func (d *draft) resolveTerms() {
	m := d.linear
	if d.on("rq_level") {
		d.add(linear.Term{Kind: linear.RQLevel}, 1)
	}
	d.resolveExog()

	keys := []string{"terms", "exog", "rq_level", "components", "spans", "lags", "factors"}
	if len(m.Terms) == 0 {
		d.refuse(keys, "it needs terms, such as terms: [mean(1), mean(5), mean(22)]")
	} else if len(m.Terms) > linear.MaxTerms {
		d.refuse(keys, "it has more than the limit of %d terms", linear.MaxTerms)
	}
	if d.given("terms") || d.given("exog") { // presets never repeat a term
		seen := make(map[linear.Term]bool, len(m.Terms))
		for _, term := range m.Terms {
			if seen[term] {
				d.refuse(keys, "it has the term %s twice", term.Name())
			}
			seen[term] = true
		}
	}
	if d.applies("factor_pairs") {
		if !d.given("factor_pairs") {
			d.values["factor_pairs"] = setting.OfTexts(d.recipe.Pairs)
		}
		m.FactorPairs = &linear.PairSet{Names: d.texts("factor_pairs")}
	}
	if d.applies("rq_transform") {
		m.RQTransform = linear.RQTransform(d.word("rq_transform"))
	}
}

// resolveExog adds the items of exog: names, or terms that carry their own lag.
func (d *draft) resolveExog() {
	items := d.texts("exog")
	for i := range items {
		item := strings.ToLower(items[i])
		items[i] = item
		if !strings.HasPrefix(item, "exog(") {
			d.add(linear.Term{Kind: linear.Exog, Column: item}, d.whole("exog_lag"))
			continue
		}
		terms, err := linear.ParseTerms(item)
		if err != nil {
			d.refuse([]string{"exog"}, "%w", err)
			return
		}
		d.linear.Terms = append(d.linear.Terms, terms...)
		items[i] = terms[0].Name()
	}
	d.values["exog"] = setting.OfTexts(items)
}

func spelled(terms []linear.Term) setting.Value { return setting.OfTexts(linear.SpellTerms(terms)) }
