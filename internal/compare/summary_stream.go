package compare

import (
	"context"

	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/store"
)

// groupEntry is an entry of a group.
type groupEntry struct {
	*groupStream
	entry int
}

func (p groupEntry) id() string { return p.Entries[p.entry].Cell.Cell }

// scan hands over the rows of entries, from several goroutines.
func (p *pass) scan(ctx context.Context, places []groupEntry, which store.ForecastColumns, visit entryVisitor) error {
	newVisitor := func() entryVisitor { return visit }
	return scanCells(ctx, p.source, places, groupEntry.id, which, p.Study.options.Workers, newVisitor)
}

type entryVisitor = func(groupEntry, *store.Forecasts)

// scoredEntry is an entry's forecasts on the common origins, with its losses.
type scoredEntry struct {
	forecast []float64
	scores   []score // by loss
}

func (at groupEntry) score(dst *scoredEntry, rows *store.Forecasts) {
	dst.forecast = at.scored.align(dst.forecast, at.entry, rows, at.factor(at.entry))
	dst.scores = lists.Resized(dst.scores, len(at.scorers))
	for k, s := range at.scorers {
		if at.repeats(k) {
			dst.scores[k] = dst.scores[k-1]
		} else {
			dst.scores[k] = s.score(dst.scores[k].losses, dst.forecast)
		}
	}
}

// entryStream is one streamed entry, with memory that its goroutine reuses for the next.
type entryStream struct {
	groupEntry
	rows *store.Forecasts
	own  scoredEntry
	held map[groupEntry]*scoredEntry

	floats [3][]float64
	flags  []bool
	summed []summed
}

// scratch returns n values of one of the three buffers.
func (v *entryStream) scratch(buffer, n int) []float64 {
	v.floats[buffer] = lists.Resized(v.floats[buffer], n)
	return v.floats[buffer]
}

// gains returns a held entry's losses less the visited one's, in the first buffer.
func (v *entryStream) gains(loss, against int) []float64 {
	own, theirs := v.own.scores[loss].losses, v.held[groupEntry{v.groupStream, against}].scores[loss].losses
	gains := v.scratch(0, len(own))
	for t := range own {
		gains[t] = theirs[t] - own[t]
	}
	return gains
}

// stream scores the held entries and keeps them, and then scores and visits the streamed ones.
func (p *pass) stream(
	ctx context.Context, held, streamed []groupEntry, more store.ForecastColumns, work func(*entryStream),
) error {
	kept := make(map[groupEntry]*scoredEntry, len(held))
	for _, at := range held {
		kept[at] = &scoredEntry{}
	}
	err := p.scan(ctx, held, forecastColumns, func(at groupEntry, rows *store.Forecasts) { at.score(kept[at], rows) })
	if err != nil {
		return err
	}
	return scanCells(ctx, p.source, streamed, groupEntry.id, forecastColumns|more, p.Study.options.Workers,
		func() entryVisitor {
			v := &entryStream{held: kept}
			return func(at groupEntry, rows *store.Forecasts) {
				v.groupEntry, v.rows = at, rows
				at.score(&v.own, rows)
				work(v)
			}
		})
}
