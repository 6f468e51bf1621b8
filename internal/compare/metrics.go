package compare

import (
	"context"
	"math"
	"sync"

	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// Metrics returns the QLIKE, MSE, RMSE and MAE of every finished cell, each with
// its ratio to the cell's benchmark and the Diebold-Mariano test against it.
//
// It holds only benchmarks in memory, a bounded number at a time, and streams
// the other cells past them once. That needs the common origins in advance, so it
// takes those of the group's shortest cell; in the rare group where another cell
// lacks some of them, it goes through the group again without these.
func Metrics(ctx context.Context, run Source, workers int) ([]store.Metric, error) {
	s, err := Open(run, Options{Workers: workers})
	if err != nil {
		return nil, err
	}
	return s.metrics(ctx, maxHeldRows)
}

// maxHeldRows bounds the benchmark rows in memory, which take 32 bytes each.
const maxHeldRows = 1 << 20

// The rows of each cell, in order. RMSE follows from MSE.
var (
	metricLosses = [...]eval.Loss{eval.QLIKE, eval.MSE, eval.RMSE, eval.MAE}
	scoredLosses = [...]eval.Loss{eval.QLIKE, eval.MSE, eval.MAE}
	scoredAs     = [len(metricLosses)]int{0, 1, 1, 2}
)

// ShortenedBy starts the last part of the note of a cell that lost origins.
const ShortenedBy = "sample shortened by "

// tally is the metrics of one group as they are computed.
type tally struct {
	cells      []*store.Cell
	baselines  []string
	benchmarks []int
	shortest   int
	rows       []store.Metric // len(metricLosses) for each cell

	mutex   sync.Mutex
	lacking map[store.Date]bool // the shortest cell's origins that another lacks
	lacker  int                 // the first such cell
}

func (s *Study) metrics(ctx context.Context, heldRows int) ([]store.Metric, error) {
	run, workers := s.run, s.options.Workers
	rows := make([]store.Metric, len(s.Cells)*len(metricLosses))
	var tallies []*tally
	used := 0
	for _, g := range s.groups {
		tallies = append(tallies, newTally(cellsOf(s.stored[g]), s.benchmark, rows[used:]))
		used += len(s.stored[g]) * len(metricLosses)
	}
	if err := passOver(ctx, run, tallies, workers, heldRows); err != nil {
		return nil, err
	}
	var again []*tally
	for _, t := range tallies {
		if len(t.lacking) > 0 {
			again = append(again, t)
		}
	}
	if err := passOver(ctx, run, again, workers, heldRows); err != nil {
		return nil, err
	}
	swept := sync.OnceValue(func() sweep { return sweptKeys(s.Cells) })
	for _, t := range tallies {
		t.noteShortening(swept)
	}
	return rows[:used], nil
}

func newTally(cells []*store.Cell, benchmark string, rows []store.Metric) *tally {
	t := &tally{cells: cells, rows: rows, shortest: shortest(cells), lacking: map[store.Date]bool{}, lacker: len(cells)}
	models := byModel(cells)
	t.benchmarks = matchBenchmarks(cells, func(c *store.Cell) string {
		t.baselines = append(t.baselines, baselineOf(c, benchmark))
		return t.baselines[len(t.baselines)-1]
	}, func(name string) []int { return models[name] })
	return t
}

// shortest returns the first of the cells with the fewest origins.
func shortest(cells []*store.Cell) int {
	least := 0
	for i, c := range cells {
		if c.Origins < cells[least].Origins {
			least = i
		}
	}
	return least
}

// lacks records the origins at which a cell's aligned forecast is missing.
func (t *tally) lacks(cell int, frame Frame, forecast []float64) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.lacker = min(t.lacker, cell)
	for row, f := range forecast {
		if math.IsNaN(f) {
			t.lacking[frame.Origins[row]] = true
		}
	}
}

