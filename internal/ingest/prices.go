package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/tabular"
	"github.com/volgrid/volgrid/internal/words"
)

// The range-based estimators.
const (
	garmanKlass    = "garman-klass"
	parkinson      = "parkinson"
	rogersSatchell = "rogers-satchell"
)

// rangeVariance estimates a day's variance from its prices, after Garman and Klass (1980), Parkinson
// (1980), or Rogers and Satchell (1991).
func rangeVariance(estimator string, open, high, low, closing float64) float64 {
	span := math.Log(high / low)
	switch estimator {
	case parkinson:
		return span * span / (4 * math.Ln2)
	case rogersSatchell:
		return math.Log(high/closing)*math.Log(high/open) + math.Log(low/closing)*math.Log(low/open)
	}
	change := math.Log(closing / open)
	return span*span/2 - (2*math.Ln2-1)*change*change
}

// convertPrices replaces the entry's parts of daily prices by one for each pair, with a variance.
func (s *Source) convertPrices(parts []*part, data *Data) ([]*part, error) {
	var converted []*part
	var order []string
	byPair := map[string][]*part{}
	for _, p := range parts {
		if p.basis != fromPrices {
			converted = append(converted, p)
			continue
		}
		for _, name := range p.priceNames {
			delete(p.Columns, name)
		}
		maps.Copy(p.Columns, p.prices)
		order = append(order, fold(p.Pair))
		byPair[fold(p.Pair)] = append(byPair[fold(p.Pair)], p)
	}
	if len(order) == 0 {
		if s.estimator != "" {
			data.warnf("%s: `range` has no effect, since no variance is taken from daily prices", s.label())
		}
		if s.given[overnightKey] != nil && !slices.ContainsFunc(parts, func(p *part) bool {
			return p.basis == measured
		}) {
			return nil, s.errorf("overnight is for bars, ticks and daily prices, but %s is a daily table of variances",
				s.label())
		}
		return parts, nil
	}
	if s.unit == volatility {
		return nil, s.errorf("`unit: volatility` is for a column of standard deviations, but %s has prices", s.label())
	}
	for _, pair := range lists.Unique(order) {
		p := byPair[pair][0]
		merged, err := data.merge(byPair[pair]) // first, so that the gap between two files is seen
		if err != nil {
			return nil, err
		}
		p.Series = *merged
		if err := s.addRangeVariance(p); err != nil {
			return nil, err
		}
		converted = append(converted, p)
	}
	name := map[string]string{parkinson: "Parkinson", rogersSatchell: "Rogers-Satchell"}[s.estimator]
	returns := "; ret is open to close"
	if s.overnight() {
		returns = ", plus the squared gap from the last close; ret is close to close"
	}
	data.notef("%s: rv is the %s estimate from daily prices%s", s.label(), cmp.Or(name, "Garman-Klass"), returns)
	return converted, nil
}

func (s *Source) overnight() bool {
	given := s.given[overnightKey]
	return len(given) > 0 && tabular.IsOneOf(strings.ToLower(given[0]), "true yes on")
}

