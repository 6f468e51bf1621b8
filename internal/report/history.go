package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/insample"
	"github.com/volgrid/volgrid/internal/linear"
	"github.com/volgrid/volgrid/internal/report/chart"
	"github.com/volgrid/volgrid/internal/spec"
	"github.com/volgrid/volgrid/store"
)

// A history is a penalized cell's choices at every origin.
type history struct {
	origins         []store.Date
	penalties       []float64
	active          []float64
	hasCoefficients bool
	selected        []selectedLag // in order of origin, one for each lag
	tested          bool          // the slopes have t statistics
	testedByHolm    bool          // and there are lags beyond 22
	lagTests        map[string]int
}

// A selectedLag is a lag that is selected at an origin.
type selectedLag struct {
	origin, lag                    int
	size                           float64 // the standardized slopes of its terms, summed
	significant, significantByHolm bool
}

func (b *builder) readHistory(cell *store.Cell) (*history, error) {
	run := b.run
	h := &history{hasCoefficients: compare.Value(cell, "coefficients") == "true", lagTests: map[string]int{}}
	id := []string{cell.Cell}
	const columns = store.OriginColumn | store.PenaltyColumn | store.ActiveColumn
	err := run.ScanForecasts(id, columns, func(_ string, f *store.Forecasts) error {
		h.origins, h.penalties = slices.Clone(f.Origin), slices.Clone(f.Penalty)
		for _, n := range f.Active {
			h.active = append(h.active, float64(n))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	err = run.ScanCoefficients(id, func(_ string, c *store.Coefficients) error {
		h.addSelected(c, b.significantByHolm(cell, c))
		return nil
	})
	if err != nil {
		return nil, err
	}
	return h, run.ScanDiagnostics(id, func(_ string, d *store.Diagnostics) error {
		for i, name := range d.Name {
			h.lagTests[d.Names[name]] += int(d.Value[i])
		}
		return nil
	})
}

// significantByHolm is by row of c, and nil for a cell without such tests.
func (b *builder) significantByHolm(stored *store.Cell, c *store.Coefficients) []bool {
	cell, err := spec.CellOf(stored, b.allPairs)
	if m, isLinear := cell.Model.(*linear.Model); err == nil && isLinear && slices.ContainsFunc(c.TStat, isNumber) {
		return insample.SignificantByHolm(m, c)
	}
	return nil
}

func (h *history) addSelected(c *store.Coefficients, byHolm []bool) {
	h.testedByHolm = byHolm != nil
	const critical = 1.959963984540054 // of the normal, two-sided at 5%
	latest := map[int]int{}            // each lag's last place in h.selected
	for row, term := range c.Term {
		origin, known := slices.BinarySearch(h.origins, c.Origin[row])
		lag := c.Terms[term].Lag
		if !known || lag == 0 { // the intercept, a factor or an outside column
			continue
		}
		at, seen := latest[lag]
		if !seen || h.selected[at].origin != origin {
			at = len(h.selected)
			latest[lag] = len(h.selected)
			h.selected = append(h.selected, selectedLag{origin: origin, lag: lag})
		}
		h.selected[at].size += c.Standardized[row]
		h.selected[at].significant = h.selected[at].significant || math.Abs(c.TStat[row]) > critical
		h.selected[at].significantByHolm = h.selected[at].significantByHolm || h.testedByHolm && byHolm[row]
		h.tested = h.tested || !math.IsNaN(c.TStat[row])
	}
}

func (h *history) longestLag() (longest int) {
	for _, p := range h.selected {
		longest = max(longest, p.lag)
	}
	return longest
}

func (h *history) penaltyChart() *chart.Chart {
	if !slices.ContainsFunc(h.penalties, func(penalty float64) bool { return penalty > 0 }) {
		return nil
	}
	return &chart.Chart{
		X: originAxis(), Y: chart.Axis{Label: "penalty (log scale)", Scale: chart.Log},
		Series: []chart.Series{{Kind: chart.Trace, X: days(h.origins), Y: h.penalties}},
	}
}

func (h *history) activeChart() *chart.Chart {
	return &chart.Chart{
		X: originAxis(), Y: chart.Axis{Label: "non-zero slopes", Scale: chart.Whole},
		Series: []chart.Series{{Kind: chart.Trace, X: days(h.origins), Y: h.active}},
	}
}

func lagAxis() chart.Axis { return chart.Axis{Label: "lag (days)", Scale: chart.Whole} }

// lagBars draws a figure of each lag from how often it was selected and its summed size.
func (h *history) lagBars(y chart.Axis, figure func(times, size float64) float64) *chart.Chart {
	if len(h.selected) == 0 {
		return nil
	}
	longest := h.longestLag()
	times, sizes := make([]float64, longest+1), make([]float64, longest+1)
	for _, p := range h.selected {
		times[p.lag]++
		sizes[p.lag] += p.size
	}
	bars := chart.Series{Kind: chart.Bars, X: indices(longest + 1)[1:]}
	for lag := 1; lag <= longest; lag++ {
		bars.Y = append(bars.Y, figure(times[lag], sizes[lag]))
		bars.Tips = append(bars.Tips, fmt.Sprintf("lag %d: selected at %s of origins, mean slope %.4g",
			lag, spellShare(int(times[lag]), len(h.origins)), sizes[lag]/max(times[lag], 1)))
	}
	return &chart.Chart{X: lagAxis(), Y: y, Series: []chart.Series{bars}}
}

func (h *history) frequencyChart() *chart.Chart {
	return h.lagBars(chart.Axis{Label: "share of origins", Scale: chart.Percent},
		func(times, _ float64) float64 { return 100 * times / float64(len(h.origins)) })
}

func (h *history) sizeChart() *chart.Chart {
	return h.lagBars(chart.Axis{Label: "mean standardized slope"},
		func(times, size float64) float64 { return size / max(times, 1) })
}
