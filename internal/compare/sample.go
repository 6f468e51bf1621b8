package compare

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Sample is the forecasts of one group on the origins that all of them have.
// Where a sweep mixes the targets sum and mean, all are on the first cell's.
type Sample struct {
	Group
	Frame
	Slice   string   // names the part of the origins; empty for all
	Entries []Entry  // the run's cells in spec order, then outside models, then combinations
	Notes   []string // whole sentences, such as which cell shortened the sample

	warnings   []string // those of the Notes that are about outside forecasts or combinations
	study      *Study
	overlap    int    // of the whole sample, which its slices keep
	shortening string // a note for rows, on the entries that shortened the sample
}

// read places every forecast on the origins of the shortest cell, and then
// drops the origins that some lack.
func (s *Sample) read(ctx context.Context) error {
	cells := cellsOf(s.study.stored[s.Group])
	least := shortest(cells)
	err := s.study.run.ScanForecasts([]string{cells[least].Cell}, frameColumns,
		func(_ string, f *store.Forecasts) error {
			s.Frame = newFrame(f, targetFactor(cells[least], cells[0]))
			return nil
		})
	if err != nil {
		return err
	}
	for i := range s.Entries {
		s.Entries[i].Forecast = make([]float64, len(s.Origins))
	}
	complete, scorable := make([]bool, len(s.Entries)), make([]int, len(cells))
	stored := allRows(len(cells))
	id := func(i int) string { return cells[i].Cell }
	err = scanCells(ctx, s.study.run, stored, id, forecastColumns|store.RealizedColumn, s.study.options.Workers,
		func() func(int, *store.Forecasts) {
			return func(i int, f *store.Forecasts) {
				complete[i] = s.align(s.Entries[i].Forecast, f.Origin, f.Forecast, targetFactor(cells[i], cells[0]))
				if scorable[i] = slices.IndexFunc(f.Realized, math.IsNaN); scorable[i] < 0 {
					scorable[i] = len(f.Realized)
				}
			}
		})
	if err != nil {
		return err
	}
	for j, o := range s.study.outside[s.Group] {
		i := len(cells) + j
		complete[i] = s.align(s.Entries[i].Forecast, o.origins, o.forecasts, 1)
		warnings, err := o.check(s.Frame, s.Entries[i].Forecast)
		if err != nil {
			return err
		}
		s.warn(warnings...)
	}
	s.keepCommon(complete, scorable)
	return nil
}

func (s *Sample) warn(notes ...string) {
	s.Notes = append(s.Notes, notes...)
	s.warnings = append(s.warnings, notes...)
}

// keepCommon drops the origins that an entry lacks, and notes which entries
// shortened the sample. scorable counts each stored cell's origins but the live ones.
func (s *Sample) keepCommon(complete []bool, scorable []int) {
	longest, lacking := slices.Max(scorable), make([]bool, len(s.Origins))
	var shortening []int
	gaps := make([]int, len(s.Entries)) // among the shortest cell's origins
	for i, e := range s.Entries {
		if !complete[i] || i < len(scorable) && scorable[i] < longest && scorable[i] == len(s.Origins) {
			shortening = append(shortening, i)
		}
		for t := 0; !complete[i] && t < len(lacking); t++ {
			if math.IsNaN(e.Forecast[t]) {
				lacking[t] = true
				gaps[i]++
			}
		}
	}
	if rows := rowsWhere(len(lacking), func(t int) bool { return !lacking[t] }); len(rows) < len(lacking) {
		s.Frame = s.subset(rows)
		for i := range s.Entries {
			s.Entries[i].Forecast = gather(s.Entries[i].Forecast, s.Entries[i].Forecast, rows)
		}
	}
	if len(s.Origins) < longest {
		slices.SortStableFunc(shortening, func(i, j int) int { return gaps[j] - gaps[i] })
		labels := words.Some(lists.Map(shortening, func(i int) string { return s.Entries[i].Label }), 3, ", ")
		s.shortening = noteShortened + labels
		s.Notes = append(s.Notes,
			fmt.Sprintf("The common sample has %d of the longest cell's %d origins: it was shortened by %s.",
				len(s.Origins), longest, labels))
	}
}

func (s *Sample) findTwins() {
	forecasts := lists.Map(s.Entries, func(e Entry) []float64 { return e.Forecast })
	for i, twin := range eval.Twins(forecasts) {
		if s.Entries[i].Twin = twin; len(s.Origins) == 0 {
			s.Entries[i].Twin = i
		}
	}
}

// part returns the sample at some of its origins, in increasing order.
func (s *Sample) part(name string, rows []int) *Sample {
	p := &Sample{Group: s.Group, Frame: s.subset(rows), Slice: name, Entries: slices.Clone(s.Entries),
		study: s.study, overlap: s.overlap, shortening: s.shortening}
	unbroken := len(rows) > 0 && rows[len(rows)-1]-rows[0] == len(rows)-1
	for i, e := range p.Entries {
		if unbroken {
			p.Entries[i].Forecast = e.Forecast[rows[0]:][:len(rows)]
		} else {
			p.Entries[i].Forecast = gather(nil, e.Forecast, rows)
		}
	}
	p.findTwins()
	return p
}

// forEach calls work with each entry's index, from several goroutines, and with
// memory of four times the sample's length that the call may overwrite.
func (s *Sample) forEach(ctx context.Context, work func(i int, scratch []float64)) error {
	return eval.Parallel(ctx, s.study.options.Workers, len(s.Entries), func() func(int) {
		scratch := make([]float64, 4*len(s.Origins))
		return func(i int) { work(i, scratch) }
	})
}

// Caveat returns what a reader of entry i's comparison with another, or with NoBenchmark, must know.
func (s *Sample) Caveat(i, against int) string {
	if against == NoBenchmark {
		return caveats(s.Entries[i].Cell, nil, s.Entries[0].Cell)
	}
	return caveats(s.Entries[i].Cell, s.Entries[against].Cell, s.Entries[0].Cell)
}

// R2 returns entry i's out-of-sample R2.
func (s *Sample) R2(i int) float64 {
	return eval.R2(s.Realized, eval.MSE.Fill(make([]float64, len(s.Realized)), s.Realized, s.Entries[i].Forecast))
}

// Name spells the group and the slice.
func (s *Sample) Name() string {
	name := s.String()
	if s.Entries[0].Cell.Simulated {
		name += " (simulated)"
	}
	if s.Slice != "" {
		name += ", " + s.Slice
	}
	return name
}
