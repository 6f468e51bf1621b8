package compare

import (
	"context"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
)

// Scores are the mean losses of a Sample's entries, and the way to the tests on
// that loss. Results are by entry. Losses at single origins are computed when
// they are needed, so Scores take next to no memory.
type Scores struct {
	Sample *Sample
	Loss   eval.Loss
	// Frame is the sample's, less any origin whose realized value leaves the
	// loss undefined. Note then says so.
	Frame Frame
	Note  string

	Means   []float64 // as reported, so the root for RMSE; NaN where undefined
	Ranking []int     // the entries, best first; twins in spec order, undefined losses last
	// Reference is the best cell of the run's benchmark, which SPA and the cosine
	// test are against, or NoBenchmark.
	Reference int

	scorer *scorer
}

// Score computes every entry's mean loss.
func (s *Sample) Score(ctx context.Context, loss eval.Loss) (*Scores, error) {
	scorer := s.study.newScorer(s.Frame, loss, s.overlap, s.Horizon)
	sc := &Scores{Sample: s, Loss: loss, Frame: scorer.Frame, Note: scorer.note,
		Means: make([]float64, len(s.Entries)), scorer: scorer}
	err := s.forEach(ctx, func(i int, scratch []float64) {
		sc.Means[i] = loss.Report(scorer.score(scratch, s.Entries[i].Forecast).mean)
	})
	if err != nil {
		return nil, err
	}
	sc.Ranking = allRows(len(s.Entries))
	slices.SortStableFunc(sc.Ranking, func(i, j int) int {
		return ByLoss(sc.Means[s.Entries[i].Twin], sc.Means[s.Entries[j].Twin])
	})
	sc.Reference = s.study.reference(s.Entries, func(i int) float64 { return sc.Means[i] })
	return sc, nil
}

// Ranks returns each entry's place from 1, or 0 if its loss is undefined. Twins share a place.
func (sc *Scores) Ranks() []int {
	ranks := make([]int, len(sc.Ranking))
	for place, i := range sc.Ranking {
		if twin := sc.Sample.Entries[i].Twin; twin != i {
			ranks[i] = ranks[twin]
		} else if !math.IsNaN(sc.Means[i]) {
			ranks[i] = place + 1
		}
	}
	return ranks
}

// Ratio returns entry i's mean loss over that of another, which may be NoBenchmark.
func (sc *Scores) Ratio(i, against int) float64 {
	if against == NoBenchmark {
		return math.NaN()
	}
	return ratio(sc.Means[i], sc.Means[against])
}

// Gains returns, at each origin of the Frame, another entry's loss less that of entry i.
func (sc *Scores) Gains(i, against int) []float64 {
	return sc.gains(i, against, make([]float64, 2*len(sc.Frame.Origins)))
}

// gains takes twice the frame's length of scratch, and returns the first half.
func (sc *Scores) gains(i, against int, scratch []float64) []float64 {
	n, entries := len(sc.Frame.Origins), sc.Sample.Entries
	return gains(sc.scorer.score(scratch[:n], entries[i].Forecast),
		sc.scorer.score(scratch[n:], entries[against].Forecast))
}

// WhyUndefined says why entry i has no mean loss, and is empty if it has one.
func (sc *Scores) WhyUndefined(i int) string {
	if !math.IsNaN(sc.Means[i]) {
		return ""
	}
	return sc.scorer.whyUndefined(sc.Sample.Entries[i].Forecast)
}

// Influences returns those on the losses of some entries.
func (sc *Scores) Influences(entries []int) (found []Influence) {
	var own score
	for _, i := range entries {
		e := &sc.Sample.Entries[i]
		own = sc.scorer.score(own.losses, e.Forecast)
		found = append(found, sc.scorer.findInfluence(sc.Sample.Group, e.Label, 0, own.losses)...)
	}
	return found
}

// whyUntestable says why entry i cannot be tested against another, if it cannot. The
// reason is empty for the entry itself.
func (sc *Scores) whyUntestable(i, against int) (reason string, found bool) {
	entries := sc.Sample.Entries
	switch {
	case math.IsNaN(sc.Means[i]):
		return sc.WhyUndefined(i), true
	case against == NoBenchmark:
		return noteNoBenchmark(sc.Sample.study.baselineOf(entries[i].Cell)), true
	case against == i:
		return "", true
	case math.IsNaN(sc.Means[against]):
		return noteBenchmarkUndefined, true
	case entries[i].Twin == entries[against].Twin:
		return NoteIdentical, true
	default:
		return "", false
	}
}

// Best returns the top entries by rank, with the reference wherever it stands.
func (sc *Scores) Best(top int) []int {
	if top == 0 || top >= len(sc.Ranking) {
		return sc.Ranking
	}
	best := slices.Clip(sc.Ranking[:top])
	if sc.Reference != NoBenchmark && !slices.Contains(best, sc.Reference) {
		best = append(best, sc.Reference)
	}
	return best
}
