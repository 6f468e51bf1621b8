package report

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/internal/compare"
	"github.com/volgrid/volgrid/internal/realdata"
	"github.com/volgrid/volgrid/store"
)

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*math.Max(math.Abs(a), math.Abs(b)) }

// comparisonOf runs the sweep for one pair and horizon, with any further settings.
func comparisonOf(t *testing.T, options Options, settings ...string) (*builder, *comparison) {
	t.Helper()
	settings = append([]string{"pairs=[SIM1]", "horizons=1"}, settings...)
	b, err := newBuilder(runSpec(t, sweep, settings...), quick(options))
	if err != nil {
		t.Fatal(err)
	}
	sample, err := b.study.Load(t.Context(), compare.Group{Pair: "SIM1", Horizon: 1})
	if err != nil {
		t.Fatal(err)
	}
	c, err := newComparison(t.Context(), sample, b.Loss)
	if err != nil {
		t.Fatal(err)
	}
	return b, c
}

func TestFiguresShowTheScores(t *testing.T) {
	b, c := comparisonOf(t, Options{Loss: "qlike"})
	entry := func(label string) int {
		return slices.IndexFunc(c.entries, func(e compare.Entry) bool { return e.Label == label })
	}
	view := c.settingsView()
	figureNamed := func(name string) *figure {
		return view.Figures[slices.IndexFunc(view.Figures, func(f *figure) bool { return f.Name == name })]
	}

	heat, profile := figureNamed("hexp-window-kappa").chart.Heat, figureNamed("by-kappa").chart.Series[0]
	for row, kappa := range []string{"0.8", "0.9", "0.97"} {
		least := math.Inf(1)
		for column, window := range []string{"200", "250", "expanding"} {
			loss := c.Means[entry("hexp kappa="+kappa+" window="+window)]
			if want := 100 * (1 - loss/c.Means[c.Reference]); !near(heat.Values[row][column], want) {
				t.Errorf("kappa %s, window %s: the map has %g, want %g", kappa, window, heat.Values[row][column], want)
			}
			least = min(least, loss)
		}
		if profile.Y[row] != least {
			t.Errorf("kappa %s: the profile has %g, want %g", kappa, profile.Y[row], least)
		}
	}

	lines := c.cumulativeChart(c.leadingCells(2)).Series
	for _, s := range lines {
		if want := float64(len(s.Y)) * (c.Means[c.Reference] - c.Means[entry(s.Name)]); !near(s.Y[len(s.Y)-1], want) {
			t.Errorf("%s: the cumulative gain ends at %g, want %g", s.Name, s.Y[len(s.Y)-1], want)
		}
	}
	if len(lines) != 2 {
		t.Errorf("%d cumulative gains, want one for each rival model", len(lines))
	}

	for _, p := range c.penalizedCells() {
		h, err := b.readHistory(p.cell)
		if err != nil {
			t.Fatal(err)
		}
		in, err := b.inspect(t.Context(), p.cell, h.origins[7])
		if err != nil || !near(in.Chosen, h.penalties[7]) {
			t.Errorf("%s: the refit does not choose the stored penalty %g: %+v, %v", p.title, h.penalties[7], in, err)
		}
	}
}

func TestPicksLeaveOutTermsWithoutALag(t *testing.T) {
	h := &history{origins: []store.Date{10, 11}}
	h.addSelected(&store.Coefficients{
		Terms:        []store.Term{{Name: "intercept"}, {Name: "mean(1)", Lag: 1}, {Name: "q*mean(1)", Lag: 1}, {Name: "mean(3)", Lag: 3}},
		Origin:       []store.Date{10, 10, 10, 11, 11},
		Term:         []int32{0, 1, 2, 1, 3},
		Standardized: []float64{math.NaN(), 0.5, -0.25, 0.75, 0.125},
		TStat:        []float64{math.NaN(), 1, -2, 1.9, 3},
	}, []bool{false, false, true, false, false})
	want := []selectedLag{{0, 1, 0.25, true, true}, {1, 1, 0.75, false, false}, {1, 3, 0.125, true, false}}
	if !slices.Equal(h.selected, want) {
		t.Errorf("picks %v, want %v", h.selected, want)
	}
	if got := h.frequencyChart().Series[0].Y; !slices.Equal(got, []float64{100, 0, 50}) {
		t.Errorf("frequencies %v", got)
	}
	if got := h.sizeChart().Series[0].Y; !slices.Equal(got, []float64{0.5, 0, 0.125}) {
		t.Errorf("sizes %v", got)
	}
}

func TestPooledMapCountsOnlyPairsThatHaveTheDay(t *testing.T) {
	early := &history{origins: []store.Date{0, 1, 2}, selected: []selectedLag{{origin: 0, lag: 1}, {origin: 1, lag: 1}, {origin: 2, lag: 2}}}
	late := &history{origins: []store.Date{1, 2, 3}, selected: []selectedLag{{origin: 1, lag: 2}, {origin: 2, lag: 1}}}
	got := lagMap([]*history{early, late}, func(selectedLag) bool { return true }).Heat.Values
	if want := [][]float64{{100, 50, 0, 100}, {0, 0, 100, 0}}; !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("shares %v, want %v", got, want)
	}
}

func TestOneWildCellDoesNotFlattenAChart(t *testing.T) {
	for _, c := range []struct {
		losses          []float64
		benchmark, want float64
	}{
		{[]float64{1, 1.2, 1.4, 3e5}, 1.2, 1.5},
		{[]float64{1, 1.2, 1.4}, 1.2, 0},
		{[]float64{1, 1.1, 9}, 9, 0},
		{[]float64{1, 3e5}, 1, 0},
	} {
		if got := wildLimit(c.losses, c.benchmark); !near(got, c.want) {
			t.Errorf("an axis of %v ends at %g, want %g", c.losses, got, c.want)
		}
	}
}

func TestAPoorModelIsLeftOutOfTheCumulativeGainUntilPicked(t *testing.T) {
	_, c := comparisonOf(t, Options{}, "models=[har, hexp, rw]")
	leading := c.leadingCells(2)
	c.Means[leading[0].entry] = 0.99 * c.Means[c.Reference]
	for ratio, optional := range map[float64]bool{1.05: false, 1.3: true} {
		c.Means[leading[1].entry] = ratio * c.Means[c.Reference]
		if lines := c.cumulativeChart(leading).Series; lines[0].Optional || lines[1].Optional != optional {
			t.Errorf("with a ratio of %g the lines are optional: %v, %v", ratio, lines[0].Optional, lines[1].Optional)
		}
	}
}

func TestAnInfluenceOnAnyRowOfTheLeaderboardIsNamed(t *testing.T) {
	data := realdata.Path(t, "data", "daily", "fx_5min.csv")
	dir := runSpec(t, fmt.Sprintf("data: %q\npairs: EURUSD\nwindows: [500, expanding]\nmodels: [har, harq]", data))
	requireText(t, write(t, dir, Options{}), []string{"% of the QLIKE of harq window=500"}, nil)
}
