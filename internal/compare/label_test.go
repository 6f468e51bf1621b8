package compare

import (
	"slices"
	"testing"

	"github.com/volgrid/volgrid/store"
)

func TestLabelsShowWhatIsSwept(t *testing.T) {
	m := newMarket(1)
	var cells []store.Cell
	for _, c := range []*stored{
		m.cell("har", 0, "transform=none", "step=1"),
		m.cell("har", 0, "transform=log", "step=1", "bias=corrected"),
		m.cell("har", 0, "transform=log", "step=1", "bias=corrected", "exog=vix"),
		m.cell("lasso", 0, "kappa=0.9", "rule=tscv", "folds=10", "spans=50"),
		m.cell("lasso", 0, "kappa=0.9", "rule=tscv", "folds=10", "spans=100"),
		m.cell("lasso", 0, "kappa=0.9", "rule=bic", "spans=100"),
		m.cell("rw", 0, "pair=B"),
	} {
		cells = append(cells, c.Cell)
	}
	want := []string{"har transform=none", "har transform=log", "har transform=log exog=vix", "lasso rule=tscv spans=50", "lasso rule=tscv spans=100", "lasso rule=bic spans=100", "rw"}
	if got := Labels(cells); !slices.Equal(got, want) {
		t.Errorf("the labels are %q", got)
	}
}

func TestASettingThatOnlyOneVersionKnowsDoesNotNameItsFolder(t *testing.T) {
	m := newMarket(50)
	older := newRun(t, m.cell("har", 0.3))
	newer := m.cell("har", 0.2)
	newer.Settings = append(newer.Settings, store.Setting{Name: "pool", Kind: store.Text, Text: "none"})
	runs := []*store.Run{older, newRun(t, m.cell("rw", 0.1), newer)} // an id is a place in its run
	got := must(Open(must(Join(runs)), Options{})).Labels
	if want := []string{"har folder=" + runs[0].Dir(), "har folder=" + runs[1].Dir()}; !slices.Equal(got, want) {
		t.Errorf("the labels are %q, want %q", got, want)
	}
}
