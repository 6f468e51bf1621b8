package compare

import (
	"context"
	"maps"
	"slices"

	"github.com/volgrid/volgrid/store"
)

// part is cells of one group whose benchmarks fit in memory together.
type part struct {
	*tally
	held     map[int]*scored // the benchmarks
	streamed []int
	excluded map[store.Date]bool // origins found lacking in an earlier pass

	frame   Frame
	scorers [len(scoredLosses)]*scorer
}

// passOver computes the rows of the groups, in waves of parts. Many small
// groups share a wave, and so the cost of opening the files.
func passOver(ctx context.Context, run Source, tallies []*tally, workers, heldRows int) error {
	var wave []*part
	rows := 0
	for _, t := range tallies {
		origins := max(1, t.cells[t.shortest].Origins)
		for _, p := range t.parts(max(1, heldRows/origins)) {
			need := (1 + len(p.held)) * origins
			if rows+need > heldRows {
				if err := scoreWave(ctx, run, wave, workers); err != nil {
					return err
				}
				wave, rows = nil, 0
			}
			wave, rows = append(wave, p), rows+need
		}
	}
	return scoreWave(ctx, run, wave, workers)
}

// parts splits a group so that no part has more than most benchmarks.
func (t *tally) parts(most int) []*part {
	excluded := maps.Clone(t.lacking)
	last := &part{tally: t, held: map[int]*scored{}, excluded: excluded}
	parts, holder := []*part{last}, map[int]*part{}
	for cell, benchmark := range t.benchmarks {
		if benchmark == cell || benchmark == NoBenchmark || holder[benchmark] != nil {
			continue
		}
		if len(last.held) == most {
			last = &part{tally: t, held: map[int]*scored{}, excluded: excluded}
			parts = append(parts, last)
		}
		holder[benchmark], last.held[benchmark] = last, &scored{}
	}
	for cell, benchmark := range t.benchmarks {
		switch p := holder[benchmark]; {
		case p == nil:
			last.streamed = append(last.streamed, cell)
		case benchmark != cell: // else it is recorded when it is read to be held
			p.streamed = append(p.streamed, cell)
		}
	}
	return parts
}

// placed is a cell within a part.
type placed struct {
	*part
	cell int
}

func (p placed) id() string { return p.cells[p.cell].Cell }

// scoreWave reads the frames, then the benchmarks, then the other cells. No two
// parts of a wave belong to one group, since a part is full before the next begins.
func scoreWave(ctx context.Context, run Source, wave []*part, workers int) error {
	var shortest, held, streamed []placed
	for _, p := range wave {
		shortest = append(shortest, placed{p, p.shortest})
		from := len(held)
		for cell := range p.held {
			held = append(held, placed{p, cell})
		}
		slices.SortFunc(held[from:], func(a, b placed) int { return a.cell - b.cell })
		for _, cell := range p.streamed {
			streamed = append(streamed, placed{p, cell})
		}
	}
	err := scanCells(ctx, run, shortest, placed.id, frameColumns, workers, func() func(placed, *store.Forecasts) {
		return func(p placed, f *store.Forecasts) { p.setFrame(f) }
	})
	if err != nil {
		return err
	}
	err = scanCells(ctx, run, held, placed.id, forecastColumns, workers, func() func(placed, *store.Forecasts) {
		return func(p placed, f *store.Forecasts) {
			own := p.held[p.cell]
			p.score(own, f)
			if p.benchmarks[p.cell] == p.cell {
				p.record(p.cell, &p.scorers, own, own)
			}
		}
	})
	if err != nil {
		return err
	}
	err = scanCells(ctx, run, streamed, placed.id, forecastColumns, workers, func() func(placed, *store.Forecasts) {
		own := &scored{}
		return func(p placed, f *store.Forecasts) {
			p.score(own, f)
			benchmark := p.held[p.benchmarks[p.cell]]
			if p.benchmarks[p.cell] == p.cell {
				benchmark = own
			}
			p.record(p.cell, &p.scorers, own, benchmark)
		}
	})
	for _, p := range wave {
		*p = part{} // frees the benchmarks
	}
	return err
}

func (p *part) setFrame(f *store.Forecasts) {
	p.frame = newFrame(f, targetFactor(p.cells[p.shortest], p.cells[0]))
	if len(p.excluded) > 0 {
		p.frame = p.frame.subset(rowsWhere(len(p.frame.Origins), func(t int) bool { return !p.excluded[p.frame.Origins[t]] }))
	}
	for k, loss := range scoredLosses {
		p.scorers[k] = newScorer(p.frame, loss, p.frame.Overlap())
	}
}

func (p placed) score(dst *scored, f *store.Forecasts) {
	n := len(p.frame.Origins)
	dst.forecast = slices.Grow(dst.forecast[:0], n)[:n]
	if !p.frame.align(dst.forecast, f.Origin, f.Forecast, targetFactor(p.cells[p.cell], p.cells[0])) {
		p.lacks(p.cell, p.frame, dst.forecast)
	}
	for k, s := range p.scorers {
		dst.scores[k] = s.score(dst.scores[k].losses, dst.forecast)
	}
}
