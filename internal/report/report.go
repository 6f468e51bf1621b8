// Package report turns a run folder into one HTML page that needs no network.
// It opens with the best cells and the evidence for them; figures follow.
package report

import (
	"cmp"
	"context"
	"io"
	"path/filepath"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/eval"
	"github.com/volgrid/volgrid/internal/fault"
	"github.com/volgrid/volgrid/internal/series"
	"github.com/volgrid/volgrid/internal/wholefile"
	"github.com/volgrid/volgrid/store"
)

// Options say what a report shows. The zero value is the whole run, by QLIKE.
type Options struct {
	Compare compare.Options
	Loss    eval.Loss
	// PathDate is the day of the regularization paths; nil is each cell's last origin.
	PathDate *store.Date
	// Pools are the groups of pairs for the pooled lag maps; none is one of all pairs.
	Pools []Pool
	// Out is the page's path, by default report.html in the run folder.
	Out string
	// Formats are those in which every figure is also saved, in a folder beside the page.
	Formats []Format
}

// Result says what was written.
type Result struct {
	Path      string
	Bytes     int
	FigureDir string   // empty if no figure was saved
	Saved     int      // files in it
	LeftOut   []string // a sentence for each kind of thing that the page lacks
}

// The page's parts are bounded so that it stays under 10 MB.
const (
	boardBytes   = 3_000_000 // the leaderboard's rows
	contentBytes = 8_600_000 // those rows and all figures
	acrossBytes  = 1_200_000 // of these, kept for the figures across pairs and horizons
)

// Write makes the report of the run in dir. Mistakes in the options are *fault.Input errors.
func Write(ctx context.Context, dir string, o Options) (*Result, error) {
	o.Loss, o.Out = cmp.Or(o.Loss, eval.QLIKE), cmp.Or(o.Out, filepath.Join(dir, "report.html"))
	b, err := newBuilder(dir, o)
	if err != nil {
		return nil, err
	}
	var result *Result
	err = wholefile.Write(o.Out, func(w io.Writer) error {
		result = &Result{Path: o.Out}
		return b.write(ctx, w, result)
	})
	if result == nil {
		return nil, fault.New("%w", err) // the path itself is at fault
	}
	return result, err
}

func (b *builder) write(ctx context.Context, w io.Writer, result *Result) error {
	p, err := b.build(ctx)
	if err != nil {
		return err
	}
	content, err := p.render()
	if err != nil {
		return err
	}
	if result.Saved, result.LeftOut = len(b.gallery.saved), p.LeftOut; result.Saved > 0 {
		result.FigureDir = b.gallery.dir
	}
	result.Bytes, err = w.Write(content)
	return err
}

// builder goes through a run one pair and horizon at a time.
type builder struct {
	Options
	run     *store.Run
	cells   []store.Cell
	labels  []string // by cell
	study   *compare.Study
	panel   series.Panel
	pairs   []string // that have a finished cell
	gallery *gallery
	board   *board

	outcomes []*outcome // by group
}

func newBuilder(dir string, o Options) (b *builder, err error) {
	b = &builder{Options: o, gallery: newGallery(o)}
	if b.run, err = store.Open(dir); err != nil {
		return nil, err
	}
	if b.cells, err = b.run.Cells(); err != nil {
		return nil, err
	}
	if b.study, err = compare.Open(b.run, o.Compare); err != nil {
		return nil, err
	}
	if b.panel, err = readPanel(b.run, b.cells); err != nil {
		return nil, err
	}
	b.labels = compare.Labels(b.cells)
	b.pairs = distinct(b.study.Groups(), func(g compare.Group) string { return g.Pair })
	b.board = newBoard(o.Loss, len(b.study.Groups()))
	b.gallery.room = contentBytes - acrossBytes - expectedBoardBytes(b.cells, b.labels)
	return b, b.checkPools()
}

func (b *builder) build(ctx context.Context) (*page, error) {
	for _, pair := range b.pairs {
		if err := b.addPair(ctx, pair); err != nil {
			return nil, err
		}
	}
	b.gallery.reopen(contentBytes - b.board.bytes)
	if err := b.addAcrossPairs(ctx); err != nil {
		return nil, err
	}
	return b.page()
}

func (b *builder) addPair(ctx context.Context, pair string) error {
	first := len(b.outcomes)
	if err := b.gallery.add(b.dataViews(pair)); err != nil {
		return err
	}
	for _, g := range b.study.Groups() {
		if g.Pair != pair {
			continue
		}
		c, err := b.contest(ctx, g)
		if err != nil {
			return err
		}
		b.outcomes = append(b.outcomes, c.outcome())
		b.board.add(c)
		if err := b.addFigures(c); err != nil {
			return err
		}
	}
	return b.gallery.add(b.horizonViews(b.outcomes[first:]))
}

func (b *builder) addFigures(c *contest) error {
	if b.gallery.skips(c.String()) {
		return nil
	}
	forecasts, err := b.forecastView(c)
	if err != nil {
		return err
	}
	lassos, err := b.lassoViews(c)
	if err != nil {
		return err
	}
	return b.gallery.add(slices.Concat([]*view{c.settingsView(), forecasts}, lassos))
}

// distinct returns the different keys of items, in order of first use.
func distinct[T any, K comparable](items []T, key func(T) K) (keys []K) {
	seen := map[K]bool{}
	for _, item := range items {
		if k := key(item); !seen[k] {
			seen[k], keys = true, append(keys, k)
		}
	}
	return keys
}

func firstOf[T any](items []T, most int) []T { return items[:min(len(items), most)] }