// addRangeVariance gives a part of prices its rv and, with an open and a close, its ret.
func (s *Source) addRangeVariance(p *part) error {
	opens, closes := p.Columns[openKey], p.Columns[series.Close]
	highs, lows := p.Columns[highKey], p.Columns[lowKey]
	complete := opens != nil && closes != nil
	if !complete {
		if s.estimator != parkinson || s.overnight() {
			return s.errorf("%s has a high and a low, but lacks the open or the close; `range: parkinson` "+
				"does without them, unless overnight is set", p.Source)
		}
		opens, closes = highs, highs
	}
	rv, ret, gaps := lists.NaNs(len(p.Dates)), lists.NaNs(len(p.Dates)), lists.NaNs(len(p.Dates))
	var broken, widened []string
	last := -1 // the latest sound day
	for day, date := range p.Dates {
		open, high, low, closing := opens[day], highs[day], lows[day], closes[day]
		report := func(days *[]string) {
			if s.keeps(date) {
				*days = append(*days, date.String())
			}
		}
		if !(min(open, low, closing) > 0 && high >= low) {
			if slices.ContainsFunc([]float64{open, high, low, closing}, func(x float64) bool {
				return !math.IsNaN(x)
			}) {
				report(&broken)
			}
			continue
		}
		const rounding = 1e-6
		if max(open, closing) > high*(1+rounding) || min(open, closing) < low*(1-rounding) {
			report(&widened)
		}
		rv[day] = rangeVariance(s.estimator, open, max(high, open, closing), min(low, open, closing), closing)
		ret[day] = math.Log(closing / open)
		if last >= 0 && complete {
			gaps[day] = math.Log(open / closes[last])
			if adjusted := p.Columns[adjustedKey]; adjusted != nil && adjusted[day] > 0 && adjusted[last] > 0 {
				gaps[day] += math.Log(adjusted[day]/closing) - math.Log(adjusted[last]/closes[last])
			}
		}
		if math.IsInf(rv[day]+ret[day], 0) || math.IsNaN(rv[day]) || math.IsInf(gaps[day], 0) {
			return s.errorf("%s: the prices of %s on %s are too far apart to be prices", p.Source, p.Pair, date)
		}
		last = day
	}
	if len(broken) > 0 {
		p.warnf("%s left out, with a price that is missing or not positive, or a high below the low: %s",
			words.Count(len(broken), "day"), tabular.Some(broken))
	}
	if len(widened) > 0 {
		p.warnf("the range is widened to take in the open and the close on %s: %s",
			words.Count(len(widened), "day"), tabular.Some(widened))
	}
	s.warnOfJumps(p, rv, gaps)
	s.warnOfOwnVariance(p, rv)
	for day, gap := range gaps {
		if s.overnight() && !math.IsNaN(gap) {
			rv[day] += gap * gap
			ret[day] += gap
		}
	}
	if p.Columns[series.RV] = rv; complete {
		p.Columns[series.Ret] = ret
	}
	return nil
}

// warnOfJumps names the days that open far from the last close and then trade as on any other day.
// After news, the day's own range is wide as well.
func (s *Source) warnOfJumps(p *part, rv, gaps []float64) {
	const around, smallest, huge = 22, 0.02, 0.35
	const timesUsual, timesOwn, timesIfHuge = 36, 16, 9 // in variances
	var jumps []string
	for day, gap := range gaps {
		square := gap * gap
		isHuge := math.Abs(gap) > huge
		if !(math.Abs(gap) > smallest && (isHuge || square > timesOwn*rv[day]) && s.keeps(p.Dates[day])) {
			continue
		}
		var nearby []float64
		for other := max(day-around, 0); other < min(day+around, len(rv)); other++ {
			if other != day {
				nearby = append(nearby, rv[other]+gaps[other]*gaps[other])
			}
		}
		if usual := evidence.Median(nearby); square > timesUsual*usual || isHuge && square > timesIfHuge*usual {
			jumps = append(jumps, fmt.Sprintf("%s (%+.0f%%)", p.Dates[day], 100*math.Expm1(gap)))
		}
	}
	effect := "rv and ret leave the gap out"
	if s.overnight() {
		effect = "the gap is in rv and ret; adjust the prices, or set `overnight: false`"
	}
	if len(jumps) > 0 {
		p.warnf("a split, a roll or news moves the open far from the last close on %s; %s", tabular.Some(jumps), effect)
	}
}

// warnOfOwnVariance points out a column that rises and falls with the estimate, at the same level.
func (s *Source) warnOfOwnVariance(p *part, rv []float64) {
	for _, name := range slices.Sorted(maps.Keys(p.Columns)) {
		if s.estimator != "" || slices.Contains(priceKeys, name) {
			continue
		}
		if profile := evidence.ProfileOf(p.Columns[name]); profile.IsVariance() &&
			isNear(profile.Level, evidence.Median(rv), 5) && evidence.LogCorrelation(p.Columns[name], rv) > 0.3 {
			p.warnf("column %s looks like a variance, but the prices are used; set `columns: {rv: %s}`, or `range: %s`",
				tabular.Quote(name), tabular.Scalar(name), garmanKlass)
		}
	}
}
