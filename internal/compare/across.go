package compare

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Across holds every configuration, which is a cell without its pair, against one of the benchmark's, on one loss.
type Across struct {
	Loss eval.Loss
	// Denominator is the benchmark's configuration of best mean rank among those that most pairs have, as its
	// entry in the first such pair. It is the same for every set of pairs, and nil if there is none.
	Denominator *Entry
	Rows        []AcrossRow // in spec order
}

// AcrossRow is one configuration.
type AcrossRow struct {
	Members []Member // one for each pair that has finished it
	// Pairs counts the members with a ratio of their mean loss to the denominator's, and Wins those below 1.
	Pairs, Wins            int
	MeanRatio, MedianRatio float64
	// The two-sided cosine test on the mean by date of the members' gains, each over its denominator's mean loss.
	Statistic, PValue float64

	parts []pooledPart
}

// IsDenominator reports whether a row is that of the Denominator.
func (a *Across) IsDenominator(r *AcrossRow) bool {
	return a.Denominator != nil && a.Denominator.Configuration() == r.Members[0].Entry().Configuration()
}

// Influences returns those on the losses that the row's ratios are made of.
func (r *AcrossRow) Influences(loss int) (found []Influence) {
	for _, m := range r.Members {
		if against := m.Denominators[loss]; against != m.Index && !math.IsNaN(m.Ratio(loss)) {
			found = append(found, m.Influences(loss, m.Index, against)...)
		}
	}
	return found
}

// Member is a configuration's entry in one group.
type Member struct {
	*GroupSummary
	Index int
}

// Entry returns the member's entry.
func (m Member) Entry() *Entry { return &m.Entries[m.Index] }

// Configuration is what the cells of several pairs share. Within a horizon, a label tells the cells of one
// pair apart; the axes tell apart those of folders that have different pairs.
type Configuration struct {
	label, rule string
	kappa       uint64
	window      int
}

// Configuration returns the entry's.
func (e *Entry) Configuration() Configuration {
	c := Configuration{label: e.Label, rule: e.Cell.Rule, window: e.Cell.Window}
	if !math.IsNaN(e.Cell.Kappa) {
		c.kappa = math.Float64bits(e.Cell.Kappa)
	}
	return c
}

// configurations returns the members of each configuration, in spec order.
func (p *Pool) configurations() (members [][]Member) {
	index := map[Configuration]int{}
	for _, g := range p.Groups {
		for i := range g.Entries {
			key := g.Entries[i].Configuration()
			at, known := index[key]
			if !known {
				at = len(members)
				index[key] = at
				members = append(members, nil)
			}
			members[at] = append(members[at], Member{g, i})
		}
	}
	return members
}

// tabulate fills in the tables but for their tests. The pool of all pairs comes first, and sets the denominators.
func (p *Pool) tabulate(s *Summary) {
	configurations := p.configurations()
	p.Across = make([]Across, len(s.Losses))
	var dates *pooledDatesCache
	for k, loss := range s.Losses {
		table := &p.Across[k]
		*table = Across{Loss: loss, Rows: make([]AcrossRow, len(configurations))}
		if p.Pairs == nil {
			p.setDenominators(s.Study, configurations, k)
		}
		at := slices.IndexFunc(p.Groups, func(g *GroupSummary) bool { return g.Denominators[k] != NoBenchmark })
		if at >= 0 {
			table.Denominator = &p.Groups[at].Entries[p.Groups[at].Denominators[k]]
		}
		if !p.Groups[0].repeats(k) {
			dates = &pooledDatesCache{loss: k, bySet: map[string]*pooledDates{}, numbers: map[*GroupSummary]uint32{}}
		}
		for r, members := range configurations {
			table.Rows[r].fill(members, k, dates)
		}
	}
}

// setDenominators gives each group its entry of the benchmark's configuration of best mean rank.
func (p *Pool) setDenominators(s *Study, configurations [][]Member, loss int) {
	var candidates [][]Member
	means := map[*GroupSummary][]float64{}
	entry := func(i int) *Entry { return configurations[i][0].Entry() }
	for _, i := range s.benchmarkCandidates(len(configurations), entry) {
		scored := slices.DeleteFunc(slices.Clone(configurations[i]), func(m Member) bool {
			return math.IsNaN(m.mean(loss))
		})
		for _, m := range scored {
			means[m.GroupSummary] = append(means[m.GroupSummary], m.mean(loss))
		}
		candidates = append(candidates, scored)
	}
	for _, g := range p.Groups {
		slices.Sort(means[g])
		g.Denominators = append(g.Denominators, NoBenchmark)
	}
	var best []Member
	bestRanks := 0
	for _, members := range candidates {
		ranks := 0 // twice their sum, so that ties can share a half
		for _, m := range members {
			below, _ := slices.BinarySearch(means[m.GroupSummary], m.mean(loss))
			upTo, _ := slices.BinarySearch(means[m.GroupSummary], math.Nextafter(m.mean(loss), math.Inf(1)))
			ranks += below + upTo
		}
		if cmp.Or(len(best)-len(members), ranks-bestRanks) < 0 {
			best, bestRanks = members, ranks
		}
	}
	for _, m := range best {
		m.Denominators[loss] = m.Index
	}
}

