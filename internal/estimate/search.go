package estimate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// mixturePenalties is the grid of lambda, a cost per row and so free of units.
var mixturePenalties = [...]float64{0, 0.01, 0.03, 0.1, 0.3, 1}

// mixtureSearch fits mixtures to given residuals. It climbs from many starts,
// since the likelihood has many maxima.
type mixtureSearch struct {
	ascent
	bins          bins
	spread        residualSummary
	freedom       int
	base, current mixture
	best          candidate
	found         []candidate
}

// A candidate is a mixture without slopes.
type candidate struct {
	mixture
	bic float64
}

// residualSummary describes the residuals that starts are made for.
type residualSummary struct {
	least, lowerQuartile, median, upperQuartile float64
	mean, sd, scale                             float64
}

// run returns the best mixture found for each set of components, by rising BIC.
// It sorts the residuals, of which freedom are not used up by slopes.
func (s *mixtureSearch) run(residuals []float64, scale float64, freedom int) []candidate {
	slices.Sort(residuals)
	s.bins.gather(residuals, scale)
	s.reset(&s.bins.design, s.bins.counts)
	s.leastLogScale = math.Log(leastComponentScale * scale)
	s.freedom = freedom
	s.spread = residualSummary{
		least: s.y[0], lowerQuartile: s.bins.quantile(0.25), median: s.bins.quantile(0.5),
		upperQuartile: s.bins.quantile(0.75), scale: scale,
	}
	s.spread.mean, s.spread.sd = stat.PopMeanStdDev(s.y, s.counts)
	s.best = candidate{bic: math.Inf(1)}
	s.found = s.found[:0]

	s.tryEachFamily()
	s.improve()
	reached := s.best.bic
	if s.followPenalties(); s.best.bic < reached {
		s.improve()
	}
	slices.SortStableFunc(s.found, func(a, b candidate) int { return cmp.Compare(a.bic, b.bic) })
	return s.found
}

// start returns a component of moderate shape.
func (s *mixtureSearch) start(f family, share, centre, scale float64) component {
	shapes := [families]float64{studentT: 0.25, lognormal: 0.4, weibull: 0.5}
	return component{share, centre, max(math.Log(scale), s.leastLogScale), shapes[f]}
}

// tryEachFamily fits each alone, and the two normals together. The penalty
// favours only the first normal, so it would never single out another family.
func (s *mixtureSearch) tryEachFamily() {
	r := s.spread
	covering := max(r.sd, 0.6*(r.median-r.least)) // puts the threshold below every residual
	for _, components := range [...][families]component{
		{normal: s.start(normal, 1, r.mean, r.sd)},
		{studentT: s.start(studentT, 1, r.median, r.scale)},
		{lognormal: s.start(lognormal, 1, r.median, covering)},
		{weibull: s.start(weibull, 1, r.median, covering)},
		{
			normal:       s.start(normal, 0.5, r.lowerQuartile, r.scale),
			secondNormal: s.start(secondNormal, 0.5, r.upperQuartile, r.sd),
		},
	} {
		s.current = mixture{components: components}
		s.try()
	}
}

// followPenalties starts with all five components and raises the penalty, each
// climb beginning where the last one ended.
func (s *mixtureSearch) followPenalties() {
	r := s.spread
	s.current.components = [families]component{
		s.start(normal, 0.4, r.median, r.scale),
		s.start(secondNormal, 0.15, r.mean, 2*r.scale),
		s.start(studentT, 0.15, r.median, r.scale),
		s.start(lognormal, 0.15, r.upperQuartile, 1.5*r.scale),
		s.start(weibull, 0.15, r.lowerQuartile, r.scale),
	}
	for _, penalty := range mixturePenalties {
		s.current.penalty = penalty
		s.try()
		if !s.current.has(normal) || s.current.components[normal][weight] == 1 {
			return // the penalty has no more weight to move
		}
	}
}

// improve changes one component at a time for as long as the mixture grows.
func (s *mixtureSearch) improve() {
	for grown := true; grown; grown = s.addComponent() {
		s.exchangeComponents()
	}
}

// exchangeComponents tries the best mixture without each of its components,
// and with each family that it lacks in that one's place.
func (s *mixtureSearch) exchangeComponents() {
	for old := range families {
		s.base = s.best.mixture
		s.base.penalty = 0
		c := s.base.components[old]
		if c[weight] == 0 || c[weight] == 1 {
			continue
		}
		for f := range families {
			if f != old && (s.base.has(f) || f == secondNormal && (old == normal || !s.base.has(normal))) {
				continue
			}
			s.current = s.base
			s.current.components[old] = component{}
			if f == old {
				s.current.scaleWeights(1 / (1 - c[weight]))
			} else {
				s.current.components[f] = s.start(f, c[weight], c[location], math.Exp(c[logScale]))
			}
			s.try()
		}
	}
}

// addComponent tries the best mixture with each family that it lacks, and
// reports whether that led to a larger and better one.
func (s *mixtureSearch) addComponent() bool {
	const share = 0.15
	s.base = s.best.mixture
	for f := range families {
		if s.base.has(f) || f == secondNormal && !s.base.has(normal) {
			continue
		}
		s.current = s.base
		s.current.penalty = 0
		s.current.scaleWeights(1 - share)
		s.current.components[f] = s.start(f, share, s.spread.upperQuartile, 2*s.spread.scale)
		s.try()
	}
	return s.best.parameters() > s.base.parameters()
}

// try climbs from current, and records where that ends.
func (s *mixtureSearch) try() {
	const rowsPerParameter = 5
	bic := s.approach(&s.current)
	count := s.current.parameters()
	if !finite(bic) || count > normal.parameters()-1 && rowsPerParameter*count > s.freedom {
		return
	}
	reached := candidate{s.current, bic}
	if bic < s.best.bic-leastGain {
		s.best = reached
	}
	if i := slices.IndexFunc(s.found, func(c candidate) bool { return c.members() == reached.members() }); i < 0 {
		s.found = append(s.found, reached)
	} else if bic < s.found[i].bic-leastGain {
		s.found[i] = reached
	}
}
