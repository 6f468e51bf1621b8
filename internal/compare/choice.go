package compare

import (
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// Choice is the real-time choice of one pair and horizon: at each origin, the entries that had the least loss
// on the targets complete by then. Entries that look ahead take no part.
type Choice struct {
	*GroupSummary // its Verdict is complete; the cosine tests of its metrics are not yet
	// Frame is the common origins from the first choice on, the live ones too, which have a Realized of NaN.
	// It is empty if the sample is too short. All values are on the target of the first entry.
	Frame
	Members  [][]int   // by origin: the entries whose mean is the forecast, the leader first
	Forecast []float64 // by origin

	// Gains are the reference's loss less the choice's at GainOrigins, which are those of the verdict.
	// There are none if either loss is undefined.
	GainOrigins   []store.Date
	Gains         []float64
	referenceMean float64
	overlap       int
}

// Fluctuation tests whether the gains were nil at all times. Path[t] ends at GainOrigins[t+Window-1].
func (c *Choice) Fluctuation() eval.Fluctuation {
	return eval.FluctuationTest(c.Gains, 0, eval.DefaultLags(len(c.Gains), c.overlap))
}

// chooser makes a group's choice while its entries are streamed.
type chooser struct {
	*groupStream
	settings eval.Choose
	past     *scorer // the common origins that have a loss
	pastRows []int   // their rows in the frame
	first    int     // the frame's row of the first choice
	from, to int     // the verdict's origins among the past ones

	leaders *eval.Leaders
	newest  []eval.Candidate // by entry, at the last origin
	means   []float64        // by entry, on the verdict's origins
}

// newChooser takes all the rows of the shortest cell.
func newChooser(t *groupStream, whole Frame, settings eval.Choose, period *Period) *chooser {
	cell := t.Entries[t.chosen.shortest].Cell
	rows := t.chosen.setFrame(whole, func(int) bool { return !cell.LookAhead })
	frame := t.chosen.frame
	c := &chooser{groupStream: t, settings: settings}
	c.pastRows = rowsWhere(len(rows), func(t int) bool {
		return frame.Realized[t] > 0 || !math.IsNaN(frame.Realized[t]) && !settings.Loss.NeedsPositive()
	})
	past := frame.subset(c.pastRows)
	c.past = newScorer(past, settings.Loss, past.Overlap())

	known := past.completeAt(frame.Origins)
	step := stepOf(cell) * leastGap(rows) // trading days between common origins
	inOrigins := func(days int) int { return (days + step - 1) / step }
	c.first, _ = slices.BinarySearch(known, inOrigins(settings.BurnIn))
	judged := rowsWhere(len(c.pastRows), func(t int) bool {
		return c.pastRows[t] >= c.first && period.Has(past.Origins[t])
	})
	if len(judged) > 0 {
		c.from, c.to = judged[0], judged[len(judged)-1]+1
	}
	c.leaders = eval.NewLeaders(known, inOrigins(settings.Memory), min(settings.Top, len(t.Entries)))
	c.newest = make([]eval.Candidate, len(t.Entries))
	c.means = lists.NaNs(len(t.Entries))
	return c
}

// stepOf returns the days between a cell's origins.
func stepOf(c *store.Cell) int {
	if s := settingOf(c, keyStep); s != nil && s.Number >= 1 {
		return int(s.Number)
	}
	return 1
}

// leastGap returns the least distance between increasing rows, and 1 for fewer than two.
func leastGap(rows []int) int {
	if len(rows) < 2 {
		return 1
	}
	least := math.MaxInt
	for t := 1; t < len(rows); t++ {
		least = min(least, rows[t]-rows[t-1])
	}
	return least
}

// offer enters the visited entry.
func (c *chooser) offer(v *entryStream) {
	if c.Entries[v.entry].Cell.LookAhead {
		return
	}
	origins := c.chosen.frame.Origins
	forecast := c.chosen.align(v.scratch(0, len(origins)), v.entry, v.rows, c.factor(v.entry))
	v.flags = lists.Resized(v.flags, len(origins))
	clear(v.flags)
	for row, filtered := range v.rows.Filtered {
		if filtered {
			if t, found := slices.BinarySearch(origins, v.rows.Origin[row]); found {
				v.flags[t] = true
			}
		}
	}
	var losses []float64
	if k := slices.Index(c.losses, c.past.loss); k >= 0 && slices.Equal(c.scorers[k].Origins, c.past.Origins) {
		losses = v.own.scores[k].losses
	} else {
		losses = c.pastLosses(v.scratch(1, len(c.pastRows)), forecast)
	}
	c.means[v.entry] = c.verdictMean(losses)
	c.newest[v.entry] = c.leaders.Offer(v.entry, losses, forecast, v.flags, v.scratch(2, len(losses)))
}

// pastLosses scores forecasts at the frame's origins, in the memory of dst.
func (c *chooser) pastLosses(dst, forecast []float64) []float64 {
	dst = gather(dst, forecast, c.pastRows)
	return c.past.score(dst, dst).losses
}

// verdictMean is NaN where undefined.
func (c *chooser) verdictMean(pastLosses []float64) float64 {
	if mean := eval.Mean(pastLosses[c.from:c.to]); !math.IsInf(mean, 0) {
		return mean
	}
	return math.NaN()
}

// choice returns the choice once every entry was offered, and its losses at the past origins.
func (c *chooser) choice() (*Choice, []float64) {
	frame := c.chosen.frame
	choice := &Choice{
		GroupSummary: c.GroupSummary, Frame: frame.subset(allRows(len(frame.Origins))[c.first:]),
		overlap: c.past.dm.Overlap,
	}
	forecast := make([]float64, len(frame.Origins))
	var members []int
	for t := c.first; t < len(forecast); t++ {
		var chosen []eval.Candidate
		chosen, forecast[t] = c.leaders.At(t)
		for _, candidate := range chosen {
			members = append(members, candidate.Index)
		}
		choice.Members = append(choice.Members, slices.Clip(members[len(members)-len(chosen):]))
	}
	choice.Forecast = forecast[c.first:]
	return choice, c.pastLosses(nil, forecast)
}

// passedOver returns the entry that would lead at the last origin but for its filtered forecast, or nil.
func (c *chooser) passedOver(leader int) *Entry {
	best := leader
	for i, candidate := range c.newest {
		if candidate.PassedOver && candidate.Score < c.newest[best].Score {
			best = i
		}
	}
	if best == leader {
		return nil
	}
	return &c.Entries[best]
}