func (m Member) mean(loss int) float64 { return m.Metric(m.Index, loss).Mean }

// Ratio is the member's mean loss over its pair's denominator's, or NaN.
func (m Member) Ratio(loss int) float64 {
	if against := m.Denominators[loss]; against != NoBenchmark {
		return ratio(m.mean(loss), m.Metric(against, loss).Mean)
	}
	return math.NaN()
}

// fill computes the ratios, and asks the second pass for the members' parts in the test.
func (r *AcrossRow) fill(members []Member, loss int, calendars *pooledDatesCache) {
	*r = AcrossRow{Members: members, Statistic: math.NaN(), PValue: math.NaN()}
	var ratios []float64
	var scored []Member
	for _, m := range members {
		if ratio := m.Ratio(loss); !math.IsNaN(ratio) {
			ratios = append(ratios, ratio)
			scored = append(scored, m)
			if ratio < 1 {
				r.Wins++
			}
		}
	}
	r.Pairs = len(ratios)
	r.MeanRatio = eval.Mean(ratios)
	r.MedianRatio = lists.Median(ratios)
	calendar := calendars.of(scored)
	r.parts = make([]pooledPart, len(scored))
	for j, m := range scored {
		r.parts[j].calendar = calendar
		row := m.Index*len(m.losses) + loss
		r.parts[j].next, m.pooled[row] = m.pooled[row], &r.parts[j]
	}
}

// concludeTests adds up the parts, in the order of the pairs, so that no bit depends on the workers.
func (p *Pool) concludeTests() {
	for _, table := range p.Across {
		for i := range table.Rows {
			r := &table.Rows[i]
			if len(r.parts) == 0 {
				continue
			}
			var sums eval.CosineSums
			for _, part := range r.parts {
				sums = sums.Plus(part.sums)
			}
			calendar := r.parts[0].calendar
			test := sums.Test(len(calendar.dates), calendar.overlap, false)
			r.Statistic = test.Statistic
			r.PValue = test.PValue
			r.parts = nil
		}
	}
}

// pooledPart is one pair's share in the test of a configuration. The test is linear in the pairs' gains, so
// seven sums stand for the series, which would not fit in memory for thousands of configurations.
type pooledPart struct {
	calendar *pooledDates
	sums     eval.CosineSums
	next     *pooledPart // of the same entry and loss, in another set of pairs
}

// pooledDates is the dates that any of some pairs has.
type pooledDates struct {
	dates   []store.Date
	weights []float64 // one over the number of pairs that have the date
	shared  bool      // every pair has every date
	overlap int
}

// spread sets dst to one pair's weighted gains by date.
func (c *pooledDates) spread(dst []float64, origins []store.Date, gains []float64) []float64 {
	clear(dst)
	at := 0
	for t, origin := range origins {
		for c.dates[at] < origin {
			at++
		}
		dst[at] = gains[t] * c.weights[at]
	}
	return dst
}

// pooledDatesCache makes one for each set of pairs. Most configurations have all pairs, and so share one.
type pooledDatesCache struct {
	loss    int
	bySet   map[string]*pooledDates
	numbers map[*GroupSummary]uint32
}

func (c *pooledDatesCache) of(members []Member) *pooledDates {
	var set []byte
	for _, m := range members {
		if c.numbers[m.GroupSummary] == 0 {
			c.numbers[m.GroupSummary] = uint32(len(c.numbers) + 1)
		}
		set = binary.LittleEndian.AppendUint32(set, c.numbers[m.GroupSummary])
	}
	if known := c.bySet[string(set)]; known != nil {
		return known
	}
	made, pairs := &pooledDates{}, map[store.Date]int{}
	for _, m := range members {
		made.overlap = max(made.overlap, m.overlap)
		for _, origin := range m.origins[c.loss] {
			pairs[origin]++
		}
	}
	made.dates = slices.Sorted(maps.Keys(pairs))
	for _, date := range made.dates {
		made.weights = append(made.weights, 1/float64(pairs[date]))
	}
	made.shared = !slices.ContainsFunc(members, func(m Member) bool { return len(m.origins[c.loss]) < len(made.dates) })
	c.bySet[string(set)] = made
	return made
}
