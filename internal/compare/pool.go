package compare

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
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

	gains    gainsByDate
	overlap  int
	squares  float64   // the sum of those of all pairs
	heaviest pairGains // the pair with the most of them
}

// pairGains are the gains of one pair's choice, over the mean loss of its reference.
type pairGains struct {
	pair    string
	origins []store.Date
	gains   []float64
	squares float64
}

type gainsByDate map[store.Date]dateSum

type dateSum struct {
	sum   float64
	pairs int
}

// add counts a pair in with a sign of 1, and out again with -1.
func (g gainsByDate) add(one pairGains, sign int) {
	for t, date := range one.origins {
		g[date] = dateSum{g[date].sum + float64(sign)*one.gains[t], g[date].pairs + sign}
	}
}

func (g gainsByDate) means() (means []float64) {
	for _, date := range slices.Sorted(maps.Keys(g)) {
		if day := g[date]; day.pairs > 0 {
			means = append(means, day.sum/float64(day.pairs))
		}
	}
	return means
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
				pools = append(pools, &Pool{PairSet: set, Horizon: horizon, gains: gainsByDate{}})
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
	one := pairGains{pair: c.Pair, origins: c.GainOrigins}
	one.gains = lists.Map(c.Gains, func(gain float64) float64 { return gain / c.referenceMean })
	one.squares = floats.Dot(one.gains, one.gains)
	p.gains.add(one, 1)
	p.squares += one.squares
	if one.squares > p.heaviest.squares {
		p.heaviest = one
	}
}

func (p *Pool) judge() {
	gains := p.gains.means()
	var hindsight, realtime []float64
	var leftOut []string
	for _, g := range p.Groups {
		hindsight = append(hindsight, g.Verdict.HindsightRatio)
		realtime = append(realtime, g.Verdict.RealtimeRatio)
		if math.IsNaN(g.Verdict.RealtimeRatio) {
			leftOut = append(leftOut, g.Pair)
		}
	}
	v := &p.Verdict
	*v = newVerdict(Group{Horizon: p.Horizon}, len(gains))
	v.HindsightRatio = lists.Median(hindsight)
	v.RealtimeRatio = lists.Median(realtime)
	v.Result = eval.CosineTest(gains, p.overlap, true)
	if len(gains) > 0 && !slices.ContainsFunc(gains, func(gain float64) bool { return gain != 0 }) {
		v.Note = noteChoiceIdentical
	}
	v.decide(p.overlap)
	isNoGain := func(g *GroupSummary) bool { return g.Verdict.Outcome == NoGain }
	if len(gains) == 0 && slices.ContainsFunc(p.Groups, isNoGain) {
		v.Outcome = NoGain // there are origins enough, but the choice's loss is undefined
	}
	pairs := len(p.Groups) - len(leftOut)
	if pairs > 1 && !math.IsNaN(v.PValue) {
		v.Caveat = p.disagreement(pairs)
	}
	if pairs > 0 && len(leftOut) > 0 {
		v.Caveat = joinNotes(v.Caveat,
			"the gain in real time leaves out "+words.Some(leftOut, 3, ", ")+", where it is undefined")
	}
	p.gains = nil
	p.heaviest = pairGains{}
}

// disagreement explains a test that contradicts the median ratio, or whose outcome one pair decides. Such a pair
// has over half of all squared gains, as one wrong day gives it. Elsewhere disagreement is empty.
func (p *Pool) disagreement(pairs int) string {
	const lead = "the gain is that of the median pair, but p tests the mean over the pairs"
	v, contradiction := &p.Verdict, ""
	switch {
	case v.Outcome == Unclear && v.Statistic < 0:
		contradiction = ", which is a loss"
	case v.Outcome == Supported && v.RealtimeRatio >= 1:
		contradiction = ", which is a gain"
	}
	if pairs > 2 && p.heaviest.squares > p.squares/2 {
		p.gains.add(p.heaviest, -1)
		others := eval.CosineTest(p.gains.means(), p.overlap, true)
		if contradiction != "" || (others.PValue < VerdictLevel) != (v.Outcome == Supported) {
			largest := floats.MaxIdx(lists.Map(p.heaviest.gains, math.Abs))
			return fmt.Sprintf("%s%s: %s sways it, most at the origin %s (`eval --exclude-pair` leaves a pair out)",
				lead, contradiction, p.heaviest.pair, p.heaviest.origins[largest])
		}
	}
	if contradiction == "" {
		return ""
	}
	return lead + contradiction
}

// CommonLeader returns the configuration that leads at the newest origin of the most pairs, as its entry in the
// first of those, and their number. It is nil if no pair has a leader.
func (p *Pool) CommonLeader() (common *Entry, pairs int) {
	leads := map[Configuration]int{}
	for _, g := range p.Groups {
		if next := g.Verdict.Next; next != nil {
			leads[next.Configuration()]++
		}
	}
	for _, g := range p.Groups {
		if next := g.Verdict.Next; next != nil && leads[next.Configuration()] > pairs {
			common, pairs = next, leads[next.Configuration()]
		}
	}
	return common, pairs
}
