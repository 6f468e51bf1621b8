package series

import (
	"math"
	"slices"
	"testing"

	"github.com/volgrid/volgrid/store"
)

func TestFirstChangesAgainstAStoredTable(t *testing.T) {
	nan := math.NaN()
	panel := func(dates []store.Date, rv, rq []float64) Panel {
		return Panel{
			{Pair: "A", Dates: []store.Date{1}, Columns: map[string][]float64{RV: {1}}},
			{Pair: "B", Dates: dates, Columns: map[string][]float64{RV: rv, RQ: rq}},
		}
	}
	dates, rv, rq := []store.Date{1, 3, 5}, []float64{1, 2, 3}, []float64{nan, 2, 3}
	before, err := FromTable(panel(dates, rv, rq).Table())
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		after Panel
		want  []Change
	}{
		"the same":     {panel(dates, rv, rq), nil},
		"extended":     {panel(append(dates, 6), append(rv, 4), append(rq, 4)), []Change{{"B", 6, false, ""}}},
		"cut short":    {panel(dates[:2], rv, rq), []Change{{"B", 5, true, ""}}},
		"a day put in": {panel([]store.Date{1, 2, 3}, rv, rq), []Change{{"B", 2, true, ""}}},
		"two revised":  {panel(dates, []float64{1, 2, 9}, []float64{nan, 9, 3}), []Change{{"B", 3, true, RQ}}},
		"filled in":    {panel(dates, rv, []float64{1, 2, 3}), []Change{{"B", 1, true, RQ}}},
	} {
		if got := FirstChanges(before, c.after); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}
