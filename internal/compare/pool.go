package compare

import (
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/store"
)

// Pool sums up several pairs at one horizon.
type Pool struct {
	PairSet
	Horizon int
	Groups  []*GroupSummary
	// Verdict has the medians of the pairs' ratios. Its test is on the mean by date, over the pairs that have that
	// date, of the choice's gain over the reference's mean loss.
	Verdict Verdict
	Across  []Across // by loss

	gains   map[store.Date]dateSum
	overlap int
}

type dateSum struct {
	sum   float64
	pairs int
}

func (s *Study) newPools(sets []PairSet) (pools []*Pool, err error) {
	pairs := s.Pairs()
	for i, set := range sets {
		if slices.ContainsFunc(sets[:i], func(other PairSet) bool { return other.Name == set.Name }) {
			return nil, fault.New("two groups are named %q", set.Name)
		}
		for _, pair := range set.Pairs {
			if !slices.Contains(pairs, pair) {
				return nil, fault.New("group %s: no finished cell compared has the pair %q: %s", set.Name, pair,
					fault.Suggest(pair, pairs))
			}
		}
	}
	for _, set := range append([]PairSet{{}}, sets...) {
		for _, horizon := range s.Horizons() {
			if slices.ContainsFunc(s.groups, func(g Group) bool { return g.Horizon == horizon && set.has(g.Pair) }) {
				pools = append(pools, &Pool{PairSet: set, Horizon: horizon, gains: map[store.Date]dateSum{}})
			}
		}
	}
	return pools, nil
}

// add takes a group's choice, if it belongs to the pool.
func (p *Pool) add(c *Choice) {
	if c.Horizon != p.Horizon || !p.has(c.Pair) {
		return
	}
	p.Groups = append(p.Groups, c.GroupSummary)
	if !(c.referenceMean > 0) {
		return
	}
	p.overlap = max(p.overlap, c.overlap)
	for t, gain := range c.Gains {
		day := p.gains[c.GainOrigins[t]]
		p.gains[c.GainOrigins[t]] = dateSum{day.sum + gain/c.referenceMean, day.pairs + 1}
	}
}

func (p *Pool) judge() {
	var gains, hindsight, realtime []float64
	for _, date := range slices.Sorted(maps.Keys(p.gains)) {
		gains = append(gains, p.gains[date].sum/float64(p.gains[date].pairs))
	}
	p.gains = nil
	for _, g := range p.Groups {
		hindsight = append(hindsight, g.Verdict.HindsightRatio)
		realtime = append(realtime, g.Verdict.RealtimeRatio)
	}
	v := &p.Verdict
	*v = newVerdict(Group{Horizon: p.Horizon}, len(gains))
	v.HindsightRatio, v.RealtimeRatio = median(hindsight), median(realtime)
	v.Result = eval.CosineTest(gains, p.overlap, true)
	if len(gains) > 0 && !slices.ContainsFunc(gains, func(gain float64) bool { return gain != 0 }) {
		v.Note = noteChoiceIdentical
	}
	v.decide(p.overlap)
}

// Favourite returns the configuration that leads at the newest origin of the most pairs, as its entry in the
// first of those, and their number. It is nil if no pair has a leader.
func (p *Pool) Favourite() (favourite *Entry, pairs int) {
	leads := map[Configuration]int{}
	for _, g := range p.Groups {
		if next := g.Verdict.Next; next != nil {
			leads[next.Configuration()]++
		}
	}
	for _, g := range p.Groups {
		if next := g.Verdict.Next; next != nil && leads[next.Configuration()] > pairs {
			favourite, pairs = next, leads[next.Configuration()]
		}
	}
	return favourite, pairs
}

// median passes over NaN, and reorders x.
func median(x []float64) float64 {
	if x = slices.DeleteFunc(x, math.IsNaN); len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}
