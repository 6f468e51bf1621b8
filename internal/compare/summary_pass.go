package compare

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// maxHeldRows bounds the origins of benchmarks and frames in memory, which take about 40 bytes each.
const maxHeldRows = 1 << 18

// frameRows is what a group's frames and choice take, as a number of benchmarks.
const frameRows = 3

// pass streams a study's cells to fill in a Summary.
type pass struct {
	*Summary
	source   Source
	heldRows int
	streams  []*groupStream
}

// groupStream is one group while it is streamed.
type groupStream struct {
	*GroupSummary
	scored, chosen commonOrigins // of all entries; of those that the choice may take
	longest        int           // the stored cell with the most origins

	mutex sync.Mutex // over Absurd

	// These are in memory only during the group's batch.
	largest float64   // of the longest cell's realized values
	scorers []*scorer // by loss
	chooser *chooser
}

// prepare lists each group's entries. Outside models and combinations are served from memory.
func (p *pass) prepare(ctx context.Context) error {
	s := p.Study
	added := map[string]*store.Forecasts{}
	rows := 0
	for _, g := range s.groups {
		summary := &GroupSummary{Group: g, Entries: s.entriesOf(g), losses: p.Losses}
		for j, o := range s.outside[g] {
			id := summary.Entries[len(s.stored[g])+j].Cell.Cell
			added[id] = &store.Forecasts{Origin: o.origins, Forecast: o.forecasts}
		}
		if len(s.options.Combinations) > 0 || len(s.outside[g]) > 0 {
			sample, err := s.Load(ctx, g)
			if err != nil {
				return err
			}
			summary.Warnings = sample.warnings
			for _, e := range sample.Entries[len(summary.Entries):] {
				added[e.Cell.Cell] = &store.Forecasts{Origin: sample.Origins, Forecast: e.Forecast}
				summary.Entries = append(summary.Entries, e)
			}
		}
		s.matchBenchmarks(summary.Entries)
		p.Groups = append(p.Groups, summary)
		p.streams = append(p.streams, newGroupStream(summary, cellsOf(s.stored[g])))
		rows += len(summary.Entries) * len(p.Losses)
	}
	p.source = withAdded{s.run, added}
	p.Metrics = make([]store.Metric, rows)
	rest := p.Metrics
	for _, g := range p.Groups {
		g.metrics = rest[:len(g.Entries)*len(p.Losses)]
		rest = rest[len(g.metrics):]
	}
	return nil
}

func newGroupStream(g *GroupSummary, stored []*store.Cell) *groupStream {
	t := &groupStream{GroupSummary: g}
	t.scored.shortest = shortest(stored)
	t.chosen.shortest = t.scored.shortest
	for i, c := range stored {
		if c.Origins > stored[t.longest].Origins {
			t.longest = i
		}
		if other := stored[t.chosen.shortest]; !c.LookAhead && (other.LookAhead || c.Origins < other.Origins) {
			t.chosen.shortest = i
		}
	}
	return t
}

// mostOrigins bounds the length of the group's frames.
func (t *groupStream) mostOrigins() int { return max(1, t.Entries[t.chosen.shortest].Cell.Origins) }

// factor puts an entry's forecasts on the target of the group's first cell.
func (t *groupStream) factor(entry int) float64 {
	return targetFactor(t.Entries[entry].Cell, t.Entries[0].Cell)
}

// inBatches calls work with as many groups as fit in memory together, each with the entries that it holds.
// Many small groups so share the cost of opening the files.
func (p *pass) inBatches(held func(*groupStream) int, work func(batch []*groupStream) error) error {
	for rest := p.streams; len(rest) > 0; {
		count, rows := 0, 0
		for ; count < len(rest); count++ {
			if rows += (frameRows + held(rest[count])) * rest[count].mostOrigins(); rows > p.heldRows && count > 0 {
				break
			}
		}
		if err := work(rest[:count]); err != nil {
			return err
		}
		for _, t := range rest[:count] {
			t.scored.frame, t.chosen.frame = Frame{}, Frame{}
			t.scorers, t.chooser = nil, nil
		}
		rest = rest[count:]
	}
	return nil
}

