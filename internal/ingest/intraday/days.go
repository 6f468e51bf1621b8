package intraday

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/realized"
	"github.com/volgrid/volgrid/store"
)

const defaultSampling = 5 * time.Minute

// instrument is a pair with the settings in force for it, and its days.
type instrument struct {
	*tally
	name      string
	calendar  realized.Calendar
	sampling  time.Duration
	overnight bool
	clean     bool
	days      []day

	mayBeEndStamped bool  // bars at the close were dropped, and nothing else was
	nights          int64 // rows that went to the next trading day
}

type day struct {
	realized.Day
	date   store.Date
	blocks []block
}

func (j *job) newInstrument(name string, t *tally) (*instrument, error) {
	s := &j.settings
	calendar, err := j.calendar(t.calendarName)
	if err != nil {
		return nil, err
	}
	in := &instrument{tally: t, name: name, calendar: calendar,
		sampling:  cmp.Or(s.sampling, max(defaultSampling, t.barLength())),
		overnight: s.isOvernight(t.calendarName),
		clean:     valueOr(s.clean, t.kind != bars),
	}
	if t.rows > 2 && t.first < t.last && t.shortestGap > int64(12*time.Hour) {
		return nil, fault.At(t.path, 0,
			"%s has at most one price a day, and measuring takes bars or ticks from within the day; "+
				"if a column holds the time of day, name it as columns.time; daily prices need no measuring, "+
				"and go straight into a spec or to describe", name)
	}
	in.placeClosingBars()
	in.placeNights()
	slices.SortFunc(t.blocks, compareBlocks)
	for blocks := t.blocks; len(blocks) > 0; {
		n := 1
		for n < len(blocks) && blocks[n].date == blocks[0].date {
			n++
		}
		in.days = append(in.days, day{date: blocks[0].date, blocks: blocks[:n]})
		blocks = blocks[n:]
	}
	return in, nil
}

// barLength returns 0 for ticks, and for a single bar.
func (t *tally) barLength() time.Duration {
	if t.kind != bars || t.shortestGap > int64(24*time.Hour) {
		return 0
	}
	if t.regularGap <= int64(12*time.Hour) {
		return time.Duration(t.regularGap)
	}
	return time.Duration(t.shortestGap)
}

// origin returns where a day's first return starts, given the close before it.
func (in *instrument) origin(d *day, previous float64) realized.Origin {
	if in.overnight {
		return realized.Origin{Price: previous}
	}
	// Where an interval has one bar, the first close has no return of its own.
	return realized.Origin{Price: d.blocks[0].open, AtFirst: in.barLength() < in.sampling}
}

// measure fills in the days. Each worker takes a stretch of them, and first
// measures the day before it for its final price.
func (j *job) measure(ctx context.Context, instruments []*instrument) error {
	type stretch struct {
		*instrument
		from, to int
	}
	var stretches []stretch
	for _, in := range instruments {
		length := max(4, (len(in.days)+j.workers-1)/j.workers)
		for from := 0; from < len(in.days); from += length {
			stretches = append(stretches, stretch{in, from, min(from+length, len(in.days))})
		}
	}
	return inParallel(ctx, j.workers, len(stretches), func(ctx context.Context) func(int) error {
		var measurer realized.Measurer
		merger := &merger{spool: j.spool}
		return func(i int) error {
			s := stretches[i]
			measurer.Sampling, measurer.Clean = s.sampling, s.clean
			previous := 0.0
			measureDay := func(d *day) (realized.Day, error) {
				measured, err := measurer.Measure(merger.ticks(ctx, d.blocks), s.calendar.Session(d.date),
					s.origin(d, previous))
				if s.overnight && measured.Close > 0 {
					previous = measured.Close
				}
				if _, crowded := errors.AsType[realized.CrowdedError](err); crowded {
					err = fault.At(s.path, 0, "%w", err)
				}
				return measured, err
			}
			var err error
			for before := s.from - 1; s.overnight && before >= 0 && previous == 0 && err == nil; before-- {
				_, err = measureDay(&s.days[before])
			}
			for at := s.from; at < s.to && err == nil; at++ {
				s.days[at].Day, err = measureDay(&s.days[at])
			}
			return err
		}
	})
}
