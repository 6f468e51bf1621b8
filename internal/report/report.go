// Package report turns a run folder into one HTML page that needs no network.
// It opens with the verdicts; the leaderboard and the figures follow.
package report

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"os"
	"path/filepath"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/wholefile"
	"github.com/volgrid/volgrid/store"
)

// Options say what a report shows. The zero value is the whole run.
type Options struct {
	Compare compare.Options
	Loss    eval.Loss // by default the choice's, so that the page has one
	// PathDate is the day of the regularization paths; nil is each cell's last origin.
	PathDate *store.Date
	// PairSets are summed up apart, and their lag maps are pooled; with none, those of all pairs are.
	PairSets []compare.PairSet
	Period   *compare.Period // of the origins that are scored; nil is all
	Slices   []compare.Slice // parts of those, each with rows in the leaderboard
	// Out is the page's path, by default report.html in the run folder.
	Out string
	// Formats are those in which the figures for a paper are also saved, in a folder beside the page.
	Formats    []Format
	AllFigures bool // save every figure
}

// Result says what was written.
type Result struct {
	Path      string
	Bytes     int
	FigureDir string
	Saved     int      // files in it
	LeftOut   []string // a sentence for each kind of thing that the page lacks
}

// The page's parts are bounded so that it stays under 10 MB.
const (
	contentBytes = 9_500_000 // the leaderboard's rows and all figures
	boardBytes   = 3_000_000 // those rows
	// Of the figures' room, the first is kept for those that come after the pairs' own, and the
	// second so that the first pair's need no script.
	laterBytes, leastUnpackedBytes = 700_000, 600_000
)

// mostUnpackedBytes bounds what is spent on figures that need no script, so that a large page opens quickly.
var mostUnpackedBytes = 4_000_000

// mostFineGroups is the number of pairs and horizons beyond which the gallery is coarse.
const mostFineGroups = 40

const pageName = "report.html"

// Write makes the report of the run in dir. Mistakes in the options are *fault.Input errors.
func Write(ctx context.Context, dir string, o Options) (*Result, error) {
	o.Out = cmp.Or(o.Out, filepath.Join(dir, pageName))
	b, err := newBuilder(dir, o)
	if err != nil {
		return nil, err
	}
	var result *Result
	fill := func(w io.Writer) error {
		result = &Result{Path: o.Out}
		return b.write(ctx, w, result)
	}
	if filepath.Base(o.Out) == pageName && isSameFolder(filepath.Dir(o.Out), dir) {
		err = b.run.WriteDerivedFile(pageName, fill)
	} else {
		err = wholefile.Write(o.Out, fill)
	}
	if result == nil {
		return nil, fault.New("%w", err) // the path itself is at fault
	}
	return result, err
}

func isSameFolder(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func (b *builder) write(ctx context.Context, w io.Writer, result *Result) error {
	p, err := b.build(ctx)
	if err != nil {
		return err
	}
	var content bytes.Buffer
	if err := templates().Execute(&content, p); err != nil {
		return err
	}
	result.FigureDir = b.gallery.files.dir
	result.Saved = len(b.gallery.files.saved)
	result.LeftOut = p.LeftOut
	result.Bytes, err = w.Write(content.Bytes())
	return err
}

// builder goes through a run one pair and horizon at a time.
type builder struct {
	Options
	run      *store.Run
	study    *compare.Study
	panel    series.Panel
	pairs    []string // that have a finished cell, and that the filters keep
	allPairs []string // of the run's cells
	gallery  *gallery
	board    *board

	summary *compare.Summary
	results []*groupResult // by group
}

func newBuilder(dir string, o Options) (b *builder, err error) {
	b = &builder{Options: o}
	if b.run, err = store.Open(dir); err != nil {
		return nil, err
	}
	cells, err := b.run.Cells()
	if err != nil {
		return nil, err
	}
	if b.study, err = compare.Open(b.run, o.Compare); err != nil {
		return nil, err
	}
	if b.panel, err = b.study.Panel(); err != nil {
		return nil, err
	}
	for _, s := range b.panel {
		s.Source = dir // for the messages of a refit
	}
	b.Loss = cmp.Or(o.Loss, b.study.Choose.Loss)
	b.allPairs = distinct(cells, func(c store.Cell) string { return c.Pair })
	b.pairs = b.study.Pairs()
	b.board = newBoard(b.Options, len(b.study.Groups()))
	b.gallery = &gallery{files: newFigureFiles(o, len(b.pairs)), coarse: len(b.study.Groups()) > mostFineGroups}
	return b, nil
}

// build adds the figures in order of importance, since a large run's page has no room for all.
func (b *builder) build(ctx context.Context) (*page, error) {
	const room = contentBytes - leastUnpackedBytes
	b.gallery.reopen(room - laterBytes - b.board.expectedBytes(b.study))
	var err error
	b.summary, err = b.study.Summarize(ctx, compare.Scope{
		Losses: []eval.Loss{b.Loss}, Period: b.Period, PairSets: b.PairSets,
		Visit: func(choice *compare.Choice) error { return b.addGroup(ctx, choice) },
	})
	if err != nil {
		return nil, err
	}
	b.gallery.reopen(room - b.board.bytes())
	if err := b.addAcrossPairs(ctx); err != nil {
		return nil, err
	}
	for _, pair := range b.pairs {
		if err := b.addPair(ctx, pair); err != nil {
			return nil, err
		}
	}
	b.gallery.unpackWithin(min(mostUnpackedBytes, contentBytes-b.board.bytes()-b.gallery.used), b.pairs)
	return b.page()
}

// addGroup adds the rows and figures that need the forecasts of a pair and horizon.
func (b *builder) addGroup(ctx context.Context, choice *compare.Choice) error {
	samples, err := b.study.Samples(ctx, choice.Group, b.Period, b.Slices)
	if err != nil {
		return err
	}
	c, err := newComparison(ctx, samples[0], b.Loss)
	if err != nil {
		return err
	}
	if err := b.addToBoard(ctx, c, samples[1:]); err != nil {
		return err
	}
	b.results = append(b.results, c.result(&choice.Verdict))
	if b.gallery.skips(c.Pair, c.String()) {
		return nil
	}
	forecasts, err := b.forecastView(ctx, c, choice)
	if err != nil {
		return err
	}
	realTime, err := b.choiceView(ctx, c, choice)
	if err != nil {
		return err
	}
	return b.gallery.add(forecasts, realTime, c.settingsView())
}

// addToBoard adds a comparison, and then that of each slice of its origins.
func (b *builder) addToBoard(ctx context.Context, whole *comparison, parts []*compare.Sample) error {
	room := b.board.nextShare() / (1 + len(parts))
	b.board.add(whole, room)
	for _, part := range parts {
		c, err := newComparison(ctx, part, b.Loss)
		if err != nil {
			return err
		}
		b.board.add(c, room)
		whole.Sample.Notes = append(whole.Sample.Notes, part.Notes...)
		if len(part.Origins) == 0 {
			whole.Sample.Notes = append(whole.Sample.Notes, "The slice "+part.Slice+" has no origin")
		}
	}
	return nil
}

// addPair adds the figures of a pair that need none of its forecasts in memory.
func (b *builder) addPair(ctx context.Context, pair string) error {
	results := where(b.results, func(o *groupResult) bool { return o.Pair == pair })
	if err := b.gallery.add(b.dataView(pair, results[0].simulated), b.horizonView(results)); err != nil {
		return err
	}
	for _, o := range results {
		if err := b.addLassos(ctx, o); err != nil {
			return err
		}
	}
	return ctx.Err()
}
