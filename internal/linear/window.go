package linear

import (
	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/lists"
	"github.com/volgrid/volgrid/solvers"
)

// A window slides over the rows of one block, and keeps their moments.
type window struct {
	engine     *engine
	schedule   backtest.Schedule
	base       int // the day of the block's first row, which is row 0 of data
	from, to   int // the rows of data that are fitted now
	frame      Frame
	targets    []float64 // by row, as variances; only those complete at the last origin
	rows       int       // how many are fitted now
	intercepts int
	pooled     *poolFitter // whose sums stand in for the rows; nil for one pair's window

	weights, discounts []float64 // by row; nil if equal. The weights include the discounts.
	weightsMemory      []float64
	anchor             int // the row whose discount is 1

	data    solvers.Data
	splits  []split // by foldScheme; the first also serves the whole window
	blender Blender
	gram    solvers.Gram

	// Weights concern the fit alone. The residual variance takes the rows by their discounts
	// only, and blends take them as equal.
	weighsTwice, blendsApart bool
	aged, equal              reweighted
	agedGram                 solvers.Gram
}

// reweighted is a window's rows once more, under other weights.
type reweighted struct {
	data    solvers.Data
	moments solvers.Moments
}

func (r *reweighted) fill(w *window, weights []float64, from int) {
	w.frame.Fill(&r.data, w.targets)
	r.data.Prepare(w.engine.model.Intercept, weights, from, w.to)
	r.moments.Reset(&r.data)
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
	w.intercepts = lists.OneIf(e.model.Intercept)
	w.blender.Reset(e.design)
	w.weighsTwice = e.design.Weighted() && e.model.NeedsResidualVariance()
	w.blendsApart = (e.design.Weighted() || e.model.discounted()) && w.blender.Active()
	w.splits = lists.Resized(w.splits, len(e.foldSchemes))
	w.from, w.to = 0, known-from
	w.fill()
}

// fill builds the block's rows about the levels of the current window.
func (w *window) fill() {
	w.weigh()
	w.frame.Fill(&w.data, w.targets)
	w.data.Prepare(w.engine.model.Intercept, w.weights, w.weightyFrom(), w.to)
	for i, scheme := range w.engine.foldSchemes {
		s := &w.splits[i]
		s.foldScheme = scheme
		s.rows = 0
		s.moments.Reset(&w.data)
	}
	if w.weighsTwice {
		w.aged.fill(w, w.discounts, w.weightyFrom())
	}
	if w.blendsApart {
		w.equal.fill(w, nil, w.from)
	}
}

// moveTo places the window at an origin, and standardizes it.
func (w *window) moveTo(origin int) error {
	from, to := w.schedule.Rows(origin)
	w.from, w.to = from-w.base, to-w.base
	w.rows = to - from
	if w.outgrown() {
		w.fill()
	}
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
	if w.blendsApart {
		unweighted = &w.equal.moments
		unweighted.Move([]int{w.from, w.to})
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
	if w.weighsTwice {
		w.aged.moments.Move([]int{w.from, w.to})
		w.aged.moments.Standardize(terms, blends)
		w.agedGram.Load(&w.aged.moments)
	}
	return nil
}

func (s *split) move(from, to, reach int) {
	if n := to - from; n != s.rows {
		s.rows, s.folds = n, s.foldScheme.folds(s.folds[:0], n, reach)
		if s.foldScheme.kind == backtest.OOSMSE {
			first := s.folds[0].skipFrom
			s.bounds = append(s.bounds[:0], 0, first-1, first, n) // see cutFor
		} else {
			s.bounds = bounds(s.bounds[:0], s.folds, n)
		}
		s.cuts = lists.Resized(s.cuts, len(s.bounds))
	}
	for i, bound := range s.bounds {
		s.cuts[i] = from + bound
	}
	s.moments.Move(s.cuts)
}

// cutFor readies the moments for a fold. The oos rules have one for each row, and a segment for each
// would take memory in proportion. So they have three: the rows that every fold fits, those that
// this one adds, and the rest. The window and its scaling stay as they are.
func (s *split) cutFor(f fold) {
	if s.foldScheme.kind == backtest.OOSMSE {
		s.cuts[2] = s.cuts[0] + f.skipFrom
		s.moments.Move(s.cuts)
	}
}

func (w *window) moments() *solvers.Moments { return &w.splits[0].moments }

// target returns a row's target on the model's scale.
func (w *window) target(row int) float64 { return w.data.Value(row, w.engine.design.Columns) }

func (w *window) term(row, term int) float64 { return w.moments().Term(row, term) }
func (w *window) level(row int) float64      { return w.frame.level(w.base + row) }
func (w *window) realized(row int) float64   { return w.targets[row] }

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
