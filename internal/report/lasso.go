package report

import (
	"context"
	"fmt"
	"slices"

	"github.com/volgrid/volgrid/internal/backtest"
	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/words"
	"github.com/volgrid/volgrid/store"
)

// mostLassos is the number of penalized models that get figures, for each pair and horizon or pool.
const mostLassos = 4

// penalizedCell is what choosing among penalized cells needs.
type penalizedCell struct {
	cell  *store.Cell
	title string
	place int // in its comparison, from 0
}

// penalizedCells returns them best first.
func (c *comparison) penalizedCells() (cells []penalizedCell) {
	for place, i := range c.Ranking {
		if e := &c.entries[i]; e.Cell.Rule != string(backtest.NoRule) {
			cells = append(cells, penalizedCell{e.Cell, e.Title(), place})
		}
	}
	return cells
}

// bestOfEachModel returns the first cell of each of the first models. It makes room for
// an adaptive lasso, since only that has lag tests.
func bestOfEachModel(cells []penalizedCell) (shown []penalizedCell, leftOut []string) {
	isAdaptive := func(p penalizedCell) bool { return compare.Value(p.cell, "penalty") == string(linear.Adaptive) }
	type kind struct {
		model    string
		adaptive bool
	}
	seen := map[kind]bool{}
	for _, p := range cells {
		if k := (kind{p.cell.Model, isAdaptive(p)}); !seen[k] {
			seen[k] = true
			shown = append(shown, p)
		}
	}
	if at := slices.IndexFunc(shown, isAdaptive); at >= mostLassos {
		shown[at], shown[mostLassos-1] = shown[mostLassos-1], shown[at]
	}
	for _, p := range shown[min(len(shown), mostLassos):] {
		leftOut = append(leftOut, p.cell.Model)
	}
	return firstOf(shown, mostLassos), leftOut
}

func (b *builder) addLassos(ctx context.Context, o *groupResult) error {
	shown, leftOut := bestOfEachModel(o.penalized)
	if len(shown) == 0 || b.gallery.skips(o.Pair, o.String()+", the lasso") {
		return nil
	}
	var views []*view
	for _, p := range shown {
		v := newView(o.Group, lassoTopic, o.simulated)
		v.Model = p.cell.Model
		v.Title += ": " + p.title
		v.name += "-" + p.cell.Model
		if err := b.addLassoFigures(ctx, v, p.cell); err != nil {
			return err
		}
		if len(leftOut) > 0 {
			v.note("Left out: %s. Choose with --model.", words.Some(leftOut, mostNames, ", "))
		}
		views = append(views, v)
	}
	views[0].markForPaper("selected", "significant")
	return b.gallery.add(views...)
}

func (b *builder) addLassoFigures(ctx context.Context, v *view, cell *store.Cell) error {
	h, err := b.readHistory(cell)
	if err != nil || len(h.origins) == 0 {
		return err
	}
	day := h.origins[len(h.origins)-1]
	if b.PathDate != nil {
		day = *b.PathDate
	}
	if in, err := b.inspect(ctx, cell, day); err != nil {
		v.note("There is no regularization path: %v.", err)
	} else {
		v.add("path", "Regularization path on "+in.Origin.String(),
			"Each line is a term's slope as the penalty falls. The largest at the chosen penalty are named.",
			pathChart(in))
		v.add("validation", "Validation curve on "+in.Origin.String(),
			"What the rule scores at each penalty. A curve that still falls at the right edge asks for a lower "+
				"min_ratio.", validationChart(in, cell.Rule))
	}
	caption := "The penalty that the rule chose at each origin, in the units of the forecasts table."
	if cell.SmallestPenalty > 0 {
		caption += fmt.Sprintf(" It was the smallest of the grid at %s of them.",
			spellShare(cell.SmallestPenalty, cell.Origins))
	}
	v.add("penalty", "Penalty over time", caption, h.penaltyChart())
	v.add("terms", "Terms selected over time", "The number of non-zero slopes at each origin.", h.activeChart())
	if !h.hasCoefficients {
		v.note("The run kept no coefficients of this cell, so there are no figures of its lags. Set coefficients: " +
			"penalized in the spec.")
		return nil
	}
	v.add("lag-frequency", "How often each lag is selected",
		"The share of origins at which a term of that lag, or span, has a non-zero slope.", h.frequencyChart())
	v.add("lag-size", "Selected lags against their size",
		"The mean standardized slope of each lag over the origins at which it is selected.", h.sizeChart())
	addLagMaps(v, []*history{h})
	return nil
}
