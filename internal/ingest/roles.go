package ingest

import (
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/evidence"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/series"
)

// settleRoles decides, across all entries, which files only accompany another's variance.
func (d *Data) settleRoles(parts []*part, regressors map[string]bool) {
	var sources []string
	bySource := map[string][]*part{}
	withVariance := map[string][]*part{} // by pair
	supplied := map[string]bool{}        // the columns beside those variances
	for _, p := range parts {
		sources = append(sources, p.Source)
		bySource[p.Source] = append(bySource[p.Source], p)
		if p.Columns[series.RV] != nil && p.refusal == nil {
			withVariance[fold(p.Pair)] = append(withVariance[fold(p.Pair)], p)
			for name := range p.Columns {
				supplied[name] = true
			}
		}
	}
	accompanies := func(p *part) bool {
		return slices.ContainsFunc(withVariance[fold(p.Pair)], func(other *part) bool {
			return other.Source != p.Source
		})
	}
	isWanted := func(p *part) bool { // for a column that a model takes as exog
		for name := range p.Columns {
			if regressors[name] && !supplied[name] && len(withVariance) > 0 {
				return true
			}
		}
		return false
	}
	for _, source := range lists.Unique(sources) {
		file := bySource[source]
		prices := slices.DeleteFunc(slices.Clone(file), func(p *part) bool {
			return p.basis != fromPrices || p.entry.estimator != ""
		})
		if slices.ContainsFunc(prices, accompanies) || slices.ContainsFunc(prices, isWanted) {
			d.notef("%s: its prices are regressors, since another file has the variance", source)
			for _, p := range prices {
				if p.basis = noneAtAll; p.namedByPath && !accompanies(p) {
					p.Pair = ""
				}
			}
		}
		wide := slices.DeleteFunc(slices.Clone(file), func(p *part) bool { return p.basis != asWide })
		if slices.ContainsFunc(wide, accompanies) {
			d.demoteWide(wide)
		}
	}
}

// demoteWide takes a wide table for the returns or the closes of its pairs, if most columns look so.
func (d *Data) demoteWide(parts []*part) {
	votes := map[string]int{}
	for _, p := range parts {
		switch profile := evidence.ProfileOf(p.Columns[series.RV]); {
		case profile.IsReturn():
			votes[series.Ret]++
		case profile.IsPrice():
			votes[series.Close]++
		}
	}
	for name, count := range votes {
		if 2*count <= len(parts) {
			continue
		}
		d.notef("%s: each column is taken for the %s of its pair, by its values", parts[0].Source, name)
		for _, p := range parts {
			p.Columns = map[string][]float64{name: p.Columns[series.RV]}
			p.basis = noneAtAll
			p.noVariance = fault.At(p.Source, 0, "%w", errNoOtherVariance)
		}
	}
}

var errNoOtherVariance = errors.New("no other entry has the variance of its pairs")

// squareVolatilities applies `unit: volatility` to the variance, and to the other estimates of it that
// are on its scale. A sign stays, so that a negative value is still seen.
func (p *part) squareVolatilities() {
	rv := p.Columns[series.RV]
	if rv == nil {
		return
	}
	level := evidence.Median(rv)
	columns := maps.Clone(p.Columns)
	for name, values := range p.Columns {
		isEstimate := namesVariance(name) || measureOf(name) == series.RSNeg || measureOf(name) == series.RSPos
		if name != series.RV && !(isEstimate && isNear(evidence.Median(values), level, 5)) {
			continue
		}
		columns[name] = make([]float64, len(values))
		for day, x := range values {
			columns[name][day] = max(min(x*math.Abs(x), math.MaxFloat64), -math.MaxFloat64)
		}
	}
	p.Columns = columns
}