func (t *tally) noteShortening(swept func() sweep) {
	note := ""
	for i, c := range t.cells {
		if len(t.lacking) == 0 && c.Origins == t.cells[t.shortest].Origins {
			continue
		}
		if note == "" {
			note = ShortenedBy + shortener(t.cells, t.shortest, swept().label)
			if len(t.lacking) > 0 {
				note = ShortenedBy + swept().label(t.cells[t.shortest]) + " and " + swept().label(t.cells[t.lacker])
			}
		}
		for k := range metricLosses {
			row := &t.rows[i*len(metricLosses)+k]
			row.Note = joinNotes(row.Note, note)
		}
	}
}

// shortener names the shortest cell, and counts those that are as short.
func shortener(cells []*store.Cell, shortest int, label func(*store.Cell) string) string {
	others := -1
	for _, c := range cells {
		if c.Origins == cells[shortest].Origins {
			others++
		}
	}
	if others == 0 {
		return label(cells[shortest])
	}
	return label(cells[shortest]) + " and " + words.Count(others, "other cell")
}

// scored is a cell's aligned forecast with its losses.
type scored struct {
	forecast []float64
	scores   [len(scoredLosses)]score
}

// record writes a cell's rows. It overwrites the cell's losses, unless the cell
// is its own benchmark. benchmark is nil if there is none.
func (t *tally) record(cell int, scorers *[len(scoredLosses)]*scorer, own, benchmark *scored) {
	c := t.cells[cell]
	identical := benchmark != nil && benchmark != own && eval.Identical(own.forecast, benchmark.forecast)
	var tests [len(scoredLosses)]eval.Result
	for k, s := range scorers {
		switch {
		case math.IsNaN(own.scores[k].mean):
			tests[k] = eval.Undefined(s.whyUndefined(own.forecast))
		case benchmark == nil:
			tests[k] = eval.Undefined(noteNoBenchmark(t.baselines[cell]))
		case benchmark == own:
			tests[k] = eval.Undefined("")
		case math.IsNaN(benchmark.scores[k].mean):
			tests[k] = eval.Undefined(noteBenchmarkUndefined)
		case identical:
			tests[k] = eval.Undefined(NoteIdentical)
		default:
			tests[k] = eval.DieboldMariano(gains(own.scores[k], benchmark.scores[k]), s.dm)
		}
	}
	var against *store.Cell
	if benchmark != nil {
		against = t.cells[t.benchmarks[cell]]
	}
	caveat := caveats(c, against, t.cells[0])
	for i, loss := range metricLosses {
		k := scoredAs[i]
		row := store.Metric{
			Axes: c.Axes, Loss: string(loss), N: len(scorers[k].Origins), Mean: loss.Report(own.scores[k].mean), Ratio: math.NaN(),
			DM: tests[k].Statistic, PValue: tests[k].PValue, Note: joinNotes(tests[k].Note, scorers[k].note, caveat),
		}
		if benchmark != nil {
			row.Ratio, row.Benchmark = ratio(row.Mean, loss.Report(benchmark.scores[k].mean)), against.Cell
		}
		t.rows[cell*len(metricLosses)+i] = row
	}
}

func noteNoBenchmark(baseline string) string {
	return "its benchmark " + baseline + " is not among the finished cells"
}

// caveats returns what a reader of a cell's figures must know. first is the cell
// whose target the group is scored on; benchmark may be nil.
func caveats(c, benchmark, first *store.Cell) string {
	note := ""
	switch {
	case c.LookAhead:
		note = "look-ahead"
	case benchmark != nil && benchmark.LookAhead:
		note = "its benchmark looks ahead"
	}
	if benchmark != nil && benchmark.Window != c.Window && min(benchmark.Window, c.Window) != noWindow {
		note = joinNotes(note, "its benchmark has window "+Value(benchmark, keyWindow))
	}
	if targetFactor(c, first) != 1 {
		note = joinNotes(note, "rescaled to target "+Value(first, keyTarget))
	}
	return note
}
