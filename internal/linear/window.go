package linear

import (
	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/solvers"
)

// A window slides over the rows of one block, and keeps their moments.
type window struct {
	engine   *engine
	schedule backtest.Schedule
	base     int // the day of the block's first row, which is row 0 of data
	from, to int // the rows of data that are fitted now
	frame    Frame
	targets  []float64 // by row, as variances; only those complete at the last origin
	weights  []float64 // by row; nil if equal

	data    solvers.Data
	splits  []split // by foldScheme; the first also serves the whole window
	blender Blender
	gram    solvers.Gram

	// Row weights concern the fit alone. Blends and the residual variance need
	// a weighted model's rows once more, without them.
	twice     bool
	plainData solvers.Data
	plain     solvers.Moments
	plainGram solvers.Gram
}

// A split is the window's moments, cut at the bounds of one foldScheme's folds.
type split struct {
	foldScheme foldScheme
	rows       int // of the window for which folds and bounds hold
	folds      []fold
	bounds     []int
	cuts       []int
	moments    solvers.Moments
}

// load builds the rows of a block.
func (w *window) load(e *engine, block *backtest.Block) {
	from, to := block.Span()
	_, known := block.Rows(block.Origin(0))
	w.engine = e
	w.schedule = block.Schedule
	w.base = from
	w.targets = block.Targets
	w.frame.Load(e.design, from, to)
	w.weights = w.frame.Weights()
	w.blender.Reset(e.design)
	w.twice = w.weights != nil && (w.blender.Active() || e.model.NeedsResidualVariance())
	w.splits = resized(w.splits, len(e.foldSchemes))
	w.from, w.to = 0, known-from
	w.fill()
}

// fill builds the block's rows about the levels of the current window.
func (w *window) fill() {
	intercept := w.engine.model.Intercept
	w.frame.Fill(&w.data, w.targets)
	w.data.Prepare(intercept, w.weights, w.from, w.to)
	for i, l := range w.engine.foldSchemes {
		s := &w.splits[i]
		s.foldScheme, s.rows = l, 0
		s.moments.Reset(&w.data)
	}
	if w.twice {
		w.frame.Fill(&w.plainData, w.targets)
		w.plainData.Prepare(intercept, nil, w.from, w.to)
		w.plain.Reset(&w.plainData)
	}
}

// moveTo places the window at an origin, and standardizes it.
func (w *window) moveTo(origin int) error {
	from, to := w.schedule.Rows(origin)
	w.from, w.to = from-w.base, to-w.base
	if err := w.measure(); err != nil || !w.moments().Drifted() {
		return err
	}
	w.fill()
	return w.measure()
}

func (w *window) measure() error {
	for i := range w.splits {
		w.splits[i].move(w.from, w.to, w.engine.reach)
	}
	unweighted := w.moments()
	if w.twice {
		unweighted = &w.plain
		w.plain.Move([]int{w.from, w.to})
	}
	blends, err := w.blender.Update(unweighted)
	if err != nil {
		return err
	}
	terms := len(w.engine.model.Terms)
	for i := range w.splits {
		w.splits[i].moments.Standardize(terms, blends)
	}
	w.gram.Load(w.moments())
	if w.twice {
		w.plain.Standardize(terms, blends)
		w.plainGram.Load(&w.plain)
	}
	return nil
}

func (s *split) move(from, to, reach int) {
	if n := to - from; n != s.rows {
		s.rows, s.folds = n, s.foldScheme.folds(s.folds[:0], n, reach)
		s.bounds = bounds(s.bounds[:0], s.folds, n)
		s.cuts = resized(s.cuts, len(s.bounds))
	}
	for i, bound := range s.bounds {
		s.cuts[i] = from + bound
	}
	s.moments.Move(s.cuts)
}

func (w *window) moments() *solvers.Moments { return &w.splits[0].moments }

func (w *window) size() int { return w.to - w.from }

// target returns a row's target on the model's scale.
func (w *window) target(row int) float64 { return w.data.Value(row, w.engine.design.Columns) }

// fitted returns a fit's value in a row, on the model's scale.
func (w *window) fitted(f *fit, row int) float64 {
	value, moments := f.intercept, w.moments()
	for j, slope := range f.slopes {
		if slope != 0 {
			value += slope * moments.Term(row, j)
		}
	}
	return value
}

// coefficients sets dst to a fit's coefficient on each term as the model defines
// it, and returns the intercept.
func (w *window) coefficients(dst []float64, f *fit) (intercept float64) {
	copy(dst, f.slopes)
	w.engine.design.Unchain(dst)
	return w.engine.design.TextbookIntercept(f.intercept, dst)
}

// standardize returns a term's coefficient in standard deviations of the target
// per standard deviation of the term.
func (w *window) standardize(term int, coefficient float64) float64 {
	moments := w.moments()
	return coefficient * moments.Deviation(w.engine.design.ColumnOf(term)) / moments.TargetDeviation()
}