// scoreAndChoose is the first pass. It holds each cell's own benchmark.
func (p *pass) scoreAndChoose(ctx context.Context, visit func(*Choice) error) error {
	return p.inBatches(func(t *groupStream) int { return len(t.benchmarks()) }, func(batch []*groupStream) error {
		for open := slices.Clone(batch); len(open) > 0; {
			if err := p.scoreBatch(ctx, open); err != nil {
				return err
			}
			open = slices.DeleteFunc(open, func(t *groupStream) bool { return !t.scored.changed && !t.chosen.changed })
		}
		choices, err := p.judge(ctx, batch)
		if err != nil {
			return err
		}
		for k, t := range batch {
			t.conclude(p.Study)
			if err := visit(choices[k]); err != nil {
				return err
			}
		}
		return nil
	})
}

// benchmarks returns the entries that another is held against, in order.
func (t *groupStream) benchmarks() (benchmarks []int) {
	for i, e := range t.Entries {
		if e.Benchmark != i && e.Benchmark != NoBenchmark {
			benchmarks = append(benchmarks, e.Benchmark)
		}
	}
	slices.Sort(benchmarks)
	return slices.Compact(benchmarks)
}

// scoreBatch takes several rounds where a group has more benchmarks than fit in memory.
func (p *pass) scoreBatch(ctx context.Context, batch []*groupStream) error {
	if err := p.readFrames(ctx, batch, true); err != nil {
		return err
	}
	type round struct{ held, streamed []groupEntry }
	rounds := make([]round, 1)
	for _, t := range batch {
		t.influences = make([][]Influence, len(t.metrics))
		t.Absurd = Absurd{}
		roundOf := map[int]int{} // by benchmark
		for k, benchmark := range t.benchmarks() {
			r := k / max(1, p.heldRows/t.mostOrigins())
			if roundOf[benchmark] = r; r == len(rounds) {
				rounds = append(rounds, round{})
			}
			rounds[r].held = append(rounds[r].held, groupEntry{t, benchmark})
		}
		for i, e := range t.Entries {
			r := &rounds[roundOf[e.Benchmark]]
			r.streamed = append(r.streamed, groupEntry{t, i})
		}
	}
	for _, r := range rounds {
		err := p.stream(ctx, r.held, r.streamed, store.FilteredColumn, func(v *entryStream) {
			v.findAbsurd()
			v.chooser.offer(v)
			v.record(p.Study)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// test is the second pass. It holds the denominators.
func (p *pass) test(ctx context.Context) error {
	err := p.inBatches(func(t *groupStream) int { return len(t.denominators()) }, func(batch []*groupStream) error {
		if err := p.readFrames(ctx, batch, false); err != nil {
			return err
		}
		var held, streamed []groupEntry
		for _, t := range batch {
			for _, i := range t.denominators() {
				held = append(held, groupEntry{t, i})
			}
			for i := range t.Entries {
				streamed = append(streamed, groupEntry{t, i})
			}
		}
		return p.stream(ctx, held, streamed, 0, (*entryStream).test)
	})
	for _, pool := range p.Pools {
		pool.concludeTests()
	}
	for _, g := range p.Groups {
		g.pooled, g.origins = nil, nil
	}
	return err
}

func (p *pass) readFrames(ctx context.Context, batch []*groupStream, choosing bool) error {
	var places []groupEntry
	for _, t := range batch {
		entries := []int{t.scored.shortest}
		if choosing {
			entries = append(entries, t.chosen.shortest, t.longest)
		}
		for _, i := range lists.Unique(entries) {
			places = append(places, groupEntry{t, i})
		}
	}
	return p.scan(ctx, places, frameColumns, func(at groupEntry, rows *store.Forecasts) {
		whole := wholeFrame(rows, at.factor(at.entry))
		if at.entry == at.scored.shortest {
			at.scored.setFrame(whole, func(t int) bool {
				return !math.IsNaN(whole.Realized[t]) && p.Period.Has(whole.Origins[t])
			})
			at.scorers = make([]*scorer, len(p.Losses))
			overlap := at.scored.frame.Overlap()
			for k, loss := range p.Losses {
				at.scorers[k] = p.Study.newScorer(at.scored.frame, loss, overlap, at.Horizon)
			}
		}
		if choosing && at.entry == at.chosen.shortest {
			at.chooser = newChooser(at.groupStream, whole, p.Study.Choose, p.Period)
		}
		if choosing && at.entry == at.longest {
			at.Longest = len(newFrame(rows, 1).Origins)
			_, at.largest = largestOf(whole.Realized)
		}
	})
}
