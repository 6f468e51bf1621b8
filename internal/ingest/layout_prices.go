package ingest

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/tabular/text"
)

// The columns of daily prices, beside series.Close.
const (
	openKey     = "open"
	highKey     = "high"
	lowKey      = "low"
	adjustedKey = "adj_close"
)

var priceKeys = []string{openKey, highKey, lowKey, series.Close, adjustedKey}

// barRows is how many of the latest days are searched for open, high, low and close.
const barRows = 500

// priceOf returns the price that a header names, or "", and how surely.
func priceOf(header string) (key string, rank int) {
	all := strings.Split(tabular.Normalize(header), "_")
	words := slices.DeleteFunc(slices.Clone(all), func(word string) bool {
		return tabular.IsOneOf(word, "price px daily") || text.AllDigits(word) // PX_OPEN, "1. open"
	})
	name := strings.TrimSuffix(strings.Join(words, ""), "price")
	for i, side := range []string{"bid", "mid", ""} { // a broker's bars, which come for each side
		for _, key := range []string{openKey, highKey, lowKey, series.Close} {
			if name == side+key || name == key+side {
				return key, 2 + i
			}
		}
	}
	switch {
	case tabular.IsOneOf(name, "adjclose adjustedclose closeadj closeadjusted adjusted"):
		return adjustedKey, 2
	case tabular.IsOneOf(name, "last closelast"), len(all) == 1 && all[0] == "price":
		return series.Close, 1
	}
	return "", 0
}

// takePrices reports whether the table holds daily prices. Headers say where, if the values bear them
// out; else the values alone do. The columns stay free, since they serve as regressors too.
func (l *layout) takePrices() bool {
	prices, given := map[string]int{}, map[string]int{}
	all := slices.Clone(l.free)
	for _, v := range l.values {
		if all = append(all, v.column); slices.Contains(priceKeys, v.name) {
			given[v.name] = v.column
		}
	}
	for _, key := range priceKeys {
		named := best(all, func(j int) int {
			if own, rank := priceOf(l.Columns[j].Name); own == key && tabular.IsNumeric(&l.Columns[j]) {
				return rank
			}
			return 0
		})
		if len(named) == 1 {
			prices[key] = named[0]
		}
	}
	maps.Copy(prices, given)
	has := func(keys ...string) bool {
		return !slices.ContainsFunc(keys, func(key string) bool { _, ok := prices[key]; return !ok })
	}
	var doubt error
	if !has(openKey, highKey, lowKey, series.Close) {
		doubt = l.findBar(all, prices)
		maps.Copy(prices, given)
	}
	if !has(highKey, lowKey) {
		return false
	}
	if !l.enclose(prices) {
		if l.pair == nil && len(given) == 0 && l.isTicker(prices[lowKey]) {
			return false
		}
		doubt = fmt.Errorf("the table has daily prices, but %s and %s do not enclose the open and the close; "+
			"say which is which, as in `columns: {open: HEADER, high: HEADER, low: HEADER, close: HEADER}`",
			tabular.Quote(l.Columns[prices[highKey]].Name), tabular.Quote(l.Columns[prices[lowKey]].Name))
	}
	if doubt == nil && len(given) == 0 && has(openKey, series.Close) {
		doubt = l.checkOpenAndClose(prices[openKey], prices[series.Close])
	}
	for _, v := range l.values {
		if !slices.Contains(priceKeys, v.name) && slices.Contains(slices.Collect(maps.Values(prices)), v.column) {
			doubt = errors.New("its prices are mapped to other names, so they are regressors, and no entry has a " +
				"variance")
		}
	}
	if doubt != nil {
		l.lacksVariance(doubt)
		return true
	}
	l.lacksVariance(errors.New("the table has daily prices that no pair can use"))
	l.basis = fromPrices
	l.prices = prices
	return true
}

// enclose reports whether the high and the low enclose the other prices, as far as those can be read.
// A column with a bad cell is refused later.
func (l *layout) enclose(prices map[string]int) bool {
	var bar [4][]float64
	for i, key := range priceKeys[:len(bar)] {
		column, found := prices[key]
		if !found {
			column = prices[highKey]
		}
		if bar[i] = l.sample(column); !slices.ContainsFunc(bar[i], func(x float64) bool { return x > 0 }) {
			return true
		}
	}
	return evidence.Encloses(bar[0], bar[1], bar[2], bar[3])
}

func (l *layout) checkOpenAndClose(open, closing int) error {
	opens, closes := l.sample(open), l.sample(closing)
	if opens == nil || closes == nil || !evidence.OpenFollowsClose(closes, opens) {
		return nil
	}
	return fmt.Errorf("the table has daily prices, but each close follows the last day's open, as if the two were "+
		"swapped; say which is which, as in `columns: {open: %s, close: %s}`", l.reference(closing), l.reference(open))
}

// findBar puts into prices those that the values show.
func (l *layout) findBar(among []int, prices map[string]int) error {
	const widest = 40
	if len(among) > widest || len(among) < 4 {
		return nil
	}
	samples := make([][]float64, len(l.Columns))
	for _, j := range among {
		samples[j] = l.sample(j)
		samples[j] = samples[j][max(len(samples[j])-barRows, 0):]
	}
	bar, found := evidence.FindBar(samples)
	if !found {
		return nil
	}
	first := slices.Clone(samples)
	for i, j := range []int{bar.Open, bar.High, bar.Low, bar.Close} {
		prices[priceKeys[i]] = j
		samples[j] = nil
	}
	other, twice := evidence.FindBar(samples)
	if twice && evidence.IsAdjusted(first[other.Close], first[bar.Close]) {
		prices[adjustedKey] = other.Close
	} else if twice && !evidence.IsAdjusted(first[bar.Close], first[other.Close]) {
		return fmt.Errorf("the table has several sets of daily prices; choose one, as in "+
			"`columns: {open: %s, high: %s, low: %s, close: %s}`",
			l.reference(bar.Open), l.reference(bar.High), l.reference(bar.Low), l.reference(bar.Close))
	}
	for j, values := range samples {
		if _, named := prices[adjustedKey]; !named && !twice && values != nil &&
			evidence.IsAdjusted(values, first[bar.Close]) {
			prices[adjustedKey] = j
		}
	}
	return nil
}
